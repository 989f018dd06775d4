"""The MBS controller: it collects reports, has its log scheduled, instructs everyone and transmits."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from simpy.events import ProcessGenerator

from simulator.coding import Schedule, View
from simulator.network.channel import Channel
from simulator.network.client import Client
from simulator.network.clock import Clock
from simulator.network.gateways import Gateways
from simulator.network.library import Library
from simulator.network.log import Log
from simulator.network.messages import Instruction, Tuning
from simulator.network.popularity import KnownPopularity
from simulator.scenario.point import Point


class Controller:
    """Of the conditions it reads only which femtocaches are down, which their backhaul links tell it."""

    def __init__(
        self, clock: Clock, point: Point, library: Library, gateways: Gateways, popularity: KnownPopularity
    ) -> None:
        self.env, self.clock, self.library, self.conditions = clock.env, clock, library, gateways.conditions
        self.gateways, self.popularity, self.log = gateways, popularity, Log(point)
        settings = point.settings
        self.settings = settings.macrocell
        self.file_bits, self.nominal_rates = (
            settings.library.file_bits,
            [*point.femtocaches.each("rate"), self.settings.rate],
        )
        self.unreachable = 0
        patience = [rules.patience for rules in self.log.rules]
        self.patience = patience[0] if len(set(patience)) == 1 else np.array(patience)
        self.requests_expire = any(rules.expire for rules in point.distinct_rules)

    def run(self, clients: Sequence[Client]) -> ProcessGenerator:
        while True:
            yield self.clock.coming.reported
            epoch = self.clock.epoch
            batches = yield from self.gateways.mbs.collect(epoch.number, self.gateways.send_batches())
            self.log.record(batches, epoch.number)
            del batches  # they are quicker to free while the processor still has them at hand
            self.popularity.observe(self.log)
            epoch.heard.succeed(self.view())
            channels = self.open_channels(epoch.heard.value, (yield epoch.scheduled))  # type: ignore[arg-type]
            if self.settings.scheduling_time:
                yield self.env.timeout(self.settings.scheduling_time)
            yield epoch.go_on_air(self.instruct(channels, clients), channels)
            yield self.clock.after(self.transmit(channels))
            yield self.env.timeout(0)  # so that the last listeners have decoded, or stopped the run with an error
            if self.requests_expire:
                self.log.expire(epoch.number)
            epoch.finished.succeed()

    def view(self) -> View:
        log, requests = self.log, self.log.reachable(self.conditions.down)
        if log.rates is not None:
            heard = log.requests.keys() - log.stale  # a stale entry may just lack its rates
            self.unreachable = sum([len(log.requests[client]) - len(requests.get(client, ())) for client in heard])
        return View(
            log.instance(requests, self.conditions.down),
            list(requests),
            list(requests.values()),
            self.popularity.now(),
            self.patience,
            self.clock.epoch.number,
            self.env.now,
            self.settings.max_channels,
        )

    def open_channels(self, view: View, schedule: Schedule) -> list[Channel]:
        """The schedule's channels, less any of the MBS's that are over its cap."""
        in_cell, wants = view.clients_of(schedule.instance), schedule.instance.wants.tolist()
        listeners: dict[int, dict[int, int]] = defaultdict(dict)
        for client, file, number in zip(in_cell, wants, schedule.channels.tolist(), strict=True):
            listeners[number][client] = self.library.numbers[file]  # the object that all its holders share
        femtocaches, rates, channels = len(self.log.caches), self.log.rates, []
        for number in sorted(listeners):
            femtocache, link = (number, number) if number < femtocaches else (None, -1)
            clients, rate = listeners[number], self.nominal_rates[link]
            if rates is not None:  # the packet goes at the rate of its slowest listener, of those that it can reach
                reached = {client: own for client in clients if (own := rates.item(client, link))}
                self.unreachable += len(clients) - len(reached)
                clients, rate = {client: clients[client] for client in reached}, min(reached.values(), default=0)
            if clients:
                channels.append(Channel(self.clock, femtocache, clients, rate, self.file_bits))
        if self.settings.max_channels is None or schedule.mbs_channels <= self.settings.max_channels:
            return channels
        first_own = sum([channel.femtocache is not None for channel in channels])
        age = dict(zip(in_cell, view.age[view.requests_of(schedule.instance)].tolist(), strict=True))
        channels[first_own:] = sorted(
            channels[first_own:],
            key=lambda channel: (-max(age[client] for client in channel.clients), -len(channel.clients)),
        )
        return channels[: first_own + self.settings.max_channels]

    def instruct(self, channels: list[Channel], clients: Sequence[Client]) -> float:
        """Tell each client its channel, through its gateway. Returns how long the last instruction takes to arrive."""
        instructions = {sent.femtocache: Instruction(sent, []) for sent in channels if sent.femtocache is not None}
        gateways, working = self.log.gateways, self.conditions.working
        for tuning in self.tunings(channels):
            if (gateway := gateways[tuning[0]]) in instructions:
                instructions[gateway].tunings.append(tuning)
            elif gateway in working:
                instructions[gateway] = Instruction(None, [tuning])
            else:
                clients[tuning[0]].tune(*tuning[1:])
        return self.gateways.instruct(instructions)

    def tunings(self, channels: list[Channel]) -> list[Tuning]:
        """A client whose entry is stale is asked for its whole Has set, even if it is left waiting.

        Otherwise it could wait for ever: the log may lack the very femtocache or file that would let it be served.
        """
        log, stale, epoch, tunings = self.log, self.log.stale, self.clock.epoch.number, list[Tuning]()
        for channel in channels:
            for client, file in channel.clients.items():
                log.strike(client, file, epoch)
                tunings.append((client, channel, client in stale))
        if stale:
            left_waiting = (stale & log.requests.keys()) - {tuning[0] for tuning in tunings}
            tunings += [(client, None, True) for client in left_waiting]
        return tunings

    def transmit(self, channels: list[Channel]) -> float:
        """Send on the MBS's own channels. Returns how long the longest lasts, the femtocaches' included."""
        for channel in channels:
            if channel.femtocache is None:
                channel.transmit(self.library.payloads)
        return max([channel.duration for channel in channels], default=0.0)
