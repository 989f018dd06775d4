"""What each client asks for next, and the rules by which its requests queue."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from simulator.errors import SimulationError
from simulator.models.popularity import Popularity

UNLIMITED = ALL = NEVER = 2**62
_CANDIDATES = 8
"""Draws that a client tries, from the whole library, before it draws among the files that it lacks."""
_MOST_DRAWS = 50_000
"""Numbers that are drawn at once, for as many epochs as they last. They are the same as if drawn epoch by epoch."""


class Rules(NamedTuple):
    """The keys that every request model takes."""

    probability: float
    repeats: bool
    queue: int
    patience: int
    expire: bool
    initial: int

    @property
    def is_batch(self) -> bool:
        """Whether all requests are made at the start."""
        return bool(self.initial) and not self.probability


class Demand(ABC):
    """The requests of one run.

    Attributes:
        popularity: each file's probability in the current epoch.
        callers: the clients that may have a new request in the current epoch.
        queued: how many requests are known and have not arrived yet.
    """

    popularity: np.ndarray
    callers: Collection[int]
    queued = 0

    def popularity_for(self, client: int) -> np.ndarray:
        """The probabilities by which one client asks."""
        return self.popularity

    def is_blocked(self, client: int) -> bool:
        """Whether a client whose queue is full would have asked in this epoch, and will not make up for it."""
        return False

    @abstractmethod
    def next_call(self, epoch: int, last: int) -> int:
        """An epoch from this one to the `last`, before which no request or new file comes. Those can be skipped."""

    @abstractmethod
    def start_epoch(self, epoch: int) -> Sequence[int]:
        """Move on to `epoch`, and return the files that new ones replace."""

    @abstractmethod
    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        """The files that a client asks for in this epoch, given the `room` in its queue."""

    @abstractmethod
    def is_over(self, has_sets: Iterable[Collection[int]]) -> bool:
        """Whether nobody will ask again, given each client's Has set."""


class Taste:
    """Clients that ask alike: their popularity model, and their rules."""

    def __init__(self, model: object, files: int, rules: Rules, clients: np.ndarray) -> None:
        self.files, self.rules, self.clients = files, rules, clients
        self.changes = isinstance(model, Iterator)
        self.model = model if isinstance(model, Iterator) else repeat(model)
        self.next_popularity()

    def next_popularity(self) -> Sequence[int]:
        answer = next(self.model)
        weights, replaced = answer if isinstance(answer, Popularity) else (answer, ())
        weights = np.asarray(weights, float)
        if weights.shape != (self.files,) or not (weights >= 0).all() or not 0 < weights.sum() < np.inf:
            raise SimulationError(f"the request model must give {self.files} weights, none negative and not all 0")
        if not all(0 <= file < self.files for file in replaced):
            raise SimulationError(f"the request model replaced a file that is not numbered 0 to {self.files - 1}")
        self.popularity = weights / weights.sum()
        cumulative = weights.cumsum()
        self.cumulative = (cumulative / cumulative[-1]).tolist()
        self.requested_files = int(np.count_nonzero(weights))
        return replaced

    def draw_except(self, excluded: list[int], draw: float) -> list[int]:
        """One file, or none if no other is ever asked for."""
        others = self.popularity.copy()
        others[excluded] = 0
        cumulative = others.cumsum()
        return [int(cumulative.searchsorted(draw * cumulative[-1], side="right"))] if cumulative[-1] else []

    def is_over(self, has: Collection[int]) -> bool:
        """Whether a client with this Has set will never ask again."""
        if self.rules.is_batch:
            return True
        if self.rules.repeats or self.changes or len(has) < self.requested_files:
            return False
        return int(np.count_nonzero(self.popularity[list(has)])) == self.requested_files


