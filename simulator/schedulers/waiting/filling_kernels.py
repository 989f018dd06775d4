"""Greedy packing of pending requests, of which a client may have several, into one epoch's channels."""

import numpy as np

from simulator.coding.compiled import (
    Floats,
    IntRows,
    Ints,
    ReadByteRows,
    ReadFloats,
    ReadIntRows,
    ReadInts,
    kernel,
)
from simulator.coding.kernels import contains, intersect, next_member


@kernel
def fill(
    codable: ReadIntRows, servable: ReadIntRows, client: Ints, lengths: ReadFloats, order: Ints, channels: Ints
) -> None:
    """Put each request at -1 whose client is free, in `order`, on the first femtocache or open channel that fits.

    No MBS channel gets longer than the longest of its requests' `lengths`.
    """
    count = len(servable)
    for channel in channels:
        count = max(count, channel + 1)
    fitting, busy = np.zeros((count, codable.shape[1]), np.int64), np.zeros(client.max() + 1, np.bool_)
    for channel in range(len(servable)):
        intersect(fitting[channel], servable[channel], servable[channel])
    is_open, longest = np.zeros(count, np.bool_), np.zeros(count, np.float64)
    for request in range(len(channels)):
        channel = channels[request]
        if channel >= 0:
            is_first = channel >= len(servable) and not is_open[channel]
            for word in range(codable.shape[1]):
                fitting[channel, word] = codable[request, word] & (-1 if is_first else fitting[channel, word])
            is_open[channel], busy[client[request]] = True, True
            longest[channel] = max(longest[channel], lengths[request])
    for request in order:
        for channel in range(count):
            if busy[client[request]]:
                break
            if contains(fitting[channel], request) and (
                channel < len(servable) or lengths[request] <= longest[channel]
            ):
                channels[request], busy[client[request]] = channel, True
                intersect(fitting[channel], fitting[channel], codable[request])


@kernel
def known_files(client: Ints, file: ReadInts, packed_has: ReadByteRows) -> np.ndarray:
    """For each client, a bitset of the requests for files that it holds or wants. Only those can share its packet."""
    known, rows = packed_has.copy(), np.zeros((len(packed_has), (len(file) + 63) >> 6), np.int64)
    for request in range(len(file)):
        known[client[request], file[request] >> 3] |= 128 >> (file[request] & 7)
    for place in range(len(known)):
        for word in range(rows.shape[1]):
            bits = np.int64(0)
            for bit, wanted in enumerate(file[64 * word : 64 * word + 64]):
                bits |= np.int64(known[place, wanted >> 3] >> (7 - (wanted & 7)) & 1) << bit
            rows[place, word] = bits
    return rows


@kernel
def heaviest_group(
    client: Ints,
    file: ReadInts,
    packed_has: ReadByteRows,
    known: IntRows,
    allowed: ReadInts,
    seeds: Ints,
    weights: Floats,
    tolls: Floats,
    lengths: ReadFloats,
    group: Ints,
) -> tuple[int, float]:
    """Grow a group of `allowed` requests from each seed, and put the heaviest for its length in `group`.

    A group takes the first request that fits and is no longer than its seed, so requests must be numbered from the
    heaviest down. Each weighs less by its toll for every unit of the group's length, and joins only if some is left.
    Returns the group's size and its weight over its length.
    """
    candidates, trial = np.zeros(len(allowed), np.int64), np.zeros(len(group), np.int64)
    most, best_size = 0.0, 0
    for seed in seeds:
        intersect(candidates, allowed, allowed)
        new, weight, size = seed, 0.0, 0
        while new >= 0:
            left = weights[new] - tolls[new] * lengths[seed]
            fits, place = lengths[new] <= lengths[seed] and left > 0, 0
            while fits and place < size:
                old, place = trial[place], place + 1
                if file[old] == file[new]:
                    fits = old != new
                else:
                    theirs = packed_has[client[new], file[old] >> 3] << (file[old] & 7)
                    fits = theirs & packed_has[client[old], file[new] >> 3] << (file[new] & 7) & 128 > 0
            if fits:
                trial[size] = new
                weight, size = weight + left, size + 1
                intersect(candidates, candidates, known[client[new]])
            new = next_member(candidates, -1 if fits and new == seed else new)
        if weight / lengths[seed] > most:
            most, best_size = weight / lengths[seed], size
            for place in range(size):
                group[place] = trial[place]
    return best_size, most
