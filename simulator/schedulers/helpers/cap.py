"""What a cap on the MBS's channels changes for the schedulers that serve a whole instance.

They leave a helper silent if its listeners fit an MBS channel that is open anyway. That saves nothing if the cap then
drops the channel, and with a cap of 0 those clients would never be served.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.schedulers.helpers.stage import unburdened


def minding_the_cap(scheduler: Callable[..., Schedule], codes: bool = True) -> Callable[..., Schedule]:
    """The scheduler, but if it opens more channels than are free, helpers take all that they can from the MBS.

    So do femtocaches if the MBS has no channel at all, or if nothing would be sent because it reaches nobody.
    `codes` is false for a scheduler that never codes.
    """

    @wraps(scheduler)
    def minding(instance: Instance, *arguments: Any, **options: Any) -> Schedule:
        schedule = scheduler(instance, *arguments, **options)
        channels, may_code = schedule.channels, codes and not schedule.scheme.startswith("uncoded")
        is_stuck = instance.has_rates and not instance.rates.any() and (channels >= len(instance.caches)).all()
        if is_stuck or instance._has_no_mbs:
            channels = _with_full_femtocaches(instance, channels, may_code)
        if instance._cap and instance.helpers:
            sent = channels[(channels >= len(instance.caches)) & (instance.rates > 0)]
            if len(np.unique(sent)) > instance._cap.free:
                channels = unburdened(instance, channels, "channels", may_code)
        return schedule if channels is schedule.channels else replace(schedule, channels=channels)

    return minding


def oldest_with_a_sender(view: View) -> Instance:
    """As `view.oldest`, but a request that nobody can serve does not hide its client's next one that somebody can."""
    has_sender = np.zeros(len(view), bool)
    has_sender[[link.request for link in view.links]] = True
    order = np.lexsort((~has_sender, view.client))
    chosen = order[np.unique(view.client[order], return_index=True)[1]]
    return view.oldest if np.array_equal(chosen, view.requests_of(view.oldest)) else view.instance(chosen)


def _with_full_femtocaches(instance: Instance, channels: np.ndarray, codes: bool) -> np.ndarray:
    """The channels after each of the MBS's clients has moved to the first femtocache whose packet it fits."""
    channels = channels.copy()
    conflicts = instance.conflicts if codes else instance.wants[:, None] != instance.wants
    for client, femtocache in np.argwhere(instance.can_serve.T).tolist():
        if channels[client] >= len(instance.caches) and not conflicts[client, channels == femtocache].any():
            channels[client] = femtocache
    return channels
