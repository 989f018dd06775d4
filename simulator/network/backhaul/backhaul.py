"""The links between the femtocaches and the MBS."""

from collections.abc import Generator, Mapping, Sequence
from operator import attrgetter
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from simulator.models.coverage import NO_GATEWAY
from simulator.network.air.conditions import Conditions
from simulator.network.backhaul.messages import HEADER_BITS, WORD_BITS, Batch, Instruction, Report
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
        standing: by gateway, the words of the reports that stand.
        batches: those that the MBS has yet to collect.
    """

    def __init__(self, clock: Clock, settings: Settings, conditions: Conditions, journal: Journal) -> None:
        self.env, self.conditions, self.journal = clock.env, conditions, journal
        self.link, self.deadline = settings.backhaul, settings.macrocell.deadline
        self.is_reliable = self.deadline is None and not settings.faults.report_loss
        self.standing = [0] * settings.femtocaches.count
        self.batches: list[Batch] = []
        self._free_at = [0.0] * settings.femtocaches.count
        self._under_way: dict[int, float] = {}  # by gateway, the seconds that this epoch's batch takes

    def send_up(self, gateway: int, epoch: int, reports: Sequence[Report]) -> None:
        """A gateway's batch of this epoch."""
        self._under_way[gateway] = self._carry(gateway, epoch, reports)

    def straggle(self, gateway: int, epoch: int, report: Report, delay: float) -> ProcessGenerator:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""
        yield self.env.timeout(delay)
        if gateway == NO_GATEWAY or self.conditions.up[gateway]:
            self._carry(gateway, epoch, [report])

    def collect(self) -> Generator[simpy.Event, Any, list[Batch]]:
        """Wait for a batch from every working femtocache, but not past the deadline. One just at it is in time.

        If reports can be delayed, the MBS cannot tell a silent client from a slow one, and waits until the deadline.
        What comes later is collected with the next epoch's reports.
        """
        bits, wait = self._cost([self.standing[each] for each in self.conditions.working - self._under_way.keys()])
        self.journal.backhaul.add(self.journal.epoch, bits, 0)
        wait, self._under_way = max([wait, *self._under_way.values()]), {}
        if self.deadline is not None and (wait > self.deadline or self.conditions.report_delays is not None):
            wait = self.deadline
        if wait:
            yield Turn(self.env, wait)
        now, batches = self.env.now, sorted(self.batches, key=attrgetter("arrival", "epoch"))
        self.batches = [batch for batch in batches if batch.arrival > now]
        return batches[: len(batches) - len(self.batches)]

    def deliver(self, instructions: Mapping[int, Instruction]) -> ProcessGenerator:
        """Send each working femtocache its instruction, and wait for the last. So a downlink is never busy."""
        if working := self.conditions.working:
            bits, wait = self._cost([instructions[each].words() if each in instructions else 0 for each in working])
            self.journal.backhaul.add(self.journal.epoch, bits, 0)
            yield Turn(self.env, wait)

    def cost_of_sleeping(self) -> tuple[int, float]:
        """The bits and the seconds of the signalling in an epoch that everyone sleeps through."""
        working = self.conditions.working
        up, down = self._cost([self.standing[each] for each in working]), self._cost([0] * len(working))
        return up[0] + down[0], up[1] + down[1]

    def _cost(self, words: list[int]) -> tuple[int, float]:
        """The bits of messages of these sizes, each on a free link of its own, and the seconds until all arrive."""
        if not words:
            return 0, 0.0
        longest = (HEADER_BITS + WORD_BITS * max(words)) / self.link.rate + self.link.latency
        return HEADER_BITS * len(words) + WORD_BITS * sum(words), longest

    def _carry(self, gateway: int, epoch: int, reports: Sequence[Report]) -> float:
        """Returns the seconds until they arrive. Reports made straight to the MBS take none."""
        now, seconds = self.env.now, 0.0
        if gateway != NO_GATEWAY:
            bits = HEADER_BITS + WORD_BITS * (self.standing[gateway] + sum([report.words for report in reports]))
            self.journal.backhaul.add(self.journal.epoch, bits, 0)
            sent_after = max(self._free_at[gateway] - now, 0.0) + bits / self.link.rate
            self._free_at[gateway], seconds = now + sent_after, sent_after + self.link.latency
        self.batches.append(Batch(gateway, epoch, reports, now + seconds))
        return seconds
