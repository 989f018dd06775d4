"""Tabu search for the least airtime. Clients and channels are numbered as in an AirtimeProblem."""

import numpy as np

from simulator.coding.compiled import Floats, IntRows, Ints, ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import contains, flip, lowest_bit, next_member

_BETTER = 1 - 1e-9  # A smaller saving may be only rounding.
_CANDIDATES = 3  # The most waiting clients that one move considers.
_TENURE = 10  # An evicted client may not return for a random number of moves, up to about this many.
# What is known of each channel: its clients' weight, its airtime, and the least weight that a cut evicts for each
# second saved, with the last client of that cut.
_LOAD, _LENGTH, _RATIO, _CUT = range(4)


@kernel
def search(
    codable: ReadIntRows,
    servable: ReadIntRows,
    airtimes: Floats,
    unreachable: int,
    first_mbs: int,
    state: tuple[Ints, Ints, Floats, IntRows],
    move: int,
    draws: Ints,
    cost: float,
) -> None:
    """Make a move for each random 63-bit number in `draws`. `cost` is the airtime of `best`, and is above 0.

    `channels` is always free of conflicts, but the clients at -1 wait for a place. Before each move, the slowest
    clients are cut from MBS channels until the airtime is below `cost`; if then none waits, that is the new `best`.
    All who wait gain their airtime in weight. The move then places one of them, and evicts its rivals there.

    `airtimes` ends with an extra 0, for client -1. The first `unreachable` clients may not use the MBS, and only
    they may use the channels between the femtocaches' and `first_mbs`.
    """
    best, channels, weights, tabu_until = state
    (clients, words), femtocaches = codable.shape, len(servable)
    count = first_mbs
    for channel in channels:
        count = max(count, channel + 1)
    size = count + clients + 2  # The last entry takes what is added for clients at -1.
    members, facts = np.zeros((size, words), np.int64), np.zeros((size, 4))
    kept, slowest = np.zeros(size), np.zeros(size, np.int64)
    waiting, waiters = np.zeros(clients, np.int64), 0
    for client in range(clients):
        if channels[client] < 0:
            waiting[waiters] = client
            waiters += 1
        else:
            flip(members[channels[client]], client)
    for channel in range(size):
        _survey(members[channel], airtimes, weights, facts[channel])

    target = -1
    for draw in draws:
        move += 1
        while True:
            # The channel of the last move is cut only if there is no other.
            total, lightest, ratio, spare = 0.0, target, 1e100, False
            for channel in range(first_mbs, count):
                total += facts[channel, _LENGTH]
                spare |= facts[channel, _LENGTH] == 0
                if facts[channel, _RATIO] < ratio and channel != target:
                    lightest, ratio = channel, facts[channel, _RATIO]
            if total < cost * _BETTER:
                if waiters:
                    break
                for client in range(clients):
                    best[client] = channels[client]
                cost = total
                if not cost:
                    return
            client = next_member(members[lightest], -1)
            while 0 <= client <= facts[lightest, _CUT]:
                flip(members[lightest], client)
                channels[client], waiting[waiters] = -1, client
                waiters += 1
                client = next_member(members[lightest], client)
            _survey(members[lightest], airtimes, weights, facts[lightest])
        count += not spare
        for slot in range(waiters):
            weights[waiting[slot]] += airtimes[waiting[slot]]

        # Ties go to the first from a random client and a random channel.
        first_slot, first_channel = (draw & 0xFFFFFF) * waiters >> 24, (draw >> 24 & 0xFFFFFF) * count >> 24
        least, slot, target = np.inf, -1, -1
        for step in range(min(waiters, _CANDIDATES)):
            candidate = first_slot + step - (waiters if first_slot + step >= waiters else 0)
            client = waiting[candidate]
            for channel in range(count):
                kept[channel], slowest[channel] = 0, client
            for word in range(words):
                mates = codable[client, word]
                while mates:
                    mate = 64 * word + lowest_bit(mates)
                    mates &= mates - 1
                    kept[channels[mate]] += weights[mate]
                    slowest[channels[mate]] = min(slowest[channels[mate]], mate)
            for turn in range(count):
                channel = first_channel + turn - (count if first_channel + turn >= count else 0)
                loss = facts[channel, _LOAD] - kept[channel]
                if channel < femtocaches:
                    if not servable[channel, client >> 6] >> (client & 63) & 1:
                        continue
                elif (channel < first_mbs) != (client < unreachable):
                    continue
                elif channel < first_mbs:
                    loss = facts[channel, _LOAD]
                else:
                    # A longer channel is paid for by the next cut.
                    loss += ratio * (airtimes[slowest[channel]] - facts[channel, _LENGTH])
                if loss - weights[client] < least and (
                    tabu_until[client, channel & 63] <= move or facts[channel, _LOAD] <= kept[channel]
                ):
                    least, slot, target = loss - weights[client], candidate, channel

        if slot >= 0:
            client = waiting[slot]
            waiters -= 1
            waiting[slot] = waiting[waiters]
            rival = next_member(members[target], -1)
            while rival >= 0:
                if femtocaches <= target < first_mbs or not contains(codable[client], rival):
                    flip(members[target], rival)
                    channels[rival], waiting[waiters] = -1, rival
                    waiters += 1
                    tabu_until[rival, target & 63] = move + 2 + (draw >> 48) % _TENURE
                rival = next_member(members[target], rival)
            channels[client] = target
            flip(members[target], client)
            _survey(members[target], airtimes, weights, facts[target])


@inner_kernel
def _survey(members: Ints, airtimes: Floats, weights: Floats, facts: Floats) -> None:
    """Bring one channel's facts up to date. A cut evicts its slowest few clients."""
    client = next_member(members, -1)
    facts[_LOAD], facts[_LENGTH], facts[_RATIO] = 0, airtimes[client], np.inf
    while client >= 0:
        facts[_LOAD] += weights[client]
        following = next_member(members, client)
        saved = facts[_LENGTH] - airtimes[following]
        if saved > 0 and facts[_LOAD] / saved < facts[_RATIO]:
            facts[_RATIO], facts[_CUT] = facts[_LOAD] / saved, client
        client = following
