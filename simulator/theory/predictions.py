"""The paper's predictions for a whole network: N_FC, the clients that femtocaches serve, and the MBS channels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulator.errors import InputError
from simulator.theory.domain import DomainError, require
from simulator.theory.dual_graph import (
    full_coverage_conflict_probability,
    limited_coverage_conflict_probability,
    vertex_count_distribution,
)
from simulator.theory.mbs_graph import mbs_chromatic_number
from simulator.theory.parameters import Network
from simulator.theory.random_graphs import independence_number

NEGLIGIBLE = 1e-3
"""The probability that an average may leave out by default. Counts lie in [0, U], so it moves by U / 1000 at most."""


@dataclass(frozen=True)
class Average:
    """A mean over the sizes of the dual graph at which a formula applies, and the probability of all other sizes.

    Attributes:
        mean: the formula's mean over the sizes at which it applies.
        excluded: the probability of the sizes that were left out.
    """

    mean: float
    excluded: float


def _served(network: Network, vertices: float, probability: float, served_offset: float) -> float:
    served = independence_number(vertices, probability, served_offset=served_offset)
    require(served <= network.clients, "Eq. (37)", f"N_FC to be at most the {network.clients} clients", served)
    return served


def _average(term: Callable[[int], float], distribution: np.ndarray, max_excluded: float) -> Average:
    """The mean of `term(vertices)` inside its domain.

    Graphs of under two vertices, which Eq. (38) conditions away, count as excluded: they happen all the same.
    """
    if not 0 <= max_excluded <= 1:
        raise InputError(f"max_excluded is {max_excluded}, but must be a probability")
    terms: dict[int, float] = {}
    failures: dict[int, str] = {}
    for vertices in np.flatnonzero(distribution).tolist():
        try:
            terms[vertices] = term(vertices)
        except DomainError as error:
            failures[vertices] = str(error)
    excluded = min(1.0, float(distribution[list(failures)].sum()))
    if not terms or excluded > max_excluded:
        likeliest = max(failures, key=lambda vertices: distribution[vertices])
        raise DomainError(
            f"Eq. (8): terms of total probability {excluded:.3g} are outside the domain "
            f"({f'max_excluded is {max_excluded:g}' if terms else 'none is inside'}). "
            f"In the likeliest, a dual graph of {likeliest} vertices, {failures[likeliest]}"
        )
    return Average(float(np.average(list(terms.values()), weights=distribution[list(terms)])), excluded)


def full_coverage_served(network: Network, *, served_offset: float = 0.0, as_printed: bool = False) -> float:
    """N_FC under full coverage: Eq. (37) for RU vertices that conflict with the probability of Eq. (11)."""
    probability = full_coverage_conflict_probability(network, as_printed=as_printed)
    return _served(network, network.full_coverage_vertices, probability, served_offset)


def full_coverage_channels(
    network: Network, *, served_offset: float = 0.0, chromatic_offset: float = 0.0, as_printed: bool = False
) -> float:
    """Eq. (10): the MBS channels under full coverage, with coding at the femtocaches and the MBS."""
    served = full_coverage_served(network, served_offset=served_offset, as_printed=as_printed)
    return mbs_chromatic_number(network, network.clients - served, chromatic_offset=chromatic_offset)


def limited_coverage_served(
    network: Network,
    coverage: float,
    *,
    served_offset: float = 0.0,
    as_printed: bool = False,
    max_excluded: float = NEGLIGIBLE,
) -> Average:
    """N_FC under limited coverage: Eq. (37) with the probability of Eq. (9), averaged over Eq. (38) as in Eq. (8)."""
    distribution = vertex_count_distribution(network, coverage, as_printed=as_printed)
    probability = limited_coverage_conflict_probability(network, coverage, as_printed=as_printed)
    return _average(lambda vertices: _served(network, vertices, probability, served_offset), distribution, max_excluded)


def limited_coverage_channels(
    network: Network,
    coverage: float,
    *,
    served_offset: float = 0.0,
    chromatic_offset: float = 0.0,
    as_printed: bool = False,
    max_excluded: float = NEGLIGIBLE,
) -> Average:
    """Eq. (8): the MBS channels under limited coverage, with coding at the femtocaches and the MBS.

    Terms outside the domain are left out and the rest rescaled. If their probability exceeds `max_excluded`, the
    DomainError gives it, with the condition that fails in the likeliest of them.
    """
    distribution = vertex_count_distribution(network, coverage, as_printed=as_printed)
    probability = limited_coverage_conflict_probability(network, coverage, as_printed=as_printed)

    def channels(vertices: int) -> float:
        served = _served(network, vertices, probability, served_offset)
        return mbs_chromatic_number(network, network.clients - served, chromatic_offset=chromatic_offset)

    return _average(channels, distribution, max_excluded)
