"""Who is in range of which femtocache."""

import numpy as np

NO_GATEWAY = -1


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
        from simulator.models import kernels

        self.clients, self.femtocaches = np.array(clients, float, order="C"), np.array(femtocaches, float, order="C")
        self.in_range = np.empty((len(clients), len(femtocaches)), bool)
        kernels.find_in_range(
            self.clients, self.femtocaches, np.full(len(femtocaches), radius**2, float), self.in_range
        )
        if audible is not None:
            self.in_range &= audible

    def gateways(self, down: np.ndarray) -> list[int]:
        """Each client's nearest covering femtocache that is not `down`, or NO_GATEWAY."""
        from simulator.models import kernels

        return kernels.nearest_usable(self.clients, self.femtocaches, self.in_range, down).tolist()
