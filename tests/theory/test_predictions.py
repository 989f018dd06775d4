"""The theory's counts of clients and channels against the equations as the paper writes them, and their domains."""

import re
from dataclasses import replace
from math import comb, e, inf, log, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator import theory
from simulator.errors import FemtosimError, InputError

SMALL = theory.Network(files=10, clients=30, femtocaches=2, cached_files=7, held_files=1)
MEDIUM = theory.Network(files=50, clients=100, femtocaches=5, cached_files=25, held_files=10)
LARGE = theory.Network(files=100, clients=50, femtocaches=32, cached_files=50, held_files=10)


def eq16(nu, files, sigma, o2=0):
    return (1 / 2 + o2) * log((nu * files - 1) / ((nu * files - 1) - (1 - sigma**2) * nu * (files - 1))) * nu / log(nu)


def eq34(nu, pi, o1=0):
    b = 1 / (1 - pi)
    return 2 * log(nu, b) - 2 * log(log(nu, b), b) + 2 * log(e / 2, b) + 1 + o1


def test_eq3_and_eq41_in_base_two():
    assert theory.chromatic_number(1024, 0.5) == approx(1024 / 20)
    assert theory.chromatic_number(1024, 0.5, chromatic_offset=0.25) == approx(0.75 * 1024 / 10)
    assert theory.independence_number(256, 0.5, served_offset=0.5) == approx(2 * (8 - 4 + 1 / log(2)) + 1.5)


def test_eq16_and_eq35():
    assert theory.mbs_chromatic_number(MEDIUM, 78, chromatic_offset=0.1) == approx(eq16(78, 50, 0.2, 0.1))
    assert theory.channels_given_served(MEDIUM, 22, chromatic_offset=0.1) == approx(eq16(78, 50, 0.2, 0.1))
    assert theory.channels_given_served(MEDIUM, 22, as_printed=True) == approx(eq16(78, 50, 0.5))


def test_lemma_1_falls_as_the_graph_grows():
    """The proof of asymptotic optimality says that it rises."""
    assert theory.mbs_conflict_probability(MEDIUM, 10) > theory.mbs_conflict_probability(MEDIUM, 100)


@pytest.mark.parametrize(("as_printed", "expected"), [(True, [13, 26, 37]), (False, [13, 25, 37])])
def test_known_values_of_served_clients(as_printed, expected):
    networks = [replace(MEDIUM, clients=clients) for clients in (20, 100, 400)]
    assert [round(theory.full_coverage_served(network, as_printed=as_printed)) for network in networks] == expected


@pytest.mark.parametrize("as_printed", [False, True])
def test_eq500(as_printed):
    served = eq34(250, theory.full_coverage_conflict_probability(MEDIUM, as_printed=as_printed), 0.3)
    assert theory.full_coverage_served(MEDIUM, served_offset=0.3, as_printed=as_printed) == approx(served)
    channels = theory.full_coverage_channels(MEDIUM, served_offset=0.3, chromatic_offset=0.1, as_printed=as_printed)
    assert channels == approx(eq16(100 - served, 50, 0.2, 0.1))


@pytest.mark.parametrize(("as_printed", "p"), [(False, 0.8), (True, 0.7 * 0.8)])
def test_eq40_equals_the_printed_sum(as_printed, p):
    pi = theory.limited_coverage_conflict_probability(SMALL, 0.8, as_printed=as_printed)
    two_or_more = 1 - (1 - p) ** 41 * (p * 41 + 1)
    weights = {nu: comb(42, nu) * p**nu * (1 - p) ** (42 - nu) / two_or_more for nu in range(2, 43)}
    served = sum(weight * eq34(nu, pi, 0.3) for nu, weight in weights.items())
    channels = sum(weight * eq16(30 - eq34(nu, pi, 0.3), 10, 0.1, 0.1) for nu, weight in weights.items())
    options = {"served_offset": 0.3, "as_printed": as_printed}
    assert theory.limited_coverage_served(SMALL, 0.8, **options).mean == approx(served)
    assert theory.limited_coverage_channels(SMALL, 0.8, chromatic_offset=0.1, **options).mean == approx(channels)


