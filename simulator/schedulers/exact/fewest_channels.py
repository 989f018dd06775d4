"""The exact solver: tabu search from above and bounds from below, until they meet or time is up.

A schedule covers the clients with codable groups: each femtocache takes at most one, and each further group costs an
MBS channel. The first bound comes from clients of which no two are codable. Each turn then doubles its effort on:

1. The schedule. Tabu search goes on where it stopped.
2. The linear program, which allows fractions of groups. If there are few maximal groups it gets them all. Otherwise its
   duals give each client a weight, and heavy groups are added as needed: found greedily, and then by Bron-Kerbosch.
3. The bound. The duals are rounded to whole weights. If no MBS group weighs more than W, and no group of femtocache c
   more than W_c, at least (total weight - sum of W_c) / W channels are needed. This is computed in integers, and only
   from searches that finished, so it is valid before the linear program has converged.
4. The integer program. The same weights rule out every group too light to be in a better schedule. HiGHS finds the best
   cover by the others, or shows that none is better. Only this step relies on its floating-point tolerances.
"""

from collections.abc import Sequence
from itertools import count
from time import perf_counter
from typing import NamedTuple

import numpy as np

from simulator.coding import kernels
from simulator.coding.compiled import compile_now
from simulator.schedulers import problem_kernels
from simulator.schedulers.exact import groups_kernels
from simulator.schedulers.exact.bounds import Relaxation, conflict_bound
from simulator.schedulers.exact.groups import Source
from simulator.schedulers.exact.programs import Column, solve_integer
from simulator.schedulers.greedy import colouring_kernels, gvs_kernels, matching_kernels
from simulator.schedulers.greedy.stages import count_mbs_channels
from simulator.schedulers.helpers import kernels as helpers_kernels
from simulator.schedulers.problem import Problem
from simulator.schedulers.search import channels_kernels
from simulator.schedulers.search.driver import DEFAULT_MOVES
from simulator.schedulers.search.fewest_channels import TabuSearch

# What the first turn may spend; each later turn gets twice as much. Counting work, not seconds, makes the answer
# independent of the machine unless the deadline is reached.
_ROUNDS = 4
_WORK = 4_000_000
_COLUMNS_PER_CLIENT = 3


class Solution(NamedTuple):
    channels: np.ndarray
    lower_bound: int
    proven: bool


def minimise(problem: Problem, start: np.ndarray, rng: np.random.Generator, deadline: float) -> Solution:
    """The fewest MBS channels found before `perf_counter()` passes `deadline`; never more than `start` has."""
    search, bound = TabuSearch(problem, start, rng), conflict_bound(problem)
    relaxation = None
    for turn in count():
        search.run(DEFAULT_MOVES << turn, bound, deadline)
        if search.cost <= bound or perf_counter() > deadline:
            break
        relaxation = relaxation or Relaxation(problem, search.best, deadline)
        relaxation.tighten(_ROUNDS << turn, _WORK << turn, search.cost)
        bound = max(bound, int(relaxation.bound))
        if search.cost <= bound:
            break
        # An integer program takes all the time it needs, so the larger it is, the longer tabu search goes first.
        most = int(_COLUMNS_PER_CLIENT * problem.clients * 2 ** (turn / 2))
        if (columns := relaxation.columns_below(search.cost, most, _WORK << turn)) is not None:
            # The best schedule's own groups only keep the program from being empty.
            columns += relaxation.columns_of(search.best)
            cover, integer_bound = solve_integer(relaxation.sources, columns, search.cost, deadline, relaxation.helpers)
            bound = max(bound, integer_bound)
            if cover:
                channels = channels_of(relaxation.sources, cover, problem.clients, problem.femtocaches)
                return Solution(channels, bound, count_mbs_channels(channels, problem.femtocaches) == bound)
    return Solution(search.best, bound, search.cost == bound)


def channels_of(sources: Sequence[Source], cover: Sequence[Column], clients: int, first_mbs: int) -> np.ndarray:
    """Give each group a channel. A client in several groups listens to the first, and the MBS comes last."""
    channels = np.full(clients, -1, np.int64)
    mbs = count(first_mbs)
    unused = [iter(source.femtocaches) if source.femtocaches else mbs for source in sources]
    for source, group in sorted(cover, key=lambda column: column[0] >= 0 and not sources[column[0]].femtocaches):
        if listeners := [client for client in group if channels[client] == -1]:
            channels[listeners] = next(unused[source]) if source >= 0 else source
    return channels


def load_kernels(helpers: bool = False) -> None:
    """Compile or load every kernel, so that doing so never uses up a time limit."""
    compile_now(
        kernels, problem_kernels, gvs_kernels, matching_kernels, colouring_kernels, channels_kernels, groups_kernels
    )
    if helpers:
        compile_now(helpers_kernels)
