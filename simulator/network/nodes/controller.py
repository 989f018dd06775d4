"""The MBS's controller: it collects reports, has its log scheduled, instructs everyone and starts the packets.

The steps are numbered as in docs/model.md. Steps 1 and 6 are the clients', in `client.py`.
"""

from collections.abc import Sequence

from simpy.events import ProcessGenerator

from simulator.coding.instance import CLIENT
from simulator.network.air.packet import Packet
from simulator.network.backhaul.gateways import Gateways
from simulator.network.backhaul.messages import instruction_words
from simulator.network.clock import Clock, Epoch
from simulator.network.nodes.client import Client
from simulator.network.nodes.scheduling import Scheduling


class Controller:
    """It knows of the clients only what is in its log."""

    def __init__(self, clock: Clock, gateways: Gateways, scheduling: Scheduling, clients: Sequence[Client]) -> None:
        self.env, self.clock, self.gateways, self.scheduling = clock.env, clock, gateways, scheduling
        self.log, self.spectrum, self.ledger = scheduling.log, scheduling.spectrum, scheduling.ledger
        self.clients = clients

    def lead(self, epoch: Epoch) -> ProcessGenerator:
        # Step 2: the femtocaches, as gateways, pass on the clients' reports.
        batches = yield from self.gateways.collect(epoch.number)
        # Step 3: enter them in the log, and build from it the instance that the scheduler is shown, as a view.
        self.log.record(batches, epoch.number)
        epoch.view = self.scheduling.offer(epoch, self.env.now)
        epoch.heard.succeed()
        yield epoch.scheduled  # the simulation pauses while the scheduler runs, so that users can step through it
        if epoch.view is not None and epoch.schedule is not None:  # in real time, there may be nothing to decide
            epoch.packets, epoch.dropped = self.scheduling.packets(epoch.view, epoch.schedule)
            self.log.mark_scheduled(epoch.packets, epoch.number)
            yield self.env.timeout(self.scheduling.seconds)
        # Step 4: tell each sender what to send, and each client what to listen to.
        yield from self.instruct(epoch.packets)
        # Step 5: the packets start together.
        self.spectrum.start(epoch.packets, self.env.now)
        self.ledger.started(epoch.packets)
        epoch.on_air.succeed()
        # Step 6: the listeners decode. In lock-step, the epoch lasts until the last of them has.
        yield self.clock.end_of(epoch, self.spectrum.packets)
        # Between epochs: the clients give up the requests that expire, and so does the log.
        self.log.expire(epoch.number)

    def instruct(self, packets: Sequence[Packet]) -> ProcessGenerator:
        """Step 4. A *stale* client, of which a report was missed, is asked for its whole Has set, even if it waits on.

        Otherwise it could wait for ever: the log may lack the very femtocache or file that would let it be served.
        """
        log, clients = self.log, self.clients
        listeners = {client for packet in packets for client in packet.clients}
        stale = {client for client in log.stale if client in listeners or client in log.requests}
        yield from self.gateways.deliver(instruction_words(packets, listeners | stale, log.gateways))
        for packet in packets:
            if packet.sender.kind == CLIENT:
                clients[packet.sender.number].prepare_to_send(packet)
            for client in packet.clients:
                clients[client].tune(packet)
        for client in stale:
            clients[client].report_whole = True