def test_eq40_at_full_coverage_is_eq500_only_when_corrected():
    corrected = theory.limited_coverage_channels(MEDIUM, 1)
    assert corrected == theory.Average(approx(theory.full_coverage_channels(MEDIUM)), 0)
    printed = theory.limited_coverage_channels(MEDIUM, 1, as_printed=True)
    assert printed.mean > theory.full_coverage_channels(MEDIUM, as_printed=True) + 1


def test_eq40_refuses_to_drop_real_probability_unless_asked():
    p = theory.coverage_probability(100, 350)
    pi = theory.limited_coverage_conflict_probability(LARGE, p)
    weights = {nu: comb(800, nu) * p**nu * (1 - p) ** (800 - nu) for nu in range(2, 150) if eq34(nu, pi) >= 1}
    kept = sum(weights.values())
    mean = sum(weight * eq16(50 - eq34(nu, pi), 100, 0.1) for nu, weight in weights.items()) / kept

    with pytest.raises(theory.DomainError, match=r"probability 0\.271 .* 60 vertices, Eq\. \(37\) needs"):
        theory.limited_coverage_channels(LARGE, p)
    assert theory.limited_coverage_channels(LARGE, p, max_excluded=0.3) == theory.Average(
        approx(mean), approx(1 - kept)
    )


def test_eq40_reports_even_negligible_probability():
    assert 0 < theory.limited_coverage_channels(LARGE, 0.18).excluded < 1e-9
    with pytest.raises(theory.DomainError, match="max_excluded is 0"):
        theory.limited_coverage_channels(LARGE, 0.18, max_excluded=0)


def test_graphs_of_under_two_vertices_count_as_excluded():
    assert theory.limited_coverage_served(SMALL, 0.01, max_excluded=1).excluded >= 0.99**42 + 42 * 0.01 * 0.99**41


@pytest.mark.parametrize(
    ("remaining", "coded", "expected"), [(30, 12.5, 12.5), (100, 31, 31), (340, 82, 45), (0, 0, 0)]
)
def test_eq201(remaining, coded, expected):
    assert theory.onc_broadcast_channels(MEDIUM, remaining, coded) == expected


def test_eq400():
    d = 1 / (1 - 0.96 * 11 * 49 / (11 * 50 - 1))
    expected = 11 / (2 * log(11, d)), (1 + 5 * log(log(11)) / log(11)) * 11 / log(11, d)
    assert theory.gvs_ggc_bounds(MEDIUM, 11) == approx(expected)
    assert theory.gvs_ggc_bounds(MEDIUM, 78, chromatic_offset=0.1) == approx((eq16(78, 50, 0.2, 0.1), 45))
    assert theory.gvs_ggc_bounds(MEDIUM, 340) == (45, 45)


def test_coverage_is_a_ratio_of_areas():
    assert [theory.coverage_probability(radius, 200) for radius in (0, 100, 200, 300, inf)] == [0, 0.25, 1, 1, 1]


