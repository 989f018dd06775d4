"""The theory's probabilities against literal sums, closed forms and networks drawn here."""

from dataclasses import replace
from itertools import product
from math import comb, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator import theory

MEDIUM = theory.Network(files=50, clients=20, femtocaches=5, cached_files=25, held_files=10)
WELL_STOCKED = theory.Network(files=20, clients=40, femtocaches=4, cached_files=10, held_files=12)


def draw_clients(network, draws):
    """wants[draw, client], and mutual[draw, client, other]: each holds the file that the other wants."""
    rank = np.random.default_rng(1).random((draws, network.clients, network.files)).argsort(axis=2)
    has, wants = rank < network.held_files, rank.argmax(axis=2)
    holds_wanted = np.take_along_axis(has, wants[:, None, :], axis=2)
    return wants, holds_wanted & holds_wanted.transpose(0, 2, 1)


def draw_dual_graphs(network, coverage, draws):
    """The vertex count and the edge density of each drawn dual graph."""
    wants, mutual = draw_clients(network, draws)
    conflicts = (wants[:, :, None] != wants[:, None, :]) & ~mutual
    slots = np.arange(network.femtocaches * network.cached_files).reshape(network.femtocaches, -1)
    caches = np.array([np.isin(np.arange(network.files), row % network.files) for row in slots])
    covers = np.random.default_rng(2).random((network.femtocaches, draws, network.clients)) < coverage
    vertex = (caches[:, wants] & covers).astype(int)
    copies = vertex.sum(axis=0)
    ordered_edges = np.einsum("cdu,duv,cdv->d", vertex, conflicts, vertex) + (copies * (copies - 1)).sum(axis=1)
    vertices = copies.sum(axis=1)
    return vertices, ordered_edges / (vertices * (vertices - 1))


def test_eq111_gives_the_known_values():
    assert theory.mutual_holding_probability(MEDIUM, as_printed=True) == approx(0.022, abs=5e-4)
    assert theory.mutual_holding_probability(MEDIUM) == approx(0.042, abs=5e-4)


def test_eq111_agrees_with_monte_carlo_only_when_corrected():
    wants, mutual = draw_clients(MEDIUM, 3000)
    measured = mutual.sum() / (wants[:, :, None] != wants[:, None, :]).sum()
    assert theory.mutual_holding_probability(MEDIUM) == approx(measured, rel=0.02)
    assert theory.mutual_holding_probability(MEDIUM, as_printed=True) < 0.6 * measured


def eq111_over_its_whole_support(files, held):
    """The two inner sums are hypergeometric moments, in which H_c cancels."""
    weights = {own: comb(held, own) * comb(files - held, own) / comb(files, held) for own in range(held + 1)}
    return sum(weight * own**2 * (files - own) for own, weight in weights.items()) / (files**2 * (files - 1))


@given(st.integers(2, 15), st.integers(0, 10), st.integers(0, 10))
def test_printed_eq111_has_a_closed_form_where_its_limits_drop_nothing(cached, held, spare):
    network = replace(MEDIUM, files=cached + held + spare, cached_files=cached, held_files=held)
    expected = eq111_over_its_whole_support(network.files, held)
    assert theory.mutual_holding_probability(network, as_printed=True) == approx(expected)


def test_printed_eq111_keeps_the_lower_limits_that_drop_terms():
    network = replace(MEDIUM, held_files=40)
    assert theory.mutual_holding_probability(network, as_printed=True) == 0
    assert eq111_over_its_whole_support(50, 40) > 0.02


def test_lemma_1_agrees_with_monte_carlo():
    wants, mutual = draw_clients(replace(MEDIUM, clients=100), 300)
    measured = ((wants[:, :, None] != wants[:, None, :]) & ~mutual).sum() / (300 * 100 * 99)
    assert theory.mbs_conflict_probability(MEDIUM, 100) == approx(0.941, abs=5e-4)
    assert theory.mbs_conflict_probability(MEDIUM, 100) == approx(measured, abs=0.003)
    assert measured == approx((1 - 1 / 50) * (1 - (10 / 49) ** 2), abs=0.001)


