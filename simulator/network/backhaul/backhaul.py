"""The links between the femtocaches and the MBS."""

from collections.abc import Collection, Generator, Sequence
from operator import attrgetter
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from simulator.models.coverage import NO_GATEWAY
from simulator.network.air.conditions import Conditions
from simulator.network.backhaul.messages import HEADER_BITS, WORD_BITS, Batch, Report
from simulator.network.clock import Clock, Turn
from simulator.network.recording.journal import Journal
from simulator.scenario.schema import Settings


class Backhaul:
    """In every epoch each working femtocache sends a batch and gets an instruction, even empty ones.

    Each direction of its link is first in, first out: a message waits its turn, takes bits / rate, and arrives a
    latency later. A client that waits and has no news would report the same in every epoch. So it sleeps, and its
    report *stands*: the MBS's log has it already, but its bits still count.

    Attributes:
        is_reliable: whether every report arrives, and in its own epoch. Only then can one stand.
        standing: by gateway, the words of the reports that stand. An outage wakes its clients, which makes it 0.
        batches: those that the MBS has yet to collect.
    """

    def __init__(self, clock: Clock, settings: Settings, conditions: Conditions, journal: Journal) -> None:
        self.env, self.conditions, self.journal = clock.env, conditions, journal
        self.link, self.deadline = settings.backhaul, settings.macrocell.deadline
        self.is_reliable = self.deadline is None and not settings.faults.report_loss
        self.standing = [0] * settings.femtocaches.count
        self.batches: list[Batch] = []
        self._free_at = [0.0] * settings.femtocaches.count
        self._slowest = 0.0  # the seconds that this epoch's batches take

    def send_up(self, gateway: int, epoch: int, reports: Sequence[Report]) -> None:
        """A gateway's batch of this epoch."""
        self._slowest = max(self._slowest, self._carry(gateway, epoch, reports))

    def straggle(self, gateway: int, epoch: int, report: Report, delay: float) -> ProcessGenerator:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""
        yield self.env.timeout(delay)
        if gateway == NO_GATEWAY or self.conditions.up[gateway]:
            self._carry(gateway, epoch, [report], more_bits=HEADER_BITS)

    def collect(self) -> Generator[simpy.Event, Any, list[Batch]]:
        """Wait for a batch from every working femtocache, but not past the deadline. One just at it is in time.

        If reports can be delayed, the MBS cannot tell a silent client from a slow one, and waits until the deadline.
        What comes later is collected with the next epoch's reports.
        """
        bits, wait = self.cost(self.standing)
        self.journal.message_bits += bits
        wait, self._slowest = max(wait, self._slowest), 0.0
        if self.deadline is not None and (wait > self.deadline or self.conditions.report_delays is not None):
            wait = self.deadline
        if wait:
            yield Turn(self.env, wait)
        if not self.batches:
            return []
        now, batches = self.env.now, sorted(self.batches, key=attrgetter("arrival", "epoch"))
        self.batches = [batch for batch in batches if batch.arrival > now]
        return batches[: len(batches) - len(self.batches)]

    def deliver(self, words: Collection[int]) -> Turn:
        """Send instructions of these sizes, and empty ones. The MBS waits for the last, so a downlink is never busy."""
        bits, wait = self.cost(words)
        self.journal.message_bits += bits
        return Turn(self.env, wait)

    def cost(self, words: Collection[int]) -> tuple[int, float]:
        """The bits of one message on each working link, and the seconds until all arrive.

        `words` has the sizes of those that are not empty, and may have zeros too.
        """
        if not (links := len(self.conditions.working)):
            return 0, 0.0
        longest = (HEADER_BITS + WORD_BITS * max(words, default=0)) / self.link.rate + self.link.latency
        return HEADER_BITS * links + WORD_BITS * sum(words), longest

    def _carry(self, gateway: int, epoch: int, reports: Sequence[Report], more_bits: int = 0) -> float:
        """Send reports to the MBS, and return the seconds until they arrive. Without a gateway they take none.

        `collect` counts the bits of one header a link, and of the standing reports. A delayed report travels alone, so
        its header is counted here, as `more_bits`.
        """
        now, seconds = self.env.now, 0.0
        if gateway != NO_GATEWAY:
            bits = WORD_BITS * sum([report.words for report in reports])
            self.journal.message_bits += bits + more_bits
            bits += HEADER_BITS + WORD_BITS * self.standing[gateway]
            sent_after = max(self._free_at[gateway] - now, 0.0) + bits / self.link.rate
            self._free_at[gateway], seconds = now + sent_after, sent_after + self.link.latency
        self.batches.append(Batch(gateway, epoch, reports, now + seconds))
        return seconds
