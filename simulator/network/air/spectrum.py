"""What is on the air. The MBS knows it, as it scheduled every packet."""

import math
from collections.abc import Iterable, Sequence
from itertools import count

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.network.air.nearby import Nearby
from simulator.network.air.packet import Interference, Packet


class Spectrum:
    """A packet's channel and listeners are busy in every epoch that starts before it ends.

    Attributes:
        packets: those that were on the air when this epoch started, and those that have started since.
        sent_by: the same, by the kind of their sender.
        listeners: the clients that they were scheduled for.
        first_end: when the first of them ends.
    """

    def __init__(self, cap: int | None, nearby: Nearby | None) -> None:
        self.cap, self.nearby, self.packets, self.first_end = cap, nearby, list[Packet](), 0.0
        self.clear_ended(0.0)

    def clear_ended(self, now: float) -> None:
        if self.first_end <= now:
            left = [packet for packet in self.packets if packet.end_time > now]
            self.packets, self.listeners, self.first_end = [], set[int](), math.inf
            self.sent_by: dict[str, list[Packet]] = {MBS: [], FEMTOCACHE: [], CLIENT: []}
            self._add(left)

    def free_channels(self) -> int | None:
        """How many more the MBS may open, or None if it has no cap."""
        return None if self.cap is None else self.cap - len(self.sent_by[MBS])

    def start(self, packets: Sequence[Packet], now: float) -> None:
        """Each of the MBS's takes its lowest free channel."""
        taken = {packet.channel for packet in self.sent_by[MBS]}
        free = (channel for channel in count() if channel not in taken)
        for packet in packets:
            packet.channel = next(free) if packet.sender.kind == MBS else 0
            packet.start_time, packet.end_time = now, now + packet.duration
        self._add(packets)
        if self.nearby and any(packet.sender.kind == CLIENT for packet in packets):
            on_air = [packet for packet in self.sent_by[CLIENT] if packet.end_time > now]
            sending = {packet.sender.number for packet in on_air}
            interference = Interference(sending, self.nearby.pairs, self.nearby.d2d.channel == "shared")
            for packet in on_air:
                packet.interference = [*packet.interference, interference]

    def _add(self, packets: Sequence[Packet]) -> None:
        self.packets += packets
        for packet in packets:
            self.sent_by[packet.sender.kind].append(packet)
            self.listeners.update(packet.clients)
            if packet.end_time < self.first_end:
                self.first_end = packet.end_time

    def outdate(self, pieces: Iterable[int]) -> None:
        """Those of new files have taken over these numbers, so nobody can use a packet that holds an old one."""
        for packet in self.packets:
            packet.is_void |= not set(packet.pieces).isdisjoint(pieces)
