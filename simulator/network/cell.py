"""One run: the cell's actors, and the loop that takes them from epoch to epoch."""

from collections.abc import Iterator, Sequence

import simpy

from simulator.choices.choice import Choice
from simulator.choices.scheduling import checked_scheduler
from simulator.errors import FemtosimError
from simulator.models.coverage import NO_GATEWAY
from simulator.models.demand import Demand, RandomDemand, TraceDemand, first_has_sets
from simulator.network.caches import Caches
from simulator.network.client import Client, Surroundings
from simulator.network.conditions import Conditions
from simulator.network.controller import Controller
from simulator.network.epoch import Epoch
from simulator.network.femtocache import Femtocache
from simulator.network.library import Library
from simulator.network.messages import Batch, Report
from simulator.network.record import EpochRecord, Tally
from simulator.network.storage import BoundedStorage, Storage
from simulator.network.streams import Streams
from simulator.scenario.point import Point


class Cell:
    """A network under one scheduler, in one replication. Iterate over `epochs()` to run it."""

    def __init__(self, point: Point, scheduler: Choice, replication: int) -> None:
        self.point, self.settings = point, point.settings
        self.streams = streams = Streams(self.settings.seed, replication)
        self.env = env = simpy.Environment()
        self.library = Library(self.settings.library.files, streams.rng("payloads"))
        self.conditions = Conditions(point, streams)
        self.demand = self._demand()
        schedule = checked_scheduler(scheduler, lambda: streams.rng("scheduler"))
        self.controller = Controller(env, point, schedule, self.library, self.conditions)
        self.femtocaches = [
            Femtocache(env, number, self.settings, self.conditions, self.controller.inbox.receive)
            for number in range(self.settings.femtocaches.count)
        ]
        self.clients = list(self._clients())
        self.bits_so_far = 0
        self.caches = Caches(point, streams, self.library, self.femtocaches, self.controller.log)
        self.caches.place(self.demand.popularity, self.conditions.coverage.in_range.T)

    def epochs(self) -> Iterator[EpochRecord]:
        """Run the network, pausing as each epoch finishes."""
        env, epoch = self.env, Epoch(self.env, 0)
        env.process(self.controller.run(epoch, self.femtocaches, self.clients))
        for femtocache in self.femtocaches:
            env.process(femtocache.run(epoch, self.clients))
        for client in self.clients:
            env.process(client.run(epoch))
        while True:
            try:
                yield self._play(epoch)
            except FemtosimError as error:
                raise type(error)(f"epoch {epoch.number}: {error}") from error
            if epoch.number + 1 == self.settings.epochs or all(client.is_done() for client in self.clients):
                return
            if (idle := epoch.start_time + self.settings.epoch_length - env.now) > 0:
                env.run(env.timeout(idle))
            epoch = epoch.following

    def _play(self, epoch: Epoch) -> EpochRecord:
        tally = Tally()
        self.conditions.advance(epoch.number)
        if replaced := self.demand.start_epoch(epoch.number):
            self._replace(replaced)
        refresh = self.settings.femtocaches.refresh
        if refresh and epoch.number and epoch.number % refresh == 0:
            fetched = self.caches.place(self.demand.popularity, self.controller.log.covers)
            tally.refresh_bits = fetched * round(self.settings.library.file_bits)
        held = [len(client.has) for client in self.clients]
        epoch.start_time, epoch.following = self.env.now, Epoch(self.env, epoch.number + 1)
        epoch.started.succeed(tally)
        epoch.reported.succeed()
        schedule, asking = self.env.run(epoch.finished)  # type: ignore[misc]
        return EpochRecord(
            number=epoch.number,
            start_time=epoch.start_time,
            end_time=self.env.now,
            files=self.settings.library.files,
            max_channels=self.settings.macrocell.max_channels,
            held=held,
            asking=asking,
            schedule=schedule,
            channels=epoch.on_air.value,  # type: ignore[arg-type]
            tally=tally,
            pending=sum([client.wants is not None for client in self.clients]),
            queued=self.demand.queued,
            femtocaches_down=int(self.conditions.down.sum()),
            message_bits=self._message_bits(),
        )

    def _message_bits(self) -> int:
        """Those sent since the last epoch ended: a late report can travel between two epochs."""
        before = self.bits_so_far
        self.bits_so_far = sum([femtocache.uplink.bits + femtocache.downlink.bits for femtocache in self.femtocaches])
        return self.bits_so_far - before

    def _demand(self) -> Demand:
        files, requests = self.settings.library.files, self.settings.requests
        if self.point.replay:
            return TraceDemand(self.point.replay.requests, files)
        model = self.streams.bind(requests, "popularity")(files)
        return RandomDemand(
            model, files, self.settings.clients.count, rng=self.streams.rng("requests"), **requests.shared
        )

    def _clients(self) -> Iterator[Client]:
        settings, streams = self.settings.clients, self.streams
        around = Surroundings(
            self.env,
            self.demand,
            self.conditions,
            self.library.checksums,
            inboxes=[femtocache.inbox for femtocache in self.femtocaches] + [self.controller.inbox.direct],
            send_late=self._send_late,
            log_can_lag=bool(self.settings.faults.report_loss or self.settings.macrocell.deadline),
        )
        has_sets = first_has_sets(
            self.demand.popularity, settings.count, settings.initial_files, streams.rng("first has sets")
        )
        for number, (name, files) in enumerate(zip(self.point.client_names, has_sets, strict=True)):
            if settings.storage is None:
                storage = Storage(self.library.copies(files))
            else:
                evict = streams.bind(settings.eviction, "eviction", number)
                storage = BoundedStorage(self.library.copies(files), settings.storage, evict)
            overhear = streams.bind(settings.overhearing, "overhearing", number) if settings.overhearing else None
            yield Client(number, name, storage, around, overhear)

    def _send_late(self, report: Report, gateway: int, epoch: int, delay: float) -> None:
        """A delayed report misses its batch, and is passed on alone, unless its gateway has gone down."""

        def arrive(_: simpy.Event) -> None:
            batch = Batch(gateway, epoch, [report], extra=True)
            if gateway == NO_GATEWAY:
                self.controller.inbox.receive(batch)
            elif not self.conditions.down[gateway]:
                self.femtocaches[gateway].uplink.send(batch)

        self.env.timeout(delay).callbacks.append(arrive)

    def _replace(self, files: Sequence[int]) -> None:
        """New files take over these numbers, and every copy of the old ones is dropped."""
        self.library.publish(files)
        for file in files:
            self.caches.drop(file)
            for client in self.clients:
                if file in client.has:
                    client.storage.drop(file)
