"""The MBS's log: all that it knows of the clients comes from their reports."""

import numpy as np

from simulator.coding import Instance
from simulator.models.coverage import NO_GATEWAY
from simulator.network.messages import Batch
from simulator.scenario.point import Point

NOTHING = -1


class Log:
    """Each client's reported state, and what the MBS itself has placed in the caches.

    Attributes:
        wants: each client's request, or NOTHING.
        stale: whether one of the client's reports has been missed since it last sent its whole Has set.
    """

    def __init__(self, point: Point) -> None:
        self.client_names = np.array(point.client_names, object)
        self.file_names, self.femtocache_names = point.file_names, point.femtocache_names
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        # A bit for each client and file. Single bits are set through the bytearray, which is quicker than NumPy.
        self._width = (files + 7) // 8
        self._bytes = bytearray(clients * self._width)
        self.has_bits = np.frombuffer(self._bytes, np.uint8).reshape(clients, self._width)
        self.covers = np.zeros((femtocaches, clients), bool)
        self.caches = np.zeros((femtocaches, files), bool)
        self.wants = [NOTHING] * clients
        self.since = [0] * clients
        self.gateways = [NO_GATEWAY] * clients
        self.stale = [False] * clients
        self.next_numbers = [0] * clients
        self.last_scheduled = [-1] * clients

    def record(self, batch: Batch) -> None:
        held = self._bytes
        for client, number, wants, since, gained, lost, whole, in_range in batch.reports:
            if number < self.next_numbers[client]:
                continue  # overtaken by a newer report, which has marked the gap
            row = client * self._width
            if whole is not None:
                held[row : row + self._width] = whole
                self.stale[client] = False
            else:
                self.stale[client] |= number > self.next_numbers[client]
                for file in gained:
                    held[row + file // 8] |= 128 >> file % 8
                for file in lost:
                    held[row + file // 8] &= ~(128 >> file % 8)
            if in_range is not None:
                self.covers[:, client] = in_range
            self.next_numbers[client], self.gateways[client] = number + 1, batch.gateway
            # A late request may have been answered since; if not, the client repeats it.
            if wants is not None and batch.epoch > self.last_scheduled[client]:
                self.wants[client], self.since[client] = wants, since
                held[row + wants // 8] &= ~(128 >> wants % 8)

    def has(self, clients: np.ndarray) -> np.ndarray:
        """The Has sets of some clients, as a boolean matrix."""
        return np.unpackbits(self.has_bits[clients], axis=1, count=len(self.file_names)).view(bool)

    def asking(self) -> list[int]:
        """The clients whose request is in the log."""
        return [client for client, file in enumerate(self.wants) if file != NOTHING]

    def instance(self, asking: list[int], down: np.ndarray) -> Instance:
        """The epoch's problem: the clients that are `asking`, and the femtocaches that are not `down`."""
        clients = np.array(asking, int)
        covers = self.covers.take(clients, axis=1)
        covers[down] = False
        names = self.client_names[clients].tolist(), self.file_names, self.femtocache_names
        return Instance(np.array(self.wants)[clients], self.has(clients), self.caches.copy(), covers, *names)
