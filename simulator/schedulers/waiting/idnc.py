"""Instantly decodable network coding for a batch, after Sorour and Valaee (arXiv 1201.4768)."""

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.schedulers.problem import in_reach
from simulator.schedulers.waiting.heaviest import heaviest_first
from simulator.schedulers.waiting.ranked import Ranked, places
from simulator.schedulers.waiting.turns import listener_spans, spans

_POWER = 3  # The last client ends the batch, so those far behind count for much more. 2 to 5 do about as well.
_LEAST_ARRIVING = 1e-3  # A client that hears nothing would weigh infinitely much.


def idnc(instance: Instance, view: View) -> Schedule:
    """Finishes a batch in few epochs, by serving first the clients that are expected to finish last."""
    client = places(view)
    epochs_left = (np.bincount(client) * listener_spans(view))[client] / (1 - view.erasure).clip(_LEAST_ARRIVING)
    weights = epochs_left**_POWER
    # Of one client's requests, the first is for the file that is wanted the most.
    ranked = Ranked.by(view, np.lexsort((-np.bincount(view.file, weights)[view.file], -weights)))
    reached, lengths = in_reach(ranked.whole), spans(view, ranked.airtimes).astype(float)
    channels = heaviest_first(ranked, weights[ranked.numbers], view.max_channels, at_mbs=reached, lengths=lengths)
    return ranked.answer(instance, channels)
