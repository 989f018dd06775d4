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

import numpy as np

from simulator.coding import Instance
from simulator.coding.schedule import UNSERVED
from simulator.schedulers.greedy.stages import count_mbs_channels
from simulator.schedulers.helpers.graph import NO_HELPERS
from simulator.schedulers.helpers.stage import drop_needless_helpers, help_the_stranded
from simulator.schedulers.problem import Problem
from simulator.schedulers.search.driver import Search

# Old weights can trap the search, so it forgets them: after this many moves, and then ever more rarely.
_FIRST_MEMORY = 50_000


class TabuSearch(Search):
    """The search for the fewest MBS channels."""

    slice_size = 5_000_000

    def __init__(self, problem: Problem, start: np.ndarray, rng: np.random.Generator) -> None:
        super().__init__(start, np.ones(problem.clients, np.int64), rng)
        self.problem, self._forget_at = problem, _FIRST_MEMORY

    @property
    def cost(self) -> int:
        return count_mbs_channels(self.best, self.problem.femtocaches)

    def make_moves(self, draws: np.ndarray, enough: int, most_senders: int = -1) -> None:
        from simulator.schedulers.search.channels_kernels import search

        if self.move >= self._forget_at:
            self.weights.fill(1)
            self._forget_at = _FIRST_MEMORY + self.move * 4 // 3
        search(
            *self.problem[:3], self.problem.helpers or NO_HELPERS, self.state, self.move, draws, enough, most_senders
        )


class _HelpersSearch(TabuSearch):
    """The search for the fewest helpers that send. It keeps the number of the MBS's channels."""

    @property
    def cost(self) -> int:
        return len(np.unique(self.best[self.best < UNSERVED]))

    def make_moves(self, draws: np.ndarray, enough: int, most_senders: int = -1) -> None:
        super().make_moves(draws, super().cost, self.cost - 1)


def with_few_helpers(instance: Instance, channels: np.ndarray, rng: np.random.Generator, moves: int) -> np.ndarray:
    """Channels that cost the MBS no more, after a quarter of `moves` more are spent on sending from fewer helpers.

    Helpers that are then free serve the clients that are out of the MBS's reach.
    """
    if not instance.helpers:
        return channels
    search = _HelpersSearch(Problem.with_helpers(instance), drop_needless_helpers(instance, channels), rng)
    search.run(moves // 4)
    return drop_needless_helpers(instance, help_the_stranded(instance, search.best))
