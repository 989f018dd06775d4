"""Requests replayed from a trace."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.models.demand import Demand


@dataclass(frozen=True, eq=False)
class Recorded:
    """A trace's requests, client by client in order of time: client k's are rows `starts[k]` to `starts[k + 1]`.

    A `timed` row is asked in its earliest epoch. Any other is asked when its client has room for it.
    """

    starts: np.ndarray
    files: np.ndarray
    earliest_epochs: np.ndarray
    timed: bool

    def epochs(self) -> np.ndarray:
        """The epoch in which each row is taken up if every request is served at once: one a client and epoch."""
        epochs = np.empty(len(self.files), np.int64)
        for start, end in zip(self.starts, self.starts[1:], strict=False):
            turns = np.arange(end - start)
            epochs[start:end] = np.maximum.accumulate(self.earliest_epochs[start:end] - turns) + turns
        return epochs


class TraceDemand(Demand):
    """Each client makes its recorded requests in order. Its first `initial` rows come at the start."""

    def __init__(self, trace: Recorded, files: int) -> None:
        self.queued = len(trace.files)
        self.popularity = np.bincount(trace.files, minlength=files) / len(trace.files)

    def is_over(self, has_sets: Iterable[Collection[int]]) -> bool:
        return not self.queued


class OrderedDemand(TraceDemand):
    """A client takes up its next row in every epoch in which it has room."""

    callers: dict[int, int]  # the next row of each client that has one

    def __init__(self, trace: Recorded, files: int, initial: Sequence[int]) -> None:
        super().__init__(trace, files)
        self.files, self.initial, self.ends = trace.files, initial, trace.starts[1:].tolist()
        self.callers = {client: row for client, row in enumerate(trace.starts[:-1].tolist()) if row < self.ends[client]}

    def next_call(self, epoch: int, last: int) -> int:
        return epoch if self.callers else last

    def start_epoch(self, epoch: int) -> Sequence[int]:
        self.epoch = epoch
        return ()

    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        if client not in self.callers or not room:
            return ()
        first, count = self.callers[client], max(self.initial[client], 1) if self.epoch == 0 else 1
        self.callers[client] = last = min(first + count, self.ends[client])
        if last == self.ends[client]:
            del self.callers[client]
        self.queued -= last - first
        return self.files[first:last].tolist()


class TimedDemand(TraceDemand):
    """A row arrives in its own epoch, whether its client has room or not."""

    callers: dict[int, list[int]]  # the files that each asks for

    def __init__(self, trace: Recorded, files: int, initial: Sequence[int], epochs: int) -> None:
        super().__init__(trace, files)
        due = trace.earliest_epochs.copy()
        for client in np.flatnonzero(initial).tolist():
            due[trace.starts[client] : trace.starts[client + 1]][: initial[client]] = 0
        rows = np.flatnonzero(due < epochs)
        rows = rows[due[rows].argsort(kind="stable")]
        clients = (trace.starts.searchsorted(rows, side="right") - 1).astype(np.int32)
        # In order of time, as memoryviews, which are quick to slice.
        self.due, self.clients, self.files, self.taken = due[rows].data, clients.data, trace.files[rows].data, 0

    def next_call(self, epoch: int, last: int) -> int:
        return min([last, *self.due[self.taken : self.taken + 1]])

    def start_epoch(self, epoch: int) -> Sequence[int]:
        now = slice(self.taken, bisect_right(self.due, epoch, self.taken))
        self.callers, self.taken = {}, now.stop
        self.queued -= now.stop - now.start
        for client, file in zip(self.clients[now], self.files[now], strict=True):
            self.callers.setdefault(client, []).append(file)
        return ()

    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        return self.callers.get(client, ())
