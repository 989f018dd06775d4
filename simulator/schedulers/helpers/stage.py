"""The helpers' stage, which comes after the femtocaches' and before the MBS's.

It first serves the clients that are out of the MBS's reach. Every other client weighs 1 over the size of the MBS
channel that it would have, times its airtime if that is the objective. The helper with the heaviest group sends next,
after a discount for the clients that it keeps from listening. Helpers code only if the femtocaches do.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simulator.coding import Instance, Schedule
from simulator.coding.schedule import UNSERVED, helper_channel
from simulator.schedulers.helpers.graph import HelperGraph
from simulator.schedulers.problem import Objective

Coding = tuple[bool, bool]
"""Whether the femtocaches and helpers may code, and whether the MBS may."""
CODED: Coding = (True, True)


def helper_groups(instance: Instance, unserved: ArrayLike, weights: ArrayLike | None = None) -> dict[int, list[int]]:
    """The clients that each helper serves, for `Schedule.from_groups`: greedily, as much weight as the rules allow.

    Args:
        unserved: the clients to choose from, as numbers or as a boolean for each client.
        weights: one for each of the instance's clients; by default 1. A client of weight 0 is not served.
    """
    chosen, groups = np.asarray(unserved), dict[int, list[int]]()
    if instance.helpers and chosen.size:
        wanted = np.zeros(len(instance.wants))
        wanted[chosen] = 1 if weights is None else np.asarray(weights, float)[chosen]
        if not (np.isfinite(wanted) & (wanted >= 0)).all():
            raise ValueError("weights must be finite and not negative")
        channels = enlisted(instance, np.full(len(wanted), UNSERVED, np.int64), wanted)
        for client in np.flatnonzero(channels < UNSERVED).tolist():
            groups.setdefault(helper_channel(int(channels[client])), []).append(client)
    return groups


def with_helpers(
    instance: Instance,
    served: np.ndarray,
    mbs: Callable[[Instance, np.ndarray], np.ndarray],
    coding: Coding = CODED,
    objective: Objective = "channels",
) -> np.ndarray:
    """Finish the femtocaches' stage `served` with the helpers and the stage `mbs`. Helpers never raise the cost."""
    alone = mbs(instance, served)
    if not instance.helpers:
        return alone
    # A greedy stage can do worse on fewer clients, so its first answer, less those who are helped, is kept too.
    kept = unburdened(instance, alone, objective, coding[0])
    again = mbs(instance, np.where(kept < UNSERVED, kept, served))
    cost = {"channels": "mbs_channels", "airtime": "mbs_airtime"}[objective]
    return relieved(instance, min(again, kept, key=lambda each: getattr(Schedule(instance, each), cost)), coding)


def unburdened(instance: Instance, channels: np.ndarray, objective: Objective, codes: bool = True) -> np.ndarray:
    """A whole schedule's channels, after helpers have taken clients from the MBS: first those that it cannot reach.

    A client weighs its share of its channel, so that small channels are emptied first.
    """
    channels = rescued(instance, channels, codes)
    at_mbs = (channels >= len(instance.caches)) & np.isfinite(instance.airtimes)
    weights = np.zeros(len(channels))
    weights[at_mbs] = 1 / np.bincount(channels[at_mbs])[channels[at_mbs]]
    if objective == "airtime" and at_mbs.any():
        weights[at_mbs] *= instance.airtimes[at_mbs] / instance.airtimes[at_mbs].max()
    return enlisted(instance, channels, weights, codes)


def rescued(instance: Instance, channels: np.ndarray, codes: bool = True) -> np.ndarray:
    """The channels after helpers have taken what they can of the MBS's clients that are out of its reach."""
    stranded = (channels >= len(instance.caches)) & np.isinf(instance.airtimes)
    return enlisted(instance, channels, stranded.astype(float), codes) if stranded.any() else channels


def enlisted(instance: Instance, channels: np.ndarray, weights: np.ndarray, codes: bool = True) -> np.ndarray:
    """The channels after helpers have taken what they can of the clients of positive weight."""
    from simulator.schedulers.helpers.kernels import enlist

    channels = channels.copy()
    if instance.helpers:
        enlist(HelperGraph.of(instance), _codable(instance, codes), weights, channels)
    return densely(channels, len(instance.caches))


def relieved(instance: Instance, channels: np.ndarray, coding: Coding = CODED) -> np.ndarray:
    """The channels without the helpers' packets whose listeners fit other channels, at no cost to the MBS."""
    from simulator.schedulers.helpers.kernels import relieve

    channels, codable = channels.copy(), (_codable(instance, coding[0]), _codable(instance, coding[1]))
    relieve(HelperGraph.of(instance), codable, instance.servable_bits, instance.airtimes, channels)
    return channels


def densely(channels: np.ndarray, femtocaches: int) -> np.ndarray:
    """The same channels, with no gaps between the numbers of the MBS's."""
    at_mbs = channels >= femtocaches
    return np.where(at_mbs, femtocaches + np.unique(channels[at_mbs]).searchsorted(channels), channels)


def _codable(instance: Instance, codes: bool) -> np.ndarray:
    """Without coding, clients share a channel as they would if they held nothing."""
    from simulator.coding.kernels import codable_bits

    if codes:
        return instance.codable_bits
    return codable_bits(instance.wants, np.zeros_like(instance.packed_has))
