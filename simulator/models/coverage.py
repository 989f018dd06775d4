"""Who is in range of which femtocache."""

from collections.abc import Iterator

import numpy as np

NO_GATEWAY = -1
_PAIRS_AT_A_TIME = 50_000


class Coverage:
    """The geometry at one moment.

    `in_range[client, femtocache]` is true within `radius`, which is one number or one for each femtocache and may be
    infinite, and where `audible` is true, if that is given.
    """

    def __init__(
        self,
        clients: np.ndarray,
        femtocaches: np.ndarray,
        radius: float | np.ndarray,
        audible: np.ndarray | None = None,
    ) -> None:
        self.clients, self.femtocaches = clients, femtocaches
        self.in_range = np.empty((len(clients), len(femtocaches)), bool)
        for rows, squares in self._squared_distances():
            self.in_range[rows] = squares <= radius**2
        if audible is not None:
            self.in_range &= audible

    def gateways(self, down: np.ndarray) -> list[int]:
        """Each client's nearest covering femtocache that is not `down`, or NO_GATEWAY."""
        nearest = np.full(len(self.clients), NO_GATEWAY)
        for rows, squares in () if down.all() else self._squared_distances():
            usable = self.in_range[rows] & ~down
            nearest[rows] = np.where(usable.any(axis=1), np.where(usable, squares, np.inf).argmin(axis=1), NO_GATEWAY)
        return nearest.tolist()

    def _squared_distances(self) -> Iterator[tuple[slice, np.ndarray]]:
        """A block of clients at a time, to spare memory."""
        x, y = self.femtocaches.T
        size = _PAIRS_AT_A_TIME // max(len(x), 1) + 1
        for first in range(0, len(self.clients), size):
            block = self.clients[rows := slice(first, first + size)]
            yield rows, (block[:, :1] - x) ** 2 + (block[:, 1:] - y) ** 2
