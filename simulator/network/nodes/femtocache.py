"""A femtocache: it relays its clients' reports, holds its cache, and transmits on its own channel.

The steps are numbered as in docs/model.md. The others are in `client.py` and `controller.py`.
"""

from collections.abc import Collection

from simpy.events import ProcessGenerator

from simulator.network.air.packet import Sender
from simulator.network.backhaul.backhaul import Backhaul
from simulator.network.backhaul.fetches import Fetches
from simulator.network.backhaul.messages import Instruction, Report
from simulator.network.clock import Clock
from simulator.network.nodes.node import Node
from simulator.network.nodes.storage import BoundedStorage
from simulator.network.setup.library import Library


class Femtocache(Node):
    """While it sleeps, its link still carries a batch in each epoch, with only the reports that stand.

    Attributes:
        station: its transmitter, which `holds` what it can send.
        storage: if it caches on demand, the files that it holds or is fetching.
        reports: those that it has heard as this epoch started.
        missed: the files that it was to use in this epoch, and lacked.
        has_changed: whether what it can send has changed since the MBS's log last took note.
    """

    def __init__(self, clock: Clock, station: Sender, backhaul: Backhaul, fetches: Fetches, library: Library) -> None:
        super().__init__(clock, station.number)
        self.station, self.backhaul, self.fetches, self.library = station, backhaul, fetches, library
        self.storage: BoundedStorage | None = None
        self.instruction: Instruction | None = None
        self.reports, self.missed, self.has_changed = list[Report](), list[int](), False

    def run(self) -> ProcessGenerator:
        while True:
            yield self.asleep
            epoch = self.clock.epoch
            # Step 2: take in the files that have been fetched, and pass the reports on to the MBS in one batch.
            if epoch.is_starting:
                self.take_in()
                self.backhaul.send_up(self.number, epoch.number, self.reports)
                self.reports = []
            # Step 3 is the MBS's.
            yield epoch.instructed
            if instruction := self.instruction:
                # Step 4: tell its clients what to listen to, or to send.
                instruction.pass_on()
                # Step 5: XOR its own copies. That goes on the air together with everyone else's packet.
                if instruction.packet:
                    instruction.packet.encode()
                self.instruction = None
            # If it caches on demand, it then evicts, and fetches what it missed.
            if self.storage and self.missed:
                self.fetch(self.storage)
            del epoch, instruction  # or it would keep them in memory while it sleeps

    def hear(self, report: Report) -> None:
        self.reports.append(report)
        self.wake(self.clock.epoch.reported)

    def instruct(self, instruction: Instruction) -> None:
        self.instruction = instruction
        self.wake(self.clock.epoch.instructed)

    def use(self, file: int) -> None:
        """Step 3: the caching policy has named it for a request. A file that is larger than its cache is left out."""
        assert self.storage
        if 0 < len(lacking := self.storage.request(file)) <= self.storage.capacity:
            self.storage.held.update(dict.fromkeys(lacking, 0))  # its bytes go to the station, when they have come
            self.storage.store(file, len(lacking))
            self.missed.append(file)
            self.wake(self.clock.epoch.instructed)

    def fetch(self, storage: BoundedStorage) -> None:
        """A file of an earlier epoch that has been evicted while it waited for the link is not fetched after all."""
        for piece in storage.lost:
            self.station.holds.pop(piece, None)
        self.fetches.keep_only(lambda file: file in storage.uses and file not in self.missed, self.env.now)
        self.fetches.order(self.missed, self.env.now)
        storage.lost, self.missed, self.has_changed = (), [], True

    def take_in(self) -> None:
        """The files that have arrived, unless they have been evicted meanwhile."""
        storage = self.storage
        if storage and (arrived := [file for file in self.fetches.take_arrived(self.env.now) if file in storage.uses]):
            self.station.holds |= self.library.copies(
                [piece for file in arrived for piece in self.library.pieces.of[file]]
            )
            self.has_changed = True

    def fill(self, pieces: dict[int, int], storage: BoundedStorage | None) -> None:
        """A placement replaces all that it holds or is fetching."""
        self.station.holds, self.storage = pieces, storage
        self.fetches.keep_only(lambda file: False, self.env.now)

    def drop(self, files: Collection[int]) -> None:
        """Between epochs: new files have taken over these numbers."""
        for file in files:
            for piece in self.library.pieces.of[file]:
                self.station.holds.pop(piece, None)
            if self.storage:
                self.storage.drop(file)
                self.storage.lost = ()
                self.fetches.keep_only(lambda file: file not in files, self.env.now)
