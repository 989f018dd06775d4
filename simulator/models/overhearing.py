"""Which channel a client with no request listens to.

A policy is given the files of each packet in range, and the client's Has set. It returns the index of one packet,
or None to stay silent.
"""

from collections.abc import Collection, Sequence

import numpy as np

from simulator.registry import Registry

OVERHEARINGS = Registry("overhearing policy", "packets", "has", offers=("client",))


@OVERHEARINGS.register("decodable")
def decodable(packets: Sequence[tuple[int, ...]], has: Collection[int], rng: np.random.Generator) -> int | None:
    """The client reads the packets' headers, and picks at random among those that would give it a new file."""
    for index in rng.permutation(len(packets)):
        if sum(file not in has for file in packets[index]) == 1:
            return int(index)
    return None


@OVERHEARINGS.register("random")
def at_random(packets: Sequence[tuple[int, ...]], has: Collection[int], rng: np.random.Generator) -> int:
    """The client picks any busy channel in range, blindly."""
    return int(rng.integers(len(packets)))
