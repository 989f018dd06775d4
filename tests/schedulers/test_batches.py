"""Whole runs of coded caching and of IDNC against the formulas, and how `patient` and `idnc` choose in a batch."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import simulator
from benchmarks import waiting
from simulator import theory
from simulator.scenario.shipped import shipped_file
from tests.schedulers.views import could_join, in_real_time, random_view, view_of, with_airtimes

QUICK = {"name": "patient", "moves": 2000}


def shipped(name, changes):
    return simulator.load_scenario(shipped_file(name), {"sweep": {}} | changes)


def load(scenario):
    """The files' worth that the MBS sends. It must idle in no epoch."""
    rows = waiting.rows_of(scenario)
    assert rows[-1]["pending"] == 0
    assert all(row["mbs_channels"] for row in rows)
    return sum(row["mbs_channels"] for row in rows) / scenario.points[0].settings.library.pieces


@pytest.mark.parametrize(
    ("clients", "files", "memory", "pieces"), [(3, 3, 1, 3), (4, 8, 4, 12), (6, 6, 2, 15), (7, 7, 3, 35), (3, 6, 3, 6)]
)
def test_the_centralised_load_is_exact(clients, files, memory, pieces):
    placed = {"count": clients, "initial_files": memory, "placement": "centralised"}
    changes = {"library": {"files": files, "pieces": pieces}, "clients": placed, "schedulers": [QUICK]}
    expected = theory.centralised_load(files=files, clients=clients, memory=memory)
    assert load(shipped("coded-caching", changes)) == pytest.approx(expected)


@pytest.mark.slow
def test_the_decentralised_load_approaches_its_formula_without_idling():
    changes = {"clients.initial_files": 2, "clients.placement": "decentralised"}
    loads = []
    for pieces, seeds, moves in (15, 4, 2000), (60, 3, 10_000), (180, 1, 2000):
        changes |= {"library.pieces": pieces, "schedulers": [QUICK | {"moves": moves}]}
        scenarios = [shipped("coded-caching", changes | {"seed": seed}) for seed in range(seeds)]
        loads.append(np.mean([load(scenario) for scenario in scenarios]))
    assert loads[0] > loads[1] > loads[2] > theory.decentralised_load(files=5, clients=5, memory=2)
    assert loads[1] <= 1.55


@pytest.mark.parametrize(("more_to_come", "sent"), [(True, [1]), (False, [0, 1])])
def test_patient_waits_for_new_requests_only_if_some_can_come_but_always_for_a_femtocache(more_to_come, sent):
    view = view_of(np.zeros((3, 3), bool), [[(0, 0)], [(0, 1)], [(1, 2)]], np.array([[0, 1, 1]], bool), None, 9, 1)
    schedule = simulator.solve(replace(view, more_to_come=more_to_come), "patient")
    assert schedule.mbs_channels == len(sent) - 1 == len(schedule.channels) - 1
    assert (0 in schedule.instance.wants) == (0 in sent)


def test_patient_waits_for_a_helper_in_a_batch():
    clients = {"idle": {"has": ["x", "y"], "reaches": ["a", "b"]}, "a": {"wants": "x"}, "b": {"wants": "y"}}
    view = simulator.View.of(simulator.Instance.from_dict({"d2d": {"channel": "own"}, "clients": clients}))
    schedule = simulator.solve(replace(view, more_to_come=False, _patience=9), "patient")
    assert (schedule.mbs_channels, len(schedule.helper_transmissions)) == (0, 1)


@pytest.mark.parametrize("cap", [None, 0, 1])
def test_idnc_keeps_the_cap_and_leaves_no_room_unused(cap):
    for seed in range(30):
        view = random_view(seed, clients=12, femtocaches=3, max_channels=cap)
        schedule = simulator.solve(view, "idnc")
        assert could_join(view, schedule) == []
        assert schedule.mbs_channels == cap or len(schedule.channels) == len(view.listed)
        assert cap is None or schedule.mbs_channels <= cap


@pytest.mark.parametrize(("erasure", "seconds", "first"), [(0.4, 1, 0), (0.6, 1, 1), (1, 1, 1), (0, 4, 1)])
def test_idnc_serves_the_client_that_would_finish_last(erasure, seconds, first):
    view = view_of(np.zeros((2, 3), bool), [[(0, 0), (0, 1)], [(0, 2)]], cap=1)
    view = in_real_time(with_airtimes(replace(view, _erasures=lambda: np.array([0, erasure])), [1, seconds]))
    assert view.clients_of(simulator.solve(view, "idnc").instance) == [first]


def test_idnc_sends_each_packet_of_a_lossless_frame_once():
    changes = {"library.files": 20, "clients": {"count": 10, "initial_files": 0}, "schedulers": "idnc"}
    assert len(waiting.rows_of(shipped("idnc", changes))) == 20


@pytest.mark.slow
def test_idnc_is_near_a_perfect_code():
    scenario = shipped("idnc", {"faults.erasure": 0.2, "schedulers": "idnc"})
    epochs = np.mean([len(waiting.rows_of(scenario, replication)) for replication in range(60)])
    assert theory.perfect_code_completion(np.ones((20, 10)), 0.2) < epochs <= 19


@pytest.mark.parametrize("erasures", [(0.3, 0.3), (0.05, 0.6)])
@pytest.mark.parametrize("scheduler", ["unicast", {"name": "max-weight", "coding": False}], ids=str)
def test_uncoded_retransmission_matches_its_formula(scheduler, erasures):
    classes = [{"name": f"c{number}", "count": 2, "erasure": each} for number, each in enumerate(erasures)]
    clients = {"count": 4, "initial_files": 0, "overhearing": "always", "classes": classes}
    rows = waiting.rows_of(shipped("idnc", {"library.files": 200, "clients": clients, "schedulers": [scheduler]}))
    # That is about three standard errors.
    assert len(rows) == pytest.approx(theory.uncoded_completion(np.ones((4, 200)), erasures * 2), rel=0.12)


@pytest.mark.parametrize("scheduler", ["max-weight", "idnc", "patient"])
def test_thousands_of_pieces_need_no_table_of_all_pairs(scheduler):
    view = simulator.start({"library": {"pieces": 100}, "clients": {"initial_files": 30}}).view
    simulator.solve(random_view(0, _patience=5), scheduler)  # loads the kernels
    tracemalloc.start()
    schedule = simulator.solve(view, scheduler)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(view), len(schedule.channels)) == (15_000, 150)
    assert peak < len(view) ** 2 / 4
