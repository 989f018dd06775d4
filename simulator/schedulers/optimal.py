"""The problem that the paper states, Eq. (1), solved."""

from time import perf_counter

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.quantities import PositiveSeconds
from simulator.schedulers.onc_broadcast import onc_broadcast
from simulator.schedulers.problem import Problem


def optimal(instance: Instance, rng: np.random.Generator, *, time_limit: PositiveSeconds = 10.0) -> Schedule:
    """The fewest MBS channels, with proof; at the time limit, the best schedule found and a lower bound."""
    from simulator.schedulers.exact import load_kernels, minimise

    load_kernels()
    deadline = perf_counter() + time_limit
    channels, lower_bound, proven = minimise(Problem.of(instance), onc_broadcast(instance).channels, rng, deadline)
    return Schedule(instance, channels, lower_bound, proven)
