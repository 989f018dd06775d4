"""What travels over the backhaul, and its size: a header of 128 bits, and 32 bits for each number in it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.coding.instance import CLIENT, FEMTOCACHE
from simulator.network.air.packet import Packet

HEADER_BITS = 128
WORD_BITS = 32

Listed = Sequence[tuple[int, int]]
"""The pieces that a client waits for, oldest first, each after the epoch in which its file was asked for."""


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


@dataclass
class Report:
    """A client's pending requests, and what has changed since its last report.

    `number` counts the client's reports, so that the MBS notices a gap. `request_words` is what it takes
    to list the `requests`.
    """

    client: int
    number: int
    requests: Listed
    request_words: int
    gained: Sequence[int]
    lost: Sequence[int]
    situation: Situation | None

    def words(self) -> int:
        pieces, links = len(self.gained) + len(self.lost), 0
        if situation := self.situation:
            pieces = pieces if situation.whole is None else len(situation.whole)
            covering = int(np.count_nonzero(situation.in_range)) + len(situation.near)
            links = covering + (0 if situation.rates is None else covering + 1)
        return 2 + (self.request_words or 2) + pieces + links


@dataclass
class Batch:
    """Reports made in `epoch`, passed on by one gateway, and the time of their `arrival` at the MBS."""

    gateway: int
    epoch: int
    reports: Sequence[Report]
    arrival: float


def instruction_words(packets: Iterable[Packet], told: Iterable[int], gateways: Sequence[int]) -> dict[int, int]:
    """The size of each gateway's instruction: two words for each listener or helper, and one for each piece to XOR."""
    words: dict[int, int] = defaultdict(int)
    for client in told:
        words[gateways[client]] += 2
    for packet in packets:
        if packet.sender.kind == FEMTOCACHE:
            words[packet.sender.number] += len(packet.pieces)
        elif packet.sender.kind == CLIENT:
            words[gateways[packet.sender.number]] += 2 + len(packet.pieces)
    return words
