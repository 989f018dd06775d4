"""Who could serve whom in one epoch, as far as the MBS's log knows."""

from collections.abc import Iterable, Mapping

import numpy as np

from simulator.coding import Instance
from simulator.coding.instance import CLIENT, FEMTOCACHE
from simulator.coding.links import Cap, Links
from simulator.coding.neighbours import Neighbours
from simulator.network.air.packet import Packet
from simulator.network.backhaul.messages import Listed
from simulator.network.nodes.log import Log
from simulator.scenario.schema import D2D

Requests = dict[int, Listed]
"""By client, in the order of their numbers."""


class Supply:
    """The working femtocaches and the helpers, less those that some packets on the air keep from sending.

    Attributes:
        femtocaches: whether each is free to send.
        sending: the helpers that are on the air.
        silent: those, the clients that listen to them, and on a shared channel the helpers that would disturb these.
    """

    sending: set[int]
    silent: set[int]

    def __init__(self, log: Log, d2d: D2D | None, working: np.ndarray, on_air: Mapping[str, list[Packet]]) -> None:
        self.log, self.d2d, self.is_shared = log, d2d, bool(d2d and d2d.channel == "shared")
        self.femtocaches, self.sending, self.silent = working.copy(), set(), set()
        for packet in on_air.get(FEMTOCACHE, ()):
            self.femtocaches[packet.sender.number] = False
        for packet in on_air.get(CLIENT, ()):
            self.sending.add(packet.sender.number)
            self.silent.update([packet.sender.number], packet.clients)
            if self.is_shared:
                self.silent.update(*(log.near.get(client, ()) for client in packet.clients))

    def helpers_of(self, client: int) -> dict[int, float]:
        """The free helpers that a client could listen to, with their rates."""
        near = self.log.near.get(client, {})
        if client in self.sending or (self.is_shared and not self.sending.isdisjoint(near)):
            return {}
        return {
            helper: rate for helper, rate in near.items() if helper not in self.silent and helper not in self.log.gone
        }

    def reachable(self, clients: Iterable[int]) -> Requests:
        """Those of these clients' requests that some sender could serve."""
        requests = {client: self.log.requests[client] for client in sorted(clients)}
        for client in self.log.beyond_the_mbs(requests):
            held = self._held_near(client)
            requests[client] = [entry for entry in requests[client] if held[entry[1]]]
            if not requests[client]:
                del requests[client]
        return requests

    def can_offload(self, requests: Requests) -> bool:
        """Whether a femtocache or a helper could serve one of these."""
        if self.d2d:
            return any(
                self._held_near(client)[[piece for _, piece in listed]].any() for client, listed in requests.items()
            )
        if not len(self.femtocaches):
            return False
        clients = [client for client, listed in requests.items() for _ in listed]
        pieces = [piece for listed in requests.values() for _, piece in listed]
        return bool((self.log.in_range[clients] & self.femtocaches & self.log.caches.T[pieces]).any())

    def instance(self, requests: Requests, cap: Cap | None) -> tuple[Instance, np.ndarray]:
        """The oldest of each client's requests; and the femtocaches in range of each, free or not."""
        log, clients, links = self.log, np.array([*requests], np.int64), self.log.nominal
        if log.rates is not None:
            rates = log.rates[clients].T
            links = Links(links.file_size, rates[-1], rates[:-1])
        in_range = log.in_range.take(clients, axis=0)
        instance = Instance.from_packed(
            wants=np.array([listed[0][1] for listed in requests.values()], np.int64),
            packed_has=log.has_bits.take(clients, axis=0),
            caches=log.caches,
            covers=np.ascontiguousarray((in_range & self.femtocaches).T),
            client_names=[log.client_names[client] for client in requests],
            file_names=log.piece_names,
            femtocache_names=log.femtocache_names,
            links=links,
            _cap=cap,
            neighbours=self._neighbours(clients) if self.d2d else None,
        )
        return instance, in_range

    def _neighbours(self, clients: np.ndarray) -> Neighbours:
        near = [self.helpers_of(client) for client in clients.tolist()]
        return Neighbours.in_cell(
            self.log.client_names,
            self.log.has_bits,
            asking=clients,
            helper=np.array([helper for each in near for helper in each], np.int64),
            listener=np.arange(len(clients)).repeat([len(each) for each in near]),
            rate=np.array([rate for each in near for rate in each.values()], float),
            shared=self.is_shared,
        )

    def _held_near(self, client: int) -> np.ndarray:
        """For each piece, whether a femtocache or a helper could send it to the client."""
        log = self.log
        held = log.caches[log.in_range[client] & self.femtocaches].any(axis=0)
        if helpers := self.helpers_of(client):
            held |= np.unpackbits(np.bitwise_or.reduce(log.has_bits[[*helpers]]), count=len(held)).view(bool)
        return held
