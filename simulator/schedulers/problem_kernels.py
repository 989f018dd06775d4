"""Cutting a `Problem` down to some of its clients, without unpacking its bitsets."""

import numpy as np

from simulator.coding.compiled import Ints, ReadIntRows, kernel
from simulator.coding.kernels import flip, intersect, next_member


@kernel
def subgraph(codable: ReadIntRows, clients: Ints) -> np.ndarray:
    """The codable graph among `clients`, with vertex v for `clients[v]`."""
    vertex = np.zeros(len(codable), np.int64)
    inside, mates = np.zeros(codable.shape[1], np.int64), np.zeros(codable.shape[1], np.int64)
    for v in range(len(clients)):
        vertex[clients[v]] = v
        flip(inside, clients[v])
    graph = np.zeros((len(clients), (len(clients) + 63) >> 6), np.int64)
    for v in range(len(clients)):
        intersect(mates, codable[clients[v]], inside)
        row, mate = graph[v], next_member(mates, -1)
        while mate >= 0:
            flip(row, vertex[mate])
            mate = next_member(mates, mate)
    return graph
