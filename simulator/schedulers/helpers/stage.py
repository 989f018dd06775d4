"""The helpers' stage, which comes after the femtocaches' and before the MBS's.

It first serves the clients that are out of the MBS's reach. Every other client weighs 1 over the size of the MBS
channel that it would have, times its airtime if that is the objective. The helper with the heaviest group sends next,
after a discount for the clients that it keeps from listening. Helpers code only if the femtocaches do.
"""

from collections.abc import Callable

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.coding.schedule import UNSERVED
from simulator.schedulers.helpers.graph import HelperGraph
from simulator.schedulers.problem import Objective, in_reach, is_stranded, rank

Stage = Callable[[Instance, np.ndarray], np.ndarray]
"""Gives a channel to each client that is still UNSERVED."""
Coding = tuple[bool, bool]
"""Whether the femtocaches and helpers may code, and whether the MBS may."""
CODED: Coding = (True, True)


def with_helpers(
    instance: Instance,
    served: np.ndarray,
    finish: Stage,
    coding: Coding = CODED,
    objective: Objective = "channels",
    guess: Stage | None = None,
) -> np.ndarray:
    """The channels after `served`, the helpers and then the stage `finish`. Helpers never raise the cost.

    They choose from the MBS's clients in a first answer: that of `finish`, or of a quicker `guess`.
    """
    if not instance.helpers:
        return finish(instance, served)
    # A stage can do worse on fewer clients, so its first answer, less those who are helped, is kept too.
    again = kept = help_the_mbs(instance, (guess or finish)(instance, served), objective, coding[0])
    if guess or (kept < UNSERVED).any():
        again = finish(instance, np.where(kept < UNSERVED, kept, served))
    answers = (Schedule(instance, help_the_stranded(instance, each, coding[0])) for each in (again, kept))
    return drop_needless_helpers(instance, min(answers, key=lambda each: rank(each, objective)).channels, coding)


def help_the_mbs(instance: Instance, channels: np.ndarray, objective: Objective, codes: bool = True) -> np.ndarray:
    """A whole schedule's channels, after helpers have taken clients from the MBS, as the module's docstring says."""
    channels = help_the_stranded(instance, channels, codes)
    at_mbs = (channels >= len(instance.caches)) & in_reach(instance)
    weights = np.zeros(len(channels))
    weights[at_mbs] = 1 / np.bincount(channels[at_mbs])[channels[at_mbs]]
    if objective == "airtime" and at_mbs.any():
        weights[at_mbs] *= instance.airtimes[at_mbs] / instance.airtimes[at_mbs].max()
    return enlist_helpers(instance, channels, weights, codes)


def help_the_stranded(instance: Instance, channels: np.ndarray, codes: bool = True) -> np.ndarray:
    """The channels after helpers have taken what they can of the MBS's clients that are out of its reach."""
    stranded = is_stranded(Schedule(instance, channels))
    return enlist_helpers(instance, channels, stranded.astype(float), codes) if stranded.any() else channels


def enlist_helpers(instance: Instance, channels: np.ndarray, weights: np.ndarray, codes: bool = True) -> np.ndarray:
    """The channels after helpers have taken what they can of the clients of positive weight."""
    from simulator.schedulers.helpers.kernels import enlist

    channels = channels.copy()
    if instance.helpers:
        enlist(HelperGraph.of(instance), _codable(instance, codes), weights, channels)
    return densely(channels, len(instance.caches))


def drop_needless_helpers(instance: Instance, channels: np.ndarray, coding: Coding = CODED) -> np.ndarray:
    """The channels without the helpers' packets whose listeners fit other channels, at no cost to the MBS."""
    from simulator.schedulers.helpers.kernels import silence_needless_helpers

    channels, codable = channels.copy(), (_codable(instance, coding[0]), _codable(instance, coding[1]))
    silence_needless_helpers(HelperGraph.of(instance), codable, instance.servable_bits, instance.airtimes, channels)
    return channels


def densely(channels: np.ndarray, femtocaches: int) -> np.ndarray:
    """The same channels, with no gaps between the numbers of the MBS's."""
    at_mbs = channels >= femtocaches
    return np.where(at_mbs, femtocaches + np.unique(channels[at_mbs]).searchsorted(channels), channels)


def _codable(instance: Instance, codes: bool) -> np.ndarray:
    """Without coding, clients share a channel as they would if they held nothing."""
    from simulator.coding.kernels import codable_bits

    return instance.codable_bits if codes else codable_bits(instance.wants, np.zeros_like(instance.packed_has))
