"""What travels over the backhaul, and its size: a header of 128 bits, and 32 bits for each number in it, a *word*."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.network.air.packet import Packet

HEADER_BITS = 128
WORD_BITS = 32

Listed = list[tuple[int, int]]
"""The pieces that a client waits for, oldest first, each after the epoch in which its file was asked for.

The client, its report, the MBS's log and a view can share one, so it is replaced and never edited.
"""


def without(listed: Listed, piece: int) -> Listed:
    """A copy that lacks the piece. Most schedulers send the first, and a slice is much quicker than a search."""
    return listed[1:] if listed[0][1] == piece else [entry for entry in listed if entry[1] != piece]


@dataclass
class Situation:
    """What a client adds to its first report, and to one after its links have changed or the log has gone wrong.

    Attributes:
        in_range: which femtocaches cover the client.
        rates: with the radio on, the rate from each of those, and from the MBS.
        near: with D2D, the helpers that reach the client, and their rates.
        whole: the whole Has set, in place of the changes; None if only the links are new.
    """

    in_range: np.ndarray
    rates: np.ndarray | None
    near: dict[int, float]
    whole: list[int] | None

    def words(self, changes: int) -> int:
        """With those for the Has set, which has so many `changes`."""
        covering = int(np.count_nonzero(self.in_range)) + len(self.near)
        links = covering + (0 if self.rates is None else covering + 1)
        return links + (changes if self.whole is None else len(self.whole))


@dataclass(slots=True)
class Report:
    """A client's pending requests, and what has changed since its last report.

    `number` counts the client's reports, so that the MBS notices a gap.
    """

    client: int
    number: int
    requests: Listed
    gained: Sequence[int]
    lost: Sequence[int]
    situation: Situation | None
    words: int


@dataclass(slots=True)
class Batch:
    """Reports made in `epoch`, passed on by one gateway, and the time of their `arrival` at the MBS."""

    gateway: int
    epoch: int
    reports: Sequence[Report]
    arrival: float


class Instruction:
    """What one gateway is told.

    Attributes:
        packet: what it is to transmit itself.
        to_tell: for each of its clients that is to listen to a packet or to send one, how to tell it, and the packet.
        words: two for each client to tell, and one for each piece to XOR.
    """

    packet: Packet | None = None
    to_tell: list[tuple[Callable[[Packet], None], Packet]]

    def __init__(self) -> None:
        self.to_tell, self.words = [], 0

    def pass_on(self) -> None:
        for tell, packet in self.to_tell:
            tell(packet)
