"""The usual baseline for queues: serve the heaviest codable group first."""

import math

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.schedulers.pending import Pending
from simulator.schedulers.problem import pack

_SEEDS = 64  # A group is grown from each of this many requests, the heaviest.


def max_weight(instance: Instance, view: View) -> Schedule:
    """Greedy: the heaviest codable group by age first, at the FCs and then at the MBS. It never waits by choice."""
    from simulator.schedulers.filling_kernels import heaviest_group

    pending = Pending.of(view, slack=-view.age)
    weights, can_serve = 1 - pending.slack, pending.whole.can_serve
    channels, members = np.full(len(pending), -1), np.zeros(len(instance.clients), np.int64)
    is_free = np.ones(len(instance.clients), bool)

    def heaviest(allowed: np.ndarray) -> np.ndarray:
        allowed = allowed & is_free[pending.client]
        size = heaviest_group(pending.codable, pack(allowed), np.flatnonzero(allowed)[:_SEEDS], weights, members)
        return members[:size].copy()

    def send(group: np.ndarray, channel: int) -> None:
        channels[group], is_free[pending.client[group]] = channel, False

    offers = {femtocache: heaviest(can_serve[femtocache]) for femtocache in instance.femtocaches}
    worth = {femtocache: int(weights[group].sum()) for femtocache, group in offers.items()}
    while worth:
        femtocache = max(worth, key=worth.__getitem__)
        if is_free[pending.client[offers[femtocache]]].all():
            send(offers[femtocache], femtocache)
            del worth[femtocache]
        else:
            offers[femtocache] = heaviest(can_serve[femtocache])
            worth[femtocache] = int(weights[offers[femtocache]].sum())

    opened, cap = 0, math.inf if view.max_channels is None else view.max_channels
    while opened < cap and len(group := heaviest(np.ones(len(pending), bool))):
        send(group, len(can_serve) + opened)
        opened += 1
    return pending.schedule(channels)
