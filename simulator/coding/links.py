"""The rates of an instance's links, and the size of its files."""

from typing import Any, NamedTuple

import numpy as np


class Links(NamedTuple):
    """A file's bytes, and the bit/s from the MBS and from the femtocaches: by client, or one number a sender.

    Attributes:
        max_channels, free_channels: the MBS's cap, and how many of those channels are not busy; or None.
    """

    file_size: float = 30e6
    rates: Any = 100e6
    femtocache_rates: Any = 100e6
    max_channels: int | None = None
    free_channels: int | None = None

    def of_clients(self, clients: np.ndarray) -> "Links":
        if not isinstance(self.rates, np.ndarray):
            return self
        local = self.femtocache_rates
        return self._replace(rates=self.rates[clients], femtocache_rates=local[:, clients] if np.ndim(local) else local)


NOMINAL = Links()
