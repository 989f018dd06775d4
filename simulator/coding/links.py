"""The rates of an instance's links, the size of its files, and the cap on the MBS's channels."""

from typing import Any, NamedTuple

import numpy as np


class Links(NamedTuple):
    """A file's bytes, and the bit/s from the MBS and from the femtocaches: by client, or one number a sender."""

    file_size: float = 30e6
    rates: Any = 100e6
    femtocache_rates: Any = 100e6

    def of_clients(self, clients: np.ndarray) -> "Links":
        if not isinstance(self.rates, np.ndarray):
            return self
        local = self.femtocache_rates
        return Links(self.file_size, self.rates[clients], local[:, clients] if np.ndim(local) else local)


NOMINAL = Links()


class Cap(NamedTuple):
    """The most channels that the MBS may have on the air, and how many of them are free in this epoch."""

    channels: int
    free: int