class RandomDemand(Demand):
    """Requests drawn by popularity among the files neither pending nor held; with `repeats`, held ones count too.

    Each client has its own random numbers in each epoch, whether it uses them or not, so that what happens to one
    client under some scheduler does not shift the requests of the others.
    """

    def __init__(self, tastes: Sequence[Taste], rng: np.random.Generator, initial_rng: np.random.Generator) -> None:
        self.tastes, self.rng = tastes, rng
        self.taste_of = [tastes[0]] * sum(len(taste.clients) for taste in tastes)
        for taste in tastes[1:]:
            for client in taste.clients.tolist():
                self.taste_of[client] = taste
        self.probabilities = np.array([taste.rules.probability for taste in self.taste_of])
        self._drawn, self._block = range(0), np.empty((0, len(self.taste_of), _CANDIDATES + 2))  # epochs, and numbers
        self._callers = defaultdict[int, set[int]](set)  # of those epochs that have any
        most = max([taste.rules.initial for taste in tastes if taste.rules.initial != ALL], default=0)
        self.initial_draws = initial_rng.random((len(self.taste_of), most))
        self._mix_popularity()

    def _mix_popularity(self) -> None:
        """Each taste counts by its share of the requests."""
        if len(self.tastes) == 1:
            self.popularity = self.tastes[0].popularity
            return
        loads = [len(taste.clients) * taste.rules.probability for taste in self.tastes]
        weights = loads if any(loads) else [len(taste.clients) for taste in self.tastes]
        self.popularity = np.average([taste.popularity for taste in self.tastes], axis=0, weights=weights)

    def popularity_for(self, client: int) -> np.ndarray:
        return self.taste_of[client].popularity

    def start_epoch(self, epoch: int) -> Sequence[int]:
        if epoch not in self._drawn:
            self._draw()
        self.epoch, self.draws = epoch, self._block[epoch - self._drawn.start].data
        self.callers = self._callers.pop(epoch, ())
        replaced: dict[int, None] = {}
        for taste in self.tastes:
            if epoch and taste.changes:
                replaced |= dict.fromkeys(taste.next_popularity())
                self._mix_popularity()
        return list(replaced)

    def next_call(self, epoch: int, last: int) -> int:
        if any(taste.changes for taste in self.tastes):
            return epoch
        if epoch not in self._drawn:
            self._draw()
        return min(next(iter(self._callers), self._drawn.stop), last)

    def _draw(self) -> None:
        """For twice as many epochs as the last time, so that a short run draws little in vain."""
        shape = self._block.shape[1:]
        epochs = max(min(2 * len(self._drawn), _MOST_DRAWS // math.prod(shape)), 1)
        self._drawn = range(self._drawn.stop, self._drawn.stop + epochs)
        self._block = self.rng.random((epochs, *shape))
        places, clients = (each.tolist() for each in np.nonzero(self._block[:, :, 0] < self.probabilities))
        for place, client in zip(places, clients, strict=True):
            self._callers[self._drawn.start + place].add(client)

    def is_blocked(self, client: int) -> bool:
        return client in self.callers

    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        taste = self.taste_of[client]
        if self.epoch or not taste.rules.initial:
            return self._next(client, has, pending) if room else ()
        if taste.rules.initial == ALL:
            return [file for file in range(taste.files) if file not in has]
        files, barred = list[int](), [*has, *pending]
        for draw in self.initial_draws[client, : taste.rules.initial]:
            files += taste.draw_except(barred + files, draw)
        return [*files, *self._next(client, has, {*pending, *files})] if 0 < len(files) < room else files

    def _next(self, client: int, has: Collection[int], pending: Collection[int]) -> Sequence[int]:
        if client not in self.callers:
            return ()
        taste = self.taste_of[client]
        held = () if taste.rules.repeats else has
        for column in range(2, 2 + _CANDIDATES):  # rejection sampling
            file = bisect_right(taste.cumulative, self.draws[client, column])
            if file not in held and file not in pending:
                return (file,)
        return taste.draw_except([*held, *pending], self.draws[client, 1])

    def is_over(self, has_sets: Iterable[Collection[int]]) -> bool:
        return all(map(Taste.is_over, self.taste_of, has_sets))


class DistinctDemand(RandomDemand):
    """The clients of some tastes never ask for a file that one of them has asked for."""

    def __init__(self, tastes: Sequence[Taste], distinct: Sequence[Taste], *rngs: np.random.Generator) -> None:
        super().__init__(tastes, *rngs)
        self.distinct, self.asked = distinct, set[int]()

    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        if self.taste_of[client] not in self.distinct:
            return super().arrivals(client, has, pending, room)
        self.asked.update(files := super().arrivals(client, has, self.asked, room))
        return files

    def is_over(self, has_sets: Iterable[Collection[int]]) -> bool:
        return all(
            len(self.asked) == taste.files or taste.is_over({*has, *self.asked})
            if taste in self.distinct
            else taste.is_over(has)
            for taste, has in zip(self.taste_of, has_sets, strict=True)
        )
