"""A client: it asks for files, reports what it holds, tunes to a channel and decodes.

These are steps 1 and 6 of docs/model.md, and the receiving end of step 4. The MBS's are in `controller.py`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from simpy.events import ProcessGenerator

from simulator.coding.xor import checksum, decode
from simulator.errors import SimulationError
from simulator.measures.requests import ERASED, Request
from simulator.models.demand import Demand, Rules
from simulator.network.air.conditions import Conditions
from simulator.network.air.packet import Packet
from simulator.network.backhaul.messages import Report, Situation
from simulator.network.clock import Epoch
from simulator.network.nodes.overhearing import Overhearing
from simulator.network.nodes.queue import Queue
from simulator.network.nodes.storage import Storage
from simulator.network.recording.ledger import Ledger


@dataclass
class Surroundings:
    """What all clients share.

    Attributes:
        send: takes a report on its way to the MBS.
        awake: the clients that take part in the next epoch, even if they ask for nothing new.
        log_can_lag: whether the MBS can be wrong about a client, so that a packet may rightly be undecodable.
    """

    demand: Demand
    conditions: Conditions
    ledger: Ledger
    checksums: Sequence[int]
    send: Callable[[Report, int], None]
    awake: set[int]
    log_can_lag: bool


class Client:
    """It takes part in the epochs in which it has something to ask, tell or hear, and sleeps through the others.

    A packet can outlast its epoch. That epoch's process then listens on, while later ones ask and report.

    Attributes:
        tuned_to: the packet that was scheduled for it, until that ends.
        report_whole: whether its next report is to hold its whole Has set.
        overhearing: how it listens to packets that were scheduled for others, if it does.
    """

    def __init__(
        self,
        number: int,
        name: str,
        rules: Rules,
        storage: Storage,
        overhearing: Overhearing | None,
        around: Surroundings,
    ) -> None:
        self.number, self.name, self.rules, self.overhearing = number, name, rules, overhearing
        self.storage, self.queue, self.around, self.ledger = storage, Queue(rules.queue), around, around.ledger
        self.reports_sent, self.report_whole = 0, True
        self.tuned_to: Packet | None = None

    def take_part(self, epoch: Epoch) -> ProcessGenerator:
        if self.number in self.around.conditions.absent:
            self.stay_away(epoch)
            return
        # Step 1: ask, and report.
        self.ask()
        self.report(epoch)
        is_still_receiving = self.tuned_to is not None
        if is_still_receiving or not (self.queue.pending or self.overhearing):
            return
        # Steps 2 to 5: the MBS schedules, has the client `tune`, and starts the packets.
        yield epoch.on_air
        # Step 6: listen, and decode.
        if self.tuned_to:
            yield from self.receive(self.tuned_to, epoch)
        elif self.overhearing:
            yield from self.overhearing.listen(self, epoch)
        else:
            self.ledger.passed_by(self.number, epoch.packets)

    def ask(self) -> None:
        """Step 1: make the new requests. Then take up requests, oldest first, while the queue has room."""
        me, demand, queue = self.number, self.around.demand, self.queue
        room = queue.size - len(queue.pending)
        if not room and demand.is_blocked(me):
            self.ledger.blocked(me)
        for file in demand.arrivals(me, self.storage.files, queue.pending, room):
            queue.backlog.append(self.ledger.asked(me, file))
        while room and (request := queue.take_next()):
            room -= 1
            lacking = self.storage.request(request.file)
            self.ledger.taken_up(request, len(lacking))
            if lacking:  # or it is a local hit
                queue.wait_for(request, lacking)
        if self.overhearing:
            self.overhearing.follow(self)

    def report(self, epoch: Epoch) -> None:
        """Step 1: send the pending requests and the changes since the last report, if there is anything to say."""
        me, storage, queue, conditions = self.number, self.storage, self.queue, self.around.conditions
        situation = None
        if self.report_whole or me in conditions.links_changed:  # it then also tells who is in range
            rates = None if conditions.links.rates is None else conditions.links.rates[me]
            near = conditions.nearby.pairs.near(me) if conditions.nearby else {}
            whole = [*storage.held] if self.report_whole else None
            situation = Situation(conditions.links.in_range[me], rates, near, whole)
        requests, words = queue.listed()  # and their length on the backhaul
        if requests or storage.gained or storage.lost or situation or queue.has_news:
            report = Report(me, self.reports_sent, requests, words, storage.gained, storage.lost, situation)
            self.around.send(report, epoch.number)
            self.reports_sent += 1
            storage.gained = storage.lost = ()
            self.report_whole = queue.has_news = False

    def tune(self, packet: Packet) -> None:
        """Step 4: the MBS tells it what to listen to."""
        if self.tuned_to:
            raise SimulationError(f"client {self.name} is told to listen to two channels")
        self.tuned_to = packet

    def prepare_to_send(self, packet: Packet) -> None:
        """Step 4: the MBS makes it a helper. If it lacks one of the pieces, the MBS's log needs mending."""
        if not all(piece in self.storage.held for piece in packet.pieces):
            self.report_whole = True
            self.around.awake.add(self.number)

    def receive(self, packet: Packet, epoch: Epoch) -> ProcessGenerator:
        """Step 6: listen to the packet that was scheduled for this client."""
        me, queue = self.number, self.queue
        if self.overhearing:
            self.overhearing.stop(self)
        # There is no request if it has overheard the piece, and the MBS does not know yet.
        request, failure = queue.expect(packet.clients[me]), packet.failure_at(me)
        self.ledger.sent_for(request, packet, me)
        yield epoch.end_of(packet)
        self.tuned_to = queue.on_air = None
        self.around.awake.add(me)
        is_decoded = self.decode(packet) if request and not failure else False
        if not is_decoded:
            self.miss(request, packet, failure)

    def miss(self, request: Request | None, packet: Packet, failure: str | None) -> None:
        """Step 6: the request carries over. Unless the packet was erased, the MBS's log needs mending."""
        self.ledger.failed(request, packet, self.number, failure)
        if failure != ERASED:
            if not (self.around.log_can_lag or packet.is_void):
                raise SimulationError(f"client {self.name} cannot decode its packet")
            self.report_whole = True

    def decode(self, packet: Packet) -> bool:
        """Step 6: cancel the pieces held. If just one is left, check it and keep it. A file's last ends its request."""
        me, storage, queue = self.number, self.storage, self.queue
        if packet.is_spoilt_at(me) or not (decoded := decode(packet.pieces, packet.payload, storage.held)):
            return False
        piece, payload = decoded
        if checksum(payload) != self.around.checksums[piece]:
            raise SimulationError(f"client {self.name} decoded a corrupted packet: the checksum does not match")
        storage.add(piece, payload)
        if not (request := queue.wanted.pop(piece, None)):  # overheard, and not asked for
            storage.make_room_for(storage.pieces.file_of.item(piece))
        elif request.file in storage.files:  # the file is whole, and from now on counts against the storage's limit
            del queue.pending[request.file]
            storage.make_room_for(request.file)
        self.ledger.decoded(request, packet, me, len(storage.held))
        return True

    def stay_away(self, epoch: Epoch) -> None:
        """Outside the cell it gives up its requests, but for one on the air. On its return it reports afresh."""
        self.report_whole = True
        for request in self.give_up(epoch.number):
            self.ledger.abandoned(request)

    def give_up(self, asked_by: int) -> list[Request]:
        """Drop the waiting requests that were made in this epoch or before."""
        dropped = list(self.queue.drop_asked_by(asked_by))
        for request in dropped:
            if request.file not in self.queue.pending:
                self.storage.make_room_for(request.file)
            self.ledger.expired(request, len(self.storage.held))
        return dropped

    def end_epoch(self, epoch: Epoch) -> bool:
        """Between epochs: give up the requests that expire. Returns whether it must stay awake for the next."""
        storage, queue = self.storage, self.queue
        if self.rules.expire:
            self.give_up(epoch.number - self.rules.patience)
        if self.number in self.around.conditions.absent:
            return queue.is_waiting()
        has_changes = storage.gained or storage.lost or self.report_whole
        return bool(has_changes or queue.is_waiting() or self.overhearing)

    def drop(self, files: Sequence[int]) -> None:
        """Between epochs: new files have taken over these numbers. A pending request passes to the new one."""
        for file in files:
            self.storage.drop(file)
            if request := self.queue.pending.get(file):
                self.queue.wait_for(request, self.storage.request(file))
                self.ledger.started_over(request)
        self.ledger.holds(self.number, len(self.storage.held))
        self.around.awake.add(self.number)
