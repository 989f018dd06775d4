"""One run: the cell's nodes, and what takes them from epoch to epoch."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import simpy

from simulator.coding import Schedule, View
from simulator.errors import FemtosimError
from simulator.measures.record import EpochRecord
from simulator.measures.requests import Request
from simulator.network.air.conditions import Conditions
from simulator.network.backhaul.gateways import Gateways
from simulator.network.clock import Clock, Epoch
from simulator.network.nodes.client import Surroundings
from simulator.network.nodes.controller import Controller
from simulator.network.nodes.log import Log
from simulator.network.nodes.popularity import KnownPopularity, SeenPopularity
from simulator.network.nodes.scheduling import Scheduling
from simulator.network.recording.ledger import Ledger
from simulator.network.setup.caches import Caches
from simulator.network.setup.library import Library
from simulator.network.setup.population import make_clients, make_demand, make_helpers, make_stations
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
        self.env = env = simpy.Environment()
        self.library = library = Library(point, streams)
        self.conditions = conditions = Conditions(point, streams)
        self.demand = demand = make_demand(point, streams, conditions.present)
        is_seen = settings.macrocell.popularity == "seen"
        self.popularity = SeenPopularity(demand, streams.rng("file order")) if is_seen else KnownPopularity(demand)
        senders = make_stations(point, library, conditions)
        self.log, self.ledger = Log(point, library.pieces), Ledger(point, library, senders.mbs)
        gateways = Gateways(env, settings, conditions, self.ledger)
        log_can_lag = _log_can_lag(point)
        self.awake = set(range(point.clients.count))
        around = Surroundings(
            demand, conditions, self.ledger, library.checksums, gateways.send, self.awake, log_can_lag
        )
        self.clients = list(make_clients(point, streams, library, around))
        if conditions.nearby:
            senders.helpers = make_helpers(self.clients, conditions.nearby)
        self.scheduling = Scheduling(point, self.log, senders, self.popularity, conditions, self.ledger)
        self.clock, self.spectrum = Clock(env, settings), self.scheduling.spectrum
        self.controller = Controller(self.clock, gateways, self.scheduling, self.clients)
        self.caches = Caches(point, streams, library, senders.femtocaches, self.log, self.popularity)
        self.caches.place(conditions.links.in_range, epoch=0)
        self.epochs_done, self.is_over, self.done = 0, False, False

    def epochs(self, scheduler: Callable[[View], Schedule]) -> Iterator[EpochRecord]:
        """Run the network, pausing as each epoch finishes."""
        while not self.done:
            try:
                view = self.begin()
                yield self.finish(None if view is None else scheduler(view))
            except FemtosimError as error:
                raise type(error)(f"epoch {self.epochs_done}: {error}") from error

    def begin(self) -> View | None:
        """Start the next epoch, and run until the MBS needs a schedule. None if there is nothing to decide."""
        self.epoch = epoch = self.clock.start_epoch(self.epoch if self.epochs_done else None)
        env = self.env
        self.spectrum.clear_ended(env.now)
        self._change_the_world(epoch.number)
        self.ledger.open(epoch)
        callers, absent = self.demand.callers, self.conditions.absent
        self.awake.update(set(callers) - absent if absent else callers, self.conditions.links_changed)
        for client in sorted(self.awake):
            env.process(self.clients[client].take_part(epoch))
        self.leading = env.process(self.controller.lead(epoch))
        env.run(epoch.heard)
        return epoch.view

    def finish(self, schedule: Schedule | None) -> EpochRecord:
        """Run the rest of the epoch under a checked schedule."""
        epoch = self.epoch
        epoch.schedule = schedule
        epoch.scheduled.succeed()
        self.env.run(self.leading)
        self.awake -= {client for client in self.awake if not self.clients[client].end_epoch(epoch)}
        record = self.ledger.close(
            self.env.now, self.spectrum.packets, self._unlisted(), self.demand.queued, self.log.caches
        )
        self.epochs_done += 1
        self.is_over = not self.ledger.unserved and self._nobody_will_ask()
        self.done = self.is_over or self.epochs_done == self.settings.epochs
        return record

    def close(self) -> None:
        """Let what is under way arrive. A waiting process is a cycle, and would keep a large cell in memory."""
        self.env.run()

    def unserved(self) -> Iterator[Request]:
        for client in self.clients:
            yield from (*client.queue.pending.values(), *client.queue.backlog)

    def _nobody_will_ask(self) -> bool:
        if (paths := self.point.paths) and round(self.epochs_done * self.point.mobility_step, 6) > paths.end:
            return True
        return self.demand.is_over(each.storage.files for each in self.clients)

    def _unlisted(self) -> set[Request]:
        """The pending requests that the MBS's log lacks, of the clients whose last report has not reached it."""
        found = set()
        for client in self.awake:
            if self.log.next_numbers[client] < self.clients[client].reports_sent:
                queue, listed = self.clients[client].queue, self.log.requests.get(client, ())
                found |= {*queue.pending.values()} - {queue.wanted.get(piece) for _, piece in listed}
        return found

    def _change_the_world(self, epoch: int) -> None:
        """Move, fade and fail; publish new files; and refill the caches if that is due."""
        self.conditions.advance(epoch)
        for client in self.conditions.left:
            self.log.detach(client, self.clients[client].reports_sent)
        if replaced := self.demand.start_epoch(epoch):
            self._replace(replaced)
        if epoch and self.caches.are_refreshed and not self.point.is_control:
            self.ledger.refreshed(self.caches.place(self.log.links.in_range, epoch))

    def _replace(self, files: Sequence[int]) -> None:
        """New files take over these numbers, and every copy of the old ones is dropped."""
        pieces = self.library.pieces.of_files(np.array(files)).tolist()
        self.library.publish(pieces)
        self.spectrum.outdate(pieces)
        self.caches.drop(pieces)
        self.popularity.forget(files)
        for client in self.clients:
            if not client.storage.held.keys().isdisjoint(pieces):
                client.drop(files)


def _log_can_lag(point: Point) -> bool:
    """In real time a client can overhear, evict or walk on between its report and the packet that is scheduled from it.

    That matters only if it sends, or listens while it waits.
    """
    settings, policies = point.settings, point.clients.values("overhearing")
    can_change = settings.d2d or any(policy and policy.takes("wants") for policy in policies)
    return bool(settings.faults.report_loss or settings.macrocell.deadline or (can_change and not settings.lockstep))
