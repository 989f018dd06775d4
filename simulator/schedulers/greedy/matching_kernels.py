"""Maximum matchings of femtocaches. SciPy's takes longer to set up than a whole epoch may take to schedule."""

import numpy as np

from simulator.coding.compiled import IntRows, ReadIntRows, ReadInts, kernel
from simulator.coding.kernels import flip, lowest_bit, next_member


@kernel
def maximum_matching(options: IntRows) -> np.ndarray:
    """The femtocache matched to each item, or -1, where femtocache c may take one item of the bitset `options[c]`."""
    femtocaches, words = options.shape
    owner, reached_from = np.full(64 * words, -1), np.full(64 * words, -1)
    taken, queue = np.full(femtocaches, -1), np.full(femtocaches, -1)
    for root in range(femtocaches):
        # Search breadth first for an alternating path from the root to a free item.
        seen = np.zeros(words, np.int64)
        queue[0], head, tail, end = root, 0, 1, -1
        while head < tail and end < 0:
            c = queue[head]
            head += 1
            for word in range(words):
                while end < 0 and options[c, word] & ~seen[word]:
                    item = 64 * word + lowest_bit(options[c, word] & ~seen[word])
                    flip(seen, item)
                    reached_from[item] = c
                    if owner[item] < 0:
                        end = item
                    else:
                        queue[tail] = owner[item]
                        tail += 1
        while end >= 0:
            c = owner[end] = reached_from[end]
            taken[c], end = end, taken[c]
    return owner


@kernel
def match_files(wants: ReadInts, files: int, servable: ReadIntRows) -> np.ndarray:
    """The femtocache that serves each client, or -1, when as many as possible each take over one whole file."""
    requests = np.zeros(files, np.int64)
    for file in wants:
        requests[file] += 1
    whole_files = np.zeros((len(servable), (files + 63) >> 6), np.int64)
    reached, counted_for = np.zeros(files, np.int64), np.full(files, -1)
    for c in range(len(servable)):
        client = next_member(servable[c], -1)
        while client >= 0:
            file = wants[client]
            reached[file] = reached[file] + 1 if counted_for[file] == c else 1
            counted_for[file] = c
            if reached[file] == requests[file]:
                flip(whole_files[c], file)
            client = next_member(servable[c], client)
    owner = maximum_matching(whole_files)
    channels = np.full(len(wants), -1)
    for client in range(len(wants)):
        channels[client] = owner[wants[client]]
    return channels
