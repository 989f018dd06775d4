"""Compiled loops over an instance's Has and Wants sets."""

import numpy as np

from simulator.coding.compiled import kernel


@kernel
def codable_bits(wants: np.ndarray, has: np.ndarray) -> np.ndarray:
    """Bit b of row a is set if clients a != b want the same file, or each holds the file that the other wants."""
    clients, files = has.shape
    words = (clients + 63) // 64
    requesters = np.zeros((files, words), np.uint64)
    for b in range(clients):
        requesters[wants[b], b >> 6] |= np.uint64(1) << np.uint64(b & 63)
    wanted = np.array([f for f in range(files) if requesters[f].any()], np.int64)

    # offers[a]: the clients whose wanted file a holds. holders[f]: the clients that hold f.
    offers = np.zeros((clients, words), np.uint64)
    holders = np.zeros((files, words), np.uint64)
    for a in range(clients):
        for f in wanted:
            if has[a, f]:
                holders[f, a >> 6] |= np.uint64(1) << np.uint64(a & 63)
                for word in range(words):
                    offers[a, word] |= requesters[f, word]

    for a in range(clients):
        for word in range(words):
            offers[a, word] = offers[a, word] & holders[wants[a], word] | requesters[wants[a], word]
        offers[a, a >> 6] &= ~(np.uint64(1) << np.uint64(a & 63))
    return offers


@kernel
def first_undecodable(wants: np.ndarray, has: np.ndarray, channels: np.ndarray) -> tuple[int, int]:
    """A client, and a file on its channel that it neither wants nor holds; (-1, -1) if there is none.

    `channels` must be numbered from 0 without large gaps.
    """
    clients = len(wants)
    # The distinct files of each channel, as a linked list of the first client that wants each.
    head = np.full(channels.max() + 1, -1)
    following = np.full(clients, -1)
    for a in range(clients):
        b = head[channels[a]]
        while b >= 0 and wants[b] != wants[a]:
            b = following[b]
        if b < 0:
            following[a], head[channels[a]] = head[channels[a]], a
    for a in range(clients):
        b = head[channels[a]]
        while b >= 0:
            if wants[b] != wants[a] and not has[a, wants[b]]:
                return a, wants[b]
            b = following[b]
    return -1, -1
