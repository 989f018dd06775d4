"""Filling the femtocaches. The MBS does it, so its log always knows what they hold."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from simulator.errors import SimulationError
from simulator.models.placement import explicit
from simulator.network.femtocache import Femtocache
from simulator.network.library import Library
from simulator.network.log import Log
from simulator.network.popularity import KnownPopularity
from simulator.network.streams import Streams
from simulator.scenario.point import Point


class Caches:
    def __init__(
        self,
        point: Point,
        streams: Streams,
        library: Library,
        femtocaches: Sequence[Femtocache],
        log: Log,
        popularity: KnownPopularity,
    ) -> None:
        self.name, self.placement = point.placement.name, streams.bind(point.placement, "placement")
        self.size, self.files = point.settings.femtocaches.cache, point.settings.library.files
        self.library, self.femtocaches, self.log, self.popularity = library, femtocaches, log, popularity
        self.order = np.arange(self.files) if point.placement.target is explicit else popularity.order

    def place(self, in_range: np.ndarray) -> int:
        """Run the placement, and return how many files the femtocaches had to fetch."""
        chosen = self.placement(self.popularity.now()[self.order], in_range.T.copy(), self.size)
        sizes = [self.size] * len(self.femtocaches)
        caches = np.zeros_like(self.log.caches)
        contents: dict[bytes, dict[int, int]] = {}  # caches with the same files share one copy, to spare memory
        for number, files in enumerate(checked_lists(chosen, sizes, self.files, self.name, "femtocache")):
            caches[number, self.order[files]] = True
            if (key := np.packbits(caches[number]).tobytes()) not in contents:
                contents[key] = self.library.copies(self.order[files].tolist())
            self.femtocaches[number].cache = contents[key]
        before, self.log.caches = self.log.caches, caches
        return int((caches & ~before).sum())

    def drop(self, files: Sequence[int]) -> None:
        self.log.caches = self.log.caches.copy()
        self.log.caches[:, list(files)] = False
        for femtocache, file in product(self.femtocaches, files):
            femtocache.cache.pop(file, None)


def checked_lists(chosen: Any, sizes: Sequence[int], files: int, placement: str, holder: str) -> Iterator[np.ndarray]:
    """What a placement gave each holder, which has room for its entry of `sizes`."""
    if not hasattr(chosen, "__len__") or len(chosen) != len(sizes):
        raise SimulationError(f"placement {placement} must give a list for each of {len(sizes)} {holder}s")
    for listed, size in zip(chosen, sizes, strict=True):
        array = np.array(list(listed) if isinstance(listed, set) else listed)
        fits = array.ndim == 1 and len(array) <= size
        if not fits or (len(array) and not (array.dtype.kind in "iu" and 0 <= array.min() <= array.max() < files)):
            raise SimulationError(
                f"placement {placement} must give each {holder} at most {size} files, numbered from 0 to {files - 1}"
            )
        yield array.astype(int)
