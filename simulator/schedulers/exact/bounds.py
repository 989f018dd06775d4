"""Lower bounds on the MBS channels: a quick one from conflicting clients, and a strong one by column generation."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from simulator.schedulers.exact.groups import GroupFinder, Source, UnfinishedError, sources_of
from simulator.schedulers.exact.helper_program import HelperProgram
from simulator.schedulers.exact.programs import Column, Duals, solve_linear
from simulator.schedulers.greedy.colouring_kernels import first_fit
from simulator.schedulers.greedy.matching_kernels import maximum_matching
from simulator.schedulers.helpers.graph import entries
from simulator.schedulers.problem import Problem, pack, unpack

SCALE = 1 << 32  # Duals become whole numbers of this many parts, so that bounds involve no rounding.
_TOLERANCE = SCALE >> 20  # A group must beat its price by this much to be worth a column.
_COLUMNS_PER_CLIENT = 10  # What the linear program keeps.
_LISTING_WORK = 100_000_000
_MOST_ENTRIES = 300_000  # Clients in all the listed groups together. HiGHS overruns its time limit on larger programs.


def conflict_bound(problem: Problem) -> int:
    """Pairwise conflicting clients need a channel each, and other senders can take over only a matching of them."""
    conflicts, servable = ~problem.codable, problem.servable
    if problem.helpers:
        helper, client = entries(problem.helpers.audience)
        servable = np.pad(servable, ((0, problem.helpers.helpers), (0, 0)))
        np.bitwise_or.at(servable, (problem.femtocaches + helper, client >> 6), 1 << (client & 63))
    bound = 0
    # Try once among all clients, and once among those that only the MBS can serve.
    for ignored in (np.zeros(0, int), unpack(np.bitwise_or.reduce(servable))):
        # Colouring the complement splits the clients into pairwise conflicting sets.
        colours = np.full(problem.clients, -1, np.int64)
        colours[ignored] = 0
        first_fit(conflicts, colours, 1)
        if colours.any():
            largest = colours == 1 + np.bincount(colours)[1:].argmax()
            matched = maximum_matching(servable & pack(largest)) >= 0
            bound = max(bound, int(largest.sum() - matched.sum()))
    return bound


class Certificate(NamedTuple):
    """Any weights on the clients, and for each source a weight that none of its groups exceeds.

    `surplus` is the weight left when the other senders carry their most. MBS channels must carry it (Farley's bound).
    """

    weights: np.ndarray
    heaviest: list[int]
    surplus: int

    @property
    def bound(self) -> int:
        return -(-self.surplus // self.heaviest[0])


class Relaxation:
    """Eq. (1) with fractions of groups allowed, solved over a pool of groups that grows as needed.

    Attributes:
        bound: the best lower bound so far. It never rests on HiGHS's accuracy, nor on an unfinished search.
        solution: the certificate of the relaxation's optimum, once that is reached.
        helpers: the problem's helpers as a program. If that would be too large it is None, and the bound stays 0.
    """

    def __init__(
        self, problem: Problem, channels: np.ndarray, deadline: float, sources: list[Source] | None = None
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.sources = sources or sources_of(problem)
        self.bound: float = 0
        self.solution: Certificate | None = None
        self.helpers = problem.helpers and HelperProgram.of(problem.helpers, problem.codable, _MOST_ENTRIES)
        self._value = np.inf
        weightless = np.zeros(problem.clients, np.int64)
        # If the groups are few, one linear program over all of them is quicker than many over some.
        most = _COLUMNS_PER_CLIENT * (problem.clients + 200)
        everything = self._list(weightless, [0] * len(self.sources), most, _LISTING_WORK)
        self._pool = dict.fromkeys(everything or self.columns_of(channels))

    def columns_of(self, channels: np.ndarray) -> list[Column]:
        """A schedule's groups, but for the helpers'."""
        groups: dict[int, list[int]] = {}
        for client, channel in enumerate(channels.tolist()):
            if channel >= 0:
                groups.setdefault(channel, []).append(client)
        free = {c: number for number, source in enumerate(self.sources) for c in source.femtocaches}
        return [(free[c] if c in free else self.mbs_source(group), tuple(group)) for c, group in groups.items()]

    def mbs_source(self, group: list[int]) -> int:
        """The number of the source that pays for this group on an MBS channel."""
        return 0

    def tighten(self, rounds: int, work: int, enough: float) -> None:
        """Add groups for some rounds, until solved or the bound is `enough`. A search for groups gets `work`."""
        for remaining in reversed(range(rounds)):
            if self.solution or self.bound >= enough or (self.problem.helpers and not self.helpers):
                return
            if not (duals := solve_linear(self.sources, list(self._pool), self.deadline, self.helpers)):
                return
            self._prune(duals)
            weights = (duals.weights * SCALE).astype(np.int64)
            floors = [int(price * SCALE) + _TOLERANCE for price in duals.prices]
            finders = [GroupFinder(self.problem, source, weights) for source in self.sources]
            size = len(self._pool)
            for number, (finder, floor) in enumerate(zip(finders, floors, strict=True)):
                self._pool.update(dict.fromkeys((number, group) for group in finder.greedy(floor)))
            # The exact search is slow, so it waits until the greedy one fails or the bound is about to be read.
            if len(self._pool) == size or not remaining:
                try:
                    certificate = self._certify(finders, weights, floors, duals, work)
                except UnfinishedError:
                    if len(self._pool) == size:
                        return
                    continue
                self.bound = max(self.bound, self.bound_from(certificate))
                if len(self._pool) == size:
                    self.solution = certificate

    def bound_from(self, certificate: Certificate) -> float:
        return certificate.bound

    def slack_below(self, cost: float, certificate: Certificate) -> int:
        """A cheaper schedule can carry only this much over the clients' weight, so no group falls short by more."""
        return (int(cost) - 1) * certificate.heaviest[0] - certificate.surplus

    def columns_below(self, cost: float, most: int, work: int) -> list[Column] | None:
        """Every maximal group that a schedule cheaper than `cost` could use; None if not known, or over `most`."""
        if not self.solution:
            return None
        weights, heaviest, _ = self.solution
        slack = self.slack_below(cost, self.solution)
        return self._list(weights, [weight - slack for weight in heaviest], most, work)

    def _certify(
        self, finders: list[GroupFinder], weights: np.ndarray, floors: list[int], duals: Duals, work: int
    ) -> Certificate:
        """Find each source's heaviest group, adding to the pool those found on the way."""
        heaviest = []
        for number, (finder, floor) in enumerate(zip(finders, floors, strict=True)):
            top = floor - 1
            for group in finder.exact(floor, work, self.deadline, rising=True):
                self._pool[number, group] = None
                top = int(weights[list(group)].sum())
            heaviest.append(top)
        carried = sum(len(source.femtocaches) * top for source, top in zip(self.sources, heaviest, strict=True))
        if self.helpers:
            carried += self.helpers.most_carried(weights, (duals.rule_prices * SCALE).astype(np.int64))
        return Certificate(weights, heaviest, int(weights.sum()) - carried)

    def _prune(self, duals: Duals) -> None:
        """Drop the least promising columns, but only after progress, so that the same ones cannot come and go."""
        keep = _COLUMNS_PER_CLIENT * self.problem.clients
        if len(self._pool) > keep and duals.value < self._value - 1e-6:
            useful = duals.reduced_costs <= max(np.partition(duals.reduced_costs, keep // 2)[keep // 2], 1e-6)
            self._pool = {column: None for column, kept in zip(self._pool, useful, strict=True) if kept}
        self._value = duals.value

    def _list(self, weights: np.ndarray, floors: Iterable[int], most: int, work: int) -> list[Column] | None:
        """Each source's maximal groups that reach its floor; None if there are too many to list."""
        columns: list[Column] = []
        size = 0
        with suppress(UnfinishedError):
            for number, (source, floor) in enumerate(zip(self.sources, floors, strict=True)):
                for group in GroupFinder(self.problem, source, weights).exact(floor, work, self.deadline):
                    columns.append((number, group))
                    size += len(group)
                    if len(columns) > most or size > _MOST_ENTRIES:
                        return None
            return columns
        return None
