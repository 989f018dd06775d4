"""The stages of ONC-broadcast in one call. With few requests, going in and out of each would take most of the time."""

import numpy as np

from simulator.coding.compiled import kernel
from simulator.coding.kernels import servable_bits
from simulator.schedulers.colouring_kernels import first_fit, one_per_file
from simulator.schedulers.gvs_kernels import gvs
from simulator.schedulers.matching_kernels import match_files


@kernel
def best_of_four(
    codable: np.ndarray, wants: np.ndarray, caches: np.ndarray, covers: np.ndarray
) -> tuple[np.ndarray, int]:
    """The channels of the first of `stages.SCHEMES` that has the fewest MBS channels, and its place among them."""
    (first_own, files), servable = caches.shape, servable_bits(wants, caches, covers)
    local = gvs(codable, servable), match_files(wants, files, servable)
    best, fewest, winner = local[0], len(wants) + 1, 0
    for scheme in range(4):
        channels, cost = local[scheme % 2].copy(), 0
        if scheme < 2:
            first_fit(codable, channels, first_own)
        else:
            one_per_file(wants, files, channels, first_own)
        for channel in channels:
            cost = max(cost, channel + 1 - first_own)
        if cost < fewest:
            best, fewest, winner = channels, cost, scheme
    return best, winner
