"""Each sender in turn takes the heaviest codable group that it can find."""

import numpy as np

from simulator.coding.schedule import UNSERVED
from simulator.schedulers.problem import pack
from simulator.schedulers.waiting.ranked import Ranked

_SEEDS = 64  # A group is grown from each of this many requests, those with the most weight for their length.


def heaviest_first(
    ranked: Ranked,
    weights: np.ndarray,
    cap: int | None,
    insist: bool = False,
    at_mbs: np.ndarray | bool = True,
    lengths: np.ndarray | None = None,
) -> np.ndarray:
    """A channel for each request, or -1. Those of weight 0 are left out; the others' weights must never rise.

    The femtocaches choose first, then the helpers, and then the MBS, which serves only `at_mbs`. A group is worth its
    weight over the longest of its `lengths[sender, request]`, which are 1 if not given; the last row is the MBS's. With
    `insist`, the MBS's first channel has the first request that is left.
    """
    from simulator.schedulers.waiting.filling_kernels import heaviest_group, known_files

    can_serve, is_free = ranked.whole.can_serve, np.ones(len(ranked.asking.clients), bool)
    channels, members = np.full(len(ranked), UNSERVED), np.zeros(len(is_free), np.int64)
    counts, mbs, weights = weights > 0, len(can_serve), weights.astype(float)
    length = np.ones((mbs + 1, len(ranked))) if lengths is None else lengths
    requests = ranked.client, ranked.whole.wants, ranked.asking.packed_has
    known, no_tolls = known_files(*requests), np.zeros(len(ranked))

    def heaviest(sender: int, seeds: int = _SEEDS) -> tuple[float, np.ndarray]:
        allowed = (at_mbs if sender == mbs else can_serve[sender]) & counts & is_free[ranked.client]
        first, own = np.flatnonzero(allowed), length[sender]
        if len(first) > seeds:
            first = np.sort(first[np.argsort(-weights[first] / own[first], kind="stable")[:seeds]])
        size, worth = heaviest_group(*requests, known, pack(allowed), first, weights, no_tolls, own, members)
        return worth, members[:size].copy()

    def send(group: np.ndarray, channel: int | np.ndarray) -> None:
        channels[group], is_free[ranked.client[group]] = channel, False

    offers = {femtocache: heaviest(femtocache) for femtocache in np.flatnonzero(can_serve.any(axis=1)).tolist()}
    while offers:
        femtocache = max(offers, key=lambda each: offers[each][0])
        if is_free[ranked.client[offers[femtocache][1]]].all():
            send(offers.pop(femtocache)[1], femtocache)
        else:
            offers[femtocache] = heaviest(femtocache)

    if ranked.whole.helpers:
        helped = ranked.helped(weights * is_free[ranked.client])
        send(helped != UNSERVED, helped[helped != UNSERVED])

    for opened in range(len(is_free) if cap is None else cap):
        if not len(group := heaviest(mbs, 1 if insist and not opened else _SEEDS)[1]):
            break
        send(group, mbs + opened)
    return channels
