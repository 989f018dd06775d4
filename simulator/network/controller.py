"""The MBS controller: it collects reports, schedules from its log, instructs everyone and transmits."""

from collections.abc import Callable, Sequence

import simpy
from simpy.events import ProcessGenerator

from simulator.coding import Instance, Schedule
from simulator.coding.xor import encode
from simulator.network.channel import Channel
from simulator.network.client import Client
from simulator.network.conditions import Conditions
from simulator.network.epoch import Epoch
from simulator.network.femtocache import Femtocache
from simulator.network.inbox import Inbox
from simulator.network.library import Library
from simulator.network.log import NOTHING, Log
from simulator.network.messages import Instruction
from simulator.scenario.point import Point


class Controller:
    """Of the conditions it reads only which femtocaches are down, which their backhaul links tell it."""

    def __init__(
        self,
        env: simpy.Environment,
        point: Point,
        scheduler: Callable[[Instance], Schedule],
        library: Library,
        conditions: Conditions,
    ) -> None:
        self.env, self.scheduler, self.library, self.conditions = env, scheduler, library, conditions
        self.settings = point.settings.macrocell
        self.transmission_time = point.settings.library.file_bits / self.settings.rate
        self.inbox = Inbox(
            env, self.settings.deadline, expect_stragglers=point.settings.faults.report_delay is not None
        )
        self.log = Log(point)

    def run(self, epoch: Epoch, femtocaches: Sequence[Femtocache], clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            yield epoch.reported
            working = [
                femtocache
                for femtocache, down in zip(femtocaches, self.conditions.down.tolist(), strict=True)
                if not down
            ]
            for batch in (yield from self.inbox.collect(epoch.number, len(working))):
                self.log.record(batch)
            asking = self.log.asking()
            schedule = self.scheduler(self.log.instance(asking, self.conditions.down))
            channels = self.open_channels(schedule, asking)
            yield self.env.timeout(self.settings.scheduling_time)
            yield self.env.timeout(self.instruct(epoch, channels, working, clients))
            epoch.on_air.succeed(channels)
            yield from self.transmit(channels)
            epoch.finished.succeed((schedule, asking))
            del schedule  # its instance can be large, and the next is about to be built
            epoch = epoch.following

    def open_channels(self, schedule: Schedule, asking: list[int]) -> list[Channel]:
        """The schedule's channels, less any of the MBS's that are over its cap."""
        channels = [
            Channel(self.env, femtocache, files, [asking[client] for client in clients])
            for femtocache, files, clients in schedule.transmissions
        ]
        if self.settings.max_channels is None or schedule.mbs_channels <= self.settings.max_channels:
            return channels
        first_own, since = len(channels) - schedule.mbs_channels, self.log.since
        channels[first_own:] = sorted(
            channels[first_own:],
            key=lambda channel: (min(since[client] for client in channel.clients), -len(channel.clients)),
        )
        return channels[: first_own + self.settings.max_channels]

    def instruct(
        self, epoch: Epoch, channels: list[Channel], working: Sequence[Femtocache], clients: Sequence[Client]
    ) -> float:
        """Tell each client its channel, through its gateway. Returns how long the last instruction takes to arrive."""
        log = self.log
        tunings: dict[int, list[tuple[int, Channel, bool]]] = {femtocache.number: [] for femtocache in working}
        for channel in channels:
            for client in channel.clients:
                log.wants[client], log.last_scheduled[client] = NOTHING, epoch.number
                if log.gateways[client] in tunings:
                    tunings[log.gateways[client]].append((client, channel, log.stale[client]))
                else:
                    clients[client].tune(channel, log.stale[client])
        sending = {channel.femtocache: channel for channel in channels}
        delays = [
            femtocache.downlink.send(Instruction(sending.get(femtocache.number), tunings[femtocache.number]))
            for femtocache in working
        ]
        return max(delays, default=0.0)

    def transmit(self, channels: list[Channel]) -> ProcessGenerator:
        """Send on the MBS's own channels, and wait until the femtocaches have finished too."""
        for channel in channels:
            channel.start = self.env.now
        if own := [channel for channel in channels if channel.femtocache is None]:
            packets = [encode(channel.files, self.library.payloads) for channel in own]
            yield self.env.timeout(self.transmission_time)
            for channel, packet in zip(own, packets, strict=True):
                channel.deliver(packet)
        for channel in reversed(channels):
            yield channel.packet
