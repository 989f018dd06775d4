"""One orthogonal channel in one epoch."""

from collections.abc import Collection

import simpy

from simulator.coding.xor import Packet


class Channel:
    """A transmission that the MBS has scheduled.

    Attributes:
        femtocache: the sender, or None for the MBS.
        link: the sender's column in a table of links, where the MBS's is the last.
        wants: the file that each of its `clients` is to get.
        files: the files whose XOR it carries.
        rate: in bit/s.
        packet: the event by which listeners get the packet, which is on the air for `duration` seconds until `end`.
    """

    __slots__ = ("clients", "duration", "end", "femtocache", "files", "link", "packet", "rate", "start", "wants")

    def __init__(
        self, env: simpy.Environment, femtocache: int | None, wants: dict[int, int], rate: float, bits: float
    ) -> None:
        self.femtocache, self.link = femtocache, -1 if femtocache is None else femtocache
        self.wants, self.rate, self.duration = wants, rate, bits / rate
        self.clients: Collection[int] = wants.keys()
        self.files = (*sorted({*wants.values()}),)
        self.packet = simpy.Event(env)
        self.start = self.end = 0.0

    def deliver(self, packet: Packet) -> None:
        """The transmission ends now."""
        self.end = self.start + self.duration
        self.packet.succeed(packet)
