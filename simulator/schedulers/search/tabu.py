"""Local search on the paper's real objective, Eq. (1)."""

from functools import partial

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.quantities import Count
from simulator.schedulers.greedy.onc_broadcast import onc_broadcast
from simulator.schedulers.problem import Objective, Problem, has_one_airtime
from simulator.schedulers.search.driver import DEFAULT_MOVES
from simulator.schedulers.search.fewest_channels import TabuSearch, with_few_helpers
from simulator.schedulers.search.least_airtime import around_helpers, low_airtime


def tabu(
    instance: Instance, rng: np.random.Generator, *, moves: Count = DEFAULT_MOVES, objective: Objective = "channels"
) -> Schedule:
    """Tabu search for the fewest MBS channels or the least airtime, never worse than onc-broadcast."""
    if objective == "airtime" and not has_one_airtime(instance):
        on_airtime = partial(low_airtime, rng=rng, moves=moves)
        return around_helpers(instance, on_airtime) if instance.helpers else on_airtime(instance)
    search = TabuSearch(Problem.with_helpers(instance), onc_broadcast(instance).channels, rng)
    search.run(moves)
    return Schedule(instance, with_few_helpers(instance, search.best, rng, moves))
