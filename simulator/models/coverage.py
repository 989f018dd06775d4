"""Who is in range of which femtocache."""

from collections.abc import Iterator

import numpy as np

NO_GATEWAY = -1
_PAIRS_AT_A_TIME = 50_000


class Coverage:
    """The geometry at one moment. `in_range[client, femtocache]` is true within `radius`, which may be infinite."""

    def __init__(self, clients: np.ndarray, femtocaches: np.ndarray, radius: float) -> None:
        self.clients, self.femtocaches, self.radius = clients, femtocaches, radius
        self.in_range = np.concatenate([squares <= radius**2 for squares in self._squared_distances()])

    def gateways(self, down: np.ndarray) -> list[int]:
        """Each client's nearest covering femtocache that is not `down`, or NO_GATEWAY."""
        if down.all():
            return [NO_GATEWAY] * len(self.clients)
        nearest = np.concatenate(
            [np.where(down, np.inf, squares).argmin(axis=1) for squares in self._squared_distances()]
        )
        return np.where(self.in_range[np.arange(len(nearest)), nearest], nearest, NO_GATEWAY).tolist()

    def _squared_distances(self) -> Iterator[np.ndarray]:
        """A block of clients at a time, to spare memory."""
        x, y = self.femtocaches.T
        rows = _PAIRS_AT_A_TIME // max(len(x), 1) + 1
        for first in range(0, len(self.clients), rows):
            block = self.clients[first : first + rows]
            yield (block[:, :1] - x) ** 2 + (block[:, 1:] - y) ** 2
