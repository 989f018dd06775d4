"""Who is in range of which femtocache."""

import numpy as np

NO_GATEWAY = -1


class Coverage:
    """The geometry at one moment. `in_range[client, femtocache]` is true within `radius`, which may be infinite."""

    def __init__(self, clients: np.ndarray, femtocaches: np.ndarray, radius: float) -> None:
        self.squared_distances = (clients[:, :1] - femtocaches[:, 0]) ** 2 + (clients[:, 1:] - femtocaches[:, 1]) ** 2
        self.in_range = self.squared_distances <= radius**2

    def gateways(self, down: np.ndarray) -> list[int]:
        """Each client's nearest covering femtocache that is not `down`, or NO_GATEWAY."""
        usable = self.in_range & ~down
        if not usable.any():
            return [NO_GATEWAY] * len(usable)
        nearest = np.where(usable, self.squared_distances, np.inf).argmin(axis=1)
        return np.where(usable.any(axis=1), nearest, NO_GATEWAY).tolist()
