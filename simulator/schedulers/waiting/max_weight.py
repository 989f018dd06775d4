"""The usual baseline for queues: serve the heaviest codable group first."""

from typing import Annotated

import numpy as np
from pydantic import Field

from simulator.coding import Instance, Schedule, View
from simulator.quantities import NonNegative
from simulator.schedulers.problem import Objective, in_reach
from simulator.schedulers.waiting.heaviest import heaviest_first
from simulator.schedulers.waiting.ranked import Ranked


def max_weight(
    instance: Instance,
    view: View,
    *,
    objective: Objective = "channels",
    coding: bool = True,
    exponent: Annotated[NonNegative, Field(le=10)] = 1,
) -> Schedule:
    """Sends the group with the most total age, or the most a second of airtime, at the FCs and then the MBS.

    It ignores patience. On airtime, an `exponent` below 1 lowers the mean latency and makes slow clients wait longer.
    """
    ranked = Ranked.by(view, np.arange(len(view)), coding)
    lengths = ranked.airtimes if objective == "airtime" else None
    # In lock-step the channels objective ignores reach, as the paper's schedulers do, and its values are released.
    at_mbs = in_reach(ranked.whole) | (objective == "channels" and view.epoch_length is None)
    weights = (1.0 + view.age[ranked.numbers]) ** exponent
    return ranked.answer(instance, heaviest_first(ranked, weights, view.max_channels, at_mbs=at_mbs, lengths=lengths))
