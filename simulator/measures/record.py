"""The record of a finished epoch, from which every measure is taken."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from simulator.coding import Schedule, View
from simulator.measures.requests import FROM_MBS, PENDING, Tally
from simulator.schedulers import no_fc


class Sent(Protocol):
    """A channel that has been on the air. `femtocache` is None for the MBS."""

    femtocache: int | None
    files: tuple[int, ...]
    clients: Sequence[int]
    start: float
    end: float
    duration: float
    rate: float


@dataclass(frozen=True)
class EpochRecord:
    """Counts of requests are those at the epoch's end.

    Attributes:
        files: the size of the library.
        held: the size of each client's Has set at the start.
        channels: those that were sent, which under a cap can be fewer than the schedule's.
        deferred: the pending requests that the MBS's log holds.
        unreachable: those of them that were not sent because their client was out of reach.
        total_age: the epochs that the pending requests and the backlog have waited together.
    """

    number: int
    start_time: float
    end_time: float
    files: int
    held: np.ndarray
    view: View
    schedule: Schedule
    channels: Sequence[Sent]
    tally: Tally
    pending: int
    deferred: int
    unreachable: int
    backlog: int
    total_age: int
    queued: int
    femtocaches_down: int
    covered: float
    message_bits: int
    refresh_bits: int

    @cached_property
    def own_channels(self) -> list[Sent]:
        """The MBS's."""
        return [channel for channel in self.channels if channel.femtocache is None]

    @cached_property
    def baseline_channels(self) -> int:
        """On the schedule's own instance, so that a scheduler gains nothing by leaving requests out."""
        needed, cap = self._distinct(no_fc(self.schedule.instance).channels), self.view.max_channels
        return needed if cap is None else min(needed, cap)

    @cached_property
    def multicast_channels(self) -> int:
        return self._distinct(self.schedule.instance.wants)

    def _distinct(self, values: np.ndarray) -> int:
        """Among those of the scheduled clients that the MBS can reach."""
        instance = self.schedule.instance
        return len(set((values[instance.rates > 0] if instance.has_rates else values).tolist()))

    @cached_property
    def served_by_mbs(self) -> int:
        return [request.sender for request in self.tally.served].count(FROM_MBS)

    @cached_property
    def latencies(self) -> list[float]:
        return [request.served_time - request.asked_time for request in self.tally.served]  # type: ignore[operator]

    @cached_property
    def causes(self) -> list[str]:
        """Why each packet failed whose request is still pending."""
        return [cause for request, cause in self.tally.failures.values() if request.outcome is PENDING]
