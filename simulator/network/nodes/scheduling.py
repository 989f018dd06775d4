"""The controller's dealings with a scheduler: the view that it is shown, and the packets that its schedule becomes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np

from simulator.coding import Schedule, View
from simulator.coding.instance import FEMTOCACHE, MBS
from simulator.coding.links import Cap
from simulator.coding.view import Busy
from simulator.network.air.conditions import Conditions
from simulator.network.air.erasures import mean_erasures
from simulator.network.air.packet import THE_MBS, Packet, Sender
from simulator.network.air.spectrum import Spectrum
from simulator.network.clock import Epoch
from simulator.network.nodes.log import Log
from simulator.network.nodes.popularity import Popularity
from simulator.network.nodes.supply import Requests, Supply
from simulator.scenario.point import Point


class Scheduling:
    """Of the conditions it reads only which femtocaches are down, which their backhaul links tell the MBS.

    Attributes:
        stations, helpers: the senders, by their numbers: the femtocaches and THE_MBS, and with D2D the clients.
        seconds: the simulated time that the scheduler takes.
        stranded: how many requests in the log no sender could serve, even if all were free.
    """

    def __init__(
        self,
        point: Point,
        log: Log,
        stations: Sequence[Sender],
        helpers: Sequence[Sender],
        popularity: Popularity,
        conditions: Conditions,
    ) -> None:
        self.settings, self.log, self.popularity = point.settings, log, popularity
        self.stations, self.helpers = stations, helpers
        self.conditions, self.stranded, macrocell = conditions, 0, point.settings.macrocell
        self.seconds, self.spectrum = macrocell.scheduling_time, Spectrum(macrocell.max_channels, conditions.nearby)
        self.more_to_come = not point.measures_completion
        self.may_ask_again = self.more_to_come and any(rules.queue > 1 for rules in log.rules)
        self.erasures = cache(partial(mean_erasures, point, conditions.streams))
        patience = [rules.patience for rules in log.rules]
        self.patience = patience[0] if len(set(patience)) == 1 else np.array(patience)

    def offer(self, epoch: Epoch, now: float) -> View | None:
        """The free clients' requests that some sender could serve. None if, in real time, no free sender can.

        In lock-step a scheduler is called in every epoch, and may count them.
        """
        log, spectrum, lockstep = self.log, self.spectrum, self.settings.lockstep
        self.stranded = self._count_stranded()
        if not (free := log.requests.keys() - spectrum.listeners) and not lockstep:
            return None
        supply = self._supply(spectrum.sent_by)
        requests = supply.reachable(free)
        if lockstep or (requests and (spectrum.free_channels() != 0 or supply.can_offload(requests))):
            return self._view(epoch.number, epoch.start_time, now, supply, requests)
        return None

    def empty_view(self, epoch: int, start_time: float) -> View:
        """For users' code that looks at an epoch in which there was nothing to decide."""
        return self._view(epoch, start_time, start_time, self._supply({}), {})

    def packets(self, view: View, schedule: Schedule) -> tuple[list[Packet], list[int]]:
        """The schedule in the cell's terms, and the clients of the packets that the cap drops."""
        instance, bits, packets = schedule.instance, self.settings.library.piece_bits, []
        in_cell, wants = view.clients_of(instance), instance.wants.tolist()
        for sender, group in self._groups(schedule):
            listeners = {in_cell[client]: wants[client] for client in group}
            if rate := self.log.slowest_in_reach(sender, listeners):
                packets.append(Packet(sender, listeners, rate, bits, view.epoch))
        if view.max_channels is None or schedule.mbs_channels <= view.max_channels:
            return packets, []
        from_mbs = _most_pressing([packet for packet in packets if packet.sender.kind == MBS], view, schedule)
        dropped = [client for packet in from_mbs[view.max_channels :] for client in packet.clients]
        return [packet for packet in packets if packet.sender.kind != MBS] + from_mbs[: view.max_channels], dropped

    def _groups(self, schedule: Schedule) -> Iterator[tuple[Sender, Sequence[int]]]:
        """The sender and the clients of each of a schedule's packets."""
        for helper, _, clients in schedule.helper_transmissions if self.helpers else ():
            yield self.helpers[schedule.instance.helper_in_cell[helper]], clients
        for femtocache, group in schedule.groups():
            yield self.stations[THE_MBS if femtocache is None else femtocache], group

    def _supply(self, on_air: Mapping[str, list[Packet]]) -> Supply:
        return Supply(self.log, self.settings.d2d, self.conditions.up, on_air)

    def _count_stranded(self) -> int:
        """A stale entry may just lack its rates."""
        log, count = self.log, 0
        if clients := [client for client in log.beyond_the_mbs(log.requests) if client not in log.stale]:
            reached = self._supply({}).reachable(clients)
            for client in clients:
                stranded = {*log.requests[client]}.difference(reached.get(client, ()))
                count += len({log.pieces.file_of.item(piece) for _, piece in stranded})
        return count

    def _view(self, epoch: int, start_time: float, now: float, supply: Supply, requests: Requests) -> View:
        cap, free = self.spectrum.cap, self.spectrum.free_channels()
        oldest, in_range = supply.instance(requests, None if cap is None else Cap(cap, free or 0))
        return View(
            oldest=oldest,
            _asking=list(requests),
            listed=list(requests.values()),
            _popularity=self.popularity.now(),
            _patience=self.patience,
            epoch=epoch,
            time=now,
            max_channels=free,
            start_time=start_time,
            epoch_length=None if self.settings.lockstep else self.settings.epoch_length,
            _busy=self._busy(in_range) if self.spectrum.packets else None,
            more_to_come=self.more_to_come,
            _pieces=self.log.pieces,
            _erasures=self.erasures,
            _start_delay=self.seconds + (self.settings.backhaul.latency if self.conditions.working else 0),
            _may_ask_again=self.may_ask_again,
        )

    def _busy(self, in_range: np.ndarray) -> Busy:
        sent_by = self.spectrum.sent_by
        femtocaches = {packet.sender.number: packet.end_time for packet in sent_by[FEMTOCACHE]}
        return Busy(femtocaches, [packet.end_time for packet in sent_by[MBS]], in_range & self.conditions.up)


def _most_pressing(packets: list[Packet], view: View, schedule: Schedule) -> list[Packet]:
    """Those with the oldest requests first, and then the fullest."""
    if (instance := schedule.instance) is view.oldest:
        epochs = [listed[0][0] for listed in view.listed]
    else:
        epochs = (view.epoch - view.age[view.requests_of(instance)]).tolist()
    asked = dict(zip(view.clients_of(instance), epochs, strict=True))
    return sorted(packets, key=lambda packet: (min([asked[client] for client in packet.clients]), -len(packet.clients)))
