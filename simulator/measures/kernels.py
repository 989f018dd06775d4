"""The one loop over all clients that an epoch needs."""

import numpy as np

from simulator.coding.compiled import kernel


@kernel
def spread(values: np.ndarray) -> tuple[int, int, int, int]:
    """The sum, the sum of squares, the least and the most."""
    total, squares, least, most = 0, 0, values[0], values[0]
    for value in values:
        total, squares, least, most = total + value, squares + value * value, min(least, value), max(most, value)
    return total, squares, least, most
