"""Step 6 for a client that was given no packet: it may listen to one that was scheduled for others."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Protocol

from simpy.events import ProcessGenerator

from simulator.errors import SimulationError
from simulator.network.air.packet import Packet
from simulator.network.clock import Epoch
from simulator.network.nodes.queue import Queue
from simulator.network.nodes.storage import Storage
from simulator.network.recording.ledger import Ledger


class Listener(Protocol):
    number: int
    queue: Queue
    storage: Storage
    ledger: Ledger

    def decode(self, packet: Packet) -> bool: ...


class Overhearing:
    """One client's `policy`, whether that is asked also `while_waiting` for a file, and the `packet` that it hears."""

    def __init__(self, policy: Callable[..., Any], while_waiting: bool) -> None:
        self.policy, self.while_waiting = policy, while_waiting
        self.packet: Packet | None = None

    def listen(self, client: Listener, epoch: Epoch) -> ProcessGenerator:
        me, queue, ledger = client.number, client.queue, client.ledger
        if self.packet:
            return
        if not (packet := self._pick(epoch.packets, me, client.storage.held.keys(), queue.wanted.keys())):
            ledger.passed_by(me, epoch.packets if queue.wanted else ())
            return
        self.packet, failure = packet, packet.failure_at(me)
        self.follow(client)
        yield epoch.end_of(packet)
        if self.packet is not packet:
            return
        request = queue.request_on_air()
        self.packet = queue.on_air = None
        if queue.wanted and not request and not failure:
            ledger.heard_in_vain()
        if failure or not client.decode(packet):
            ledger.failed(request, packet, me, failure)

    def follow(self, client: Listener) -> None:
        """The packet or the client's requests are new. If it brings a wanted piece, the MBS need not send that."""
        queue = client.queue
        if queue.wanted and not self.while_waiting:
            self.packet = None
        if not (packet := self.packet):
            return
        for piece in packet.pieces:
            if queue.on_air is None and (request := queue.expect(piece)):
                queue.has_news = True
                client.ledger.on_the_air(request, packet)

    def stop(self, client: Listener) -> None:
        """The client has been given a packet of its own."""
        if request := client.queue.request_on_air():
            client.ledger.interrupted(request)
        self.packet = client.queue.on_air = None

    def _pick(
        self, packets: Sequence[Packet], client: int, has: Collection[int], wants: Collection[int]
    ) -> Packet | None:
        if (wants and not self.while_waiting) or not (audible := [each for each in packets if each.reaches(client)]):
            return None
        offers = {"wants": wants} if self.while_waiting else {}
        if (index := self.policy([packet.pieces for packet in audible], has, **offers)) is None:
            return None
        if index not in range(len(audible)):
            raise SimulationError(f"the overhearing policy chose {index!r}, but there are {len(audible)} packets")
        return audible[int(index)]
