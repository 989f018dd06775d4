"""A scheduler's answer: the channel on which each client is served."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS, Instance
from simulator.errors import ScheduleError

UNSERVED = -1


def helper_channel(helper: Any) -> Any:
    """The channel of a helper, or of an array of them: -2 for the first, and so on down. It is its own inverse."""
    return -2 - helper


class Transmission(NamedTuple):
    """One XOR on one channel. `femtocache` is None for a channel of the MBS."""

    femtocache: int | None
    files: tuple[int, ...]
    clients: tuple[int, ...]


class HelperTransmission(NamedTuple):
    """One XOR that a helper sends."""

    helper: int
    files: tuple[int, ...]
    clients: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Schedule:
    """A channel for each client. A channel carries the XOR of the files that its clients want.

    Attributes:
        instance: the instance that it schedules.
        channels: `channels[client]` is a femtocache's number, for its channel; any higher number is an MBS channel.
            With D2D, -2 - h is helper h's channel.
        lower_bound: no schedule of this instance needs fewer MBS channels; None if the scheduler has no bound.
        proven: whether an exact scheduler finished its proof; None for a heuristic.
        scheme: which of a scheduler's several schemes won, if it tries several.
        airtime_bound: no schedule of this instance needs less of the MBS's airtime; None if there is no such bound.
    """

    instance: Instance
    channels: np.ndarray
    lower_bound: int | None = None
    proven: bool | None = None
    scheme: str = ""
    airtime_bound: float | None = None

    @classmethod
    def from_groups(
        cls,
        instance: Instance,
        femtocaches: Mapping[int, Iterable[int]] | None = None,
        mbs: Iterable[Iterable[int]] = (),
        helpers: Mapping[int, Iterable[int]] | None = None,
    ) -> "Schedule":
        """A schedule from the clients that each femtocache serves, those of each MBS channel, and each helper's."""
        groups = dict(femtocaches or {})
        for femtocache in groups:
            if femtocache not in instance.femtocaches:
                raise ScheduleError(f"there is no femtocache number {femtocache!r}")
        groups.update(enumerate(mbs, start=len(instance.femtocaches)))
        for helper, clients in (helpers or {}).items():
            if helper not in instance.helpers:
                raise ScheduleError(f"there is no helper number {helper!r}")
            groups[helper_channel(int(helper))] = clients
        channels = np.full(len(instance.clients), UNSERVED)
        for channel, clients in groups.items():
            for client in clients:
                if not isinstance(client, int | np.integer) or not 0 <= client < len(channels):
                    raise ScheduleError(f"there is no client number {client!r}")
                if channels[client] != UNSERVED:
                    raise ScheduleError(f"client {instance.client_names[client]} is served twice")
                channels[client] = channel
        return cls(instance, channels)

    @cached_property
    def mbs_channels(self) -> int:
        """How many channels the MBS opens: the cost that schedulers minimise.

        A channel counts even if its listeners are all out of the MBS's reach.
        """
        femtocaches = len(self.instance.caches)
        return len({channel for channel in self.channels.tolist() if channel >= femtocaches})

    @cached_property
    def mbs_airtime(self) -> float:
        """The seconds that the MBS's channels take together. Each lasts as long as its slowest listener needs.

        A listener that is out of the MBS's reach is not sent to, and adds nothing.
        """
        airtimes = np.nan_to_num(self.instance.airtimes, posinf=0).tolist()
        at_mbs = (clients for femtocache, clients in self.groups() if femtocache is None)
        return math.fsum(max(airtimes[client] for client in clients) for clients in at_mbs)

    def _listeners(self) -> list[tuple[int, list[int]]]:
        listeners: dict[int, list[int]] = {}
        for client, channel in enumerate(self.channels.tolist()):
            listeners.setdefault(channel, []).append(client)
        return sorted(listeners.items())

    def _files(self, clients: list[int]) -> tuple[int, ...]:
        return tuple(sorted(set(self.instance.wants[clients].tolist())))

    def groups(self) -> list[tuple[int | None, list[int]]]:
        """The sender and the clients of each of `transmissions`."""
        count = len(self.instance.caches)
        return [(channel if channel < count else None, each) for channel, each in self._listeners() if channel >= 0]

    @cached_property
    def transmissions(self) -> list[Transmission]:
        """The channels in use: the femtocaches' in their order, then the MBS's."""
        return [Transmission(sender, self._files(clients), tuple(clients)) for sender, clients in self.groups()]

    @cached_property
    def helper_transmissions(self) -> list[HelperTransmission]:
        """With D2D, what the helpers send, in their order: each with its `helper`, `files` and `clients`."""
        return [
            HelperTransmission(helper_channel(channel), self._files(clients), tuple(clients))
            for channel, clients in reversed(self._listeners())
            if channel < UNSERVED
        ]

    def to_dict(self) -> dict[str, Any]:
        """The schedule with names in place of numbers, as `solve --json` prints it."""
        instance = self.instance
        airtime = {"mbs_airtime": self.mbs_airtime, "airtime_bound": self.airtime_bound} if instance.has_rates else {}
        sent: list[tuple[Any, ...]] = [
            (CLIENT, instance.helper_names[helper], *rest) for helper, *rest in self.helper_transmissions
        ] + [
            (MBS, MBS, *rest) if femtocache is None else (FEMTOCACHE, instance.femtocache_names[femtocache], *rest)
            for femtocache, *rest in self.transmissions
        ]
        return {
            "mbs_channels": self.mbs_channels,
            "lower_bound": None if self.lower_bound is None else int(self.lower_bound),
            **airtime,
            "transmissions": [
                {
                    "sender": sender,
                    **({"kind": kind} if instance.neighbours else {}),
                    "files": [instance.file_names[file] for file in files],
                    "clients": [instance.client_names[client] for client in clients],
                }
                for kind, sender, files, clients in sent
            ],
        }
