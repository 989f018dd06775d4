"""When senders and listeners are free, in epochs from this one. A *span* is the epochs for which a packet takes them.

In lock-step every span is 1 and nothing is busy, so each sender has a turn in every epoch.
"""

import numpy as np

from simulator.coding import Instance, View

NEVER = np.iinfo(np.int32).max
_ROUNDING = 1e-9  # In epochs. A packet that ends as an epoch starts leaves that epoch free.


def airtimes(instance: Instance) -> np.ndarray:
    """`airtimes[sender, client]` is the seconds that a file takes, even from a busy femtocache. The MBS comes last."""
    rates = np.empty((len(instance.caches) + 1, len(instance.wants)))
    rates[:-1], rates[-1] = instance.links.femtocache_rates, instance.links.rates
    with np.errstate(divide="ignore"):
        return 8 * instance.file_size / rates


def free_from(view: View, end_times: np.ndarray) -> np.ndarray:
    """The first epoch that starts at or after each of these times."""
    if view.epoch_length is None:
        return np.zeros(end_times.shape, np.int64)
    epochs = np.ceil((end_times - view.start_time) / view.epoch_length - _ROUNDING)
    return epochs.clip(0, NEVER).astype(np.int64)


def spans(view: View, seconds: np.ndarray) -> np.ndarray:
    """The span of a packet of each length that starts now."""
    return free_from(view, view.time + seconds).clip(1)


def listener_spans(view: View) -> np.ndarray:
    """For each client of `view.oldest`, the span of a packet from the MBS; out of its reach, of the quickest link."""
    seconds = airtimes(view.oldest)
    return spans(view, np.where(np.isfinite(seconds[-1]), seconds[-1], seconds.min(axis=0)))


def femtocache_turns(view: View, seconds: np.ndarray, can_serve: np.ndarray, later: int) -> np.ndarray:
    """`turns[k, femtocache]` is the epoch in which it can start a packet: turn 0 is now or NEVER, and `later` follow.

    Its packets to come are taken to last as long as the slowest request that it `can_serve` needs.
    """
    span = spans(view, np.where(can_serve, seconds, 0).max(axis=1, initial=0))
    free = free_from(view, view.busy_until)
    coming = np.where(free > 0, free, span) + np.arange(later)[:, None] * span
    return np.vstack([np.where(free > 0, NEVER, 0), coming]).clip(max=NEVER)


def mbs_turns(view: View, cap: int, sent: np.ndarray, span: float, deadlines: np.ndarray) -> np.ndarray:
    """`turns[deadline, channel]` is how many packets of this span it can start after this epoch and by the deadline.

    Of the `cap` free channels, some are about to send packets whose spans are `sent`.
    """
    free = np.concatenate([free_from(view, view.mbs_busy_until), sent, np.ones(cap - len(sent))])
    turns: np.ndarray = ((deadlines[:, None] - free) // span + 1).clip(0)
    return turns
