"""What is on the air. The MBS knows it, as it scheduled every packet."""

import math
from collections.abc import Iterable, Sequence
from itertools import count

from simulator.coding.instance import CLIENT, MBS
from simulator.network.air.nearby import Nearby
from simulator.network.air.packet import Interference, Packet


class Spectrum:
    """A packet's channel and listeners are busy in every epoch that starts before it ends.

    Attributes:
        packets: those that were on the air when this epoch started, and those that have started since.
        first_end: when the first of them ends.
    """

    def __init__(self, cap: int | None, nearby: Nearby | None) -> None:
        self.cap, self.nearby = cap, nearby
        self.packets: list[Packet] = []
        self.first_end = math.inf

    def clear_ended(self, now: float) -> None:
        self.packets = [packet for packet in self.packets if packet.end_time > now]

    def sent_by(self, kind: str) -> list[Packet]:
        return [packet for packet in self.packets if packet.sender.kind == kind]

    def listeners(self) -> set[int]:
        return {client for packet in self.packets for client in packet.clients}

    def free_channels(self) -> int | None:
        """How many more the MBS may open, or None if it has no cap."""
        return None if self.cap is None else self.cap - len(self.sent_by(MBS))

    def start(self, packets: Sequence[Packet], now: float) -> None:
        """Each of the MBS's takes its lowest free channel."""
        taken = {packet.channel for packet in self.sent_by(MBS)}
        free = (channel for channel in count() if channel not in taken)
        for packet in packets:
            packet.start(now, next(free) if packet.sender.kind == MBS else 0)
        self.packets += packets
        self.first_end = min([packet.end_time for packet in self.packets], default=math.inf)
        if self.nearby and any(packet.sender.kind == CLIENT for packet in packets):
            on_air = [packet for packet in self.sent_by(CLIENT) if packet.end_time > now]
            sending = {packet.sender.number for packet in on_air}
            for packet in on_air:
                packet.interference.append(
                    Interference(sending, self.nearby.pairs, self.nearby.d2d.channel == "shared")
                )

    def outdate(self, pieces: Iterable[int]) -> None:
        """Those of new files have taken over these numbers, so nobody can use a packet that holds an old one."""
        for packet in self.packets:
            packet.is_void |= not set(packet.pieces).isdisjoint(pieces)
