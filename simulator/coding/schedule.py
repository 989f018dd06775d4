"""A scheduler's answer: the channel on which each client is served."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simulator.coding.instance import MBS, Instance
from simulator.errors import ScheduleError

UNSERVED = -1


class Transmission(NamedTuple):
    """One XOR on one channel. `femtocache` is None for a channel of the MBS."""

    femtocache: int | None
    files: tuple[int, ...]
    clients: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Schedule:
    """A channel for each client. A channel carries the XOR of the files that its clients want.

    Attributes:
        instance: the instance that it schedules.
        channels: `channels[client]` is a femtocache's number, for its channel; any higher number is an MBS channel.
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
    ) -> "Schedule":
        """A schedule from the clients that each femtocache serves, and the clients of each MBS channel."""
        groups = dict(femtocaches or {})
        for femtocache in groups:
            if femtocache not in instance.femtocaches:
                raise ScheduleError(f"there is no femtocache number {femtocache!r}")
        groups.update(enumerate(mbs, start=len(instance.femtocaches)))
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
        """How many channels the MBS opens: the cost that schedulers minimise."""
        femtocaches = len(self.instance.caches)
        return len({channel for channel in self.channels.tolist() if channel >= femtocaches})

    @cached_property
    def mbs_airtime(self) -> float:
        """The seconds that the MBS's channels take together. Each lasts as long as its slowest listener needs.

        A listener that is out of the MBS's reach is not sent to, and adds nothing.
        """
        airtimes = np.nan_to_num(self.instance.airtimes, posinf=0).tolist()
        own = (clients for femtocache, clients in self.groups() if femtocache is None)
        return math.fsum(max(airtimes[client] for client in clients) for clients in own)

    def groups(self) -> list[tuple[int | None, list[int]]]:
        """The sender and the clients of each of `transmissions`."""
        listeners: dict[int, list[int]] = {}
        for client, channel in enumerate(self.channels.tolist()):
            listeners.setdefault(channel, []).append(client)
        listeners.pop(UNSERVED, None)
        femtocaches = len(self.instance.caches)
        return [(channel if channel < femtocaches else None, listeners[channel]) for channel in sorted(listeners)]

    @cached_property
    def transmissions(self) -> list[Transmission]:
        """The channels in use: the femtocaches' in their order, then the MBS's."""
        wants = self.instance.wants.tolist()
        return [
            Transmission(femtocache, tuple(sorted({wants[client] for client in clients})), tuple(clients))
            for femtocache, clients in self.groups()
        ]

    def to_dict(self) -> dict[str, Any]:
        """The schedule with names in place of numbers, as `solve --json` prints it."""
        instance = self.instance
        airtime = {"mbs_airtime": self.mbs_airtime, "airtime_bound": self.airtime_bound} if instance.has_rates else {}
        return {
            "mbs_channels": self.mbs_channels,
            "lower_bound": None if self.lower_bound is None else int(self.lower_bound),
            **airtime,
            "transmissions": [
                {
                    "sender": MBS if femtocache is None else instance.femtocache_names[femtocache],
                    "files": [instance.file_names[file] for file in files],
                    "clients": [instance.client_names[client] for client in clients],
                }
                for femtocache, files, clients in self.transmissions
            ],
        }
