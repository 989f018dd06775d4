"""Timing a scheduler alone, apart from the simulation around it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from simulator.choices.choice import Choice
from simulator.coding import Instance

_LEAST_TRIES = 3


def milliseconds(scheduler: Choice, instances: Sequence[Instance], seconds: float = 0.2) -> np.ndarray:
    """The least time of several tries on each instance, which leaves out loading the kernels and most interruptions.

    It keeps trying for `seconds`. It reads the wall clock, because the CPU clock of Windows ticks only every 16 ms.
    """
    times, tries, until = np.full(len(instances), math.inf), 0, perf_counter() + seconds
    while (tries := tries + 1) <= _LEAST_TRIES or perf_counter() < until:
        schedule = scheduler.bind(lambda: np.random.default_rng(0))
        for index, instance in enumerate(instances):
            fresh = replace(instance)  # without its cached conflict graph, since building that is part of the work
            start = perf_counter()
            schedule(fresh)
            times[index] = min(times[index], perf_counter() - start)
    return 1000 * times
