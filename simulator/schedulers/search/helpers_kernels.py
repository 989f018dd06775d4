"""What the tabu search for channels needs to know of helpers. Arrays by channel are as in `helpers/kernels.py`."""

from simulator.coding.compiled import IntRows, Ints, ReadIntRows, inner_kernel
from simulator.schedulers.helpers.graph import HelperGraph
from simulator.schedulers.helpers.kernels import find_rivals

_OPTIONS = 8  # The most helpers that a move considers for one client.


@inner_kernel
def cheapest_helper(
    graph: HelperGraph,
    codable: ReadIntRows,
    channels: Ints,
    weights: Ints,
    tabu_until: IntRows,
    move: int,
    load: Ints,
    client: int,
    draw: int,
    opening: int,
    least: int,
    rivals: Ints,
) -> tuple[int, int]:
    """The least weight that `client` would evict at a helper, and that channel; (`least`, -1) unless it is below that.

    A helper that is silent so far costs `opening` more. Ties go to the first from a random helper.
    """
    options, best = graph.options, -1
    first, count = options[client], options[client + 1] - options[client]
    start = (draw >> 12 & 0xFFFFFF) * count >> 24
    for step in range(start, start + min(count, _OPTIONS)):
        helper = options[first + step - (count if step >= count else 0)]
        cost = 0 if load[-2 - helper] else opening
        for at in range(find_rivals(graph, codable, channels, load, client, helper, rivals) if cost < least else 0):
            cost += weights[rivals[at]]
        if cost < least and (not cost or tabu_until[client, (-2 - helper) & 63] <= move):
            least, best = cost, -2 - helper
    return least, best


@inner_kernel
def limit_senders(
    graph: HelperGraph, channels: Ints, load: Ints, waiting: Ints, waiters: int, most: int, last: int
) -> tuple[int, int, int]:
    """Empty the lightest helper's channel into `waiting` if over `most` send, or if nobody waits, which lowers `most`.

    The channel of the `last` move is emptied only if there is no other. Returns `waiters`, `most`, and the weight that
    one more sender would evict.
    """
    lightest, senders = _lightest_sender(graph, load, last)
    most = most if waiters else senders - 1
    if senders > most >= 0:
        for at in range(graph.audience[-2 - lightest], graph.audience[-1 - lightest]):
            client = graph.audience[at]
            if channels[client] == lightest:
                channels[client], waiting[waiters] = -1, client
                waiters += 1
        load[lightest] = 0
        lightest, senders = _lightest_sender(graph, load, last)
    return waiters, most, 0 if senders < most else load[lightest] if senders else 1 << 62


@inner_kernel
def _lightest_sender(graph: HelperGraph, load: Ints, spared: int) -> tuple[int, int]:
    """The lightest channel that a helper sends on, other than `spared` if there is one; and how many helpers send."""
    lightest, senders = spared, 0
    for channel in range(-graph.audience[0], -1):
        if load[channel]:
            senders += 1
            if channel != spared and (lightest == spared or load[channel] < load[lightest]):
                lightest = channel
    return lightest, senders
