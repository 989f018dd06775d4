"""Greedy vertex search (GVS) on the dual conflict graph, without building the graph.

A vertex is a femtocache and a client that it can serve. It is adjacent to its client's other vertices, and to its
femtocache's other vertices except its *mates*, whose clients are codable with its own. So a sum over its neighbours
is a sum over its client, plus one over its femtocache, minus one over its mates.
"""

import numpy as np

from simulator.coding.compiled import kernel
from simulator.coding.kernels import contains, count_common, flip, intersect, next_member

_LOW_BITS = 30


@kernel
def wide_product(small: int, large: int) -> tuple[int, int]:
    """The high and low part of a product. A weight nears V cubed, which overflows at two million vertices."""
    low_mask = (1 << _LOW_BITS) - 1
    low = small * (large & low_mask)
    return small * (large >> _LOW_BITS) + (low >> _LOW_BITS), low & low_mask


@kernel
def gvs(codable: np.ndarray, servable: np.ndarray) -> np.ndarray:
    """The femtocache that serves each client, or -1: take the heaviest vertex, drop its neighbours, and repeat.

    With free(v) = V - degree(v), the weight of v is free(v) times the sum of free over the other vertices that are
    not adjacent to v. Ties go to the lowest femtocache, then the lowest client.
    """
    clients, femtocaches = len(codable), len(servable)
    alive = np.zeros(servable.shape, np.int64)
    # The vertices left are packed in order; femtocache c's are those from start[c] to start[c + 1].
    start = np.zeros(femtocaches + 1, np.int64)
    for c in range(femtocaches):
        intersect(alive[c], servable[c], servable[c])
        start[c + 1] = start[c] + count_common(servable[c], servable[c])
    client, mates, free = np.zeros(start[-1], np.int64), np.zeros(start[-1], np.int64), np.zeros(start[-1], np.int64)
    copies, client_sum = np.zeros(clients, np.int64), np.zeros(clients, np.int64)
    femtocache_sum, femtocache_max = np.zeros(femtocaches, np.int64), np.zeros(femtocaches, np.int64)
    for c in range(femtocaches):
        u = -1
        for v in range(start[c], start[c + 1]):
            u = client[v] = next_member(alive[c], u)
            mates[v] = count_common(codable[u], alive[c])
            copies[u] += 1

    channels = np.full(clients, -1)
    while start[-1]:
        total = 0
        for c in range(femtocaches):
            outside, subtotal, largest = start[-1] - (start[c + 1] - start[c]), 0, 0
            for v in range(start[c], start[c + 1]):
                free[v] = outside - copies[client[v]] + mates[v] + 2
                client_sum[client[v]] += free[v]
                subtotal += free[v]
                largest = max(largest, free[v])
            femtocache_sum[c], femtocache_max[c] = subtotal, largest
            total += subtotal

        heaviest, sender, served = (-1, 0), femtocaches, clients
        for c in range(femtocaches):
            for v in range(start[c], start[c + 1]):
                apart = total - femtocache_sum[c] - client_sum[client[v]] + free[v]
                # Summing over the mates is the costly part, and a bound on the sum rules out most vertices.
                if wide_product(free[v], apart + mates[v] * femtocache_max[c]) > heaviest:
                    for other in range(start[c], start[c + 1] if mates[v] else 0):
                        apart += contains(codable[client[v]], client[other]) * free[other]
                    if wide_product(free[v], apart) > heaviest:
                        heaviest, sender, served = wide_product(free[v], apart), c, client[v]

        channels[served] = sender
        _drop_neighbours(codable, alive, start, client, mates, copies, client_sum, sender, served)
    return channels


@kernel
def _drop_neighbours(
    codable: np.ndarray,
    alive: np.ndarray,
    start: np.ndarray,
    client: np.ndarray,
    mates: np.ndarray,
    copies: np.ndarray,
    client_sum: np.ndarray,
    sender: int,
    served: int,
) -> None:
    """Remove the vertex (sender, served) and its neighbours, keep the counts true, and clear `client_sum`."""
    kept, first = 0, 0
    for c in range(len(alive)):
        touched = contains(alive[c], served)
        if c == sender:
            intersect(alive[c], alive[c], codable[served])
        elif touched:
            flip(alive[c], served)
        for v in range(first, start[c + 1]):
            u, count = client[v], mates[v]
            client_sum[u] = 0
            if touched:
                if not contains(alive[c], u):
                    copies[u] -= 1
                    continue
                count = count_common(codable[u], alive[c]) if c == sender else count - contains(codable[served], u)
            client[kept], mates[kept] = u, count
            kept += 1
        first, start[c + 1] = start[c + 1], kept
