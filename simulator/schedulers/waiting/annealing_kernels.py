"""Simulated annealing on a `Plan`. Every request is always on one channel, whose members are pairwise codable."""

import math

import numpy as np

from simulator.coding.compiled import IntRows, Ints, ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import bit_count, lowest_bit
from simulator.schedulers.waiting.plan_kernels import Channel, Channels, Clients, Request, Requests, hand_over, shift

_TRIES = 3  # The channels that an evicted request tries before it takes one of its own.


@kernel
def anneal(
    requests: Requests,
    channels: Channels,
    clients: Clients,
    codable: ReadIntRows,
    servers: IntRows,
    femtocaches: int,
    draws: Ints,
    temperature: float,
) -> None:
    """Try a move for each random 63-bit number in `draws`, and keep it by Metropolis's rule.

    A move puts a request on another channel, and finds a new place for at most one rival there. Or it hands the
    duty to be served to another of the client's `urgent` requests. A `fixed` request never moves.
    """
    count = len(requests)
    for draw in draws:
        number = (draw & 0xFFFFFF) * count >> 24
        allowed = -temperature * math.log(((draw >> 24 & 0xFFFFF) + 1) / 0x100000)
        must, kind = clients[requests[number]["client"]]["must"], draw >> 44 & 3
        draw = _scramble(draw)
        if kind == 0 and requests[number]["urgent"] and must != number:
            is_free = not requests[must]["fixed"] and channels[requests[number]["channel"]]["epoch"] <= 0
            if is_free and hand_over(requests, channels, clients, must, number) > allowed:
                hand_over(requests, channels, clients, number, must)
            continue
        if kind == 1 and must >= 0 and requests[must]["mates"]:
            # However many requests wait, a share of the moves goes to the channels that are about to be sent.
            number = _member(codable, must, (draw & 0xFFFFF) * requests[must]["mates"] >> 20)
            target = requests[must]["channel"]
        else:
            target = _propose(requests, codable, servers, femtocaches, number, draw)
        draw = _scramble(draw)
        target = _unused(channels, 2 * count, draw) if target < 0 else target
        source = requests[number]["channel"]
        if target == source or requests[number]["fixed"]:
            continue
        if not _may_use(requests[number], channels[target], servers, number):
            continue
        rival = _rival(requests, codable, number, channels[target]["first"])
        if rival >= 0 and (requests[rival]["fixed"] or _rival(requests, codable, number, requests[rival]["next"]) >= 0):
            continue

        rise = shift(requests, channels, clients, number, target)
        if rival >= 0:
            refuge = -1
            for _ in range(_TRIES):
                draw = _scramble(draw)
                other = _propose(requests, codable, servers, femtocaches, rival, draw)
                is_open = other >= 0 and _may_use(requests[rival], channels[other], servers, rival)
                if is_open and _rival(requests, codable, rival, channels[other]["first"]) < 0:
                    refuge = other
                    break
            refuge = _unused(channels, 2 * count, draw) if refuge < 0 else refuge
            rise += shift(requests, channels, clients, rival, refuge)
        if rise > allowed:
            if rival >= 0:
                shift(requests, channels, clients, rival, target)
            shift(requests, channels, clients, number, source)


@inner_kernel
def _rival(requests: Requests, codable: ReadIntRows, number: int, member: int) -> int:
    """The first request in a channel's list, from `member` on, that is not codable with this one; or -1."""
    while member >= 0 and codable[number, member >> 6] >> (member & 63) & 1:
        member = requests[member]["next"]
    return member


@inner_kernel
def _member(bitsets: ReadIntRows, row: int, rank: int) -> int:
    """The member of a bitset that has `rank` members below it."""
    word = 0
    while rank >= bit_count(bitsets[row, word]):
        rank -= bit_count(bitsets[row, word])
        word += 1
    bits = bitsets[row, word]
    for _ in range(rank):
        bits &= bits - 1
    return int(64 * word + lowest_bit(bits))


@inner_kernel
def _scramble(draw: int) -> int:
    """Another random 63-bit number from this one: a step of Knuth's 64-bit congruential generator, folded."""
    # Only unsigned words wrap around. Numba leaves a signed overflow undefined, and its versions differ on it.
    step = np.uint64(draw) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    draw = int(np.int64(step & np.uint64(0x7FFFFFFFFFFFFFFF)))
    return draw ^ draw >> 32


@inner_kernel
def _propose(
    requests: Requests, codable: ReadIntRows, servers: IntRows, femtocaches: int, number: int, draw: int
) -> int:
    """A random channel for a request: a femtocache's, or a mate's. -1 stands for an MBS channel of its own."""
    request, kind, pick = requests[number], draw & 15, draw >> 4 & 0xFFFFF
    if kind < 8 and request["servers"]:
        turn = 0 if request["must"] else (draw >> 24 & 0xFFFF) * (request["turns"] + 1) >> 16
        return int(turn * femtocaches + _member(servers, number, pick * request["servers"] >> 20))
    if kind == 15 or not request["mates"]:
        return -1
    return int(requests[_member(codable, number, pick * request["mates"] >> 20)]["channel"])


@inner_kernel
def _may_use(request: Request, channel: Channel, servers: IntRows, number: int) -> bool:
    """Whether the channel's sender can serve the request, and in time."""
    femtocache = channel["femtocache"]
    if femtocache < 0:
        # A dependant waits alone on an MBS channel, which is thus never sent.
        return bool((channel["first"] < 0) | ((channel["dependants"] == 0) & (not request["dependant"])))
    in_time = channel["epoch"] <= (0 if request["must"] else request["reach"])
    return bool(in_time & (servers[number, femtocache >> 6] >> (femtocache & 63) & 1))


@inner_kernel
def _unused(channels: Channels, count: int, draw: int) -> int:
    """An empty one of the last `count` channels, which are the MBS's."""
    place = (draw & 0xFFFFFF) * count >> 24
    while channels[len(channels) - 1 - place]["first"] >= 0:
        place = place + 1 if place + 1 < count else 0
    return len(channels) - 1 - place
