"""One run: the cell's nodes, and what takes them from epoch to epoch."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import simpy

from simulator.coding import Schedule, View
from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.errors import FemtosimError
from simulator.measures.requests import Request
from simulator.network.air.conditions import Conditions
from simulator.network.air.packet import THE_MBS, Sender
from simulator.network.backhaul.backhaul import Backhaul
from simulator.network.backhaul.fetches import Fetches
from simulator.network.clock import Clock, Epoch, Turn
from simulator.network.nodes.caches import Caches
from simulator.network.nodes.controller import Controller
from simulator.network.nodes.femtocache import Femtocache
from simulator.network.nodes.log import Log
from simulator.network.nodes.popularity import Popularity
from simulator.network.nodes.scheduling import Scheduling
from simulator.network.nodes.surroundings import Surroundings
from simulator.network.recording.journal import Journal
from simulator.network.setup.library import Library
from simulator.network.setup.population import make_clients, make_demand
from simulator.network.setup.streams import Streams
from simulator.scenario.point import Point


class Cell:
    """A network in one replication. Each epoch is `begin()`, a scheduler's work, and `finish(schedule)`.

    Attributes:
        is_over: whether nobody waits, and nobody will ask again.
        done: whether the run has ended, for that reason or with its last epoch.
    """

    epoch: Epoch

    def __init__(self, point: Point, replication: int) -> None:
        self.point, self.settings = point, (settings := point.settings)
        self.streams = streams = Streams(settings.seed, replication)
        self.env = simpy.Environment()
        self.clock = clock = Clock(self.env, settings)
        self.library = library = Library(point, streams)
        self.conditions = conditions = Conditions(point, streams)
        self.demand = demand = make_demand(point, streams, conditions.present)
        self.popularity = Popularity(settings, demand, streams)
        self.log, self.journal = Log(point, library.pieces), Journal(point, library, conditions)
        self.backhaul = backhaul = Backhaul(clock, settings, conditions, self.journal)
        stations = [Sender(FEMTOCACHE, number, name, {}) for number, name in enumerate(point.femtocache_names)]
        self.femtocaches = [
            Femtocache(clock, station, backhaul, Fetches(rate, self.journal), library)
            for station, rate in zip(stations, point.femtocaches.each("fetch_rate"), strict=True)
        ]
        self.around = Surroundings(point, library, demand, conditions, self.journal, backhaul, self.femtocaches)
        self.clients = list(make_clients(point, streams, clock, self.around))
        self.overhearers = {client.number for client in self.clients if client.overhearing}
        stations.append(Sender(MBS, THE_MBS, MBS, library.payloads))
        helpers = [Sender(CLIENT, each.number, each.name, each.storage.held) for each in self.clients if settings.d2d]
        self.scheduling = Scheduling(point, self.log, stations, helpers, self.popularity, conditions)
        self.spectrum = self.scheduling.spectrum
        self.caches = Caches(point, streams, library, self.femtocaches, self.log, self.popularity)
        self.controller = Controller(clock, backhaul, self.scheduling, self.caches, self.clients)
        self.caches.place(conditions.in_range, epoch=0)
        self.is_over = self.done = False
        self.env.run()  # every node falls asleep

    def epochs(self, scheduler: Callable[[View], Schedule], most: int = 1) -> Iterator[Epoch | None]:
        """Run the network. It pauses after each epoch; or with None, after up to `most` that all sleep through."""
        while not self.done:
            if self.sleep(most):
                yield None
                continue
            try:
                view = self.begin()
                self.finish(None if view is None else scheduler(view))
            except FemtosimError as error:
                raise type(error)(f"epoch {self.journal.epoch}: {error}") from error
            yield self.epoch

    def sleep(self, most: int) -> int:
        """Pass over up to so many epochs in which nothing concerns anybody. Returns how many there were."""
        clock, first, start = self.clock, self.clock.number, self.clock.start
        if first in self.around.alarms or not (self.conditions.are_still and self.controller.can_sleep()):
            return 0
        if self.spectrum.first_end <= start or (last := self.demand.next_call(first, self.settings.epochs)) == first:
            return 0
        (up_bits, up), (down_bits, down) = self.backhaul.cost(self.backhaul.standing), self.backhaul.cost(())
        if up + down > clock.length:  # the signalling delays each epoch
            return 0
        last = min(last, first + most, self.caches.next_refresh(first), *self.around.alarms)
        if ends := clock.skip(last - first, min(self.spectrum.first_end, self.caches.next_change())):
            self.conditions.skip(len(ends))
            self.journal.sleep([start, *ends], up_bits + down_bits, self.demand.queued, self.scheduling.stranded)
            self.done = clock.number == self.settings.epochs
        return len(ends)

    def begin(self) -> View | None:
        """Start the next epoch, and run until the MBS needs a schedule. None if there is nothing to decide."""
        self.epoch = epoch = self.clock.start_epoch()
        self.spectrum.clear_ended(self.env.now)
        has_changed, conditions, around = self._change_the_world(epoch.number), self.conditions, self.around
        self.journal.open()
        concerned = self.overhearers.union(self.demand.callers) - conditions.absent
        concerned.update(
            around.alarms.pop(epoch.number, ()), conditions.links_changed, around.waiting if has_changed else ()
        )
        started = self.env.timeout(0)
        for client in sorted(concerned):
            self.clients[client].wake(started)
        fetched = {each.number for each in self.caches.on_demand.values() if each.fetches.has_arrived(self.env.now)}
        for femtocache in conditions.working & fetched if self.backhaul.is_reliable else conditions.working:
            self.femtocaches[femtocache].wake(epoch.reported)  # with a deadline, even an empty batch can queue
        self.controller.wake(Turn(self.env, 0))
        epoch.reported.succeed()
        while epoch.view is None and not epoch.on_air.triggered:
            self.env.step()
        return epoch.view

    def finish(self, schedule: Schedule | None) -> None:
        """Run the rest of the epoch under a checked schedule."""
        epoch, clock = self.epoch, self.clock
        if schedule:
            epoch.schedule = schedule
            epoch.scheduled.succeed()
            clock.run_until(epoch.on_air)
            self._note_who_is_passed_by(epoch)
        clock.run_until(epoch.over)
        unheard = () if self.backhaul.is_reliable else self._unheard()
        self.journal.close(epoch, self.demand.queued, self.scheduling.stranded, unheard, self.log.caches)
        self.is_over = not self.journal.unserved and self._nobody_will_ask()
        self.done = self.is_over or self.journal.epoch == self.settings.epochs

    def close(self) -> None:
        for node in (self.controller, *self.femtocaches, *self.clients):
            node.stop()
        self.env.run()

    def _nobody_will_ask(self) -> bool:
        if (paths := self.point.paths) and round(self.journal.epoch * self.point.mobility_step, 6) > paths.end:
            return True
        return self.demand.is_over(each.storage.files for each in self.clients)

    def _note_who_is_passed_by(self, epoch: Epoch) -> None:
        """Note the waiting clients that listen to nothing though a packet reaches them, most likely the MBS's."""
        for client in self.around.waiting - self.spectrum.listeners - self.conditions.absent:
            is_idle = self.clients[client].queue.pending and not self.clients[client].packet
            if is_idle and any(not self.conditions.failure(packet, client) for packet in reversed(epoch.packets)):
                self.journal.receptions.add(epoch.number, False, True)

    def _unheard(self) -> list[Request]:
        """The pending requests that the MBS's log lacks, of the clients whose last report has not reached it."""
        found: list[Request] = []
        for client in self.around.waiting:
            if self.log.next_numbers[client] < self.clients[client].reports_sent:
                queue, listed = self.clients[client].queue, self.log.requests.get(client, ())
                found += {*queue.pending.values()} - {queue.wanted.get(piece) for _, piece in listed}
        return found

    def _change_the_world(self, epoch: int) -> bool:
        """Move, fade and fail; publish new files; and refill the caches if that is due. Returns whether any did."""
        has_changed = self.conditions.advance(epoch)
        for client in self.conditions.left:
            self.log.detach(client, self.clients[client].reports_sent)
        if replaced := self.demand.start_epoch(epoch):
            self._replace(replaced)
        if epoch and self.caches.are_refreshed and not self.point.is_control:
            self.journal.fetch(self.caches.place(self.log.in_range, epoch))
        return has_changed or bool(replaced)

    def _replace(self, files: Sequence[int]) -> None:
        """New files take over these numbers, and every copy of the old ones is dropped."""
        pieces = self.library.pieces.of_files(np.array(files)).tolist()
        self.library.publish(pieces)
        self.spectrum.outdate(pieces)
        self.caches.drop(files)
        self.popularity.forget(files)
        for client in self.clients:
            if not client.storage.held.keys().isdisjoint(pieces):
                client.drop(files)
