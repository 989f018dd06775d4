"""What the MBS knows of the files' popularity: the truth, or only the requests that it has seen."""

import math
from collections.abc import Sequence

import numpy as np

from simulator.models.demand import Demand
from simulator.network.setup.streams import Streams
from simulator.scenario.schema import Settings
from simulator.scenario.timing import in_epochs


class Popularity:
    """The true probabilities of the current epoch; for a trace, those of all its rows, the future included.

    If it `is_seen`, it is each file's share of the requests reported so far, and equal shares before the first. A
    request then counts half as much after each `half_life`, in epochs.

    Attributes:
        order: the order in which a placement is shown the files. Their numbers would give their true popularity away.
    """

    def __init__(self, settings: Settings, demand: Demand, streams: Streams) -> None:
        self.demand, self.is_seen, files = demand, settings.macrocell.popularity == "seen", len(demand.popularity)
        self.order = streams.rng("file order").permutation(files) if self.is_seen else np.arange(files)
        self.half_life = in_epochs(settings.macrocell.half_life or 0, settings) or math.inf
        self.counts, self.counted_in = np.zeros(files), 0

    def now(self) -> np.ndarray:
        if not self.is_seen:
            return self.demand.popularity
        weights = self.counts if self.counts.any() else np.ones_like(self.counts)
        return weights / weights.sum()

    def observe(self, files: Sequence[int], epoch: int) -> None:
        """The MBS has heard of new requests for these files."""
        if files and self.is_seen:
            self.counts *= 0.5 ** ((epoch - self.counted_in) / self.half_life)
            np.add.at(self.counts, files, 1)
            self.counted_in = epoch

    def forget(self, files: Sequence[int]) -> None:
        """New files have taken over these numbers."""
        self.counts[list(files)] = 0
