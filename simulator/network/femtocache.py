"""A femtocache: it relays reports and instructions, and transmits what it is told to. It decides nothing."""

from collections.abc import Callable, Sequence

import simpy
from simpy.events import ProcessGenerator

from simulator.coding.xor import encode
from simulator.network.backhaul import Link
from simulator.network.client import Client
from simulator.network.clock import Clock
from simulator.network.conditions import Conditions
from simulator.network.messages import Batch, Report
from simulator.scenario.schema import Backhaul


class Femtocache:
    def __init__(
        self, clock: Clock, number: int, backhaul: Backhaul, conditions: Conditions, to_mbs: Callable[[Batch], None]
    ) -> None:
        self.env, self.clock, self.number, self.conditions = clock.env, clock, number, conditions
        self.cache: dict[int, int] = {}
        self.inbox: list[Report] = []
        self.instructed = self.env.event()
        self.uplink = Link(self.env, backhaul, to_mbs)
        self.downlink = Link(self.env, backhaul, lambda instruction: self.instructed.succeed(instruction))

    def run(self, clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            yield self.clock.coming.reported
            if not self.conditions.down[self.number]:
                self.uplink.send(Batch(self.number, self.clock.epoch.number, self.inbox))
                self.inbox = []
                channel, tunings = yield self.instructed
                self.instructed = simpy.Event(self.env)
                for client, *tuning in tunings:
                    clients[client].tune(*tuning)
                if channel:
                    yield self.clock.epoch.on_air
                    packet = encode(channel.files, self.cache)
                    yield self.env.timeout(channel.duration)
                    channel.deliver(packet)
