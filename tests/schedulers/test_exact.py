"""The exact schedulers against brute force, Bron-Kerbosch, and an integer program over every group."""

import itertools
import math
import sys
from contextlib import ExitStack
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

from benchmarks.measure import fresh_instance, graph_instance, reference_content, reference_rows, solve
from simulator.coding import Instance, dual_conflict_graph
from simulator.schedulers.exact import bounds, fewest_channels, onc_broadcast
from simulator.schedulers.exact.groups import GroupFinder, UnfinishedError, sources_of
from simulator.schedulers.exact.onc_broadcast import maximum_independent_set
from simulator.schedulers.greedy.stages import uncoded_femtocaches
from simulator.schedulers.problem import Problem
from simulator.schedulers.search.fewest_channels import TabuSearch
from tests.schedulers.test_heuristics import checked, local_pairs
from tests.strategies import (
    SEEDS,
    can_serve,
    codable_graph,
    fewest_colours,
    fewest_mbs_channels,
    instances,
    random_instance,
)

ENOUGH_WORK = 10**12


def without_shortcuts():
    """Leave everything to column generation and the integer program, which small instances would never reach."""
    fewest_channels.load_kernels()
    stack = ExitStack()
    stack.enter_context(patch.object(TabuSearch, "run"))
    stack.enter_context(patch.object(fewest_channels, "conflict_bound", return_value=0))
    stack.enter_context(patch.object(bounds, "_LISTING_WORK", 0))
    return stack


def covering_program(instance, integral):
    """The value of Eq. (1), or of its relaxation, over all the maximal groups that networkx finds."""
    graph, clients, femtocaches = codable_graph(instance), len(instance.clients), len(instance.femtocaches)
    columns = list(nx.find_cliques(graph))
    costs = [1] * len(columns)
    for c in instance.femtocaches:
        reach = graph.subgraph(u for u in instance.clients if can_serve(instance, c, u))
        columns += [[*group, clients + c] for group in nx.find_cliques(reach)]
    matrix = np.array([np.isin(np.arange(clients + femtocaches), column) for column in columns], float).T
    rows = LinearConstraint(matrix, [1] * clients + [0] * femtocaches, [np.inf] * clients + [1] * femtocaches)
    return milp(costs + [0] * (len(columns) - len(costs)), constraints=rows, integrality=int(integral)).fun


@given(instances(clients=25, files=25) | instances(clients=80, files=10), SEEDS, st.integers(-1, 20))
def test_groups_are_the_heavy_maximal_cliques(instance, seed, floor):
    if not instance.clients or (len(instance.clients) > 25 and 0.4 < instance.has.mean() < 0.9):
        return  # Too many cliques for networkx.
    problem, weights = Problem.of(instance), np.random.default_rng(seed).integers(6, size=len(instance.clients))
    for sender in sources_of(problem):
        cliques = nx.find_cliques(codable_graph(instance).subgraph(sender.clients.tolist()))
        heavy = {tuple(sorted(group)): weights[group].sum() for group in cliques if weights[group].sum() >= floor}
        finder = GroupFinder(problem, sender, weights)
        assert sorted(finder.exact(floor, ENOUGH_WORK, math.inf)) == sorted(heavy)
        assert set(finder.greedy(floor)) <= set(heavy)
        assert set().union(*finder.greedy(0)) == set(sender.clients.tolist())
        rising = [heavy[group] for group in finder.exact(floor, ENOUGH_WORK, math.inf, rising=True)]
        assert rising == sorted(set(rising))
        assert rising[-1:] == sorted(heavy.values())[-1:]


def test_a_long_search_for_groups_survives_its_pauses_and_admits_to_being_cut_short():
    problem = Problem.of(graph_instance(nx.disjoint_union_all([nx.complete_graph(3)] * 10)))
    finder = GroupFinder(problem, sources_of(problem)[0], np.ones(30, np.int64))
    triangles = [range(first, first + 3) for first in range(0, 30, 3)]
    assert sorted(finder.exact(0, ENOUGH_WORK, math.inf)) == list(itertools.product(*triangles))
    for work, deadline in ((1000, math.inf), (ENOUGH_WORK, -math.inf)):
        with pytest.raises(UnfinishedError):
            list(finder.exact(0, work, deadline))


@settings(max_examples=200)
@given(instances(clients=10))
def test_optimal_equals_brute_force(instance):
    optimum, schedules = fewest_mbs_channels(instance), [checked(instance, "optimal")]
    with without_shortcuts():
        schedules.append(checked(instance, "optimal"))
    for schedule in schedules:
        assert (schedule.mbs_channels, schedule.lower_bound, schedule.proven) == (optimum, optimum, True)


