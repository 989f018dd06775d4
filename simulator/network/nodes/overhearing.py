"""A client that was given no packet may listen to one that was scheduled for others."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from simulator.errors import SimulationError
from simulator.network.air.packet import Packet


class Overhearing(NamedTuple):
    """One client's `policy`, and whether that is asked also `while_waiting` for a file."""

    policy: Callable[..., Any]
    while_waiting: bool

    def pick(self, in_reach: Iterable[Packet], has: Collection[int], wants: Collection[int]) -> Packet | None:
        if (wants and not self.while_waiting) or not (audible := [*in_reach]):
            return None
        offers = {"wants": wants} if self.while_waiting else {}
        if (index := self.policy([packet.pieces for packet in audible], has, **offers)) is None:
            return None
        if index not in range(len(audible)):
            raise SimulationError(f"the overhearing policy chose {index!r}, but there are {len(audible)} packets")
        return audible[int(index)]
