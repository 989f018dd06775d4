"""What all clients share, and which of them are to be woken."""

from collections import defaultdict
from collections.abc import Sequence

from simulator.models.coverage import NO_GATEWAY
from simulator.models.demand import Demand
from simulator.network.air.conditions import Conditions
from simulator.network.backhaul.backhaul import Backhaul
from simulator.network.backhaul.messages import Report
from simulator.network.nodes.femtocache import Femtocache
from simulator.network.recording.journal import Journal
from simulator.network.setup.library import Library
from simulator.scenario.point import Point


class Surroundings:
    """The rest of the cell, as a client sees it.

    Attributes:
        alarms: by epoch, the clients that are to be woken as it starts, even if they ask for nothing new.
        waiting: those that have a pending request.
        log_can_lag: whether the MBS can be wrong about a client, so that a packet may rightly be undecodable.
        can_fail: whether for that reason, or by an erasure, a packet may not get through to a client.
    """

    def __init__(
        self,
        point: Point,
        library: Library,
        demand: Demand,
        conditions: Conditions,
        journal: Journal,
        backhaul: Backhaul,
        femtocaches: Sequence[Femtocache],
    ) -> None:
        self.library, self.demand, self.conditions, self.journal = library, demand, conditions, journal
        self.backhaul, self.femtocaches = backhaul, femtocaches
        self.alarms, self.waiting = defaultdict(set, {0: set(range(point.clients.count))}), set[int]()
        # In real time a client can overhear, evict or walk on between its report and the packet that is scheduled from
        # it. That matters only if it sends, or listens while it waits.
        settings, policies = point.settings, point.clients.values("overhearing")
        can_change = settings.d2d or any(policy and policy.takes("wants") for policy in policies)
        self.log_can_lag = not backhaul.is_reliable or bool(can_change and not settings.lockstep)
        self.can_fail = self.log_can_lag or bool(settings.faults.erasure or any(point.clients.values("erasure")))
        self._standing: dict[int, tuple[int, int]] = {}  # by client, the gateway and the words of its report

    def send(self, report: Report, epoch: int) -> None:
        """A report can be lost or held up on its way to the client's gateway."""
        client, conditions = report.client, self.conditions
        gateway = conditions.gateways[client]
        if conditions.report_lost is not None and conditions.report_lost[client]:
            return
        if conditions.report_delays is not None and (delay := float(conditions.report_delays[client])):
            self.backhaul.env.process(self.backhaul.straggle(gateway, epoch, report, delay))
        elif gateway == NO_GATEWAY:
            self.backhaul.send_up(gateway, epoch, [report])
        else:
            self.femtocaches[gateway].hear(report)

    def let_stand(self, client: int, words: int) -> None:
        """A sleeping client's report, of this size, counts in every epoch until it is withdrawn."""
        if (gateway := self.conditions.gateways[client]) != NO_GATEWAY:
            self._standing[client] = gateway, words
            self.backhaul.standing[gateway] += words

    def withdraw_standing_report(self, client: int) -> None:
        if client in self._standing:
            gateway, words = self._standing.pop(client)
            self.backhaul.standing[gateway] -= words
