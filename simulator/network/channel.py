"""One orthogonal channel in one epoch."""

from collections.abc import Mapping

from simulator.coding.xor import encode
from simulator.network.clock import Alarm, Clock


class Channel(Alarm):
    """A transmission that the MBS has scheduled. A listener waits for it, and wakes when the packet has arrived.

    Attributes:
        femtocache: the sender, or None for the MBS.
        link: the sender's column in a table of links, where the MBS's is the last.
        clients: those that are to listen, and the file that each is to get.
        files: the packet's header: the files whose XOR is its `payload`.
        rate: in bit/s.
        duration: the seconds from its `start` to its `end`.
    """

    __slots__ = (
        "clients",
        "clock",
        "duration",
        "end",
        "env",
        "femtocache",
        "files",
        "link",
        "payload",
        "rate",
        "start",
    )

    def __init__(self, clock: Clock, femtocache: int | None, clients: dict[int, int], rate: float, bits: float) -> None:
        self.env, self.callbacks, self.clock = clock.env, [], clock
        self.femtocache, self.link = femtocache, -1 if femtocache is None else femtocache
        self.clients, self.rate, self.duration = clients, rate, bits / rate
        self.files = (*sorted({*clients.values()}),) if len(clients) > 1 else (*clients.values(),)

    def transmit(self, held: Mapping[int, int]) -> None:
        """Start now, with the XOR of the sender's own copies."""
        self.payload, self.start = encode(self.files, held), self.env.now
        self.end = self.start + self.duration
        self.ring_at(self.clock.after(self.duration))
