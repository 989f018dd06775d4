"""The loops over all clients, idle or not: drawing an epoch's requests, and finding who covers whom."""

import numpy as np

from simulator.coding.compiled import kernel


@kernel
def first_tries(
    draws: np.ndarray, clients: np.ndarray, probability: float, cumulative: np.ndarray, guide: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The clients whose first draw makes them ask, and for each the files that its draws from the third on pick.

    A draw picks the first file whose `cumulative` popularity is above it. `guide[k]` is the pick of k / len(guide).
    """
    asking, count = np.empty_like(clients), 0
    for client in clients:
        if draws[client, 0] < probability:
            asking[count] = client
            count += 1
    files = np.empty((count, draws.shape[1] - 2), np.int64)
    for row in range(count):
        for column in range(files.shape[1]):
            draw = draws[asking[row], column + 2]
            file = guide[int(draw * len(guide))]
            while cumulative[file] <= draw:
                file += 1
            files[row, column] = file
    return asking[:count], files


@kernel
def find_in_range(clients: np.ndarray, femtocaches: np.ndarray, squared_radii: np.ndarray, found: np.ndarray) -> None:
    """Set `found[client, femtocache]` to whether the client is within the femtocache's radius."""
    for u in range(len(clients)):
        x, y = clients[u, 0], clients[u, 1]
        for c in range(len(femtocaches)):
            found[u, c] = (x - femtocaches[c, 0]) ** 2 + (y - femtocaches[c, 1]) ** 2 <= squared_radii[c]


@kernel
def nearest_usable(clients: np.ndarray, femtocaches: np.ndarray, in_range: np.ndarray, down: np.ndarray) -> np.ndarray:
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
