"""One XOR on one channel, from its start to its end, and who sends it."""

from collections.abc import Sequence
from typing import NamedTuple

from simulator.coding.instance import SENDER_KINDS
from simulator.coding.xor import encode
from simulator.network.air.nearby import Pairs

THE_MBS = -1
"""Its number as a sender. Tables of links have a column for each femtocache, and the MBS has the last."""


class Sender:
    """The MBS, a femtocache or a helper. It sends XORs of its own copies of the pieces that it `holds`.

    Attributes:
        kind: MBS, FEMTOCACHE or CLIENT.
        number: its number among those of its kind.
        origin: the same two, as the journal has them.
    """

    def __init__(self, kind: str, number: int, name: str, holds: dict[int, int]) -> None:
        self.kind, self.number, self.name, self.holds = kind, number, name, holds
        self.origin = SENDER_KINDS.index(kind), number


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

    channel: int
    start_time: float
    end_time: float
    is_void = False
    interference: Sequence[Interference] = ()
    overheard_by: Sequence[int] = ()

    def __init__(self, sender: Sender, clients: dict[int, int], rate: float, bits: float, epoch: int) -> None:
        self.sender, self.clients, self.pieces = sender, clients, tuple(sorted({*clients.values()}))
        self.rate, self.duration, self.epoch = rate, bits / rate, epoch
        self.outcomes: dict[int, str] = {}

    def encode(self) -> None:
        """The sender XORs its own copies. A helper may no longer hold what the MBS's log says."""
        try:
            self.payload = encode(self.pieces, self.sender.holds)
        except KeyError:
            self.is_void = True

    def is_spoilt_at(self, client: int) -> bool:
        """Whether a client cannot use it. Call this when the packet ends."""
        for each in self.interference:
            if each.drowns(self.sender.number, client):
                return True
        return self.is_void
