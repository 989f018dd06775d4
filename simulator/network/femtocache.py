"""A femtocache: it relays reports and instructions, and transmits what it is told to. It decides nothing."""

from collections.abc import Callable, Sequence

import simpy
from simpy.events import ProcessGenerator

from simulator.coding.xor import encode
from simulator.network.backhaul import Link, Traffic
from simulator.network.client import Client
from simulator.network.clock import Clock
from simulator.network.messages import Batch, Instruction, Report
from simulator.scenario.schema import Backhaul


class Femtocache:
    def __init__(
        self, clock: Clock, number: int, backhaul: Backhaul, to_mbs: Callable[[Batch], None], traffic: Traffic
    ) -> None:
        self.env, self.clock, self.number = clock.env, clock, number
        self.cache: dict[int, int] = {}
        self.inbox: list[Report] = []
        self.uplink = Link(self.env, backhaul, to_mbs, traffic)
        self.downlink = Link(self.env, backhaul, self.wake, traffic)

    def run(self, clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            self.alarm = simpy.Event(self.env)
            if (instruction := (yield self.alarm)) is None:
                self.uplink.send(Batch(self.number, self.clock.epoch.number, self.inbox))
                self.inbox = []
                continue
            for client, channel, file, report_whole in instruction.tunings:
                clients[client].tune(channel, file, report_whole)
            if channel := instruction.channel:
                yield self.clock.epoch.on_air
                packet = encode(channel.files, self.cache)
                yield self.clock.epoch.after(channel.duration)
                channel.deliver(packet)

    def wake(self, instruction: Instruction | None = None) -> None:
        """With an instruction to follow or, without one, to pass on the epoch's reports."""
        self.alarm.succeed(instruction)
