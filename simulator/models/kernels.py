"""Drawing an epoch's requests: the one loop over all clients, idle or not."""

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
