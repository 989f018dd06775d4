"""What `patient` promises: nobody late, full channels, the cap, and the savings of waiting."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import simulator
from benchmarks import waiting
from benchmarks.measure import fresh_instance
from simulator.coding.links import Links
from simulator.scenario.shipped import shipped_file
from simulator.schedulers.waiting import ranked
from tests.schedulers.views import could_join, random_view, served, view_of

OBJECTIVES = "channels", "airtime"


def solve(view, seed=0, moves=2000, **options):
    return simulator.solve(view, "patient", seed=seed, moves=moves, **options)


def timed(view, airtimes):
    """The view, with the seconds that the MBS needs for each asking client."""
    return replace(view, oldest=replace(view.oldest, links=Links(1, 8 / np.array(airtimes, float))))


def random_timed_view(seed, airtimes, **setting):
    view = random_view(seed, **setting)
    return timed(view, np.random.default_rng(seed).choice(airtimes, len(view.listed)))


def small_cell(seed, patience, cap=None, **requests):
    scenario = waiting.cell(
        patience,
        library={"files": 20},
        macrocell={"max_channels": cap},
        femtocaches={"count": seed % 3},
        clients={"count": 12, "initial_files": 8, "storage": 8},
        requests=requests,
    )
    return scenario | {"seed": seed, "epochs": 20, "schedulers": [{"name": "patient", "moves": 2000}]}


def total(rows, column):
    return sum(row[column] for row in rows)


def can_keep_deadlines(slacks):
    """By trying every epoch for each of a client's requests."""
    return any(len(set(epochs)) == len(slacks) for epochs in product(*(range(slack + 1) for slack in slacks)))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_client_that_could_keep_its_deadlines_still_can(objective):
    pressed = 0
    for seed in range(60):
        patience = np.random.default_rng(seed).integers(2, 6, 7) if seed % 2 else 4
        view = random_timed_view(seed, [1, 2, 9], most=4, _patience=patience)
        slack, waits = view.patience - view.age, np.ones(len(view), bool)
        waits[served(view, solve(view, seed, (100, 2000, 5000)[seed % 3], objective=objective))] = False
        for client in set(view.client.tolist()):
            own = view.client == client
            if can_keep_deadlines(slack[own]):
                assert can_keep_deadlines(slack[own & waits] - 1)
                pressed += slack[own].min() > 0 and not can_keep_deadlines(slack[own] - 1)
    assert pressed > 5


@pytest.mark.parametrize("seed", range(8))
def test_nobody_is_late_in_a_run_that_allows_it(seed):
    patience = seed // 2
    requests = {"probability": 0, "initial": patience + 1} if seed % 2 else {"probability": 0.9}
    rows = waiting.rows_of(small_cell(seed, patience, **requests))
    assert total(rows, "late") == 0
    assert total(rows, "served_fc") + total(rows, "served_mbs") >= 12 * (patience + 1)


@pytest.mark.parametrize("cap", [None, 0, 1, 2])
def test_channels_are_full_and_within_the_cap(cap):
    for seed in range(40):
        view = random_view(seed, clients=14, max_channels=cap, _patience=seed % 6)
        schedule = simulator.solve(view, "patient", seed=seed, moves=(0, 200, 2000, 2000, 5000)[seed % 5])
        assert could_join(view, schedule) == []
        if cap is not None:
            assert schedule.mbs_channels <= cap
        if cap != 0 and view.age.max() >= view.patience:
            assert view.age[served(view, schedule)].max() == view.age.max()


def test_it_opens_no_channel_while_all_can_wait():
    view = view_of(np.zeros((2, 2), bool), [[(0, 0)], [(0, 1)]], np.array([[True, False]]), patience=1)
    schedule = solve(view)
    assert (schedule.mbs_channels, schedule.instance.wants.tolist()) == (0, [0])


