"""The airtime objective and its baselines, against brute force and plain versions."""

import math
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks.measure import fresh_instance, reference_content, reference_rows, solve
from simulator.coding import Instance, check_schedule
from simulator.coding.links import Links
from simulator.errors import ScheduleError
from simulator.schedulers.exact import bounds, least_airtime
from simulator.schedulers.exact.airtime_bounds import AirtimeRelaxation, level_bound
from simulator.schedulers.search.airtime_problem import AirtimeProblem, greedy_start
from tests.schedulers.test_heuristics import checked, local_pairs, plain_first_fit


def small_instance(seed, unreachable):
    """Up to 8 clients, whose rates are tied, spread or very far apart. This share of them has rate 0."""
    rng = np.random.default_rng(seed)
    clients, files, femtocaches = rng.integers(3, 9), rng.integers(4, 10), rng.integers(3)
    wants, has = rng.integers(files, size=clients), rng.random((clients, files)) < rng.uniform(0.3, 0.9)
    has[np.arange(clients), wants] = False
    rates = (rng.integers(1, 4, clients), rng.uniform(1, 20, clients), 10 ** rng.uniform(0, 12, clients))[seed % 3]
    caches, covers = rng.random((femtocaches, files)) < 0.7, rng.random((femtocaches, clients)) < 0.8
    rates = rates * (rng.random(clients) >= unreachable)
    return Instance.from_arrays(wants, has, caches, covers, rates=rates, file_size=10.0 ** rng.integers(10))


def with_rates(instance, seed=0):
    return replace(instance, links=Links(30e6, np.random.default_rng(seed).uniform(2e6, 44e6, len(instance.wants))))


def outcome(instance, mbs_groups):
    """The stranded clients and the airtime."""
    rates = [[instance.rates[client] for client in group] for group in mbs_groups]
    seconds = sum(8 * instance.file_size / min(filter(None, group), default=math.inf) for group in rates)
    return sum(group.count(0) for group in rates), seconds


def outcome_of(schedule):
    return outcome(schedule.instance, [clients for femtocache, clients in schedule.groups() if femtocache is None])


def all_outcomes(instance, client=0, groups=None):
    """Of every feasible schedule."""
    femtocaches = len(instance.caches)
    groups = [[] for _ in range(femtocaches)] if groups is None else groups
    if client == len(instance.wants):
        yield outcome(instance, groups[femtocaches:])
        return
    for channel, group in enumerate([*groups, []]):
        if (channel >= femtocaches or instance.can_serve[channel, client]) and not instance.conflicts[
            client, group
        ].any():
            yield from all_outcomes(instance, client + 1, [*groups[:channel], [*group, client], *groups[channel + 1 :]])


@pytest.mark.parametrize("unreachable", [0, 0.4])
@pytest.mark.parametrize("helped", [True, False], ids=["with tabu", "by the programs alone"])
def test_optimal_equals_brute_force(unreachable, helped, monkeypatch):
    if not helped:
        monkeypatch.setattr(least_airtime, "DEFAULT_MOVES", 0)
    for seed in range(30):
        instance = small_instance(seed + 30 * helped, unreachable)
        outcomes = list(all_outcomes(instance))
        schedule = checked(instance, "optimal", objective="airtime")
        assert schedule.proven
        assert outcome_of(schedule) == pytest.approx(min(outcomes), rel=1e-6, abs=0)
        assert schedule.airtime_bound == pytest.approx(min(seconds for _, seconds in outcomes), rel=1e-6, abs=0)
        assert schedule.lower_bound is None or len(set(instance.rates)) == 1


@pytest.mark.parametrize("unreachable", [0, 0.4])
def test_tabu_reaches_brute_force_and_never_loses_to_its_starts(unreachable):
    reached = 0
    for seed in range(40):
        instance = small_instance(seed, unreachable)
        stranded, seconds = min(all_outcomes(instance))
        starts = min(outcome_of(checked(instance, name)) for name in ("rate-greedy", "onc-broadcast"))
        for moves in (0, 3, 2000):
            found = outcome_of(checked(instance, "tabu", objective="airtime", moves=moves))
            assert found[0] == stranded
            assert found <= (starts[0], starts[1] * (1 + 1e-12))
        reached += found[1] <= seconds * 1.001
    assert reached >= 38


@pytest.mark.parametrize("name", ["tabu", "optimal"])
def test_a_client_out_of_reach_gets_the_femtocache_before_any_saving(name):
    caches = np.ones((1, 3), bool)
    instance = Instance.from_arrays(np.arange(3), np.zeros((3, 3), bool), caches, rates=[1, 8, 0], file_size=1)
    schedule = checked(instance, name, objective="airtime")
    assert (schedule.channels[2], schedule.mbs_airtime) == (0, 9)
    assert checked(instance, "rate-greedy").mbs_airtime == 1
    assert (schedule.proven, schedule.airtime_bound) == ((True, 1) if name == "optimal" else (None, None))


