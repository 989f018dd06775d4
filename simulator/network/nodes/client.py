"""A client: it asks for files, reports what it holds, tunes to a channel and decodes.

The steps are numbered as in docs/model.md. The others are in `controller.py` and `femtocache.py`.
"""

from collections.abc import Sequence

from simpy.events import ProcessGenerator

from simulator.coding.xor import checksum, decode
from simulator.errors import SimulationError
from simulator.measures.requests import DECODED, ERASED, UNDECODABLE, UNWANTED, Request, Setback, Stage
from simulator.models.demand import Rules
from simulator.network.air.packet import Packet
from simulator.network.backhaul.messages import Report, Situation
from simulator.network.clock import Clock, Epoch, Turn
from simulator.network.nodes.node import Node
from simulator.network.nodes.overhearing import Overhearing
from simulator.network.nodes.queue import Queue
from simulator.network.nodes.storage import Storage
from simulator.network.nodes.surroundings import Surroundings


class Client(Node):
    """It is woken as an epoch starts if it has news or overhears; and later, if it is told to or its packet ends.

    Attributes:
        told, to_send: the packets that this epoch's instruction gave it to listen to, and to send as a helper.
        packet: the one that it is listening to, until its `end`. `failure` says why that will not get through.
        report_whole: whether its next report is to hold its whole Has set.
        has_overheard: whether it is overhearing, or has overheard, a piece that the MBS takes it to be waiting for.
    """

    end: Turn

    def __init__(
        self,
        clock: Clock,
        number: int,
        name: str,
        rules: Rules,
        queue: Queue,
        storage: Storage,
        overhearing: Overhearing | None,
        around: Surroundings,
    ) -> None:
        super().__init__(clock, number)
        self.name, self.rules, self.queue, self.storage = name, rules, queue, storage
        self.overhearing, self.around, self.journal = overhearing, around, around.journal
        self.reports_sent, self.report_whole, self.has_overheard = 0, True, False
        self.told: Packet | None = None
        self.to_send: Packet | None = None
        self.packet: Packet | None = None
        self.failure: str | None = None
        self.journal.held[number] = len(storage.held)

    def run(self) -> ProcessGenerator:
        while True:
            yield self.asleep
            epoch, is_present = self.clock.epoch, self.number not in self.around.conditions.absent
            self.around.withdraw_standing_report(self.number)
            # Step 1: ask, and report; or outside the cell, give up. A client that is woken in mid-epoch skips this.
            if epoch.is_starting and is_present:
                self.ask(epoch)
                self.report(epoch)
            elif epoch.is_starting:
                self.give_up(epoch.number, Stage.ABANDONED)
                self.report_whole = True
            # A client that is being served as the epoch starts counts as busy, even if its packet ends at once.
            may_overhear = self.overhearing and is_present and not self.is_being_served()
            # Steps 2 to 4 are the femtocaches' and the MBS's. In real time, an earlier packet can end meanwhile.
            if self.packet:
                yield self.end if self.end.processed else self.end | epoch.on_air
                if self.end.processed:
                    self.receive(self.packet, epoch)
            # Step 5: the packets start. A helper sends its own. Listen to the one that it was told to, or overhear.
            yield epoch.on_air
            if self.to_send:
                self.send(self.to_send)
            if self.told:
                self.listen(self.told, epoch)
            elif may_overhear and not self.packet:
                self.overhear(epoch)
            # Step 6: decode the packet as it ends. If it outlasts the epoch, its end will wake the client.
            if self.packet and self.packet.end_time <= epoch.end_time:
                yield self.end
                self.receive(self.packet, epoch)
            # Between epochs: give up the requests that expire.
            if self.rules.expire:
                yield epoch.over
                self.give_up(epoch.number - self.rules.patience, Stage.EXPIRED)
            self.prepare_to_sleep(epoch, is_present)
            del epoch  # or each sleeper would keep an epoch in memory, with its packets and its view

    def ask(self, epoch: Epoch) -> None:
        """Step 1: make the new requests. Then take up requests, oldest first, while the queue has room."""
        me, around, queue = self.number, self.around, self.queue
        room = queue.size - len(queue.pending)
        if not room and around.demand.is_blocked(me):
            self.journal.block(me, queue.pending.values())
        for file in around.demand.arrivals(me, self.storage.files, queue.pending, room):
            queue.backlog.append(request := self.journal.new_request(me, file, epoch, self.rules.patience))
            if self.rules.expire and request.due > epoch.number:
                around.alarms[request.due].add(me)
        while room and queue.backlog and (taken := queue.take_next()):
            room -= 1
            lacking = self.storage.request(taken.file)
            taken.taken_epoch, taken.lacked, taken.missing = epoch.number, len(lacking), len(lacking)
            self.journal.note(taken)
            if lacking:
                taken.stage = Stage.WAITING
                queue.wait_for(taken, lacking)
                around.waiting.add(me)
            else:
                taken.stage, taken.served_time = Stage.LOCAL_HIT, epoch.start_time
        if self.overhearing and self.packet and queue.wanted and not self.is_being_served():
            if self.overhearing.while_waiting:
                self.expect_overheard(self.packet)
            else:
                self.stop_listening()

    def report(self, epoch: Epoch) -> None:
        """Step 1: send the pending requests and the changes since the last report, if there is anything to say."""
        me, storage, conditions = self.number, self.storage, self.around.conditions
        requests, situation, words = self.queue.to_report(), None, len(storage.gained) + len(storage.lost)
        if self.report_whole or me in conditions.links_changed:  # it then also tells who is in range
            rates = conditions.signals.rates[me] if conditions.signals else None
            near = conditions.nearby.pairs.near(me) if conditions.nearby else {}
            whole = [*storage.held] if self.report_whole else None
            situation = Situation(conditions.in_range[me], rates, near, whole)
            words = situation.words(words)
        if requests or words or situation or self.has_overheard:
            words += 2 + (self.queue.words or 2)
            report = Report(me, self.reports_sent, requests, storage.gained, storage.lost, situation, words)
            self.around.send(report, epoch.number)
            self.reports_sent += 1
            storage.gained = storage.lost = ()
            self.report_whole = self.has_overheard = False

    def tune(self, packet: Packet) -> None:
        """Step 4: its gateway tells it what to listen to."""
        if self.told or self.is_being_served():
            raise SimulationError(f"client {self.name} is told to listen to two channels")
        self.told = packet
        self.wake_in_turn(self.clock.epoch.on_air)

    def prepare_to_send(self, packet: Packet) -> None:
        """Step 4: its gateway tells it what to send, as a helper."""
        self.to_send = packet
        self.wake_in_turn(self.clock.epoch.on_air)

    def send(self, packet: Packet) -> None:
        """Step 5: XOR its own copies. If it lacks one, the MBS's log needs mending."""
        packet.encode()
        self.to_send = None
        self.report_whole |= packet.is_void

    def listen(self, packet: Packet, epoch: Epoch) -> None:
        """Step 5: turn to the packet that was scheduled for this client, and away from any that it overhears."""
        if self.packet:
            self.stop_listening()
        self.told = None
        self.start_listening(packet, epoch)
        # There is no request if it has overheard the piece, and the MBS does not know yet.
        if request := self.expect(packet, packet.clients[self.number]):
            request.attempts += 1
        else:
            packet.outcomes[self.number] = UNWANTED

    def overhear(self, epoch: Epoch) -> None:
        """Step 5: listen to a packet that was scheduled for others, if its policy picks one."""
        assert self.overhearing
        in_reach = (packet for packet in epoch.packets if self.around.conditions.reaches(packet, self.number))
        if packet := self.overhearing.pick(in_reach, self.storage.held.keys(), self.queue.wanted.keys()):
            self.start_listening(packet, epoch)
            self.expect_overheard(packet)

    def start_listening(self, packet: Packet, epoch: Epoch) -> None:
        self.packet = packet
        self.failure = self.around.conditions.failure(packet, self.number) if self.around.can_fail else None
        if packet.end_time <= epoch.end_time:
            self.end = epoch.end_of(packet)
        else:
            self.end = Turn(self.env, packet.duration, self.number)
            self.end.callbacks.append(lambda _: self.wake(self.env.timeout(0)))

    def stop_listening(self) -> None:
        """It gives up a packet that it overhears."""
        if (piece := self.queue.on_air) is not None:
            request = self.queue.wanted[piece]
            self.wait_again(request, request.setback or Setback.INTERRUPTED)
        self.packet = self.queue.on_air = None
        self.end.callbacks.clear()

    def is_being_served(self) -> bool:
        """Whether it is listening to a packet that was scheduled for it."""
        return self.packet is not None and self.number in self.packet.clients

    def expect(self, packet: Packet, piece: int) -> Request | None:
        """Returns the request that lacks this piece of the packet, if any does."""
        if request := self.queue.wanted.get(piece):
            self.queue.on_air, request.stage, request.sent_epoch = piece, Stage.ON_AIR, packet.epoch
            self.journal.note(request)
        return request

    def expect_overheard(self, packet: Packet) -> None:
        """If the packet brings a wanted piece, the MBS need not send that."""
        for piece in packet.pieces:
            if self.queue.on_air is None and self.expect(packet, piece):
                self.has_overheard = True

    def receive(self, packet: Packet, epoch: Epoch) -> None:
        """Step 6: the packet has ended. If it cannot be decoded, its request carries over."""
        me, queue, failure = self.number, self.queue, self.failure
        request = None if queue.on_air is None else queue.wanted[queue.on_air]
        self.packet = queue.on_air = None
        if me not in packet.clients:
            was_waiting, is_decoded = bool(queue.wanted), not failure and self.decode(packet, epoch)
            packet.overheard_by = [*packet.overheard_by, me] if is_decoded else packet.overheard_by
            self.journal.receptions.add(
                epoch.number, is_decoded, was_waiting and not (failure or (request and is_decoded))
            )
        elif is_decoded := bool(request and not failure and self.decode(packet, epoch)):
            packet.outcomes[me] = DECODED
        else:
            self.miss(packet, request, epoch)
        if request and not is_decoded:
            self.wait_again(request, Setback.ERASED if failure == ERASED else Setback.UNDECODABLE)

    def miss(self, packet: Packet, request: Request | None, epoch: Epoch) -> None:
        """Step 6: its own packet has brought nothing. Unless that was erased, the MBS's log needs mending."""
        if request:
            packet.outcomes[self.number] = self.failure or UNDECODABLE
            self.journal.receptions.add(epoch.number, False, not self.failure)
        if self.failure != ERASED:
            if not (self.around.log_can_lag or packet.is_void):
                raise SimulationError(f"client {self.name} cannot decode its packet")
            self.report_whole = True

    def decode(self, packet: Packet, epoch: Epoch) -> bool:
        """Step 6: cancel the pieces held. If just one is left, check it and keep it. A file's last ends its request."""
        me, storage = self.number, self.storage
        if packet.is_spoilt_at(me) or not (decoded := decode(packet.pieces, packet.payload, storage.held)):
            return False
        piece, payload = decoded
        if checksum(payload) != self.around.library.checksums[piece]:
            raise SimulationError(f"client {self.name} decoded a corrupted packet: the checksum does not match")
        storage.add(piece, payload)
        if not (request := self.queue.got(piece)):  # overheard, and not asked for
            storage.make_room_for(storage.pieces.file_of.item(piece))
        elif request.missing:
            request.came += (epoch.number,)
            self.wait_again(request, request.setback)
        else:  # the file is whole, and from now on counts against the storage's limit
            storage.make_room_for(request.file)
            request.stage, request.served_time, request.sender = Stage.SERVED, packet.end_time, packet.sender.origin
            self.journal.note(request)
        self.journal.held[me] = len(storage.held)
        return True

    def wait_again(self, request: Request, setback: int) -> None:
        """Its packet is no longer on the air, so the next report lists the request again."""
        request.stage, request.sent_epoch, request.setback = Stage.WAITING, -1, setback
        self.journal.note(request)
        self.around.alarms[self.journal.epoch + 1].add(self.number)

    def give_up(self, asked_by: int, stage: int) -> None:
        """Drop the requests that were made in this epoch or before, unless they are on the air."""
        for request in list(self.queue.drop_asked_by(asked_by)):
            if request.file not in self.queue.pending:
                self.storage.make_room_for(request.file)
            if request.stage == Stage.BACKLOG:  # so that it counts among the requests
                request.taken_epoch = self.journal.epoch
            request.stage, self.journal.held[self.number] = stage, len(self.storage.held)
            self.journal.take_back(request)
            self.around.alarms[self.journal.epoch + 1].add(self.number)

    def prepare_to_sleep(self, epoch: Epoch, is_present: bool) -> None:
        """It sets an alarm for the next epoch if it has news. If it only waits, its last report stands."""
        me, around, queue, storage = self.number, self.around, self.queue, self.storage
        if not queue.pending:
            around.waiting.discard(me)
        has_news = is_present and (storage.gained or storage.lost or self.report_whole or self.has_overheard)
        if has_news or queue.backlog or (queue.is_waiting() and not (is_present and around.backhaul.is_reliable)):
            around.alarms[epoch.number + 1].add(me)
        elif queue.is_waiting():
            around.let_stand(me, 2 + queue.words)

    def drop(self, files: Sequence[int]) -> None:
        """Between epochs: new files have taken over these numbers. A pending request passes to the new one."""
        for file in files:
            self.storage.drop(file)
            if request := self.queue.pending.get(file):
                lacking = self.storage.request(file)
                self.queue.wait_for(request, [piece for piece in lacking if piece not in self.queue.wanted])
                self.journal.take_back(request)
                request.lacked = request.missing = len(lacking)
        self.journal.held[self.number] = len(self.storage.held)
        self.around.alarms[self.journal.epoch].add(self.number)
