"""MBS channels for the clients that nobody else serves. Each kernel fills in the entries of `channels` that are -1."""

import numpy as np

from simulator.coding.compiled import Ints, ReadIntRows, ReadInts, kernel
from simulator.coding.kernels import flip, intersect, next_member


@kernel
def first_fit(codable: ReadIntRows, channels: Ints, channel: int) -> None:
    """Greedy graph colouring (GGC) in client order, with colours from `channel` up.

    Filling one colour at a time gives the same colours as giving each client in turn the first that fits.
    """
    waiting, fitting = np.zeros(codable.shape[1], np.int64), np.zeros(codable.shape[1], np.int64)
    for client in range(len(channels)):
        if channels[client] == -1:
            flip(waiting, client)
    for first in range(len(channels)):
        if channels[first] == -1:
            intersect(fitting, waiting, waiting)
            client = first
            while client >= 0:
                channels[client] = channel
                flip(waiting, client)
                intersect(fitting, fitting, codable[client])
                client = next_member(fitting, client)
            channel += 1


@kernel
def one_per_file(wants: ReadInts, files: int, channels: Ints, channel: int) -> None:
    """A channel for each wanted file, from `channel` up."""
    carrier = np.full(files, -1)
    for client in range(len(channels)):
        if channels[client] == -1:
            if carrier[wants[client]] < 0:
                carrier[wants[client]] = channel
                channel += 1
            channels[client] = carrier[wants[client]]