def test_the_bound_is_valid_wherever_the_time_runs_out(monkeypatch):
    instance = with_rates(fresh_instance(3, clients=40, held=40, femtocaches=4))
    best = checked(instance, "optimal", objective="airtime")
    assert best.proven
    unproven = set()
    for looks in (0, 3, 10, 30, 100):
        clock = count()  # A second passes at each look, from a time that HiGHS's own clock never reaches.
        for module in ("exact.least_airtime", "search.driver", "exact.groups"):
            monkeypatch.setattr(f"simulator.schedulers.{module}.perf_counter", lambda clock=clock: 1e9 + next(clock))
        early = checked(instance, "optimal", objective="airtime", time_limit=looks + 0.5)
        assert 0 < early.airtime_bound <= best.mbs_airtime * (1 + 1e-9) <= early.mbs_airtime * (1 + 1e-6)
        unproven.add(not early.proven)
    assert True in unproven


def test_each_round_of_column_generation_gives_a_valid_bound(monkeypatch):
    monkeypatch.setattr(bounds, "_LISTING_WORK", 0)
    for seed in range(15):
        instance = small_instance(seed, 0)
        least = min(all_outcomes(instance))[1]
        problem, channels = AirtimeProblem.around(solve(instance, "unicast"))
        assert level_bound(problem) <= least * (1 + 1e-9)
        relaxation = AirtimeRelaxation(problem, channels, math.inf)
        for _ in range(20):
            relaxation.tighten(1, 10**7, math.inf)
            assert relaxation.bound * relaxation.unit <= least * (1 + 1e-9)
        assert relaxation.solution
        assert relaxation.bound * relaxation.unit >= 0.7 * least or seed % 3 == 2


@pytest.mark.parametrize(
    "row",
    [row for row in reference_rows() if row["proven_optimal"] == "yes" and "held" not in row["instance"]],
    ids=lambda row: row["instance"],
)
def test_equal_rates_give_the_fewest_channels(row):
    instance = Instance.from_dict(reference_content(row["instance"]))
    instance, best = replace(instance, links=Links(1e6, np.full(len(instance.wants), 16e6))), int(row["best"])
    schedules = [checked(instance, "optimal", objective=objective) for objective in ("channels", "airtime")]
    assert [(each.mbs_airtime, each.lower_bound, each.proven) for each in schedules] == [(best / 2, best, True)] * 2
    assert [each.airtime_bound for each in schedules] == [None, best / 2]
    if len(instance.wants) <= 50:  # The solver for unequal rates agrees.
        general = least_airtime.minimise(greedy_start(instance), np.random.default_rng(0), math.inf)
        assert (general.mbs_airtime, general.airtime_bound) == (best / 2, best / 2)


def test_rates_do_not_change_a_schedule_of_fewest_channels():
    plain = fresh_instance(0)
    for name in ("tabu", "optimal"):
        assert solve(with_rates(plain), name).channels.tolist() == solve(plain, name).channels.tolist()


def test_tabu_comes_near_the_optimum_of_the_large_network():
    instance = with_rates(fresh_instance(5))
    best = checked(instance, "optimal", objective="airtime")
    assert best.proven
    assert best.mbs_airtime <= checked(instance, "tabu", objective="airtime").mbs_airtime <= 1.02 * best.mbs_airtime


def test_the_baselines_against_plain_versions():
    instance = with_rates(fresh_instance(2, held=40))
    assert checked(instance, "unicast").mbs_airtime == pytest.approx(sum(240e6 / instance.rates))
    channels = checked(instance, "rate-greedy").channels
    assert local_pairs(instance, channels) == local_pairs(instance, solve(instance, "gvs-ggc").channels)
    left = sorted(np.flatnonzero(channels >= 32).tolist(), key=lambda client: instance.rates[client])
    assert {client: channels[client] - 32 for client in left} == plain_first_fit(instance, left)


@pytest.mark.parametrize("bound", [2.001, math.nan])
def test_a_false_airtime_bound_is_refused(bound):
    instance = Instance.from_arrays(np.arange(1), np.zeros((1, 1), bool), rates=[4], file_size=1)
    schedule = solve(instance, "unicast")
    check_schedule(instance, replace(schedule, airtime_bound=2))
    with pytest.raises(ScheduleError, match=f"its airtime bound, {bound} s, is above its 2 s of airtime"):
        check_schedule(instance, replace(schedule, airtime_bound=bound))


@pytest.mark.parametrize("name", ["tabu", "optimal"])
@pytest.mark.parametrize("rates", [[], [0], [0, 0]])
def test_nobody_to_send_to(name, rates):
    instance = Instance.from_arrays(np.arange(len(rates)), np.zeros((len(rates), 2), bool), rates=rates)
    schedule = checked(instance, name, objective="airtime")
    assert (schedule.mbs_airtime, schedule.airtime_bound) == (0, 0 if name == "optimal" else None)


def test_of_two_rates_that_round_to_one_airtime_the_lower_goes_first():
    pairs = ([np.nextafter(rate, np.inf), rate] for rate in np.linspace(120e6, 130e6, 100))
    instances = (Instance.from_arrays(np.arange(2), np.zeros((2, 2), bool), rates=rates) for rates in pairs)
    tied = next(instance for instance in instances if instance.airtimes[0] == instance.airtimes[1])
    assert solve(tied, "rate-greedy").channels.tolist() == [1, 0]
