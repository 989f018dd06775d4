"""Users' own measures: a function from a finished epoch to a number."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simulator.choices.choice import Choice
from simulator.coding import Instance, Schedule, View
from simulator.coding.instance import CLIENT, MBS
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


class _Row(Mapping[str, float]):
    """The built-in columns of a stretch of one epoch. Each is taken only if it is read."""

    def __init__(self, stretch: Stretch) -> None:
        self.stretch = stretch

    def __getitem__(self, name: str) -> float:
        return (measure := BUILT_IN.columns[name]).typed(measure.take(self.stretch).item())  # type: ignore[misc]

    def __iter__(self) -> Iterator[str]:
        return iter(BUILT_IN.columns)

    def __len__(self) -> int:
        return len(BUILT_IN.columns)


@dataclass(frozen=True, repr=False)
class FinishedEpoch:
    """What a measure of your own is given. Each built-in column of `epochs.csv` is an attribute too.

    Attributes:
        row: those columns' values in this epoch, by name.
    """

    row: Mapping[str, float]
    _stretch: Stretch
    _view: Callable[[], View]
    _schedule: Schedule | None
    _packets: Sequence[Any]

    @cached_property
    def view(self) -> View:
        """What the MBS knew. It is empty if there was nothing to decide."""
        return self._view()

    @cached_property
    def schedule(self) -> Schedule:
        """The scheduler's answer, before any cap."""
        return self._schedule or Schedule.from_groups(self.view.oldest)

    @property
    def instance(self) -> Instance:
        """The requests that were scheduled."""
        return self.schedule.instance

    @property
    def transmissions(self) -> tuple[Packet, ...]:
        """What started, each with its `femtocache`, `files`, `clients`, `start_time`, `end_time` and `rate`."""
        sent = (packet for packet in self._packets if packet.sender.kind != CLIENT)
        return tuple(Packet(each.sender.number if each.sender.kind != MBS else None, *_facts(each)) for each in sent)

    @property
    def helper_transmissions(self) -> tuple[HelperPacket, ...]:
        """The same for the packets of clients, each with its `helper` in place of a `femtocache`."""
        return tuple(
            HelperPacket(each.sender.number, *_facts(each)) for each in self._packets if each.sender.kind == CLIENT
        )

    @property
    def served(self) -> tuple[Served, ...]:
        """The requests that were decoded, each with its `client`, `file`, `wait` and `latency`."""
        stretch, served = self._stretch, self._stretch.served
        whole = np.array([served.client, served.file, stretch.waits], int).tolist()
        found = list(map(Served, *whole, stretch.latencies.tolist()))
        return tuple(found[place] for place in np.lexsort((served.client, served.served_time)))

    def __getattr__(self, name: str) -> float:
        if name not in BUILT_IN.columns:
            known = [*BUILT_IN.columns, *(each for each in dir(FinishedEpoch) if not each.startswith("_"))]
            raise AttributeError(f"an epoch has no {name}; {suggestion(name, known)}")
        return self.row[name]

    def __getitem__(self, name: str) -> float:
        return self.row[name]


def finished_epoch(
    stretch: Stretch, view: Callable[[], View], schedule: Schedule | None, packets: Any
) -> FinishedEpoch:
    return FinishedEpoch(_Row(stretch), stretch, view, schedule, packets)


def _facts(packet: Any) -> tuple[Any, ...]:
    return packet.pieces, tuple(packet.clients), packet.start_time, packet.end_time, packet.rate


def column_of(choice: Choice) -> str:
    return choice.shared["label"] or choice.name.rpartition(":")[2]
