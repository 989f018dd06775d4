"""Copying the asking clients' part out of the log."""

import numpy as np

from simulator.coding.compiled import kernel


@kernel
def covers_of(clients: np.ndarray, in_range: np.ndarray, down: np.ndarray) -> np.ndarray:
    """`covers[femtocache, k]` is true if the femtocache is not `down`, and `clients[k]` is `in_range` of it."""
    covers = np.zeros((len(down), len(clients)), np.bool_)
    for place, client in enumerate(clients):
        for femtocache in range(len(down)):
            if in_range[client, femtocache]:
                covers[femtocache, place] = not down[femtocache]
    return covers
