"""Tabu search: its moves against a plain version, and the values that it reaches."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from benchmarks.colouring import CHROMATIC_NUMBERS, read_dimacs
from benchmarks.measure import fresh_instance, graph_instance, reference_content, reference_rows, search_until, solve
from simulator.coding import Instance
from simulator.schedulers.helpers.graph import NO_HELPERS
from simulator.schedulers.problem import Problem
from simulator.schedulers.search.channels_kernels import search
from tests.schedulers.test_heuristics import checked
from tests.strategies import SEEDS, can_serve, codable, fewest_mbs_channels, instances

LARGER_BUDGET = 10_000_000


@given(instances(clients=9), SEEDS)
def test_a_move_leaves_the_least_weight_waiting(instance, seed):
    rng, best = np.random.default_rng(seed), solve(instance, "gvs-ggc").channels
    last, clients = best.max(initial=0), instance.clients
    if last < max(len(instance.femtocaches), 1) or (best == last).sum() > 8:
        return
    before, weights = np.where(best == last, -1, best), rng.integers(1, 9, len(best))
    tabu_until = rng.choice([0, 100], (len(best), 64))
    outcomes = []
    for client in np.flatnonzero(before < 0):
        for channel in range(last):
            rivals = [other for other in clients if before[other] == channel and not codable(instance, client, other)]
            allowed = channel not in instance.femtocaches or can_serve(instance, channel, client)
            if allowed and not (rivals and tabu_until[client, channel]):
                after = before.copy()
                after[client], after[rivals] = channel, -1
                outcomes.append((weights[after < 0].sum(), after.tolist()))
    least = min(outcomes, default=(None,))[0]

    channels, new_weights = before.copy(), weights.copy()
    search(
        *Problem.of(instance)[:3],
        NO_HELPERS,
        (best, channels, new_weights, tabu_until),
        0,
        rng.integers(2**63, size=1),
        0,
        -1,
    )
    assert channels.tolist() in ([after for weight, after in outcomes if weight == least] or [before.tolist()])
    if outcomes:
        evicted = (channels < 0) & (before >= 0)
        assert (new_weights == weights + (channels < 0)).all()
        assert (tabu_until[evicted, before[evicted]] > 2).all()


@given(instances(clients=9))
def test_it_finds_the_optimum_of_small_instances(instance):
    assert checked(instance, "tabu").mbs_channels == fewest_mbs_channels(instance)


def test_it_starts_from_onc_broadcast_and_more_moves_never_hurt():
    instance = fresh_instance(0, held=40)
    assert (solve(instance, "tabu", moves=0).channels == solve(instance, "onc-broadcast").channels).all()
    costs = [checked(instance, "tabu", moves=moves).mbs_channels for moves in (0, 1, 30, 300, 3000, 100_000)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_the_default_budget_comes_within_one_percent_of_the_optimum():
    draws = [fresh_instance(seed) for seed in range(1000, 1030)]
    found = sum(solve(instance, "tabu").mbs_channels for instance in draws)
    assert found <= 1.01 * sum(solve(instance, "optimal").lower_bound for instance in draws)


@pytest.mark.parametrize("row", reference_rows(), ids=lambda row: row["instance"])
def test_a_larger_budget_reaches_the_best_known_value(row):
    instance, best = Instance.from_dict(reference_content(row["instance"])), int(row["best"])
    assert search_until(instance, best, LARGER_BUDGET, 0).mbs_channels == best


@pytest.mark.parametrize("colours", [3, 4, 5, 6])
def test_it_colours_mycielski_graphs(colours):
    assert checked(graph_instance(nx.mycielski_graph(colours)), "tabu").mbs_channels == colours


@pytest.mark.parametrize(("name", "colours"), CHROMATIC_NUMBERS.items())
def test_it_reaches_the_chromatic_numbers_of_dimacs_graphs(public_data, name, colours):
    instance = graph_instance(read_dimacs(public_data / "dimacs" / f"{name}.col"))
    assert search_until(instance, colours, LARGER_BUDGET, 0).mbs_channels == colours
