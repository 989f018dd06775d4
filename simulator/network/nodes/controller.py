"""The MBS's controller: it collects reports, has its log scheduled, instructs everyone and starts the packets.

The steps are numbered as in docs/model.md. The others are in `client.py` and `femtocache.py`.
"""

from collections import defaultdict
from collections.abc import Sequence

from simpy.events import ProcessGenerator

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.network.air.packet import Packet
from simulator.network.backhaul.backhaul import Backhaul
from simulator.network.backhaul.messages import Instruction
from simulator.network.clock import Clock, Epoch, Turn
from simulator.network.nodes.caches import Caches
from simulator.network.nodes.client import Client
from simulator.network.nodes.node import Node
from simulator.network.nodes.scheduling import Scheduling


class Controller(Node):
    """It knows of the clients only what is in its log.

    Attributes:
        is_undecided: whether the scheduler may want to send more, even if nothing changes.
    """

    def __init__(
        self, clock: Clock, backhaul: Backhaul, scheduling: Scheduling, caches: Caches, clients: Sequence[Client]
    ) -> None:
        super().__init__(clock)
        self.backhaul, self.scheduling, self.caches, self.clients = backhaul, scheduling, caches, clients
        self.log, self.spectrum, self.is_undecided = scheduling.log, scheduling.spectrum, False

    def run(self) -> ProcessGenerator:
        while True:
            yield self.asleep
            epoch = self.clock.epoch
            # Steps 1 and 2: the clients have reported, and the femtocaches have passed that on. Wait until it arrives.
            epoch.is_starting = False
            batches = yield from self.backhaul.collect()
            # Step 3: enter the reports in the log, put new requests to any caching policy, and call the scheduler.
            self.log.record(batches, epoch.number)
            self.caches.hear(epoch.number, self.backhaul.conditions)
            epoch.view = self.scheduling.offer(epoch, self.env.now)
            if epoch.view is not None:  # in real time, there may be nothing to decide
                yield epoch.scheduled  # the simulation pauses while the scheduler runs, so users can step through it
                assert epoch.schedule
                epoch.packets, epoch.dropped = self.scheduling.packets(epoch.view, epoch.schedule)
                self.log.mark_scheduled(epoch.packets, epoch.number)
                if self.scheduling.seconds:
                    yield Turn(self.env, self.scheduling.seconds)
            # Step 4: tell each sender what to send, and each client what to listen to.
            yield from self.instruct(epoch)
            # Step 5: the packets start together. The MBS XORs its own.
            if epoch.packets:
                self.spectrum.start(epoch.packets, self.env.now)
            for packet in epoch.packets:
                if packet.sender.kind == MBS:
                    packet.encode()
            epoch.on_air.succeed()
            # Step 6: the listeners decode. In lock-step, the epoch lasts until the last of them has.
            yield self.clock.end_epoch(self.spectrum.packets)
            # Between epochs: the clients give up the requests that expire, and so does the log.
            self.log.expire(epoch.number)
            self.is_undecided = epoch.view is not None and bool(self.log.requests)

    def instruct(self, epoch: Epoch) -> ProcessGenerator:
        """Step 4. A *stale* client, of which a report was missed, is asked for its whole Has set, even if it waits on.

        Otherwise it could wait for ever: the log may lack the very femtocache or file that would let it be served.
        """
        log, working, instructions = self.log, self.backhaul.conditions.working, self._instructions(epoch.packets)
        listeners = {client for packet in epoch.packets for client in packet.clients} if log.stale else set()
        stale = log.stale & {*listeners, *log.requests} if log.stale else set()
        for client in stale - listeners:
            instructions[log.gateways[client]].words += 2
        if working:
            yield self.backhaul.deliver([each.words for gateway, each in instructions.items() if gateway in working])
        for gateway, instruction in instructions.items():
            if gateway in working:
                self.caches.femtocaches[gateway].instruct(instruction)
            else:  # the MBS itself tells the clients that have no working gateway
                instruction.pass_on()
        for client in stale:
            self.clients[client].report_whole = True
        epoch.instructed.succeed()

    def _instructions(self, packets: Sequence[Packet]) -> dict[int, Instruction]:
        instructions: dict[int, Instruction] = defaultdict(Instruction)
        gateways, clients = self.log.gateways, self.clients
        for packet in packets:
            sender = packet.sender
            if sender.kind == FEMTOCACHE:
                (instruction := instructions[sender.number]).packet = packet
                instruction.words += len(packet.pieces)
            elif sender.kind == CLIENT:
                instruction = instructions[gateways[sender.number]]
                instruction.to_tell.append((clients[sender.number].prepare_to_send, packet))
                instruction.words += 2 + len(packet.pieces)
            for client in packet.clients:
                (instruction := instructions[gateways[client]]).to_tell.append((clients[client].tune, packet))
                instruction.words += 2
        return instructions

    def can_sleep(self) -> bool:
        """Whether the coming epochs repeat the last until a client speaks, a packet ends or the world changes.

        In lock-step a scheduler is called in every epoch, and may count them.
        """
        return not (self.clock.lockstep or self.is_undecided) and self.backhaul.is_reliable
