"""The queues that `quickest` imagines, to find what each request costs everyone at its best sender."""

import math

import numpy as np

from simulator.coding.compiled import FloatRows, Floats, Ints, ReadFloatRows, inner_kernel, kernel

_PASSES = 2
_BINS, _BINS_AN_OCTAVE = 32, 3


@kernel
def choose_queues(
    starts: Ints,
    request: Ints,
    sender: Ints,
    seconds: Floats,
    weight: Floats,
    own_cost: Floats,
    slowness: Floats,
    home: Ints,
    cost: Floats,
) -> None:
    """Set each request's `home`, which starts at -1, to its cheapest link, and its `cost` to what it adds there.

    The links of client c begin at `starts[c]`. A link costs its `own_cost`, plus its sender's `slowness` times the
    delay between it and each other request at that sender. The one with fewer seconds for its `weight` goes first
    (Smith's rule), so that delay is the lesser of w t' and w' t. Requests of like t / w are added up in one bin.

    Each client in turn leaves the queues and chooses anew, as its own requests delay each other wherever they are.
    """
    queues, least = np.zeros((len(slowness), _BINS, 2)), np.inf
    for link in range(len(request)):
        least = min(least, seconds[link] / weight[link])
    for _ in range(_PASSES):
        for client in range(len(starts) - 1):
            for link in range(starts[client], starts[client + 1]):
                if home[request[link]] == link:
                    _add(queues[sender[link]], -weight[link], -seconds[link], least)
                    cost[request[link]] = np.inf
            for link in range(starts[client], starts[client + 1]):
                delay = _delay(queues[sender[link]], weight[link], seconds[link])
                total = own_cost[link] + slowness[sender[link]] * delay
                if home[request[link]] < 0 or total < cost[request[link]]:
                    home[request[link]], cost[request[link]] = link, total
            for link in range(starts[client], starts[client + 1]):
                if home[request[link]] == link:
                    _add(queues[sender[link]], weight[link], seconds[link], least)
    for link in home:
        if link >= 0:
            delay = _delay(queues[sender[link]], weight[link], seconds[link]) - seconds[link]  # less its own pieces
            cost[request[link]] = own_cost[link] + slowness[sender[link]] * max(delay, 0.0)


@inner_kernel
def _add(queue: FloatRows, weight: float, seconds: float, least: float) -> None:
    """Put a request in its bin of a queue, or take it out if both of its numbers are negated."""
    place = min(int(_BINS_AN_OCTAVE * math.log2(seconds / weight / least)), _BINS - 1)
    queue[place, 0] += seconds
    queue[place, 1] += weight


@inner_kernel
def _delay(queue: ReadFloatRows, weight: float, seconds: float) -> float:
    delay = 0.0
    for place in range(_BINS):
        delay += min(weight * queue[place, 0], queue[place, 1] * seconds)
    return delay
