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
        self.has = np.zeros((clients, files), bool)
        self.covers = np.zeros((femtocaches, clients), bool)
        self.caches = np.zeros((femtocaches, files), bool)
        self.wants = [NOTHING] * clients
        self.since = [0] * clients
        self.gateways = [NO_GATEWAY] * clients
        self.stale = [False] * clients
        self.next_numbers = [0] * clients
        self.last_scheduled = [-1] * clients

    def record(self, batch: Batch) -> None:
        has = self.has
        for client, number, wants, since, gained, lost, whole, in_range in batch.reports:
            if number < self.next_numbers[client]:
                continue  # overtaken by a newer report, which has marked the gap
            if whole:
                has[client] = False
                has[client, gained] = True
                self.stale[client] = False
            else:
                self.stale[client] |= number > self.next_numbers[client]
                for file in gained:
                    has[client, file] = True
                for file in lost:
                    has[client, file] = False
            if in_range is not None:
                self.covers[:, client] = in_range
            self.next_numbers[client], self.gateways[client] = number + 1, batch.gateway
            # A late request may have been answered since; if not, the client repeats it.
            if wants is not None and batch.epoch > self.last_scheduled[client]:
                self.wants[client], self.since[client] = wants, since
                has[client, wants] = False

    def instance(self, down: np.ndarray) -> tuple[Instance, list[int]]:
        """The epoch's problem, and the number in the cell of each of its clients."""
        wants = np.array(self.wants)
        asking = np.flatnonzero(wants != NOTHING)
        covers = self.covers.take(asking, axis=1)
        covers[down] = False
        names = self.client_names[asking].tolist(), self.file_names, self.femtocache_names
        return Instance(wants[asking], self.has[asking], self.caches.copy(), covers, *names), asking.tolist()