def test_eq501_agrees_with_monte_carlo_only_when_corrected():
    network = replace(MEDIUM, femtocaches=6)
    measured = draw_dual_graphs(network, 1, 2000)[1].mean()
    assert theory.full_coverage_conflict_probability(network) == approx(measured, rel=0.01)
    assert theory.full_coverage_conflict_probability(network, as_printed=True) < 0.9 * measured


def test_printed_eq501_letter_for_letter():
    u, c, hc, r = 20, 5, 25, 2.5
    uncodable = 1 - eq111_over_its_whole_support(50, 10)
    expected = r * (r - 1) / (r * u * (r * u - 1)) + u * (u - 1) * (hc - 1) / ((u * c - 1) * (u * hc - 1)) * uncodable
    assert theory.full_coverage_conflict_probability(MEDIUM, as_printed=True) == approx(expected)


def test_eq130_agrees_with_monte_carlo_only_when_corrected():
    measured = draw_dual_graphs(WELL_STOCKED, 0.6, 2000)[1].mean()
    assert theory.limited_coverage_conflict_probability(WELL_STOCKED, 0.6) == approx(measured, rel=0.01)
    assert theory.limited_coverage_conflict_probability(WELL_STOCKED, 0.6, as_printed=True) > 1.4 * measured


def test_eq122_agrees_with_monte_carlo_only_when_corrected():
    vertices, _ = draw_dual_graphs(WELL_STOCKED, 0.6, 2000)
    measured = np.bincount(vertices, minlength=81).cumsum() / 2000
    corrected = theory.vertex_count_distribution(WELL_STOCKED, 0.6).cumsum()
    printed = theory.vertex_count_distribution(WELL_STOCKED, 0.6, as_printed=True).cumsum()
    assert abs(corrected - measured).max() < 1.63 / 2000**0.5  # Kolmogorov-Smirnov at 1%
    assert abs(printed - measured).max() > 0.9


@pytest.mark.parametrize("as_printed", [False, True])
@pytest.mark.parametrize("p", [0.02, 0.5, 0.9, 1])
@pytest.mark.parametrize(("u", "c", "hc"), [(2, 1, 10), (2, 2, 5), (7, 2, 7), (5, 3, 4), (3, 4, 10)])
def test_folded_eq130_equals_the_full_sum(u, c, hc, p, as_printed):
    network = theory.Network(files=10, clients=u, femtocaches=c, cached_files=hc, held_files=3)
    two_or_more = 1 - (1 - p) ** (u * c - 1) * (p * (u * c - 1) + 1)
    total = 0
    for y in product(range(u + 1), repeat=c):
        if sum(y) >= 2:
            weight = prod(comb(u, yv) * p**yv * (1 - p) ** (u - yv) for yv in y) / two_or_more
            total += sum(ym**2 * (ym - 1) * (hc - 1) * weight / (sum(y) * (sum(y) - 1) * (ym * hc - 1)) for ym in y)
    r = hc * c / 10
    expected = total * (1 - theory.mutual_holding_probability(network, as_printed=as_printed)) + (r - 1) / (u * r - 1)
    assert theory.limited_coverage_conflict_probability(network, p, as_printed=as_printed) == approx(
        expected, rel=1e-10
    )


def test_eq130_keeps_its_precision_at_tiny_coverage():
    """In the limit exactly two of the U C pairs of a femtocache and a client are in range."""
    expected = 1 / 79 + 39 / 159 * (2 * 9 / 19) * (1 - (12 / 19) ** 2)
    assert theory.limited_coverage_conflict_probability(WELL_STOCKED, 1e-14) == approx(expected, rel=1e-9)
