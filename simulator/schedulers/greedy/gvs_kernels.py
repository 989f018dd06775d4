"""Greedy vertex search (GVS) on the dual conflict graph, without building the graph.

A vertex is a femtocache and a client that it can serve. It is adjacent to its client's other vertices, and to its
femtocache's other vertices except its *mates*, whose clients are codable with its own. So a sum over its neighbours
is a sum over its client, plus one over its femtocache, minus one over its mates.
"""

from typing import Annotated

import numpy as np
from numba import uint32

from simulator.coding.compiled import IntRows, Ints, ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import contains, count_common, flip, intersect, next_member

_LOW_BITS = 30
_Numbers = Annotated[np.ndarray, uint32[::1]]
_Vertices = tuple[_Numbers, _Numbers, Ints]  # each one's femtocache, its client, and the number of its mates


@kernel
def wide_product(small: int, large: int) -> tuple[int, int]:
    """The high and low part of a product. A weight nears V cubed, which overflows at two million vertices."""
    low_mask = (1 << _LOW_BITS) - 1
    low = small * (large & low_mask)
    return small * (large >> _LOW_BITS) + (low >> _LOW_BITS), low & low_mask


@inner_kernel
def _take_isolated(
    alive: IntRows, vertices: _Vertices, free: Ints, size: Ints, client_sum: Ints, channels: Ints
) -> int:
    """Serve and remove all vertices without a neighbour, as `_drop_neighbours` would, and return how many are left.

    Each outweighs every vertex that has one, and taking it drops no other. So they are the next to be taken anyway.
    """
    femtocache, client, mates = vertices
    taken, kept = np.zeros(len(size), np.int64), 0
    for v in range(len(client)):
        c, u = femtocache[v], client[v]
        client_sum[u] = 0
        if free[v] == len(client):
            channels[u] = c
            flip(alive[c], u)
            size[c] -= 1
            taken[c] += 1
        else:
            femtocache[kept], client[kept], mates[kept] = c, u, mates[v]
            kept += 1
    for v in range(kept):
        mates[v] -= taken[femtocache[v]]
    return kept


@inner_kernel
def _drop_neighbours(
    codable: ReadIntRows,
    alive: IntRows,
    vertices: _Vertices,
    size: Ints,
    copies: Ints,
    client_sum: Ints,
    sender: int,
    served: int,
) -> int:
    """Remove the vertex (sender, served) and its neighbours, and return how many are left.

    The counts stay true, and `client_sum` is cleared.
    """
    femtocache, client, mates = vertices
    touched = np.zeros(len(size), np.bool_)
    for v in range(len(client)):
        if client[v] == served:
            touched[femtocache[v]] = True
            flip(alive[femtocache[v]], served)
    intersect(alive[sender], alive[sender], codable[served])
    kept = 0
    for v in range(len(client)):
        c, u, count = femtocache[v], client[v], mates[v]
        client_sum[u] = 0
        if touched[c]:
            if not contains(alive[c], u):
                copies[u] -= 1
                size[c] -= 1
                continue
            count = count_common(codable[u], alive[c]) if c == sender else count - contains(codable[served], u)
        femtocache[kept], client[kept], mates[kept] = c, u, count
        kept += 1
    return kept


@kernel
def gvs(codable: ReadIntRows, servable: ReadIntRows) -> np.ndarray:
    """The femtocache that serves each client, or -1: take the heaviest vertex, drop its neighbours, and repeat.

    With free(v) = V - degree(v), the weight of v is free(v) times the sum of free over the other vertices that are
    not adjacent to v. Ties go to the lowest femtocache, then the lowest client.
    """
    clients, femtocaches = len(codable), len(servable)
    alive, size, left = np.zeros(servable.shape, np.int64), np.zeros(femtocaches, np.int64), 0
    for row in range(femtocaches):
        intersect(alive[row], servable[row], servable[row])
        size[row] = count_common(servable[row], servable[row])
        left += size[row]
    # The vertices that are `left` stay packed in order, so that no loop visits a femtocache that has none.
    # Unsigned numbers spare Numba its test for a negative index.
    femtocache, client = np.zeros(left, np.uint32), np.zeros(left, np.uint32)
    mates, free = np.zeros(left, np.int64), np.zeros(left, np.int64)
    copies, client_sum = np.zeros(clients, np.int64), np.zeros(clients, np.int64)
    femtocache_sum, femtocache_max = np.zeros(femtocaches, np.int64), np.zeros(femtocaches, np.int64)
    at = 0
    for row in range(femtocaches):
        member = -1
        for _ in range(size[row]):
            member = next_member(alive[row], member)
            femtocache[at], client[at], mates[at] = row, member, count_common(codable[member], alive[row])
            copies[member] += 1
            at += 1

    channels = np.full(clients, -1)
    while left:
        total, isolated, subtotal, largest, last = 0, 0, 0, 0, -1
        for v in range(left):
            c, u = femtocache[v], client[v]
            own = free[v] = left - size[c] - copies[u] + mates[v] + 2
            # These start afresh at each femtocache, without a branch, which would be hard to predict.
            subtotal, largest, last = own + subtotal * (c == last), max(own, largest * (c == last)), c
            femtocache_sum[c], femtocache_max[c] = subtotal, largest
            client_sum[u] += own
            total += own
            isolated += own == left
        vertices = femtocache[:left], client[:left], mates[:left]
        if isolated:
            left = _take_isolated(alive, vertices, free, size, client_sum, channels)
            continue

        heaviest, sender, served, end, last = (-1, 0), femtocaches, clients, 0, -1
        for v in range(left):
            c, u = femtocache[v], client[v]
            end, last = end + size[c] * (c != last), c  # c's vertices are the size[c] before `end`
            apart = total - femtocache_sum[c] - client_sum[u] + free[v]
            # Summing over the mates is the costly part, and a bound on the sum rules out most vertices.
            if wide_product(free[v], apart + mates[v] * femtocache_max[c]) > heaviest:
                for other in range(end - size[c], end if mates[v] else 0):
                    apart += contains(codable[u], client[other]) * free[other]
                if wide_product(free[v], apart) > heaviest:
                    heaviest, sender, served = wide_product(free[v], apart), c, u

        channels[served] = sender
        left = _drop_neighbours(codable, alive, vertices, size, copies, client_sum, sender, served)
    return channels
