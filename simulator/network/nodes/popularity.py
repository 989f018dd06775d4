"""What the MBS knows of the files' popularity: the truth, or only the requests that it has seen."""

import math
from collections.abc import Sequence

import numpy as np

from simulator.models.demand import Demand


class KnownPopularity:
    """The true probabilities of the current epoch. For a trace they are those of all its rows, the future included.

    Attributes:
        order: the order in which a placement is shown the files.
    """

    counts_requests = False

    def __init__(self, demand: Demand) -> None:
        self.demand, self.order = demand, np.arange(len(demand.popularity))

    def now(self) -> np.ndarray:
        return self.demand.popularity

    def observe(self, files: Sequence[int], epoch: int) -> None:
        """The MBS has heard of new requests for these files."""

    def forget(self, files: Sequence[int]) -> None:
        """New files have taken over these numbers."""


class SeenPopularity(KnownPopularity):
    """Each file's share of the requests reported so far; equal shares before the first.

    A request counts half as much after each `half_life`, in epochs. Files are numbered by their true popularity, so a
    placement is shown them shuffled.
    """

    counts_requests = True

    def __init__(self, demand: Demand, rng: np.random.Generator, half_life: float | None) -> None:
        self.order, self.half_life = rng.permutation(len(demand.popularity)), half_life or math.inf
        self.counts, self.counted_in = np.zeros(len(self.order)), 0

    def now(self) -> np.ndarray:
        weights = self.counts if self.counts.any() else np.ones_like(self.counts)
        return weights / weights.sum()

    def observe(self, files: Sequence[int], epoch: int) -> None:
        if files:
            self.counts *= 0.5 ** ((epoch - self.counted_in) / self.half_life)
            np.add.at(self.counts, files, 1)
            self.counted_in = epoch

    def forget(self, files: Sequence[int]) -> None:
        self.counts[list(files)] = 0
