"""Who covers whom. In NumPy, the distances from 100,000 clients to 1,000 femtocaches would take 1.6 GB."""

from typing import Annotated

import numpy as np
from numba import boolean

from simulator.coding.compiled import ReadBoolRows, ReadBools, ReadFloatRows, ReadFloats, kernel


@kernel
def find_in_range(
    clients: ReadFloatRows,
    femtocaches: ReadFloatRows,
    squared_radii: ReadFloats,
    found: Annotated[np.ndarray, boolean[:, ::1]],
) -> None:
    """Set `found[client, femtocache]` to whether the client is within the femtocache's radius."""
    for u in range(len(clients)):
        x, y = clients[u, 0], clients[u, 1]
        for c in range(len(femtocaches)):
            found[u, c] = (x - femtocaches[c, 0]) ** 2 + (y - femtocaches[c, 1]) ** 2 <= squared_radii[c]


@kernel
def nearest_usable(
    clients: ReadFloatRows, femtocaches: ReadFloatRows, in_range: ReadBoolRows, down: ReadBools
) -> np.ndarray:
    """For each client, the first of the nearest femtocaches that are `in_range` and not `down`; -1 if there is none."""
    nearest = np.full(len(clients), -1)
    for u in range(len(clients)):
        least = np.inf
        for c in range(len(femtocaches)):
            if in_range[u, c] and not down[c]:
                square = (clients[u, 0] - femtocaches[c, 0]) ** 2 + (clients[u, 1] - femtocaches[c, 1]) ** 2
                if nearest[u] < 0 or square < least:
                    nearest[u], least = c, square
    return nearest
