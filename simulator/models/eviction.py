"""Which file a full client or femtocache drops: a policy is given the use of each file held, and returns one.

If it takes `client`, that is the number of the client, or of the femtocache.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simulator.registry import Registry

EVICTIONS = Registry("eviction policy", "held", offers=("client",))


@dataclass(slots=True)
class Use:
    """A held file's history, on a clock that ticks whenever its holder stores a file or uses one that it holds.

    `pieces` is how many of the file's pieces are held.
    """

    stored: int
    last_used: int
    uses: int = 1
    pieces: int = 1


@EVICTIONS.register("lru")
def least_recently_used(held: Mapping[int, Use]) -> int:
    """The file that has gone longest without a request."""
    return min(held, key=lambda file: held[file].last_used)


@EVICTIONS.register("lfu")
def least_frequently_used(held: Mapping[int, Use]) -> int:
    """The file with the fewest requests since it was stored; among equals, the least recently used."""
    return min(held, key=lambda file: (held[file].uses, held[file].last_used))


@EVICTIONS.register("fifo")
def first_in(held: Mapping[int, Use]) -> int:
    """The file that was stored first."""
    return min(held, key=lambda file: held[file].stored)


@EVICTIONS.register("random")
def at_random(held: Mapping[int, Use], rng: np.random.Generator) -> int:
    """Any file, with equal probability."""
    return list(held)[rng.integers(len(held))]
