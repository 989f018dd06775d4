"""The MBS's log: all that it knows of the clients comes from their reports."""

from collections import defaultdict

import numpy as np

from simulator.coding import Instance
from simulator.models.coverage import NO_GATEWAY
from simulator.network.messages import Batch
from simulator.scenario.point import Point

Listed = list[tuple[int, int]]
"""A client's requests, oldest first: the epoch in which each was made, and its file."""


class Log:
    """Each client's reported state, and what the MBS itself has placed in the caches.

    Attributes:
        requests: of each client that has any, those that have not been scheduled since it reported them.
        in_range: `in_range[client, femtocache]`.
        caches: never changed in place, so that instances can share it.
        stale: the clients of which a report has been missed since they last sent their whole Has set.
        changed, moved: the clients whose Has set or coverage has been written in this epoch.
    """

    def __init__(self, point: Point) -> None:
        self.client_names, self.file_names = list(point.client_names), point.file_names
        self.femtocache_names = point.femtocache_names
        self.rules = point.rules
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        # A bit for each client and file. Single bits are set through the bytearray, which is quicker than NumPy.
        self._width = (files + 7) // 8
        self._bytes = bytearray(clients * self._width)
        self.has_bits = np.frombuffer(self._bytes, np.uint8).reshape(clients, self._width)
        self.in_range = np.zeros((clients, femtocaches), bool)
        self.caches = np.zeros((femtocaches, files), bool)
        self.requests: dict[int, Listed] = {}
        self.gateways = [NO_GATEWAY] * clients
        self.stale: set[int] = set()
        self.changed: list[int] = []
        self.moved: list[int] = []
        self._next_numbers = [0] * clients
        self._scheduled: dict[int, dict[int, int]] = defaultdict(dict)  # the epoch, by client and file

    def record(self, batches: list[Batch], epoch: int) -> None:
        self.changed, self.moved = [], []
        for batch in batches:
            self._record(batch, epoch)

    def _record(self, batch: Batch, epoch: int) -> None:
        held = self._bytes
        for client, number, requests, gained, lost, whole, in_range in batch.reports:
            if number < self._next_numbers[client]:
                continue  # overtaken by a newer report, which has marked the gap
            row = client * self._width
            if whole is not None:
                held[row : row + self._width] = whole
                self.stale.discard(client)
            else:
                if number > self._next_numbers[client]:
                    self.stale.add(client)
                for file in gained:
                    held[row + file // 8] |= 128 >> file % 8
                for file in lost:
                    held[row + file // 8] &= ~(128 >> file % 8)
            if in_range is not None:
                self.in_range[client] = in_range
                self.moved.append(client)
            self._next_numbers[client], self.gateways[client] = number + 1, batch.gateway
            self.changed.append(client)
            scheduled = self._scheduled.pop(client, None)
            if batch.epoch < epoch:
                requests = self._still_open(client, requests, batch.epoch, scheduled or {}, epoch)
            for _, file in requests:
                held[row + file // 8] &= ~(128 >> file % 8)
            self._keep(client, requests)

    def _still_open(self, client: int, requests: Listed, made: int, scheduled: dict[int, int], epoch: int) -> Listed:
        """A late report's requests may have been answered since it was made; if one was not, the client repeats it."""
        self._scheduled[client] = answered = {file: when for file, when in scheduled.items() if when >= made}
        return self._unexpired(client, [entry for entry in requests if entry[1] not in answered], epoch)

    def _unexpired(self, client: int, requests: Listed, epoch: int) -> Listed:
        rules = self.rules[client]
        return [entry for entry in requests if epoch - entry[0] <= rules.patience] if rules.expire else requests

    def _keep(self, client: int, requests: Listed) -> None:
        if requests:
            self.requests[client] = requests
        else:
            self.requests.pop(client, None)

    def strike(self, client: int, file: int, epoch: int) -> None:
        """A request is being answered. If the packet does not get through, the client reports it again."""
        if len(requests := self.requests.pop(client)) > 1:
            self.requests[client] = [entry for entry in requests if entry[1] != file]
        self._scheduled[client][file] = epoch

    def expire(self, epoch: int) -> None:
        """Drop what the clients drop when `epoch` ends. The MBS knows their patience, so it needs no word of that."""
        for client, requests in list(self.requests.items()):
            self._keep(client, self._unexpired(client, requests, epoch + 1))

    def has(self, clients: np.ndarray) -> np.ndarray:
        """The Has sets of some clients, as a boolean matrix."""
        return np.unpackbits(self.has_bits.take(clients, axis=0), axis=1, count=len(self.file_names)).view(bool)

    def instance(self, asking: list[int], down: np.ndarray) -> Instance:
        """The oldest request of each client that is `asking`, and the femtocaches that are not `down`."""
        clients, wants = np.array(asking, int), np.array([self.requests[client][0][1] for client in asking], int)
        covers = (self.in_range.take(clients, axis=0) & ~down).T
        names = [self.client_names[client] for client in asking], self.file_names, self.femtocache_names
        return Instance(wants, self.has(clients), self.caches, covers, *names)
