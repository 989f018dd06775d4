"""What each femtocache caches: a placement returns, for each femtocache, the numbers of at most `cache` files.

It is given each file's popularity, and `covers[femtocache, client]`. Where femtocaches differ in size, `cache` is an
array with a number for each.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from simulator.registry import Registry

PLACEMENTS = Registry("placement", "popularity", "covers", "cache")

Sizes = int | np.ndarray


@PLACEMENTS.register("systematic")
def systematic(popularity: np.ndarray, covers: np.ndarray, cache: Sizes) -> np.ndarray | list[np.ndarray]:
    """The paper's: each femtocache takes the next files of the library, starting over at its end."""
    sizes = _sizes(cache, covers)
    files = np.arange(sum(sizes)) % len(popularity)
    return files.reshape(len(covers), cache) if isinstance(cache, int) else np.split(files, np.cumsum(sizes[:-1]))


@PLACEMENTS.register("random")
def at_random(popularity: np.ndarray, covers: np.ndarray, cache: Sizes, rng: np.random.Generator) -> list[np.ndarray]:
    """Each femtocache draws its files uniformly, independently of the others."""
    return [rng.choice(len(popularity), size, replace=False) for size in _sizes(cache, covers)]


@PLACEMENTS.register("most-popular")
def most_popular(popularity: np.ndarray, covers: np.ndarray, cache: Sizes) -> list[np.ndarray]:
    """Every femtocache holds the most popular files."""
    files = _by_popularity(popularity)
    return [files[:size] for size in _sizes(cache, covers)]


@PLACEMENTS.register("greedy")
def greedy(popularity: np.ndarray, covers: np.ndarray, cache: Sizes) -> list[list[int]]:
    """Coverage-aware greedy placement (Shanmugam et al., FemtoCaching, 2013).

    Each step caches the file, at the femtocache with room, that most raises the expected number of clients who
    find their request at a femtocache in range. Ties go to the more popular file, then the first femtocache.
    """
    files = _by_popularity(popularity).tolist()
    weights = popularity[files].tolist()
    in_range = [int.from_bytes(np.packbits(row).tobytes()) for row in covers]  # sets of clients, as bits
    reached, sizes = [0] * len(files), _sizes(cache, covers)
    caches: list[list[int]] = [[] for _ in covers]

    def offer(rank: int, femtocache: int, fresh: bool) -> tuple[float, int, int, bool]:
        clients = in_range[femtocache] if fresh else in_range[femtocache] & ~reached[rank]
        return -weights[rank] * clients.bit_count(), rank, femtocache, fresh

    # Gains only fall, so an offer that is up to date and on top of the heap is the best (lazy greedy).
    # A fresh offer ignores what is cached, and so also bounds its femtocache's less popular files.
    heap = sorted(offer(0, femtocache, True) for femtocache in range(len(covers)))
    while heap:
        gain, rank, femtocache, fresh = heapq.heappop(heap)
        if len(caches[femtocache]) == sizes[femtocache]:
            continue
        if fresh and rank + 1 < len(files):
            heapq.heappush(heap, offer(rank + 1, femtocache, True))
        if (current := offer(rank, femtocache, False))[0] == gain:
            caches[femtocache].append(files[rank])
            reached[rank] |= in_range[femtocache]
        else:
            heapq.heappush(heap, current)
    return caches


@PLACEMENTS.register("explicit")
def explicit(
    popularity: np.ndarray, covers: np.ndarray, cache: Sizes, *, files: list[list[str]]
) -> Sequence[Sequence[object]]:
    """The given files: a list of names for each femtocache."""
    return files  # the scenario has turned the names into numbers


def _sizes(cache: Sizes, covers: np.ndarray) -> list[int]:
    return np.broadcast_to(cache, len(covers)).tolist()


def _by_popularity(popularity: np.ndarray) -> np.ndarray:
    return np.argsort(-popularity, kind="stable")
