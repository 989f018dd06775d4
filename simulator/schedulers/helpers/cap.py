"""What a cap on the MBS's channels changes for the schedulers that serve a whole instance.

They leave a helper silent if its listeners fit an MBS channel that is open anyway. That saves nothing if the cap then
drops the channel, and with a cap of 0 those clients would never be served.
"""

from dataclasses import replace

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.schedulers.helpers.stage import help_the_mbs


def use_idle_senders(schedule: Schedule, codes: bool) -> Schedule:
    """The schedule, but if it opens more channels than are free, helpers take all that they can from the MBS.

    So do femtocaches if the MBS has no channel at all, or if nothing would be sent because it reaches nobody.
    """
    instance, channels, mbs = schedule.instance, schedule.channels, len(schedule.instance.caches)
    if instance._has_no_mbs or (instance.has_rates and not instance.rates.any() and (channels >= mbs).all()):
        channels = channels.copy()
        conflicts = instance.conflicts if codes else instance.wants[:, None] != instance.wants
        for client, femtocache in np.argwhere(instance.can_serve.T).tolist():
            if channels[client] >= mbs and not conflicts[client, channels == femtocache].any():
                channels[client] = femtocache
    if instance._cap and instance.helpers:
        opened = np.unique(channels[(channels >= mbs) & (instance.rates > 0)])
        if len(opened) > instance._cap.free:
            channels = help_the_mbs(instance, channels, "channels", codes)
    return schedule if channels is schedule.channels else replace(schedule, channels=channels)


def oldest_with_a_sender(view: View) -> Instance:
    """As `view.oldest`, but a request that nobody can serve does not hide its client's next one that somebody can."""
    order = np.lexsort((~np.isin(np.arange(len(view)), [link.request for link in view.links]), view.client))
    chosen = order[np.unique(view.client[order], return_index=True)[1]]
    return view.oldest if np.array_equal(chosen, view.requests_of(view.oldest)) else view.instance(chosen)
