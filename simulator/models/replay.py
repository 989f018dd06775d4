"""Requests replayed from a trace."""

from bisect import bisect_right
from collections import defaultdict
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

    def __init__(self, trace: Recorded, files: int, initial: Sequence[int]) -> None:
        self.trace, self.initial, self.queued = trace, initial, len(trace.files)
        self.earliest = np.ascontiguousarray(trace.earliest_epochs).data  # a memoryview is quick to index
        self.next_rows, self.ends = trace.starts[:-1].tolist(), trace.starts[1:].tolist()
        self.popularity = np.bincount(trace.files, minlength=files) / len(trace.files)
        self.calendar: dict[int, list[int]] = defaultdict(list)
        for client in range(len(self.ends)):
            self._book(client, 0)

    def _book(self, client: int, epoch: int) -> None:
        """Note when the client's next row is due, from `epoch` on."""
        if (row := self.next_rows[client]) < self.ends[client]:
            self.calendar[max(self.earliest[row], epoch)].append(client)

    def start_epoch(self, epoch: int) -> Sequence[int]:
        self.epoch, self.callers = epoch, dict.fromkeys(self.calendar.pop(epoch, ()))
        return ()

    def arrivals(self, client: int, has: Collection[int], pending: Collection[int], room: int) -> Sequence[int]:
        if self.epoch and client not in self.callers:
            return ()
        first, end = self.next_rows[client], self.ends[client]
        at_start = self.initial[client] if self.epoch == 0 else 0
        if first == end or (self.earliest[first] > self.epoch and not at_start):
            return ()
        last = bisect_right(self.earliest, self.epoch, first, end) if self.trace.timed else first + min(room, 1)
        self.next_rows[client] = last = min(max(last, first + at_start), end)
        self.queued -= last - first
        self._book(client, self.epoch + 1)
        return self.trace.files[first:last].tolist()

    def is_over(self, has_sets: Iterable[Collection[int]]) -> bool:
        return not self.queued
