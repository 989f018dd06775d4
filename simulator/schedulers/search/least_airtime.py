"""Local search for the least airtime.

It starts from the better of rate-greedy and onc-broadcast, and moves clients as `fewest_channels.py` does. In place of
closing a channel it cuts off a channel's slowest clients, choosing the cut that evicts the least weight for each second
saved. A move may lengthen a channel, or open one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.coding.schedule import UNSERVED
from simulator.schedulers.helpers.stage import with_helpers
from simulator.schedulers.problem import rank
from simulator.schedulers.search.airtime_problem import (
    AirtimeProblem,
    dependants,
    greedy_start,
    start_around,
    stranding_problem,
)
from simulator.schedulers.search.driver import DEFAULT_MOVES, Search
from simulator.schedulers.search.fewest_channels import TabuSearch

_FIRST_WEIGHT = 25  # Each client starts as if it had waited so many moves.


def low_airtime(instance: Instance, rng: np.random.Generator, moves: int) -> Schedule:
    """Strand as few clients as a search can, and then spend `moves` on the airtime."""
    if len(dependants(instance)):
        stranding = TabuSearch(*stranding_problem(instance), rng)
        stranding.run(max(moves, DEFAULT_MOVES) // 4)
        start = start_around(instance, stranding.best)
    else:
        start = greedy_start(instance)
    search = AirtimeSearch(*AirtimeProblem.around(start), rng)
    search.run(moves)
    return search.problem.schedule(instance, search.best)


def around_helpers(instance: Instance, search: Callable[[Instance], Schedule]) -> Schedule:
    """The searches on airtime know no helpers, so they finish the helpers' stage, for the femtocaches and the MBS."""

    def finish(_: Instance, served: np.ndarray) -> np.ndarray:
        channels, left = served.copy(), np.flatnonzero(served == UNSERVED)
        channels[left] = search(replace(instance, neighbours=None).of_clients(left, instance.wants[left])).channels
        return channels

    channels = with_helpers(instance, np.full(len(instance.wants), UNSERVED), finish, objective="airtime")
    return min(Schedule(instance, channels), greedy_start(instance), key=rank)


class AirtimeSearch(Search):
    """The search for the least airtime at the MBS."""

    slice_size = 2_000_000

    def __init__(self, problem: AirtimeProblem, start: np.ndarray, rng: np.random.Generator) -> None:
        self.problem, self._unit = problem, problem.airtime(start) or 1.0
        # No better schedule has a channel that lasts longer than this whole one, so longer airtimes are all alike.
        self._airtimes = np.append(np.minimum(problem.airtimes / self._unit, 2), 0)
        super().__init__(start, _FIRST_WEIGHT * self._airtimes[:-1], rng)

    @property
    def cost(self) -> float:
        return self.problem.airtime(self.best)

    def make_moves(self, draws: np.ndarray, enough: int) -> None:
        from simulator.schedulers.search.airtime_kernels import search

        problem, unreachable = self.problem, int(np.isinf(self.problem.airtimes).sum())
        setting = *problem.graph[:2], self._airtimes, unreachable, problem.free_channels
        search(*setting, self.state, self.move, draws, self.cost / self._unit)
