"""A femtocache: it relays reports and instructions, and transmits what it is told to. It decides nothing."""

from collections.abc import Sequence

from simpy.events import ProcessGenerator

from simulator.network.backhaul import Downlink, Uplink
from simulator.network.client import Client
from simulator.network.clock import Alarm, Clock
from simulator.network.messages import Batch, Report


class Femtocache:
    """It has a process for each direction, and each sleeps until it has something to pass on."""

    __slots__ = ("batch_due", "cache", "clock", "downlink", "inbox", "number", "uplink")

    def __init__(self, clock: Clock, number: int, uplink: Uplink, downlink: Downlink) -> None:
        self.clock, self.number, self.uplink, self.downlink = clock, number, uplink, downlink
        self.cache: dict[int, int] = {}
        self.inbox: list[Report] = []
        self.batch_due = Alarm(clock.env)

    def relay_reports(self) -> ProcessGenerator:
        while True:
            yield self.batch_due
            self.uplink.send(Batch(self.number, self.clock.epoch.number, self.inbox))
            self.inbox = []

    def follow_instructions(self, clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            yield self.downlink.arrival
            instruction = self.downlink.instruction
            for client, channel, report_whole in instruction.tunings:
                clients[client].tune(channel, report_whole)
            if instruction.channel:
                yield self.clock.epoch.on_air
                instruction.channel.transmit(self.cache)
