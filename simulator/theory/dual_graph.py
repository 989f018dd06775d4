"""The femtocaches' dual conflict graph: how many vertices it has, and how likely two are to conflict (Appendix C)."""

from math import comb

import numpy as np

from simulator.errors import InputError
from simulator.theory.domain import require
from simulator.theory.parameters import Network


def _binomial(trials: int, probability: float) -> np.ndarray:
    """The probabilities of 0 to `trials` successes. Importing scipy.stats for this would take most of a second."""
    from scipy.special import gammaln, xlog1py, xlogy

    successes = np.arange(trials + 1)
    failures = trials - successes
    ways = gammaln(trials + 1) - gammaln(successes + 1) - gammaln(failures + 1)
    return np.exp(ways + xlogy(successes, probability) + xlog1py(failures, -probability))


def _hypergeometric(hits: int, population: int, marked: int, draws: int) -> float:
    """Eq. (28) to Eq. (30), in exact integers."""
    return comb(marked, hits) * comb(population - marked, draws - hits) / comb(population, draws)


def _check_coverage(coverage: float) -> None:
    if not 0 <= coverage <= 1:
        raise InputError(f"coverage is {coverage}, but must be a probability; coverage_probability converts a radius")


def _service_conflict_probability(network: Network, equation: str) -> float:
    """Eq. (35): the probability that two vertices stand for one client at two femtocaches."""
    require(network.clients >= 2, equation, "the number of clients to be at least 2", network.clients)
    require(network.repetition >= 1, equation, "R, the copies of each file, to be at least 1", network.repetition)
    return (network.repetition - 1) / (network.full_coverage_vertices - 1)


def mutual_holding_probability(network: Network, *, as_printed: bool = False) -> float:
    """Eq. (31): the probability that two clients who want different files each hold the other's.

    A client's Has set is drawn from the F - 1 files that it does not want, which gives (H_u / (F - 1))^2.
    The printed sum counts "neither holds the file that it wants" as part of the event, although that is given.
    """
    files, cached, held = network.files, network.cached_files, network.held_files
    if not as_printed:
        return (held / (files - 1)) ** 2
    require(cached >= 2, "Eq. (31) as printed", "cached_files to be at least 2", cached)
    total = 0.0
    for shared in range(held + 1):  # e_1
        own = held - shared
        shared_probability = _hypergeometric(shared, files, held, held)
        for first in range(max(0, held - (files - cached)), min(own, cached) + 1):  # e_2
            rest = cached - first
            mean_second = sum(
                second * _hypergeometric(second, files, rest, own)
                for second in range(max(0, held - (files - rest)), min(own, rest) + 1)  # e_3
            )
            total += shared_probability * _hypergeometric(first, files, cached, own) * first * mean_second
    return total / (cached * (cached - 1))


def full_coverage_conflict_probability(network: Network, *, as_printed: bool = False) -> float:
    """Eq. (11): the probability that two vertices of the dual graph conflict, under full coverage."""
    clients, cached = network.clients, network.cached_files
    service = _service_conflict_probability(network, "Eq. (11)")
    if as_printed:
        service /= clients  # R (R - 1) / (nu (nu - 1)) with nu = R U counts the pairs of one client only
    same_femtocache = (clients - 1) / (clients * network.femtocaches - 1)
    different_files = clients * (cached - 1) / (clients * cached - 1)
    uncodable = 1 - mutual_holding_probability(network, as_printed=as_printed)
    return service + same_femtocache * different_files * uncodable


def limited_coverage_conflict_probability(network: Network, coverage: float, *, as_printed: bool = False) -> float:
    """Eq. (9): the chance that two dual-graph vertices conflict, if each link is in range with chance `coverage`.

    Each term of the printed sum depends only on one femtocache's clients y_m and on the total over all C. The total
    is y_m plus a Bin(U (C - 1), P_C) variable, so the (U + 1)^C terms fold into one convolution.
    """
    _check_coverage(coverage)
    clients, femtocaches, cached = network.clients, network.femtocaches, network.cached_files
    service = _service_conflict_probability(network, "Eq. (9)")
    # The printed closed form of this probability cancels to nothing at small coverage; a sum does not.
    two_or_more = _binomial(clients * femtocaches, coverage)[2:].sum()
    require(two_or_more >= np.finfo(float).tiny, "Eq. (9)", "a coverage at which two clients can be covered", coverage)

    covered = np.arange(2.0, clients + 1)  # y_m; the terms for 0 and 1 vanish
    pairs = covered**2 * (covered - 1) * (cached - 1) / (covered * cached - 1) * _binomial(clients, coverage)[2:]
    pairs_by_total = np.convolve(pairs, _binomial(clients * (femtocaches - 1), coverage))
    total = np.arange(2.0, clients * femtocaches + 1)
    same_femtocache_different_files = femtocaches * np.sum(pairs_by_total / (total * (total - 1))) / two_or_more
    uncodable = 1 - mutual_holding_probability(network, as_printed=as_printed)
    return service + float(same_femtocache_different_files) * uncodable


def vertex_count_distribution(network: Network, coverage: float, *, as_printed: bool = False) -> np.ndarray:
    """Eq. (38) before it is conditioned on two vertices: the probability of each size of the dual graph, 0 to RU.

    R already counts only the femtocaches that cache the wanted file, so the printed sigma_c counts that twice.
    """
    _check_coverage(coverage)
    most = network.full_coverage_vertices
    require(most.is_integer(), "Eq. (38)", "R U, the number of binomial trials, to be a whole number", most)
    return _binomial(int(most), coverage * network.cache_side_info if as_printed else coverage)
