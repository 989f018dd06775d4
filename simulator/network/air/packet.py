"""One XOR on one channel, from its start to its end."""

from typing import NamedTuple

from simulator.coding.xor import encode
from simulator.measures.requests import ERASED, UNDECODABLE
from simulator.network.air.nearby import Pairs
from simulator.network.air.sender import Sender


class Interference(NamedTuple):
    """The helpers that are `sending` at one moment, and who is in whose range."""

    sending: set[int]
    pairs: Pairs
    is_shared: bool

    def drowns(self, helper: int, client: int) -> bool:
        """Whether a client cannot hear this one of them: it is sending itself, or hears another on the same channel."""
        if client in self.sending:
            return True
        return self.is_shared and any(other in self.sending and other != helper for other in self.pairs.near(client))


class Packet:
    """A transmission that the MBS has scheduled.

    Attributes:
        clients: those that are to listen, and the piece that each is to get.
        pieces: its header: the pieces whose XOR is its `payload`.
        rate: in bit/s.
        channel: its number among the sender's channels.
        epoch: the one in which it starts.
        is_void: whether nobody can use it: its sender lacked a piece, or one has been replaced since it started.
        interference: who else was sending on its band, each time that somebody started.
        outcomes, overheard_by: what became of it at its listeners, for the recording.
    """

    def __init__(self, sender: Sender, clients: dict[int, int], rate: float, bits: float, epoch: int) -> None:
        self.sender, self.clients, self.pieces = sender, clients, tuple(sorted({*clients.values()}))
        self.rate, self.duration, self.epoch, self.is_void = rate, bits / rate, epoch, False
        self.interference: list[Interference] = []
        self.outcomes: dict[int, str] = {}
        self.overheard_by: list[int] = []

    def start(self, now: float, channel: int) -> None:
        self.channel, self.start_time, self.end_time = channel, now, now + self.duration

    def encode(self) -> None:
        """The sender XORs its own copies. A helper may no longer hold what the MBS's log says."""
        try:
            self.payload = encode(self.pieces, self.sender.holds)
        except KeyError:
            self.is_void = True

    def is_spoilt_at(self, client: int) -> bool:
        """Ask as it ends."""
        for each in self.interference:
            if each.drowns(self.sender.number, client):
                return True
        return self.is_void

    def reaches(self, client: int) -> bool:
        """Whether the client is in the sender's range, on a link that is fast enough."""
        return self.sender.rate_to(client) >= self.rate

    def failure_at(self, client: int) -> str | None:
        """Why it will not get through to a client. Ask as it starts: the conditions then hold for the whole packet."""
        if self.sender.is_erased_at(client):
            return ERASED
        return None if self.sender.rate_to(client) >= self.rate else UNDECODABLE
