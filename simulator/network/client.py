"""A client: it asks for files, reports what it holds, tunes to a channel and decodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import simpy
from simpy.events import ProcessGenerator

from simulator.coding.xor import Packet, checksum, decode
from simulator.errors import SimulationError
from simulator.measures.requests import ERASED, UNDECODABLE
from simulator.models.demand import Demand
from simulator.network.channel import Channel
from simulator.network.clock import Clock
from simulator.network.conditions import Conditions
from simulator.network.ledger import Ledger
from simulator.network.messages import Report
from simulator.network.queue import Queue
from simulator.network.storage import Storage


class Surroundings(NamedTuple):
    """What all clients share.

    Attributes:
        send: takes a report on its way to the MBS.
        log_can_lag: whether reports can be lost or late, so that a packet may rightly be undecodable.
    """

    clock: Clock
    conditions: Conditions
    ledger: Ledger
    checksums: Sequence[int]
    send: Callable[[Report], object]
    log_can_lag: bool


class Client:
    """It sleeps through the epochs in which it has nothing to ask, tell or hear, unless it is `restless`."""

    def __init__(
        self,
        number: int,
        name: str,
        storage: Storage,
        demand: Demand,
        queue: Queue,
        around: Surroundings,
        overhear: Callable[..., Any] | None,
        restless: bool,
    ) -> None:
        self.number, self.name, self.storage, self.demand, self.queue = number, name, storage, demand, queue
        self.clock, self.conditions, self.ledger, self.checksums, self.send, self.log_can_lag = around
        self.overhear, self.restless = overhear, restless
        self.has, self.pending = storage.files, queue.pending
        self.reports_sent = 0
        self.report_whole = True
        self.tuned_to: Channel | None = None
        self.expected = 0
        self.alarm: simpy.Event | None = None

    def run(self) -> ProcessGenerator:
        while True:
            has_news = self.storage.gained or self.storage.lost or self.report_whole
            is_busy = has_news or self.pending or self.queue.backlog or self.restless
            yield self.clock.coming.started if is_busy else self.sleep()
            self.ask()
            self.report()
            yield self.clock.epoch.on_air
            if self.tuned_to:
                self.receive(self.tuned_to, (yield self.tuned_to.packet))
            elif self.overhear and not self.pending and (channel := self.pick_channel(self.overhear)):
                self.keep_overheard(channel, (yield channel.packet))

    def sleep(self) -> simpy.Event:
        self.alarm = simpy.Event(self.clock.env)
        return self.alarm

    def wake(self) -> None:
        if self.alarm:
            self.alarm.succeed()
            self.alarm = None

    def ask(self) -> None:
        queue, ledger = self.queue, self.ledger
        room = queue.size - len(self.pending)
        for file in self.demand.arrivals(self.number, self.has, self.pending, room):
            queue.backlog.append(ledger.open(self.number, file))
        while room and queue.backlog and (request := queue.take_next()):
            room -= 1
            ledger.tally.taken_up += 1
            if request.file in self.has:
                ledger.hit(request)
                self.storage.use(request.file)
            else:
                self.pending[request.file] = request

    def report(self) -> None:
        """Send the requests and the changes since the last report, if there is anything to say."""
        me, storage, conditions, whole = self.number, self.storage, self.conditions, self.report_whole
        in_range = conditions.coverage.in_range[me] if whole or me in conditions.links_changed else None
        if not self.pending and in_range is None and not storage.gained and not storage.lost:
            return
        has = storage.as_bits(len(self.checksums)) if whole else None
        rates = conditions.signals.rates[me] if in_range is not None and conditions.signals else None
        self.send(
            Report(me, self.reports_sent, self.queue.listed(), storage.gained, storage.lost, has, in_range, rates)
        )
        storage.gained, storage.lost, self.report_whole = [], [], False
        self.reports_sent += 1

    def tune(self, channel: Channel | None, expected: int, report_whole: bool) -> None:
        if self.tuned_to:
            raise SimulationError(f"client {self.name} is told to listen to two channels")
        self.tuned_to, self.expected, self.report_whole = channel, expected, report_whole

    def receive(self, channel: Channel, packet: Packet) -> None:
        """Decode the packet that was scheduled for this client. If that fails, the request carries over."""
        request, self.tuned_to = self.pending[self.expected], None
        request.attempts += 1
        if self.conditions.erased is not None and self.conditions.is_erased(self.number, channel):
            self.ledger.tally.failures[self.number] = request, ERASED
        elif self.conditions.reaches(self.number, channel) and (decoded := decode(packet, self.has)):
            self.keep(*decoded)
            self.ledger.serve(self.pending.pop(decoded[0]), channel)
        elif self.log_can_lag:
            self.ledger.tally.failures[self.number] = request, UNDECODABLE
            self.report_whole = True
        else:
            raise SimulationError(f"client {self.name} cannot decode its packet")

    def pick_channel(self, overhear: Callable[..., Any]) -> Channel | None:
        on_air: Any = self.clock.epoch.on_air.value
        audible = [channel for channel in on_air if self.conditions.reaches(self.number, channel)]
        if not audible or (index := overhear([channel.files for channel in audible], self.has.keys())) is None:
            return None
        if index not in range(len(audible)):
            raise SimulationError(f"the overhearing policy chose {index!r}, but there are {len(audible)} packets")
        return audible[int(index)]

    def keep_overheard(self, channel: Channel, packet: Packet) -> None:
        if not self.conditions.is_erased(self.number, channel) and (decoded := decode(packet, self.has)):
            self.keep(*decoded)
            self.ledger.tally.overheard.setdefault(channel, []).append(self.number)

    def keep(self, file: int, payload: int) -> None:
        if checksum(payload) != self.checksums[file]:
            raise SimulationError(f"client {self.name} decoded a corrupted packet: the checksum does not match")
        self.storage.add(file, payload)
