"""A report's way from a client to its gateway, on which it can be lost or held up."""

from collections.abc import Sequence

import simpy

from simulator.models.coverage import NO_GATEWAY
from simulator.network.clock import Clock
from simulator.network.conditions import Conditions
from simulator.network.femtocache import Femtocache
from simulator.network.inbox import Inbox
from simulator.network.messages import Batch, Report


class Air:
    def __init__(self, clock: Clock, conditions: Conditions, femtocaches: Sequence[Femtocache], mbs: Inbox) -> None:
        self.clock, self.conditions, self.femtocaches, self.mbs = clock, conditions, femtocaches, mbs

    def send(self, report: Report) -> None:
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

    def _arrive_late(self, event: simpy.Event) -> None:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""
        batch: Batch = event.value  # type: ignore[assignment]
        if batch.gateway == NO_GATEWAY:
            self.mbs.receive(batch)
        elif not self.conditions.down[batch.gateway]:
            self.femtocaches[batch.gateway].uplink.send(batch)
