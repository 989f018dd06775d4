"""The problem that the paper states, Eq. (1), solved."""

from time import perf_counter

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.quantities import PositiveSeconds
from simulator.schedulers.greedy.onc_broadcast import onc_broadcast
from simulator.schedulers.greedy.stages import count_mbs_channels
from simulator.schedulers.problem import Objective, Problem, has_one_airtime
from simulator.schedulers.search.driver import DEFAULT_MOVES
from simulator.schedulers.search.fewest_channels import with_few_helpers


def optimal(
    instance: Instance,
    rng: np.random.Generator,
    *,
    time_limit: PositiveSeconds = 10.0,
    objective: Objective = "channels",
) -> Schedule:
    """The fewest MBS channels or the least airtime, with proof; at the time limit, the best found and a bound.

    `time_limit` is wall-clock time for one instance. Compiling is not counted, and the greedy start is never cut short.
    """
    if objective == "airtime" and not has_one_airtime(instance):
        from simulator.schedulers.exact.least_airtime import least_airtime, low_airtime_with_helpers

        return (low_airtime_with_helpers if instance.helpers else least_airtime)(instance, rng, time_limit)

    from simulator.schedulers.exact.fewest_channels import load_kernels, minimise

    load_kernels(helpers=bool(instance.helpers))
    deadline = perf_counter() + time_limit
    found, lower_bound, _ = minimise(Problem.with_helpers(instance), onc_broadcast(instance).channels, rng, deadline)
    channels = with_few_helpers(instance, found, rng, DEFAULT_MOVES)
    proven = count_mbs_channels(channels, len(instance.caches)) == lower_bound
    airtime_bound = lower_bound * float(instance.airtimes.max(initial=0)) if objective == "airtime" else None
    return Schedule(instance, channels, lower_bound, proven, airtime_bound=airtime_bound)
