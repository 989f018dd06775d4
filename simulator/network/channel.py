"""One orthogonal channel in one epoch."""

from collections.abc import Sequence

import simpy

from simulator.coding.xor import Packet


class Channel:
    """A transmission that the MBS has scheduled.

    Attributes:
        femtocache: the sender, or None for the MBS.
        link: the sender's column in a table of links, where the MBS's is the last.
        rate: in bit/s.
        clients: the clients that are told to tune to it.
        wants: the file that each of them is to get.
        files: the files whose XOR it carries.
        packet: the event by which listeners get the packet, which is on the air for `duration` seconds until `end`.
    """

    __slots__ = ("clients", "duration", "end", "femtocache", "files", "link", "packet", "rate", "start", "wants")

    def __init__(
        self,
        env: simpy.Environment,
        femtocache: int | None,
        clients: Sequence[int],
        wants: Sequence[int],
        rate: float,
        bits: float,
    ) -> None:
        self.femtocache, self.clients, self.wants = femtocache, clients, wants
        self.link, self.rate, self.duration = -1 if femtocache is None else femtocache, rate, bits / rate
        self.files = tuple(sorted(set(wants)))
        self.packet = simpy.Event(env)
        self.start = self.end = 0.0

    def deliver(self, packet: Packet) -> None:
        """The transmission ends now."""
        self.end = self.packet.env.now
        self.packet.succeed(packet)
