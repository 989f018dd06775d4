"""Schedulers when a packet takes its sender and its listeners for several epochs."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from benchmarks import waiting
from simulator.schedulers import SCHEDULERS
from tests.schedulers.views import in_real_time, view_of, with_airtimes


def files_sent(view):
    """What `patient` serves now, which must not depend on its seed."""
    answers = {
        tuple(sorted(simulator.solve(view, "patient", seed=seed, moves=2000).instance.wants.tolist()))
        for seed in range(5)
    }
    assert len(answers) == 1
    return list(answers.pop())


def two_riders(patience, femtocaches_for, seconds):
    """Client 0 is due, and 1 or 2 can join its packet. Each has a femtocache, and 1 is due 2 epochs before 2."""
    has = np.array([[0, 1, 1, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0] * 5, [0] * 5], bool)
    listed = [[(0, 0)], [(patience - 2, 1)], [(patience, 2)], [(0, 3)], [(0, 4)]]
    caches = np.array([[0, 1, 0, 1, 0], [0, 0, 1, 0, 1]], bool)
    view = view_of(has, listed, caches, patience=patience, epoch=patience)
    return in_real_time(with_airtimes(view, 1, seconds), femtocaches_for)


@pytest.mark.parametrize(("busy", "rider"), [([8, 10.5], 2), ([8.5, 10], 1)])
def test_it_waits_for_a_busy_femtocache_only_if_that_is_free_in_time(busy, rider):
    assert files_sent(two_riders(10, busy, 1)) == [0, rider, 3, 4]


@pytest.mark.parametrize(("seconds", "rider"), [([8, 10.5], 2), ([8.5, 10], 1)])
def test_a_femtocache_that_sends_now_is_not_counted_on_until_its_packet_ends(seconds, rider):
    # The femtocaches must serve clients 3 and 4, who are due.
    assert files_sent(two_riders(10, 0, np.array(seconds)[:, None])) == [0, rider, 3, 4]


@pytest.mark.parametrize(("seconds", "sent"), [(9, []), (10, [0])])
def test_a_client_is_served_early_if_its_next_request_needs_the_time(seconds, sent):
    view = view_of(np.zeros((1, 2), bool), [[(0, 0), (2, 1)]], patience=10, epoch=2)
    assert files_sent(in_real_time(with_airtimes(view, seconds))) == sent


@pytest.mark.parametrize(("seconds", "sent"), [(5, [1]), (6, [])])
def test_a_free_femtocache_does_not_keep_a_client_listening_past_another_deadline(seconds, sent):
    # File 0 must start within 5 epochs, and only the MBS has it.
    view = view_of(np.zeros((1, 2), bool), [[(0, 0), (20, 1)]], np.array([[0, 1]], bool), patience=25, epoch=20)
    assert files_sent(in_real_time(with_airtimes(view, seconds, seconds))) == sent


@pytest.mark.parametrize(("busy", "channels"), [(1, 0), (30, 1)])
def test_it_starts_early_if_the_mbs_s_other_channel_stays_busy(busy, channels):
    view = view_of(np.zeros((3, 3), bool), [[(0, file)] for file in range(3)], patience=25, cap=1)
    view = in_real_time(with_airtimes(view, 10), mbs_for=[busy])
    assert simulator.solve(view, "patient", moves=2000).mbs_channels == channels


@pytest.mark.parametrize("cap", [None, 2])
def test_nobody_is_late_in_a_run_that_allows_it(cap):
    # Each of 4 clients needs 3 packets of 3 epochs. Two channels can start the last of them in epoch 15.
    scenario = waiting.cell(
        15 if cap else 6,
        macrocell={"max_channels": cap},
        femtocaches={"count": 0},
        clients={"count": 4, "initial_files": 0},
        requests={"probability": 0, "initial": 3},
    )
    rows = waiting.rows_of(scenario | {"lockstep": False, "epoch_length": 1, "schedulers": ["patient"]})
    assert (sum(row["late"] for row in rows), rows[-1]["pending"]) == (0, 0)


@pytest.mark.parametrize(
    "scheduler",
    [
        *({"name": name} for name in SCHEDULERS),
        *({"name": name, "objective": "airtime"} for name in ("tabu", "optimal", "max-weight", "patient")),
    ],
    ids=lambda scheduler: " on ".join(scheduler.values()),
)
def test_every_scheduler_runs_with_and_without_a_free_channel(scheduler):
    scenario = waiting.cell(
        5,
        library={"files": 10, "file_size": "5 MB"},
        macrocell={"max_channels": 1, "radius": "150 m"},
        femtocaches={"count": 2, "cache": 5},
        clients={"count": 8, "initial_files": 3, "storage": 3},
    )
    changes = {"lockstep": False, "epoch_length": 0.5, "epochs": 20, "radio": True, "schedulers": [scheduler]}
    episode, free = simulator.start(scenario | changes), set()
    while not episode.done:
        free.add(episode.view.max_channels)
        assert episode.step()["mbs_busy"] <= 1
    assert free == {0, 1}


SLOW_FEMTOCACHE = {
    "lockstep": False,
    "epoch_length": 0.25,
    "epochs": 100,
    "library": {"files": 1, "pieces": 4},
    "clients": {"count": 1, "initial_files": 0},
    "femtocaches": {"count": 1, "radius": "full", "cache": 1, "rate": "10 Mbit/s"},
    "requests": {"initial": 1, "probability": 0, "patience": "10 s"},
    "schedulers": [{"name": "patient", "moves": 300}],
}


@pytest.mark.parametrize(
    "macrocell", [{}, {"max_channels": 1}, {"scheduling_time": 0.2}], ids=["no cap", "a cap", "slow scheduling"]
)
def test_a_slow_femtocache_gets_only_the_pieces_that_leave_time_for_the_others(macrocell):
    # The MBS needs 0.6 s a piece, and the femtocache 6 s. It can start two of the four pieces within 10 s.
    rows = waiting.rows_of(SLOW_FEMTOCACHE | {"macrocell": macrocell})
    assert (sum(row["late"] for row in rows), rows[-1]["pending"]) == (0, 0)
    assert sum(row["mbs_channels"] for row in rows) == 2


@pytest.mark.parametrize(("seconds", "served"), [(4, 2), (5, 1)])
def test_a_slow_listener_does_not_join_a_packet_whose_other_listener_would_then_be_late(seconds, served):
    # Both want file 0, which is due for client 0. Its file 1 must start within 4 epochs.
    view = view_of(np.zeros((2, 2), bool), [[(0, 0), (4, 1)], [(9, 0)]], patience=9, epoch=9)
    assert files_sent(in_real_time(with_airtimes(view, np.array([1, seconds])))) == [0] * served


@pytest.mark.parametrize(("may_ask_again", "sent"), [(False, [0]), (True, [])])
def test_a_slow_femtocache_leaves_time_for_a_request_that_may_come(may_ask_again, sent):
    view = view_of(np.zeros((1, 1), bool), [[(0, 0)]], np.ones((1, 1), bool), patience=5)
    assert files_sent(replace(in_real_time(with_airtimes(view, 1, 7)), _may_ask_again=may_ask_again)) == sent


def random_slow_cell(seed):
    """Femtocaches and helpers that can be much slower than the MBS, and files in pieces."""
    rng = np.random.default_rng(seed)
    return SLOW_FEMTOCACHE | {
        "seed": seed,
        "epochs": 120,
        "epoch_length": 0.5,
        "library": {"files": 8, "pieces": int(rng.integers(2, 5))},
        "macrocell": {"radius": 150, "scheduling_time": (0, 0.3)[rng.integers(2)]},
        "femtocaches": {"count": int(rng.integers(4)), "radius": "full", "cache": 4, "rate": rng.uniform(5e6, 5e7)},
        "clients": {"count": 8, "initial_files": 3, "storage": 3},
        "requests": {"probability": 0.05, "patience": int(rng.integers(8, 40))},
        "schedulers": [{"name": "patient", "moves": 300, "objective": ("channels", "airtime")[rng.integers(2)]}],
        **({"radio": {"penetration": 10}} if seed % 2 else {}),
        **({"d2d": {"range": 100, "rate": 1e7}} if seed % 4 > 1 else {}),
    }


@pytest.mark.parametrize("seed", range(4))
def test_nobody_is_late_where_unicast_has_nobody_late(seed):
    scenario = random_slow_cell(seed)
    for changes in ({"schedulers": ["unicast"]}, {}):
        assert sum(row["late"] for row in waiting.rows_of(scenario | changes)) == 0
