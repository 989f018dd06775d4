"""Filling the femtocaches. The MBS does it, so its log always knows what they hold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simulator.errors import SimulationError
from simulator.network.femtocache import Femtocache
from simulator.network.library import Library
from simulator.network.log import Log
from simulator.network.streams import Streams
from simulator.scenario.point import Point


class Caches:
    def __init__(
        self, point: Point, streams: Streams, library: Library, femtocaches: Sequence[Femtocache], log: Log
    ) -> None:
        self.name, self.placement = point.placement.name, streams.bind(point.placement, "placement")
        self.size, self.files = point.settings.femtocaches.cache, point.settings.library.files
        self.library, self.femtocaches, self.log = library, femtocaches, log

    def place(self, popularity: np.ndarray, covers: np.ndarray) -> int:
        """Run the placement, and return how many files the femtocaches had to fetch."""
        chosen = self.placement(popularity.copy(), covers.copy(), self.size)
        if not hasattr(chosen, "__len__") or len(chosen) != len(self.femtocaches):
            raise SimulationError(
                f"placement {self.name} must give a list for each of {len(self.femtocaches)} femtocaches"
            )
        caches = np.zeros_like(self.log.caches)
        contents: dict[bytes, dict[int, int]] = {}  # caches with the same files share one copy, to spare memory
        for femtocache, files in zip(self.femtocaches, map(self._checked, chosen), strict=True):
            caches[femtocache.number, files] = True
            if (key := caches[femtocache.number].tobytes()) not in contents:
                contents[key] = self.library.copies(files)
            femtocache.cache = contents[key]
        before, self.log.caches = self.log.caches, caches
        return int((caches & ~before).sum())

    def drop(self, file: int) -> None:
        self.log.caches[:, file] = False
        for femtocache in self.femtocaches:
            femtocache.cache.pop(file, None)

    def _checked(self, chosen: Any) -> list[int]:
        array = np.array(list(chosen) if isinstance(chosen, set) else chosen)
        if array.ndim == 1 and len(array) <= self.size:
            files = array.tolist()
            if not files or (array.dtype.kind in "iu" and 0 <= min(files) <= max(files) < self.files):
                return files
        raise SimulationError(
            f"placement {self.name} must give each femtocache at most {self.size} files, "
            f"numbered from 0 to {self.files - 1}"
        )
