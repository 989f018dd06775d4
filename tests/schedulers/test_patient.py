"""What `patient` promises: nobody late, full channels, the cap, and the savings of waiting."""

import math
from itertools import product

import numpy as np
import pytest

import simulator
from benchmarks import waiting
from benchmarks.measure import fresh_instance
from simulator.scenario.shipped import shipped_file
from simulator.schedulers import pending
from tests.schedulers.views import could_join, random_view, served, view_of


def solve(view, seed=0):
    return simulator.solve(view, "patient", seed=seed, moves=2000)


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


def test_every_client_that_could_keep_its_deadlines_still_can():
    pressed = 0
    for seed in range(60):
        patience = np.random.default_rng(seed).integers(2, 6, 7) if seed % 2 else 4
        view = random_view(seed, most=4, _patience=patience)
        slack, waits = view.patience - view.age, np.ones(len(view), bool)
        waits[served(view, simulator.solve(view, "patient", seed=seed, moves=(100, 2000, 5000)[seed % 3]))] = False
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
    monkeypatch.setattr(pending, "MOST_REQUESTS", 5)
    rows = waiting.rows_of(small_cell(1, 3, probability=0, initial=4))
    assert (total(rows, "late"), rows[-1]["pending"]) == (0, 0)


def test_when_nothing_can_wait_it_is_tabu():
    instance = fresh_instance(0, held=30)
    assert simulator.solve(instance, "patient").to_dict() == simulator.solve(instance, "tabu").to_dict()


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
    results = simulator.run(shipped_file("coded-caching"), report=False)
    assert results.epochs["mbs_channels"].sum() == 4
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
