"""What travels over the backhaul, and its size: a header of 128 bits, and 32 bits for each number in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulator.network.channel import Channel

HEADER_BITS = 128
WORD_BITS = 32

Listed = Sequence[tuple[int, int]]
"""A client's requests, oldest first: the epoch in which each was made, and its file."""


@dataclass(slots=True)
class Situation:
    """What a client adds to its first report, and to one after its links have changed or the log has gone wrong.

    Attributes:
        in_range: which femtocaches cover the client.
        rates: with the radio on, the rate from each of those, and from the MBS.
        whole: the whole Has set, a bit for each file, in place of the changes; None if only the links are new.
        files_held: the size of the Has set.
    """

    in_range: np.ndarray
    rates: np.ndarray | None
    whole: bytes | None
    files_held: int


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

    def words(self) -> int:
        files, links = len(self.gained) + len(self.lost), 0
        if situation := self.situation:
            files = files if situation.whole is None else situation.files_held
            covering = int(np.count_nonzero(situation.in_range))
            links = covering + (0 if situation.rates is None else covering + 1)
        return 2 + 2 * (len(self.requests) or 1) + files + links


@dataclass(slots=True)
class Batch:
    """Reports made in `epoch`, passed on by one gateway. An `extra` one holds a delayed report."""

    gateway: int
    epoch: int
    reports: Sequence[Report]
    extra: bool = False

    def bits(self) -> int:
        words = 0
        for report in self.reports:
            words += report.words()
        return HEADER_BITS + WORD_BITS * words


Tuning = tuple[int, Channel | None, bool]
"""A client, its channel if it has one, and whether it is to send its whole Has set again."""


@dataclass(slots=True)
class Instruction:
    """What a femtocache is to transmit, if anything, and what it is to tell the clients that report through it."""

    channel: Channel | None
    tunings: list[Tuning]

    def bits(self) -> int:
        files = len(self.channel.files) if self.channel else 0
        return HEADER_BITS + WORD_BITS * (files + 2 * len(self.tunings))
