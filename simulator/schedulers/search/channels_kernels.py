"""Tabu search for Eq. (1), seen as list colouring: free colours that only some clients may take, and MBS colours."""

import numpy as np

from simulator.coding.compiled import IntRows, Ints, ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import contains, flip, lowest_bit
from simulator.schedulers.helpers.graph import HelperGraph
from simulator.schedulers.helpers.kernels import find_rivals
from simulator.schedulers.search.helpers_kernels import cheapest_helper, limit_senders

_FORBIDDEN = 1 << 62
_CANDIDATES = 8  # The most waiting clients that one move considers.
_TENURE = 10  # An evicted client may not return for a random number of moves, up to about this many.


@kernel
def search(
    codable: ReadIntRows,
    servable: ReadIntRows,
    mbs_codes: bool,
    helpers: HelperGraph,
    state: tuple[Ints, Ints, Ints, IntRows],
    move: int,
    draws: Ints,
    enough: int,
    most_senders: int,
) -> None:
    """Make a move for each random 63-bit number in `draws`, or until `best` has only `enough` MBS channels.

    `channels` is always free of conflicts, but the clients at -1 wait for a place. When none waits it is copied to
    `best`, and one MBS channel is closed. A move places a waiting client and evicts its rivals there, so as to leave
    the least weight waiting; then all who wait gain weight. A later call goes on where this one stopped.

    `tabu_until[client, channel & 63]` is the move from which the client may evict others from the channel again.

    If `most_senders` is not negative, `best` has `enough` channels and one more helper that sends, and the search
    closes helpers' channels instead.
    """
    best, channels, weights, tabu_until = state
    (clients, words), femtocaches = codable.shape, len(servable)
    count = femtocaches
    for channel in best:
        count = max(count, channel + 1)
    size = count + helpers.audience[0]  # The last entry is for clients at -1, and the helpers' come before it.
    members, load, cost = np.zeros((count, words), np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    waiting, waiters, rivals = np.zeros(clients, np.int64), 0, np.zeros(clients, np.int64)
    for client in range(clients):
        load[channels[client]] += weights[client]
        if channels[client] == -1:
            waiting[waiters] = client
            waiters += 1
        elif channels[client] >= 0:
            flip(members[channels[client]], client)
    if waiters and most_senders < 0:
        count -= 1

    target, opening = -1, 0
    for draw in draws:
        move += 1
        if most_senders >= 0:
            waiters, most_senders, opening = limit_senders(
                helpers, channels, load, waiting, waiters, most_senders, target
            )
        if not waiters:
            if count - femtocaches <= enough:
                return
            count -= 1
            waiters = _close_lightest(channels, members, load, waiting, femtocaches, count)

        # Ties go to the first from a random client and a random channel.
        first_slot, first_channel = (draw & 0xFFFFFF) * waiters >> 24, (draw >> 24 & 0xFFFFFF) * count >> 24
        least, slot, target = _FORBIDDEN, -1, -1
        for step in range(min(waiters, _CANDIDATES)):
            candidate = first_slot + step - (waiters if first_slot + step >= waiters else 0)
            client = waiting[candidate]
            cheapest = _price(
                codable, servable, mbs_codes, channels, weights, tabu_until, move, load, count, client, cost
            )
            if cheapest < _FORBIDDEN and cheapest - weights[client] < least:
                least, slot, target = cheapest - weights[client], candidate, first_channel
                while cost[target] != cheapest:
                    target = target + 1 if target + 1 < count else 0
            if helpers.audience[0] > 1 and helpers.options[client] < helpers.options[client + 1]:
                now = channels, weights, tabu_until, move, load
                limit = min(cheapest, least + weights[client])
                cheapest, channel = cheapest_helper(helpers, codable, *now, client, draw, opening, limit, rivals)
                if channel != -1:
                    least, slot, target = cheapest - weights[client], candidate, channel
        if slot < 0:
            continue

        client = waiting[slot]
        waiters -= 1
        waiting[slot] = waiting[waiters]
        evicted = 0
        if target < 0:
            evicted = find_rivals(helpers, codable, channels, load, client, -2 - target, rivals)
        else:
            for word in range(words):
                bits = members[target, word] & (~codable[client, word] if mbs_codes or target < femtocaches else -1)
                members[target, word] ^= bits
                while bits:
                    rivals[evicted] = 64 * word + lowest_bit(bits)
                    bits &= bits - 1
                    evicted += 1
            flip(members[target], client)
        for at in range(evicted):
            rival, left = rivals[at], channels[rivals[at]]
            load[left] -= weights[rival]
            channels[rival], waiting[waiters] = -1, rival
            waiters += 1
            tabu_until[rival, left & 63] = move + 2 + (draw >> 48) % _TENURE + waiters // 2
        channels[client] = target
        load[target] += weights[client]
        for slot in range(waiters):
            weights[waiting[slot]] += 1
        if not waiters:
            for client in range(clients):
                best[client] = channels[client]


@inner_kernel
def _price(
    codable: ReadIntRows,
    servable: ReadIntRows,
    mbs_codes: bool,
    channels: Ints,
    weights: Ints,
    tabu_until: IntRows,
    move: int,
    load: Ints,
    count: int,
    client: int,
    cost: Ints,
) -> int:
    """Set `cost` to the weight that `client` would evict from each channel, where it may go; return the least."""
    for channel in range(count):
        cost[channel] = load[channel]
    for word in range(codable.shape[1]):
        mates = codable[client, word]
        while mates:
            mate = 64 * word + lowest_bit(mates)
            mates &= mates - 1
            if mbs_codes or channels[mate] < len(servable):
                cost[channels[mate]] -= weights[mate]
    for channel in range(len(servable)):
        cost[channel] = cost[channel] if contains(servable[channel], client) else _FORBIDDEN
    least = _FORBIDDEN
    for channel in range(count):
        cost[channel] = _FORBIDDEN if (tabu_until[client, channel & 63] > move) & (cost[channel] > 0) else cost[channel]
        least = min(least, cost[channel])
    return least


@inner_kernel
def _close_lightest(channels: Ints, members: IntRows, load: Ints, waiting: Ints, femtocaches: int, last: int) -> int:
    """Empty the lightest MBS channel into `waiting`, give its number to channel `last`, and count the waiters."""
    closed = last
    for channel in range(femtocaches, last):
        if load[channel] < load[closed]:
            closed = channel
    waiters = 0
    for client in range(len(channels)):
        if channels[client] == closed:
            channels[client], waiting[waiters] = -1, client
            waiters += 1
        elif channels[client] == last:
            channels[client] = closed
    load[closed] = load[last]
    for word in range(members.shape[1]):
        members[closed, word] = members[last, word]
    return waiters
