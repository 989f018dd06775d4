"""Users' own measures: a function from a finished epoch to a number."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from simulator.choices.choice import Choice
from simulator.coding import Instance, Schedule, View
from simulator.coding.instance import CLIENT, FEMTOCACHE
from simulator.errors import suggestion
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.stretch import Stretch

OTHER_COLUMNS = ("scheduler", "replication", "scheme", "runs", "versus")
"""The tables' columns that are not measures."""


class Packet(NamedTuple):
    """`femtocache` is None for the MBS. Clients have their numbers in the cell."""

    femtocache: int | None
    files: tuple[int, ...]
    clients: tuple[int, ...]
    start_time: float
    end_time: float
    rate: float


class HelperPacket(NamedTuple):
    """The `helper` too has its number in the cell."""

    helper: int
    files: tuple[int, ...]
    clients: tuple[int, ...]
    start_time: float
    end_time: float
    rate: float


class Served(NamedTuple):
    """A request that was decoded, after `wait` epochs and `latency` seconds."""

    client: int
    file: int
    wait: int
    latency: float


class LastEpoch(Protocol):
    """What the network still has of the epoch that has just finished, unless everyone slept through it."""

    view: View | None
    schedule: Schedule | None
    packets: Sequence[Any]


@dataclass(frozen=True, repr=False)
class FinishedEpoch:
    """What a measure of your own is given. Each built-in column of `epochs.csv` is an attribute too.

    Attributes:
        row: those columns' values in this epoch, by name.
    """

    row: Mapping[str, float]
    _stretch: Stretch
    _epoch: LastEpoch | None
    _empty_view: Callable[[int, float], View]

    @cached_property
    def view(self) -> View:
        """What the MBS knew. It is empty if there was nothing to decide."""
        if self._epoch and self._epoch.view is not None:
            return self._epoch.view
        return self._empty_view(self._stretch.epochs.epochs.start, self._stretch.epochs.start_time.item())

    @cached_property
    def schedule(self) -> Schedule:
        """The scheduler's answer, before any cap."""
        return (self._epoch and self._epoch.schedule) or Schedule.from_groups(self.view.oldest)

    @property
    def instance(self) -> Instance:
        """The requests that were scheduled."""
        return self.schedule.instance

    @property
    def transmissions(self) -> tuple[Packet, ...]:
        """What started, each with its `femtocache`, `files`, `clients`, `start_time`, `end_time` and `rate`."""
        return tuple(
            Packet(
                femtocache=sent.sender.number if sent.sender.kind == FEMTOCACHE else None,
                files=sent.pieces,
                clients=tuple(sent.clients),
                start_time=sent.start_time,
                end_time=sent.end_time,
                rate=sent.rate,
            )
            for sent in (self._epoch.packets if self._epoch else ())
            if sent.sender.kind != CLIENT
        )

    @property
    def helper_transmissions(self) -> tuple[HelperPacket, ...]:
        """The same for the packets of clients, each with its `helper` in place of a `femtocache`."""
        return tuple(
            HelperPacket(
                sent.sender.number, sent.pieces, tuple(sent.clients), sent.start_time, sent.end_time, sent.rate
            )
            for sent in (self._epoch.packets if self._epoch else ())
            if sent.sender.kind == CLIENT
        )

    @property
    def served(self) -> tuple[Served, ...]:
        """The requests that were decoded, each with its `client`, `file`, `wait` and `latency`."""
        run, served = self._stretch, self._stretch.served
        whole = np.array([served.client, served.file, run.waits], int).tolist()
        found = list(map(Served, *whole, run.latencies.tolist()))
        return tuple(found[place] for place in np.lexsort((served.client, served.served_time)))

    def __getattr__(self, name: str) -> float:
        if name not in BUILT_IN.columns:
            known = [
                *BUILT_IN.columns,
                "view",
                "schedule",
                "instance",
                "transmissions",
                "helper_transmissions",
                "served",
            ]
            raise AttributeError(f"an epoch has no {name}; {suggestion(name, known)}")
        return self.row[name]

    def __getitem__(self, name: str) -> float:
        return self.row[name]


def column_of(choice: Choice) -> str:
    return choice.shared["label"] or choice.name.rpartition(":")[2]
