"""What each client asks for next: drawn by popularity, or replayed from a trace."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from simulator.errors import SimulationError
from simulator.models.popularity import Popularity

_CANDIDATES = 8
"""Draws that a client tries, from the whole library, before it draws among the files that it lacks."""


class Demand(ABC):
    """The requests of one run. `popularity` holds each file's probability in the current epoch."""

    popularity: np.ndarray

    @abstractmethod
    def start_epoch(self, epoch: int) -> Sequence[int]:
        """Move on to `epoch`, and return the files that new ones replace."""

    @abstractmethod
    def request(self, client: int, has: Collection[int]) -> int | None:
        """The file that a client with no pending request asks for in this epoch, if any."""

    @abstractmethod
    def is_over(self, client: int, has: Collection[int]) -> bool:
        """Whether the client will never ask again."""

    @property
    def queued(self) -> int:
        """How many requests are known and have not been made yet."""
        return 0


class RandomDemand(Demand):
    """Requests drawn by popularity among the files not held or, with `repeats`, among all.

    Each client has its own random numbers in each epoch, whether it uses them or not, so that what happens to one
    client under some scheduler does not shift the requests of the others.
    """

    def __init__(
        self, model: object, files: int, clients: int, probability: float, repeats: bool, rng: np.random.Generator
    ) -> None:
        self.files, self.clients, self.probability, self.repeats, self.rng = files, clients, probability, repeats, rng
        self.changes = isinstance(model, Iterator)
        self.model = model if isinstance(model, Iterator) else repeat(model)
        self._next_popularity()

    def _next_popularity(self) -> Sequence[int]:
        answer = next(self.model)
        weights, replaced = answer if isinstance(answer, Popularity) else (answer, ())
        weights = np.asarray(weights, float)
        if weights.shape != (self.files,) or not (weights >= 0).all() or not 0 < weights.sum() < np.inf:
            raise SimulationError(f"the request model must give {self.files} weights, none negative and not all 0")
        if not all(0 <= file < self.files for file in replaced):
            raise SimulationError(f"the request model replaced a file that is not numbered 0 to {self.files - 1}")
        self.popularity = weights / weights.sum()
        self.cumulative = weights.cumsum()
        self.cumulative /= self.cumulative[-1]
        self.requested_files = np.count_nonzero(weights)
        return replaced

    def start_epoch(self, epoch: int) -> Sequence[int]:
        replaced = self._next_popularity() if epoch and self.changes else ()
        draws = self.rng.random((self.clients, _CANDIDATES + 2))
        self.asks = (draws[:, 0] < self.probability).tolist()
        self.last_resort = draws[:, 1]
        self.candidates = self.cumulative.searchsorted(draws[:, 2:], side="right").tolist()
        return replaced

    def request(self, client: int, has: Collection[int]) -> int | None:
        if not self.asks[client]:
            return None
        for file in self.candidates[client]:  # rejection sampling
            if file not in has or self.repeats:
                return file
        lacking = self.popularity.copy()
        lacking[list(has)] = 0
        cumulative = lacking.cumsum()
        if cumulative[-1] == 0:
            return None
        return int(cumulative.searchsorted(self.last_resort[client] * cumulative[-1], side="right"))

    def is_over(self, client: int, has: Collection[int]) -> bool:
        if self.repeats or self.changes or len(has) < self.requested_files:
            return False
        return np.count_nonzero(self.popularity[list(has)]) == self.requested_files


@dataclass(frozen=True, eq=False)
class Recorded:
    """A trace's requests, client by client in order of time: client k's are rows `starts[k]` to `starts[k + 1]`."""

    starts: np.ndarray
    files: np.ndarray
    earliest_epochs: np.ndarray

    def epochs(self) -> np.ndarray:
        """The epoch in which each row is asked if every request is served at once: one a client and epoch."""
        epochs = np.empty(len(self.files), np.int64)
        for start, end in zip(self.starts, self.starts[1:], strict=False):
            turns = np.arange(end - start)
            epochs[start:end] = np.maximum.accumulate(self.earliest_epochs[start:end] - turns) + turns
        return epochs


class TraceDemand(Demand):
    """Each client makes its recorded requests in order, none before its epoch."""

    def __init__(self, trace: Recorded, files: int) -> None:
        self.trace = trace
        self.next_rows, self.ends = trace.starts[:-1].tolist(), trace.starts[1:].tolist()
        self.popularity = np.bincount(trace.files, minlength=files) / len(trace.files)

    def start_epoch(self, epoch: int) -> Sequence[int]:
        self.epoch = epoch
        return ()

    def request(self, client: int, has: Collection[int]) -> int | None:
        row = self.next_rows[client]
        if row == self.ends[client] or self.trace.earliest_epochs[row] > self.epoch:
            return None
        self.next_rows[client] += 1
        return int(self.trace.files[row])

    def is_over(self, client: int, has: Collection[int]) -> bool:
        return self.next_rows[client] == self.ends[client]

    @property
    def queued(self) -> int:
        return sum(self.ends) - sum(self.next_rows)


def first_has_sets(popularity: np.ndarray, clients: int, size: int, rng: np.random.Generator) -> Iterator[list[int]]:
    """For each client, `size` files drawn by popularity without replacement, in the order drawn."""
    if size == 0:
        yield from ([] for _ in range(clients))
        return
    if (available := np.count_nonzero(popularity)) < size:
        raise SimulationError(f"clients.initial_files is {size}, but only {available} files are ever requested")
    block = max(1, 100_000 // len(popularity))
    for first in range(0, clients, block):
        # A race of exponential clocks finishes in the order of successive weighted draws.
        with np.errstate(divide="ignore"):
            times = rng.standard_exponential((min(block, clients - first), len(popularity))) / popularity
        winners = np.argpartition(times, size - 1, axis=1)[:, :size]
        order = np.take_along_axis(times, winners, axis=1).argsort(axis=1)
        yield from np.take_along_axis(winners, order, axis=1).tolist()
