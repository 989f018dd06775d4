"""The files that are on their way to one femtocache."""

import math
from collections import deque
from collections.abc import Callable, Iterable

from simulator.network.recording.journal import Journal


class Fetches:
    """They come one after the other at a `rate` of their own, apart from the signalling. Each counts as it starts.

    Attributes:
        arrival: when the one that is under way is complete; infinite if none is.
    """

    def __init__(self, rate: float | None, journal: Journal) -> None:
        self.rate, self.journal, self.arrival = rate or math.inf, journal, math.inf
        self._under_way: int | None = None
        self._waiting, self._arrived = deque[int](), list[int]()

    def order(self, files: Iterable[int], now: float) -> None:
        self._advance(now)
        self._waiting += files
        if self.arrival == math.inf:
            self._start_next(now)
        self._advance(now)

    def take_arrived(self, now: float) -> list[int]:
        self._advance(now)
        arrived, self._arrived = self._arrived, []
        return arrived

    def has_arrived(self, now: float) -> bool:
        """Whether there is a file to take. The link works on even while its femtocache is down."""
        self._advance(now)
        return bool(self._arrived)

    @property
    def next_arrival(self) -> float:
        """When there is a file to take."""
        return 0.0 if self._arrived else self.arrival

    def keep_only(self, is_wanted: Callable[[int], bool], now: float) -> None:
        """Cancel the other files. One that is under way still takes its time."""
        self._advance(now)
        self._waiting, self._arrived = deque(filter(is_wanted, self._waiting)), [*filter(is_wanted, self._arrived)]
        if self._under_way is not None and not is_wanted(self._under_way):
            self._under_way = None

    def _advance(self, now: float) -> None:
        while self.arrival <= now:
            if self._under_way is not None:
                self._arrived.append(self._under_way)
            self._start_next(self.arrival)

    def _start_next(self, time: float) -> None:
        self._under_way, self.arrival = None, math.inf
        if self._waiting:
            self._under_way = self._waiting.popleft()
            self.arrival = time + self.journal.fetch(self.journal.pieces_in[self._under_way]) / self.rate
