"""The paper's "optimal ONC-broadcast": each stage is exact, which does not make the whole optimal."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.coding.schedule import UNSERVED
from simulator.quantities import PositiveSeconds
from simulator.schedulers.greedy.stages import (
    best_scheme,
    coded_femtocaches,
    coded_mbs,
    uncoded_femtocaches,
    uncoded_mbs,
    unicast_mbs,
)
from simulator.schedulers.helpers.stage import with_helpers
from simulator.schedulers.problem import Problem


def onc_broadcast_exact(
    instance: Instance, rng: np.random.Generator, *, time_limit: PositiveSeconds = 10.0
) -> Schedule:
    """The best of the paper's four schemes, with a maximum independent set and minimum colourings."""
    from simulator.schedulers.exact.fewest_channels import load_kernels

    load_kernels(helpers=bool(instance.helpers))
    uncoded = uncoded_femtocaches(instance)  # before the clock starts, as it may have to compile
    # Each of the three searches may take a third of the time, and what those before it left.
    began, third = perf_counter(), time_limit / 3
    coded, most_served = maximum_independent_set(instance, rng, began + third)
    proofs = [most_served]

    def colour(instance: Instance, served: np.ndarray) -> np.ndarray:
        channels, proven = minimum_colouring(instance, served, rng, began + (1 + len(proofs)) * third)
        proofs.append(proven)
        return channels

    schemes = [
        with_helpers(instance, served, colour, (served is coded, True), guess=coded_mbs) for served in (coded, uncoded)
    ]
    schemes += [with_helpers(instance, served, uncoded_mbs, (served is coded, False)) for served in (coded, uncoded)]
    return replace(best_scheme(instance, schemes), proven=all(proofs))


def maximum_independent_set(instance: Instance, rng: np.random.Generator, deadline: float) -> tuple[np.ndarray, bool]:
    """The femtocaches' stage that serves the most clients, and whether that is proven.

    It is Eq. (1) for an MBS that needs a channel for every client left to it.
    """
    from simulator.schedulers.exact.fewest_channels import minimise

    femtocaches, start = len(instance.caches), unicast_mbs(instance, coded_femtocaches(instance))
    channels, _, proven = minimise(Problem.of(instance, mbs_codes=False), start, rng, deadline)
    return np.where(channels < femtocaches, channels, UNSERVED), proven


def minimum_colouring(
    instance: Instance, served: np.ndarray, rng: np.random.Generator, deadline: float
) -> tuple[np.ndarray, bool]:
    """The MBS's stage with the fewest channels, and whether that is proven. It is Eq. (1) without femtocaches."""
    from simulator.schedulers.exact.fewest_channels import minimise

    femtocaches, left = len(instance.caches), np.flatnonzero(served == UNSERVED)
    channels = min(coded_mbs(instance, served), uncoded_mbs(instance, served), key=lambda c: c.max(initial=0))
    colours, _, proven = minimise(Problem.of_mbs(instance, left), channels[left] - femtocaches, rng, deadline)
    channels[left] = femtocaches + colours
    return channels, proven
