"""The MBS's log: all that it knows of the clients comes from their reports."""

from collections import defaultdict

import numpy as np

from simulator.coding import Instance
from simulator.coding.instance import Links
from simulator.models.coverage import NO_GATEWAY
from simulator.network.messages import Batch, Listed, Situation
from simulator.scenario.point import Point

_BITS = tuple(128 >> place for place in range(8))


class Log:
    """Each client's reported state, and what the MBS itself has placed in the caches.

    Attributes:
        requests: of each client that has any, those that have not been scheduled since it reported them.
        in_range: `in_range[client, femtocache]`.
        rates: with the radio on, `rates[client, femtocache]` in bit/s; the last column is the MBS's.
        caches: never changed in place, so that instances can share it.
        stale: the clients of which a report has been missed since they last sent their whole Has set.
        changed, moved: the clients that have reported in this epoch, and those of them that told of their links.
        written: the places in the flattened `has_bits` that their reports wrote to, but for the whole Has sets.
        rewritten: the clients that sent those.
    """

    def __init__(self, point: Point) -> None:
        self.client_names, self.file_names = list(point.client_names), point.file_names
        self.femtocache_names = point.femtocache_names
        self.rules = point.rules
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        # A bit for each client and file. Single bits are set through the bytearray, which is quicker than NumPy.
        self._width = (files + 7) // 8
        self.has_bytes = bytearray(clients * self._width)
        self.has_bits = np.frombuffer(self.has_bytes, np.uint8).reshape(clients, self._width)
        self.in_range = np.zeros((clients, femtocaches), bool)
        self.rates = np.zeros((clients, femtocaches + 1)) if point.settings.radio else None
        local_rates = np.array(point.femtocaches.each("rate"), float).reshape(-1, 1)
        self.nominal = Links(point.settings.library.file_size, point.settings.macrocell.rate, local_rates)
        self.caches = np.zeros((femtocaches, files), bool)
        self.requests: dict[int, Listed] = {}
        self.gateways = [NO_GATEWAY] * clients
        self.stale: set[int] = set()
        self.changed: list[int] = []
        self.moved: list[int] = []
        self.written: list[int] = []
        self.rewritten: list[int] = []
        self._next_numbers = [0] * clients
        self._reports_can_be_late = point.settings.macrocell.deadline is not None
        self._scheduled: dict[int, dict[int, int]] = defaultdict(dict)  # the epoch, by client and file

    def record(self, batches: list[Batch], epoch: int) -> None:
        self.changed, self.moved, self.written, self.rewritten = [], [], [], []
        held, width, next_numbers, stale = self.has_bytes, self._width, self._next_numbers, self.stale
        for batch in batches:
            for report in batch.reports:
                client, requests = report.client, report.requests
                if report.number != next_numbers[client]:
                    if report.number < next_numbers[client]:
                        continue  # overtaken by a newer report, which has marked the gap
                    stale.add(client)
                next_numbers[client], self.gateways[client] = report.number + 1, batch.gateway
                self.changed.append(client)
                if self._reports_can_be_late:
                    requests = self._still_open(client, requests, batch.epoch, epoch)
                if requests:
                    self.requests[client] = requests
                elif client in self.requests:
                    del self.requests[client]
                if report.situation and self._record_situation(client, report.situation):
                    continue
                for file in report.gained:
                    held[place := client * width + (file >> 3)] |= _BITS[file & 7]
                    self.written.append(place)
                # The report that was missed may have told of losing a file that is now wanted.
                for file in [*report.lost, *(file for _, file in requests)] if client in stale else report.lost:
                    held[place := client * width + (file >> 3)] &= ~_BITS[file & 7]
                    self.written.append(place)

    def _record_situation(self, client: int, situation: Situation) -> bool:
        """Returns whether it held the whole Has set."""
        self.in_range[client] = situation.in_range
        self.moved.append(client)
        if self.rates is not None:
            self.rates[client] = situation.rates
        if situation.whole is None:
            return False
        self.has_bytes[client * self._width : (client + 1) * self._width] = situation.whole
        self.stale.discard(client)
        self.rewritten.append(client)
        return True

    def _still_open(self, client: int, requests: Listed, made: int, epoch: int) -> Listed:
        """A late report's requests may have been answered since it was made; if one was not, the client repeats it."""
        self._scheduled[client] = answered = {
            file: when for file, when in self._scheduled[client].items() if when >= made
        }
        return self._unexpired(client, [entry for entry in requests if entry[1] not in answered], epoch)

    def _unexpired(self, client: int, requests: Listed, epoch: int) -> Listed:
        rules = self.rules[client]
        return [entry for entry in requests if epoch - entry[0] <= rules.patience] if rules.expire else requests

    def strike(self, client: int, file: int, epoch: int) -> None:
        """This request is being answered. If the packet does not get through, the client reports it again."""
        if len(requests := self.requests.pop(client)) > 1:
            self.requests[client] = [entry for entry in requests if entry[1] != file]
        if self._reports_can_be_late:
            self._scheduled[client][file] = epoch

    def expire(self, epoch: int) -> None:
        """Drop what the clients drop when `epoch` ends. The MBS knows their patience, so it needs no word of that."""
        kept = {client: self._unexpired(client, requests, epoch + 1) for client, requests in self.requests.items()}
        self.requests = {client: requests for client, requests in kept.items() if requests}

    def reachable(self, down: np.ndarray) -> dict[int, Listed]:
        """The requests that anyone could serve, client by client in order."""
        requests = {client: self.requests[client] for client in sorted(self.requests)}
        if self.rates is not None:
            for client in [client for client in requests if not self.rates[client, -1]]:
                cached = self.caches[self.in_range[client] & ~down].any(axis=0)
                requests[client] = [entry for entry in requests[client] if cached[entry[1]]]
                if not requests[client]:
                    del requests[client]
        return requests

    def instance(self, requests: dict[int, Listed], down: np.ndarray) -> Instance:
        """The oldest of each client's `requests`, and the femtocaches that are not `down`."""
        from simulator.network import kernels

        clients, links = np.array([*requests], np.int64), self.nominal
        wants = np.array([listed[0][1] for listed in requests.values()], np.int64)
        has, covers = self.has_bits.take(clients, 0), kernels.covers_of(clients, self.in_range, down)
        if self.rates is not None:
            rates = self.rates.take(clients, axis=0).T
            links = Links(links.file_size, rates[-1], rates[:-1])
        names = [self.client_names[client] for client in requests], self.file_names, self.femtocache_names
        return Instance.from_packed(wants, has, self.caches, covers, *names, links)
