"""All that travels between the clients and the MBS: over the air to a gateway, and from there over the backhaul."""

from collections.abc import Mapping

import simpy

from simulator.models.coverage import NO_GATEWAY
from simulator.network.backhaul import Downlink, Traffic, Uplink
from simulator.network.clock import Clock
from simulator.network.conditions import Conditions
from simulator.network.femtocache import Femtocache
from simulator.network.inbox import Inbox
from simulator.network.messages import HEADER_BITS, Batch, Instruction, Report
from simulator.scenario.schema import Settings


class Gateways:
    """In every epoch each working femtocache sends a batch and gets an instruction, even empty ones.

    The empty ones all take the same time, so one link carries them for all, and their femtocaches sleep on.
    """

    def __init__(self, clock: Clock, settings: Settings, conditions: Conditions) -> None:
        self.clock, self.conditions, self.traffic = clock, conditions, Traffic()
        self.mbs = Inbox(clock.env, settings.macrocell.deadline, settings.faults.report_delay is not None)
        backhaul = clock, settings.backhaul, self.traffic
        self.femtocaches = [
            Femtocache(clock, number, Uplink(*backhaul, self.mbs), Downlink(*backhaul))
            for number in range(settings.femtocaches.count)
        ]
        self.idle_uplinks = Uplink(*backhaul, self.mbs)
        self.empty_delay = HEADER_BITS / settings.backhaul.rate + settings.backhaul.latency
        self.relaying: set[int] = set()  # those that have reports in this epoch
        self.used: set[int] = set()  # those whose uplinks may still be busy

    def send(self, report: Report) -> None:
        """A report can be lost or held up on its way to the client's gateway."""
        client, conditions = report.client, self.conditions
        gateway = conditions.gateways[client]
        if conditions.report_lost is not None and conditions.report_lost[client]:
            return
        if conditions.report_delays is not None and (delay := float(conditions.report_delays[client])):
            batch = Batch(gateway, self.clock.epoch.number, [report], extra=True)
            self.clock.env.timeout(delay, batch).callbacks.append(self._arrive_late)
        elif gateway == NO_GATEWAY:
            self.mbs.direct.append(report)
        else:
            self.femtocaches[gateway].inbox.append(report)
            self.relaying.add(gateway)

    def _arrive_late(self, event: simpy.Event) -> None:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""
        batch: Batch = event.value  # type: ignore[assignment]
        if batch.gateway == NO_GATEWAY:
            self.mbs.receive(batch)
        elif not self.conditions.down[batch.gateway]:
            uplink = self.femtocaches[batch.gateway].uplink
            uplink.free_at = max(uplink.free_at, self.idle_uplinks.free_at)  # behind its own empty batch
            uplink.send(batch)
            self.used.add(batch.gateway)

    def send_batches(self) -> int:
        """Have the working femtocaches pass on their reports. Returns how many arrivals the MBS is to wait for."""
        now, at_once = self.clock.env.now, self.clock.after(0)
        busy = {number for number in self.used if self.femtocaches[number].uplink.free_at > now}
        senders = self.relaying | (busy & self.conditions.working)
        self.relaying, self.used = set(), senders | busy
        for number in senders:
            self.femtocaches[number].batch_due.ring_at(at_once)
        if idle := len(self.conditions.working) - len(senders):
            self.idle_uplinks.send(Batch(NO_GATEWAY, self.clock.epoch.number, ()), copies=idle)
        return len(senders) + bool(idle)

    def instruct(self, instructions: Mapping[int, Instruction]) -> float:
        """Send these, and empty ones to the other working femtocaches. Returns how long the last takes to arrive."""
        delays = [self.femtocaches[number].downlink.send(instruction) for number, instruction in instructions.items()]
        self.traffic.bits += HEADER_BITS * (len(self.conditions.working) - len(instructions))
        return max(delays, default=self.empty_delay if self.conditions.working else 0.0)
