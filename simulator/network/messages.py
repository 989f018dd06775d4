"""What travels over the backhaul, and its size: a header of 128 bits, and 32 bits for each number in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.network.channel import Channel

HEADER_BITS = 128
WORD_BITS = 32


class Report(NamedTuple):
    """A client's pending requests, and what has changed since its last report.

    Attributes:
        number: counts the client's reports, so that the MBS notices a gap.
        requests: for each, oldest first, the epoch in which it was made and its file.
        whole: the whole Has set, a bit for each file, in place of the changes; usually None.
        in_range: which femtocaches cover the client; None if that has not changed.
        rates: with the radio on, and sent with `in_range`: the rate from each of those femtocaches, and from the MBS.
    """

    client: int
    number: int
    requests: list[tuple[int, int]]
    gained: Sequence[int]
    lost: Sequence[int]
    whole: bytes | None
    in_range: np.ndarray | None
    rates: np.ndarray | None

    @property
    def words(self) -> int:
        if self.in_range is None:
            return 2 + 2 * (len(self.requests) or 1) + len(self.gained) + len(self.lost)
        covering = int(np.count_nonzero(self.in_range))
        files = len(self.gained) + len(self.lost) if self.whole is None else int.from_bytes(self.whole).bit_count()
        return 2 + 2 * (len(self.requests) or 1) + files + covering + (0 if self.rates is None else covering + 1)


class Batch(NamedTuple):
    """Reports made in `epoch`, passed on by one gateway. An `extra` one holds a delayed report."""

    gateway: int
    epoch: int
    reports: Sequence[Report]
    extra: bool = False

    @property
    def bits(self) -> int:
        return HEADER_BITS + WORD_BITS * sum([report.words for report in self.reports])


Tuning = tuple[int, Channel | None, int, bool]
"""A client, its channel if it has one, the file to expect there, and whether to send its whole Has set again."""


class Instruction(NamedTuple):
    """What a femtocache is to transmit, if anything, and what it is to tell the clients that report through it."""

    channel: Channel | None
    tunings: list[Tuning]

    @property
    def bits(self) -> int:
        files = len(self.channel.files) if self.channel else 0
        return HEADER_BITS + WORD_BITS * (files + 2 * len(self.tunings))