def test_a_femtocache_s_next_epoch_is_counted_on():
    # Client 0 is due. Clients 1 and 2 can each join it, but not both; the femtocache is free for 1 in the next epoch.
    has = np.array([[0, 1, 1, 0], [1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]], bool)
    view = view_of(has, [[(0, 0)], [(1, 1)], [(1, 2)], [(0, 3)]], np.array([[0, 1, 0, 1]], bool), patience=1, epoch=1)
    for seed in range(5):
        assert sorted(solve(view, seed).instance.wants.tolist()) == [0, 2, 3]


def test_under_a_cap_it_starts_early_enough():
    has, listed = np.zeros((6, 6), bool), [[(0, file)] for file in range(6)]
    for epoch in range(3):
        view = view_of(has, listed, patience=2, epoch=epoch, cap=2)
        for client in view.client[served(view, solve(view))]:
            listed[client] = []
    assert not any(listed)


def test_a_late_request_goes_before_any_number_that_are_due():
    view = view_of(np.zeros((9, 2), bool), [[(0, 0)]] + [[(1, 1)]] * 8, patience=1, epoch=2, cap=1)
    assert solve(view).instance.wants.tolist() == [0]


def test_a_burst_costs_less_than_max_weight_and_less_still_with_time_to_spare():
    def channels(scheduler, patience):
        changes = {"femtocaches": {"count": 0}, "clients": {"count": 60}, "requests": {"probability": 0, "initial": 4}}
        rows = waiting.rows_of(waiting.cell(patience, **changes) | {"schedulers": [scheduler]})
        assert (total(rows, "late"), total(rows, "served_mbs")) == (0, 240)
        return total(rows, "mbs_channels")

    assert channels("patient", 12) / 0.85 < channels("patient", 3) < channels("max-weight", 3)


def test_with_too_many_requests_to_plan_every_client_is_still_served_in_time(monkeypatch):
    monkeypatch.setattr(ranked, "MOST_REQUESTS", 5)
    rows = waiting.rows_of(small_cell(1, 3, probability=0, initial=4))
    assert (total(rows, "late"), rows[-1]["pending"]) == (0, 0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_when_nothing_can_wait_it_is_tabu(objective):
    instance = fresh_instance(0, held=30)
    instance = replace(instance, links=Links(1, np.linspace(1, 9, len(instance.clients))))
    ours, tabu = (simulator.solve(instance, name, objective=objective) for name in ("patient", "tabu"))
    assert ours.to_dict() == tabu.to_dict()


def test_the_seed_decides_the_schedule():
    view = random_view(0, clients=60, _patience=4)
    first, again, other = (solve(view, seed).to_dict() for seed in (1, 1, 2))
    assert first == again != other


def test_waiting_saves_much_more_than_serving_those_who_are_due():
    scenario = waiting.cell(2) | {"epochs": waiting.WARMUP + 10}
    ours, lazy = (waiting.run(scenario, scheduler, 0) for scheduler in ("patient", waiting.lazy))
    assert ours.late_share == 0
    assert ours.per_file < 0.65 * lazy.per_file


@pytest.mark.parametrize(("clients", "copies", "patience"), [(4, 2, 4), (6, 2, 20), (6, 2, 1000), (8, 3, 70)])
def test_it_finds_the_packets_of_coded_caching_without_idling(tmp_path, clients, copies, patience):
    scenario = waiting.coded_caching(tmp_path, clients, copies, patience, seed=patience)
    rows = waiting.rows_of(scenario | {"schedulers": [{"name": "patient", "moves": 2000}]})
    assert total(rows, "mbs_channels") == math.comb(clients, copies + 1) >= len(rows)
    assert total(rows, "served_mbs") == clients * math.comb(clients - 1, copies)
    assert total(rows, "late") == 0


def test_the_example_of_coded_caching(caplog):
    results = simulator.run(shipped_file("coded-caching-explicit"), report=False)
    assert results.epochs["mbs_channels"].sum() == 4
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("objective", "cap", "cost"), [("channels", None, (1, 10)), ("airtime", None, (2, 2)), ("airtime", 1, (1, 10))]
)
def test_airtime_gives_the_femtocache_to_the_slow_client_if_the_cap_allows(objective, cap, cost):
    # Clients 0 to 2 are due. Either the femtocache serves the slow 0, and the MBS 1 and 2 in a second each; or it
    # serves 2, and 0 and 1 share a channel of 10 seconds. Client 3 can wait.
    has = np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]], bool)
    listed, caches = [[(0, 0)], [(0, 1)], [(0, 2)], [(1, 3)]], np.array([[1, 0, 1, 0]], bool)
    view = timed(view_of(has, listed, caches, patience=1, epoch=1, cap=cap), [10, 1, 1, 1])
    for seed in range(5):
        schedule = solve(view, seed, objective=objective)
        assert (schedule.mbs_channels, schedule.mbs_airtime) == cost
        assert sorted(served(view, schedule)) == [0, 1, 2]