@pytest.mark.parametrize("seed", range(12))
def test_column_generation_solves_the_relaxation_and_the_whole(seed, capfd):
    instance = random_instance(seed, 36, 30, seed % 4, held=0.4 + seed / 40)
    with without_shortcuts():
        schedule = checked(instance, "optimal", time_limit=1000)
        relaxation = bounds.Relaxation(Problem.of(instance), solve(instance, "no-fc").channels, math.inf)
    assert capfd.readouterr() == ("", "")
    assert schedule.mbs_channels == schedule.lower_bound == round(covering_program(instance, integral=True))
    relaxation.tighten(1000, ENOUGH_WORK, enough=1000)
    _, heaviest, surplus = relaxation.solution
    assert surplus / heaviest[0] == pytest.approx(covering_program(instance, integral=False), abs=1e-4)


def test_it_proves_an_optimum_that_the_relaxation_cannot():
    schedule = checked(graph_instance(nx.mycielski_graph(4)), "optimal")  # The fractional chromatic number is 2.9.
    assert (schedule.mbs_channels, schedule.lower_bound, schedule.proven) == (4, 4, True)


@pytest.mark.parametrize(
    "row", [row for row in reference_rows() if row["proven_optimal"] == "yes"], ids=lambda row: row["instance"]
)
def test_it_proves_the_reference_optima(row, capfd):
    schedule = checked(Instance.from_dict(reference_content(row["instance"])), "optimal", time_limit=1000)
    assert (schedule.mbs_channels, schedule.lower_bound, schedule.proven) == (int(row["best"]), int(row["best"]), True)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_valid_wherever_time_runs_out(seed):
    instance = random_instance(seed, 36, 30, 2, held=0.6)
    optimum, lower_bounds = round(covering_program(instance, integral=True)), set()
    for time_limit in (0.5, *(2**power + 0.5 for power in range(11))):
        ticks = itertools.count()  # A second passes whenever anything reads the clock.
        with without_shortcuts() as stack:
            for module in ("optimal", "fewest_channels", "groups", "programs"):
                stack.enter_context(
                    patch.object(sys.modules[f"simulator.schedulers.exact.{module}"], "perf_counter", ticks.__next__)
                )
            schedule = checked(instance, "optimal", time_limit=time_limit)
        assert schedule.lower_bound <= optimum <= schedule.mbs_channels
        assert schedule.proven == (schedule.lower_bound == schedule.mbs_channels)
        lower_bounds.add(schedule.lower_bound)
        if next(ticks) < time_limit:  # time did not run out, so more of it would repeat this search
            break
    assert len(lower_bounds) > 2
    assert max(lower_bounds) == optimum


def test_with_no_time_both_admit_that_nothing_is_proven():
    instance = fresh_instance(0, held=50)
    best, staged = (checked(instance, name, time_limit=1e-9) for name in ("optimal", "onc-broadcast-exact"))
    assert 0 < best.lower_bound < best.mbs_channels == solve(instance, "onc-broadcast").mbs_channels
    assert (best.proven, staged.proven, staged.lower_bound) == (False, False, None)


@given(instances(clients=10, femtocaches=3))
def test_onc_broadcast_exact_agrees_with_bron_kerbosch_and_brute_force(instance):
    dual = dual_conflict_graph(instance)
    most = max(map(len, nx.find_cliques(nx.complement(dual))), default=0)
    found = []

    def first_stage(*arguments):
        found.append(maximum_independent_set(*arguments))
        return found[-1]

    for patches in (ExitStack, without_shortcuts):
        with patches(), patch.object(onc_broadcast, "maximum_independent_set", first_stage):
            schedule = checked(instance, "onc-broadcast-exact")
        coded, proven = found.pop()
        chosen = local_pairs(instance, coded)
        assert (len(chosen), proven, schedule.proven) == (most, True, True)
        assert nx.is_empty(dual.subgraph(chosen))
        stages = {"coded-coded": coded, "uncoded-coded": uncoded_femtocaches(instance)}
        costs = {name: fewest_colours(instance, np.flatnonzero(served < 0).tolist()) for name, served in stages.items()}
        assert (schedule.scheme, schedule.mbs_channels) == min(costs.items(), key=lambda item: item[1])
        assert local_pairs(instance, schedule.channels) == local_pairs(instance, stages[schedule.scheme])
