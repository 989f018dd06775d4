"""Local search for the fewest MBS channels.

Eq. (1) is a colouring problem in which each channel is a colour. A femtocache's costs nothing, but only the clients
that it can serve may take it. The search closes the lightest MBS channel, which leaves its clients waiting for another.
Each client has a weight, which says how hard it has been to place. A move:

1. looks at a few waiting clients, and finds the client and channel that leave the least weight waiting;
2. puts the client there, and evicts those that are not codable with it, or that the rules of D2D then forbid;
3. forbids each evicted client, for a few moves, to force its way back;
4. adds 1 to the weight of every waiting client.

When nobody waits, the schedule is the new best and another channel is closed. Weights are reset at growing intervals.
"""

import math
from time import perf_counter

import numpy as np

from simulator.coding import Instance
from simulator.coding.schedule import UNSERVED
from simulator.schedulers.greedy.stages import count_mbs_channels
from simulator.schedulers.helpers.graph import NO_HELPERS
from simulator.schedulers.helpers.stage import relieved, rescued
from simulator.schedulers.problem import Problem

DEFAULT_MOVES = 10_000
# A move's time grows with the clients. A slice of this many moves times clients takes some milliseconds.
_SLICE = 5_000_000
# Old weights can trap the search, so it forgets them: after this many moves, and then ever more rarely.
_FIRST_MEMORY = 50_000


class TabuSearch:
    """A search that can be continued. `best` is the best channels so far, with the MBS's numbered densely."""

    def __init__(self, problem: Problem, start: np.ndarray, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.best, self._channels = start.copy(), start.copy()
        self._weights = np.ones(problem.clients, np.int64)
        self._tabu_until = np.zeros((problem.clients, 64), np.int64)
        self._move, self._forget_at = 0, _FIRST_MEMORY

    @property
    def cost(self) -> int:
        return count_mbs_channels(self.best, self.problem.femtocaches)

    def run(self, moves: int, enough: int = 0, deadline: float = math.inf) -> None:
        """Make `moves` more moves, but stop at `enough` MBS channels or when `perf_counter()` passes `deadline`."""
        # Returning to Python between slices lets it see the deadline, and Ctrl-C.
        while moves > 0 and self.cost > enough and perf_counter() < deadline:
            moves -= self._slice(moves, enough, most_senders=-1)

    def spare_helpers(self, moves: int) -> None:
        """Spend `moves` on sending from fewer helpers, with the same MBS channels. The search must be new."""
        while moves > 0 and (senders := len(np.unique(self.best[self.best < UNSERVED]))):
            moves -= self._slice(moves, self.cost, senders - 1)

    def _slice(self, moves: int, enough: int, most_senders: int) -> int:
        """Make some of `moves`, and return how many."""
        from simulator.schedulers.search.channels_kernels import search

        if self._move >= self._forget_at:
            self._weights.fill(1)
            self._forget_at = _FIRST_MEMORY + self._move * 4 // 3
        draws = self.rng.integers(2**63, size=min(moves, 1 + _SLICE // (100 + self.problem.clients)))
        state = self.best, self._channels, self._weights, self._tabu_until, self._move
        codable, servable, mbs_codes, helpers = self.problem
        search(codable, servable, mbs_codes, helpers or NO_HELPERS, *state, draws, enough, most_senders)
        self._move += len(draws)
        return len(draws)


def with_few_helpers(instance: Instance, channels: np.ndarray, rng: np.random.Generator, moves: int) -> np.ndarray:
    """Channels that cost the MBS no more, after a quarter of `moves` more are spent on sending from fewer helpers.

    Helpers that are then free serve the clients that are out of the MBS's reach.
    """
    if not instance.helpers:
        return channels
    search = TabuSearch(Problem.with_helpers(instance), relieved(instance, channels), rng)
    search.spare_helpers(moves // 4)
    return relieved(instance, rescued(instance, search.best))
