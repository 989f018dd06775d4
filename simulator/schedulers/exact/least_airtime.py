"""The exact solver for airtime: tabu search from above and bounds from below, until they meet or time is up.

It solves the cover of `fewest_channels.py`, where an MBS group is now a client and some faster ones, and costs that
client's airtime. If femtocaches can serve clients that are out of the MBS's reach, a quarter of the time goes to
stranding the fewest, and a quarter to the bound. With no such clients, a proven schedule meets its bound.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import count
from time import perf_counter

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.coding.compiled import compile_now
from simulator.schedulers.exact import fewest_channels
from simulator.schedulers.exact.airtime_bounds import AirtimeRelaxation, level_bound
from simulator.schedulers.exact.fewest_channels import channels_of, load_kernels
from simulator.schedulers.exact.programs import cheapest_cover
from simulator.schedulers.problem import in_reach, is_stranded
from simulator.schedulers.search import airtime_kernels
from simulator.schedulers.search.airtime_problem import (
    AirtimeProblem,
    dependants,
    greedy_start,
    start_around,
    stranding_problem,
)
from simulator.schedulers.search.driver import DEFAULT_MOVES
from simulator.schedulers.search.least_airtime import AirtimeSearch, around_helpers

_PROVEN = 1 - 1e-6  # A bound this near the airtime is a proof: HiGHS tells no finer.
# What the first turn may spend; each later turn gets twice as much.
_ROUNDS = 16
_WORK = 4_000_000
_COLUMNS_PER_CLIENT = 20
_MOST_PAIRS = 100_000_000  # In all the sources' graphs together. One round over more would overrun a time limit.


def least_airtime(instance: Instance, rng: np.random.Generator, time_limit: float) -> Schedule:
    """The least airtime among the schedules that strand the fewest clients, and a bound that holds for any schedule."""
    load_kernels()
    compile_now(airtime_kernels)
    began = perf_counter()
    if not len(dependants(instance)):
        return minimise(greedy_start(instance), rng, began + time_limit)
    channels, _, fewest_stranded = fewest_channels.minimise(*stranding_problem(instance), rng, began + time_limit / 4)
    # Stranding clients can save airtime, so the bound has to come from the instance without them.
    others = np.flatnonzero(in_reach(instance))
    without = instance.of_clients(others, instance.wants[others])
    bound = minimise(greedy_start(without), rng, began + time_limit / 2).airtime_bound or 0.0
    best = minimise(start_around(instance, channels), rng, began + time_limit, bound)
    return replace(best, proven=fewest_stranded and best.proven, airtime_bound=min(bound, best.mbs_airtime))


def low_airtime_with_helpers(instance: Instance, rng: np.random.Generator, time_limit: float) -> Schedule:
    """Helpers are chosen greedily, so the bound is that of the clients whom none can serve, and proofs are rare."""
    search = partial(least_airtime, rng=rng, time_limit=time_limit / 3)
    best, links = around_helpers(instance, search), instance.helper_links
    others = np.setdiff1d(np.flatnonzero(in_reach(instance)), links.client[links.serves])
    bound = search(replace(instance, neighbours=None).of_clients(others, instance.wants[others])).airtime_bound or 0.0
    proven = bound >= best.mbs_airtime * _PROVEN and not is_stranded(best).any()
    return replace(best, proven=proven, airtime_bound=min(bound, best.mbs_airtime))


def minimise(start: Schedule, rng: np.random.Generator, deadline: float, bound: float = 0.0) -> Schedule:
    """The least airtime found by `deadline` without stranding more clients than `start`, given a known `bound`."""
    problem, channels = AirtimeProblem.around(start)
    search, bound = AirtimeSearch(problem, channels, rng), max(bound, level_bound(problem))
    mates = np.unpackbits(problem.graph.codable.view(np.uint8), axis=1).sum(axis=1, dtype=float)
    relaxation, scaled_for = None, math.inf
    for turn in count():
        if bound < search.cost * _PROVEN:
            search.run(DEFAULT_MOVES << turn, deadline=deadline)
        if bound >= search.cost * _PROVEN or perf_counter() > deadline:
            break
        if mates @ mates > _MOST_PAIRS:
            continue
        if not relaxation or search.cost < scaled_for / 2:
            relaxation, scaled_for = AirtimeRelaxation(problem, search.best, deadline), search.cost
        found, search = _improve(relaxation, search, turn)
        # A bound far above the best schedule was computed in units too coarse for it.
        if search.cost >= scaled_for / 2:
            bound = max(bound, found)
    proven = bound >= search.cost * _PROVEN
    best = problem.schedule(start.instance, search.best)
    return replace(best, proven=proven, airtime_bound=best.mbs_airtime if proven else bound)


def _improve(relaxation: AirtimeRelaxation, search: AirtimeSearch, turn: int) -> tuple[float, AirtimeSearch]:
    """One turn of the linear and the integer program: a bound, and a new search if they find a better schedule."""
    cost, unit = search.cost / relaxation.unit, relaxation.unit
    relaxation.tighten(_ROUNDS << turn, _WORK << turn, cost * _PROVEN)
    if (bound := relaxation.bound) >= cost * _PROVEN:
        return bound * unit, search
    most = _COLUMNS_PER_CLIENT * search.problem.graph.clients << turn
    if (columns := relaxation.columns_below(cost, most, _WORK << turn)) is not None:
        # With the best schedule's own groups, the program has an answer, and its bound is no higher than `cost`.
        columns += relaxation.columns_of(search.best)
        cover, integer_bound = cheapest_cover(relaxation.sources, columns, relaxation.deadline)
        if cover:
            bound = max(bound, integer_bound)
            channels = channels_of(relaxation.sources, cover, len(search.best), search.problem.free_channels)
            if search.problem.airtime(channels) < search.cost:
                search = AirtimeSearch(search.problem, channels, search.rng)
    return bound * unit, search
