"""The femtocaches as gateways. They decide nothing: they pass reports up to the MBS, and instructions down."""

from collections import defaultdict
from collections.abc import Generator, Mapping
from operator import attrgetter
from typing import Any

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from simulator.models.coverage import NO_GATEWAY
from simulator.network.air.conditions import Conditions
from simulator.network.backhaul.messages import HEADER_BITS, WORD_BITS, Batch, Report
from simulator.network.clock import LastCall
from simulator.network.recording.ledger import Ledger
from simulator.scenario.schema import Settings


class Gateways:
    """In every epoch each working femtocache sends a batch and gets an instruction, even empty ones.

    Each direction of its link is first in, first out: a message waits its turn, takes bits / rate, and arrives a
    latency later.

    Attributes:
        reports: this epoch's, by gateway.
        free_at: when each uplink has sent all that it was given.
        batches: those that the MBS has yet to collect.
    """

    def __init__(self, env: simpy.Environment, settings: Settings, conditions: Conditions, ledger: Ledger) -> None:
        self.env, self.conditions, self.ledger = env, conditions, ledger
        self.link, self.deadline = settings.backhaul, settings.macrocell.deadline
        self.reports: dict[int, list[Report]] = defaultdict(list)
        self.free_at = np.zeros(settings.femtocaches.count)
        self.batches: list[Batch] = []

    def send(self, report: Report, epoch: int) -> None:
        """A report can be lost or held up on its way to the client's gateway."""
        client, conditions = report.client, self.conditions
        gateway = conditions.gateways[client]
        if conditions.report_lost is not None and conditions.report_lost[client]:
            return
        if conditions.report_delays is not None and (delay := float(conditions.report_delays[client])):
            self.env.process(self._straggle(report, gateway, epoch, delay))
        else:
            self.reports[gateway].append(report)

    def collect(self, epoch: int) -> Generator[simpy.Event, Any, list[Batch]]:
        """Wait for a batch from every working femtocache, but not past the deadline. One just at it is in time.

        If reports can be delayed, the MBS cannot tell a silent client from a slow one, and waits until the deadline.
        What comes later is collected with the next epoch's reports.
        """
        reports, self.reports = self.reports, defaultdict(list)
        wait = self._pass_on(reports, epoch, self.conditions.up)
        if self.deadline is not None and (wait > self.deadline or self.conditions.report_delays is not None):
            wait = self.deadline
        yield LastCall(self.env, wait)
        now, batches = self.env.now, sorted(self.batches, key=attrgetter("arrival", "epoch"))
        self.batches = [batch for batch in batches if batch.arrival > now]
        return batches[: len(batches) - len(self.batches)]

    def deliver(self, words: Mapping[int, int]) -> ProcessGenerator:
        """Send the gateways instructions of these sizes, and wait for the last. So a downlink is never busy.

        The MBS itself tells the clients that have no working gateway.
        """
        if working := self.conditions.working:
            sizes = [WORD_BITS * count for gateway, count in words.items() if gateway in working]
            self.ledger.signalled(HEADER_BITS * len(working) + sum(sizes))
            yield self.env.timeout((HEADER_BITS + max(sizes, default=0)) / self.link.rate + self.link.latency)

    def _pass_on(self, reports: dict[int, list[Report]], epoch: int, sending: np.ndarray) -> float:
        """Each gateway that is `sending` sends its reports as a batch. Returns the seconds until the last arrives."""
        now, bits = self.env.now, HEADER_BITS * sending
        self.batches.append(Batch(NO_GATEWAY, epoch, reports.pop(NO_GATEWAY, ()), now))
        if not self.conditions.working:
            return 0.0
        for gateway, theirs in reports.items():
            bits[gateway] += WORD_BITS * sum(map(Report.words, theirs))
        self.ledger.signalled(int(bits.sum()))
        sent_after = np.maximum(self.free_at - now, 0.0) + bits / self.link.rate
        self.free_at, seconds = now + sent_after, sent_after + self.link.latency
        self.batches += [Batch(each, epoch, reports[each], now + seconds.item(each)) for each in sorted(reports)]
        return float(seconds.max(where=sending, initial=0.0))

    def _straggle(self, report: Report, gateway: int, epoch: int, delay: float) -> ProcessGenerator:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""
        yield self.env.timeout(delay)
        if gateway == NO_GATEWAY or self.conditions.up[gateway]:
            self._pass_on({gateway: [report]}, epoch, np.arange(len(self.free_at)) == gateway)
