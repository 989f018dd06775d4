"""One orthogonal channel in one epoch."""

from collections.abc import Sequence

import simpy

from simulator.coding.xor import Packet


class Channel:
    """A transmission that the MBS has scheduled.

    Attributes:
        femtocache: the sender, or None for the MBS.
        files: the files whose XOR it carries.
        clients: the clients that are told to tune to it.
        packet: the event by which listeners get the packet, which is on the air from `start` to `end`.
    """

    __slots__ = ("clients", "end", "femtocache", "files", "packet", "start")

    def __init__(
        self, env: simpy.Environment, femtocache: int | None, files: tuple[int, ...], clients: Sequence[int]
    ) -> None:
        self.femtocache, self.files, self.clients = femtocache, files, clients
        self.packet = simpy.Event(env)
        self.start = self.end = 0.0

    def deliver(self, packet: Packet) -> None:
        """The transmission ends now."""
        self.end = self.packet.env.now
        self.packet.succeed(packet)
