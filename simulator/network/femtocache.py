"""A femtocache: it relays reports and instructions, and transmits what it is told to. It decides nothing."""

from collections.abc import Callable, Sequence

import simpy
from simpy.events import ProcessGenerator

from simulator.coding.xor import encode
from simulator.network.backhaul import Link
from simulator.network.client import Client
from simulator.network.conditions import Conditions
from simulator.network.epoch import Epoch
from simulator.network.messages import Batch, Report
from simulator.scenario.schema import Settings


class Femtocache:
    def __init__(
        self,
        env: simpy.Environment,
        number: int,
        settings: Settings,
        conditions: Conditions,
        to_mbs: Callable[[Batch], None],
    ) -> None:
        self.env, self.number, self.conditions = env, number, conditions
        self.transmission_time = settings.library.file_bits / settings.femtocaches.rate
        self.cache: dict[int, int] = {}
        self.inbox: list[Report] = []
        self.instructed = env.event()
        self.uplink = Link(env, settings.backhaul, to_mbs)
        self.downlink = Link(env, settings.backhaul, lambda instruction: self.instructed.succeed(instruction))

    def run(self, epoch: Epoch, clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            yield epoch.reported
            if not self.conditions.down[self.number]:
                self.uplink.send(Batch(self.number, epoch.number, self.inbox.copy()))
                self.inbox.clear()
                channel, tunings = yield self.instructed
                self.instructed = simpy.Event(self.env)
                for client, tune_to, report_whole in tunings:
                    clients[client].tune(tune_to, report_whole)
                if channel:
                    yield epoch.on_air
                    packet = encode(channel.files, self.cache)
                    yield self.env.timeout(self.transmission_time)
                    channel.deliver(packet)
            epoch = epoch.following
