"""Which femtocaches are to use a new request's file. One that holds it counts a use; one that lacks it fetches it.

A policy is given `holds`: for each working femtocache in the client's range, nearest first, whether it holds the file
or is fetching it. It returns places in that list. It may also take the `file`, the `client`, and the numbers of those
`femtocaches`.
"""

from collections.abc import Sequence

import numpy as np

from simulator.quantities import Probability
from simulator.registry import Registry

CACHINGS = Registry("caching policy", "holds", offers=("file", "client", "femtocaches"))


@CACHINGS.register("one")
def one(holds: Sequence[bool]) -> Sequence[int]:
    """The nearest holder, or else the nearest (after multi-LRU-One: Giovanidis and Avranas, arXiv 1602.07623)."""
    return [holds.index(True) if True in holds else 0]


@CACHINGS.register("all")
def every(holds: Sequence[bool]) -> Sequence[int]:
    """Every holder, or else all in range (after multi-LRU-All, in the same paper)."""
    return [place for place, held in enumerate(holds) if held] or range(len(holds))


@CACHINGS.register("lazy")
def lazy(holds: Sequence[bool], rng: np.random.Generator, *, q: Probability = 0.1) -> Sequence[int]:
    """A lone holder; if there is none, any one with probability `q` (after qLRU-Lazy, arXiv 1804.01895)."""
    if True in holds:
        return [holds.index(True)] if holds.count(True) == 1 else []
    return [int(rng.integers(len(holds)))] if rng.random() < q else []
