"""How many files the clients hold."""

import numpy as np


class Held:
    """The `sizes` of all Has sets, and their spread. Epochs share one for as long as no set changes."""

    def __init__(self, sizes: np.ndarray) -> None:
        from simulator.measures import kernels

        self.sizes = sizes
        self.total, self.squares, self.least, self.most = kernels.spread(sizes)

    def after(self, changes: dict[int, int]) -> "Held":
        """With these clients' new sizes."""
        if not changes:
            return self
        writable = (sizes := self.sizes.copy()).data
        for client, size in changes.items():
            writable[client] = size
        return Held(sizes)