def test_narrow_numpy_integers_do_not_overflow():
    assert replace(LARGE, cached_files=np.int8(50), femtocaches=np.int8(32)).repetition == 16


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        (theory.chromatic_number, (1, 0.5), "vertices above 1, but it is 1"),
        (theory.chromatic_number, (nan, 0.5), "vertices above 1, but it is nan"),
        (theory.chromatic_number, (10, 1), "probability above 0 and below 1"),
        (theory.chromatic_number, (1.01, 0.9), "between 1 and the 1.01 vertices"),
        (theory.chromatic_number, (10, 0.01), "between 1 and the 10 vertices"),
        (theory.independence_number, (10, 0), "probability above 0 and below 1"),
        (theory.independence_number, (16, 0.05), "between 1 and the 16 vertices, but it is -"),
        (theory.independence_number, (2, 0.9), "between 1 and the 2 vertices, but it is 2.9"),
        (theory.mbs_conflict_probability, (MEDIUM, inf), "finite number of remaining clients"),
        (theory.channels_given_served, (MEDIUM, -1), "N_FC to be at least 0"),
        (theory.channels_given_served, (MEDIUM, 99), "remaining clients above 1"),
        (theory.broadcast_channels, (replace(SMALL, femtocaches=11),), "F - C to be at least 0"),
        (theory.onc_broadcast_channels, (MEDIUM, 10, 11), "between 0 and the 10 remaining clients"),
        (theory.gvs_ggc_bounds, (MEDIUM, 2), "at least e"),
        (theory.full_coverage_served, (LARGE,), "at most the 50 clients, but it is 85"),
        (theory.full_coverage_channels, (replace(SMALL, clients=5),), "remaining clients above 1"),
        (theory.full_coverage_channels, (replace(SMALL, clients=1),), "clients to be at least 2"),
        (theory.full_coverage_channels, (replace(SMALL, femtocaches=1),), "at least 1, but it is 0.7"),
        (theory.limited_coverage_channels, (replace(SMALL, clients=12), 0.5), "whole number, but it is 16.8"),
        (theory.limited_coverage_channels, (LARGE, 0), "two clients can be covered"),
        (theory.limited_coverage_channels, (LARGE, 1), "none is inside"),
    ],
)
def test_a_domain_error_names_the_condition(formula, arguments, message):
    with pytest.raises(theory.DomainError, match=re.escape(message)) as caught:
        formula(*arguments)
    assert isinstance(caught.value, FemtosimError)
    assert isinstance(caught.value, ValueError)


def test_domain_errors_that_depend_on_a_keyword():
    with pytest.raises(theory.DomainError, match="cached_files to be at least 2"):
        theory.mutual_holding_probability(replace(SMALL, cached_files=1), as_printed=True)
    with pytest.raises(theory.DomainError, match="at most the upper bound"):
        theory.gvs_ggc_bounds(replace(MEDIUM, held_files=35), 100, chromatic_offset=3)
    with pytest.raises(theory.DomainError, match="it is nan"):
        theory.full_coverage_served(MEDIUM, served_offset=nan)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(SMALL, clients=2.5), "clients is 2.5"),
        (lambda: replace(SMALL, files=1), "files is 1"),
        (lambda: replace(SMALL, cached_files=11), "only 10 files"),
        (lambda: replace(SMALL, held_files=10), "must lack one"),
        (lambda: theory.coverage_probability(nan, 350), "femtocache_radius is nan"),
        (lambda: theory.coverage_probability(100, 0), "cell_radius is 0"),
        (lambda: theory.limited_coverage_channels(SMALL, 100), "converts a radius"),
        (lambda: theory.limited_coverage_conflict_probability(SMALL, nan), "coverage is nan"),
        (lambda: theory.limited_coverage_channels(SMALL, 0.5, max_excluded=nan), "max_excluded is nan"),
    ],
)
def test_impossible_parameters_are_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


@st.composite
def networks(draw):
    files = draw(st.sampled_from([2, 5, 10, 20]))
    return theory.Network(
        files=files,
        clients=draw(st.sampled_from([1, 2, 10, 20, 60])),
        femtocaches=draw(st.integers(0, 6)),
        cached_files=draw(st.integers(0, files)),
        held_files=draw(st.integers(0, files - 1)),
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("formula", [theory.limited_coverage_served, theory.limited_coverage_channels])
@given(networks(), st.floats(0, 1), st.booleans())
def test_any_network_gives_a_possible_count_or_a_domain_error(formula, network, coverage, as_printed):
    try:
        average = formula(network, coverage, as_printed=as_printed, max_excluded=1)
    except theory.DomainError as error:
        assert not re.search(r"\bnan\b", str(error))
    else:
        assert 1 <= average.mean <= network.clients
        assert 0 <= average.excluded <= 1
