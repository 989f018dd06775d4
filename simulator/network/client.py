"""A client: it asks for a file, reports what it holds, tunes to a channel and decodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import simpy
from simpy.events import ProcessGenerator

from simulator.coding.xor import Packet, checksum, decode
from simulator.errors import SimulationError
from simulator.models.demand import Demand
from simulator.network.channel import Channel
from simulator.network.conditions import Conditions
from simulator.network.epoch import Epoch
from simulator.network.messages import Report
from simulator.network.record import ERASED, UNDECODABLE, Tally
from simulator.network.storage import Storage


class Surroundings(NamedTuple):
    """What all clients share.

    Attributes:
        inboxes: where each femtocache gathers its batch; the last is the MBS's own.
        send_late: takes a report, its gateway, its epoch and its delay.
        log_can_lag: whether reports can be lost or late, so that a packet may rightly be undecodable.
    """

    env: simpy.Environment
    demand: Demand
    conditions: Conditions
    checksums: Sequence[int]
    inboxes: Sequence[list[Report]]
    send_late: Callable[[Report, int, int, float], object]
    log_can_lag: bool


class Client:
    tally: Tally

    def __init__(
        self, number: int, name: str, storage: Storage, around: Surroundings, overhear: Callable[..., Any] | None
    ) -> None:
        self.number, self.name, self.storage, self.overhear = number, name, storage, overhear
        self.env, self.demand, self.conditions, self.checksums, self.inboxes, self.send_late, self.log_can_lag = around
        self.has = storage.files
        self.wants: int | None = None
        self.asked_in, self.asked_at = 0, 0.0
        self.reports_sent = 0
        self.report_whole = True
        self.tuned_to: Channel | None = None

    def run(self, epoch: Epoch) -> ProcessGenerator:
        while True:
            self.tally = yield epoch.started
            if self.wants is None:
                self.pick_request(epoch)
            self.report(epoch)
            channels = yield epoch.on_air
            if channel := self.tuned_to:
                self.tuned_to = None
                self.receive(epoch, channel, (yield channel.packet))
            elif self.overhear and self.wants is None and (channel := self.pick_channel(channels, self.overhear)):
                self.keep_overheard(channel, (yield channel.packet))
            epoch = epoch.following

    def pick_request(self, epoch: Epoch) -> None:
        if (file := self.demand.request(self.number, self.has)) is None:
            return
        self.tally.requests += 1
        if file in self.has:
            self.tally.local_hits += 1
            self.storage.use(file)
        else:
            self.wants, self.asked_in, self.asked_at = file, epoch.number, epoch.start_time

    def report(self, epoch: Epoch) -> None:
        """Send the request and the changes since the last report, if there is anything to say."""
        me, storage, conditions, whole = self.number, self.storage, self.conditions, self.report_whole
        in_range = conditions.coverage.in_range[me] if whole or conditions.range_changed[me] else None
        if self.wants is None and in_range is None and not storage.gained and not storage.lost:
            return
        has = storage.as_bits(len(self.checksums)) if whole else None
        report = Report(me, self.reports_sent, self.wants, self.asked_in, storage.gained, storage.lost, has, in_range)
        storage.gained, storage.lost, self.report_whole = [], [], False
        self.reports_sent += 1
        if conditions.report_lost is not None and conditions.report_lost[me]:
            return
        if conditions.report_delays is not None and conditions.report_delays[me]:
            self.send_late(report, conditions.gateways[me], epoch.number, float(conditions.report_delays[me]))
        else:
            self.inboxes[conditions.gateways[me]].append(report)

    def tune(self, channel: Channel, report_whole: bool) -> None:
        if self.tuned_to:
            raise SimulationError(f"client {self.name} is told to listen to two channels")
        self.tuned_to, self.report_whole = channel, report_whole

    def receive(self, epoch: Epoch, channel: Channel, packet: Packet) -> None:
        """Decode the packet that was scheduled for this client. If that fails, the request carries over."""
        if self.conditions.erased is not None and self.is_erased(channel):
            self.tally.failures[self.number] = ERASED
        elif self.is_in_range(channel) and (decoded := decode(packet, self.has)) and decoded[0] == self.wants:
            self.keep(*decoded)
            self.wants = None
            self.tally.latencies.append(channel.end - self.asked_at)
            self.tally.waits.append(epoch.number - self.asked_in)
            if channel.femtocache is None:
                self.tally.served_mbs += 1
            else:
                self.tally.served_fc += 1
        elif self.log_can_lag:
            self.tally.failures[self.number] = UNDECODABLE
            self.report_whole = True
        else:
            raise SimulationError(f"client {self.name} cannot decode its packet")

    def pick_channel(self, channels: list[Channel], overhear: Callable[..., Any]) -> Channel | None:
        audible = [channel for channel in channels if self.is_in_range(channel)]
        if not audible or (index := overhear([channel.files for channel in audible], self.has.keys())) is None:
            return None
        if index not in range(len(audible)):
            raise SimulationError(f"the overhearing policy chose {index!r}, but there are {len(audible)} packets")
        return audible[int(index)]

    def keep_overheard(self, channel: Channel, packet: Packet) -> None:
        if not self.is_erased(channel) and (decoded := decode(packet, self.has)):
            self.keep(*decoded)
            self.tally.overheard.setdefault(channel, []).append(self.number)

    def keep(self, file: int, payload: int) -> None:
        if checksum(payload) != self.checksums[file]:
            raise SimulationError(f"client {self.name} decoded a corrupted packet: the checksum does not match")
        self.storage.add(file, payload)

    def is_in_range(self, channel: Channel) -> bool:
        return channel.femtocache is None or self.conditions.coverage.in_range[self.number, channel.femtocache]

    def is_erased(self, channel: Channel) -> bool:
        erased = self.conditions.erased
        return erased is not None and erased[self.number, -1 if channel.femtocache is None else channel.femtocache]

    def is_done(self) -> bool:
        return self.wants is None and self.demand.is_over(self.number, self.has)