@pytest.mark.parametrize(("objective", "sent"), [("channels", [0, 1]), ("airtime", [0])])
def test_on_airtime_a_slow_client_waits_for_the_femtocache_rather_than_lengthen_a_channel(objective, sent):
    # Client 1 could share the channel of 0, who is due. The femtocache is busy with 2 now, but free in the next epoch.
    has = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    view = view_of(has, [[(0, 0)], [(1, 1)], [(0, 2)]], np.array([[0, 1, 1]], bool), patience=1, epoch=1)
    for seed in range(5):
        schedule = solve(timed(view, [1, 10, 10]), seed, objective=objective)
        assert sorted(schedule.instance.wants[schedule.channels > 0]) == sent


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("cap", [None, 0, 1, 3])
def test_nobody_out_of_reach_is_on_an_mbs_channel_and_the_cap_is_kept(objective, cap):
    for seed in range(48):
        setting = {"clients": 14, "most": 1 + seed % 3, "max_channels": cap, "_patience": seed % 4 * 2}
        view = random_timed_view(seed, [1, 3, 9, np.inf] if seed else [np.inf], **setting)
        schedule = solve(view, seed, (0, 200, 2000, 2000, 5000)[seed % 5], objective=objective)
        assert schedule.instance.rates[schedule.channels >= len(view.can_serve)].all()
        due = (view.age >= view.patience) & (view.rates > 0)
        if cap is None:
            assert set(view.client[due]) <= set(view.client[served(view, schedule)])
        else:
            assert schedule.mbs_channels <= cap
        if cap != 0 and due.any():
            assert view.age[served(view, schedule)].max() >= view.age[due].max()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("last_asked", [0, 1])
def test_a_due_client_out_of_reach_gets_the_femtocache_whatever_it_costs(objective, last_asked):
    # The femtocache could serve 1 to 3 at once with file 1, but 0 has nobody else.
    listed, caches = [[(0, 0)], [(0, 1)], [(0, 1)], [(0, 1)], [(last_asked, 2)]], np.array([[1, 1, 0]], bool)
    view = timed(view_of(np.zeros((5, 3), bool), listed, caches, patience=1, epoch=1), [np.inf, 50, 50, 50, 1])
    for seed, moves in enumerate((0, 100, 2000)):
        schedule = solve(view, seed, moves, objective=objective)
        assert schedule.instance.wants[schedule.channels == 0].tolist() == [0]


def test_with_one_rate_the_objectives_are_the_same():
    view = random_timed_view(0, [3], clients=30, _patience=4)
    assert solve(view, objective="airtime").to_dict() == solve(view).to_dict()


def test_over_a_run_the_airtime_objective_saves_airtime():
    scenario = waiting.cell(2) | {"epochs": waiting.WARMUP + 10, "radio": True}
    runs = [waiting.rows_of(scenario | {"schedulers": [{"name": "patient", "objective": each}]}) for each in OBJECTIVES]
    assert total(runs[1], "late") == 0
    assert total(runs[1], "mbs_airtime") < 0.95 * total(runs[0], "mbs_airtime")


@pytest.mark.parametrize(("margin", "age", "channels"), [(0, 3, 0), (1, 2, 0), (1, 3, 1), (9, 0, 1)])
def test_a_margin_brings_the_deadline_forward(margin, age, channels):
    view = view_of(np.zeros((1, 1), bool), [[(0, 0)]], patience=4, epoch=age)
    assert solve(view, margin=margin).mbs_channels == channels
