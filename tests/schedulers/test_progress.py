"""Every built-in scheduler finishes a batch that its senders can serve, under any cap and in both kinds of time."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from benchmarks.waiting import rows_of
from simulator import Instance, View
from simulator.coding.links import Cap
from simulator.schedulers import MBS_ALONE, SCHEDULERS
from tests.coding.test_helpers import random_content

QUICK = {"tabu": {"moves": 100}, "patient": {"moves": 300}}
EVERY_SCHEDULER = [
    *({"name": name} | QUICK.get(name, {}) for name in SCHEDULERS),
    *({"name": name, "objective": "airtime"} | QUICK.get(name, {}) for name in ("tabu", "max-weight", "patient")),
]
WITHOUT_A_VIEW = ["broadcast", "separate", "gvs-ggc", "onc-broadcast", "onc-broadcast-exact", "tabu", "optimal"]


def random_batch(seed):
    """A small cell without faults, in which each client asks for up to three files at the start."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    initial = pick(1, 2, 3)
    scenario = {
        "seed": seed,
        "epochs": 300,
        "library": {"files": 6, "file_size": "10 MB", "pieces": pick(1, 1, 2)},
        "macrocell": {"radius": 60, "max_channels": (0, 0, 1, (2, None)[seed % 2])[seed // 2 % 4]},
        "femtocaches": {"count": pick(0, 0, 4, 7), "radius": pick(40, 45), "cache": pick(3, 6), "rate": pick(3e7, 1e8)},
        "clients": {"count": pick(6, 10, 14), "initial_files": 3},
        "requests": {"initial": initial, "queue": initial, "probability": 0, "patience": pick(0, 0, 5)},
    }
    scenario |= pick({}, {"radio": {"penetration": 0}})
    scenario |= pick({}, *({"d2d": {"range": pick(60, 80), "channel": each}} for each in ("shared", "shared", "own")))
    return scenario | ({"lockstep": False, "epoch_length": 0.5} if seed % 2 else {})


def can_be_served(scenario):
    """Whether every request has a sender from the start. Clients never evict, so it keeps that sender."""
    view = simulator.start(scenario).view
    return {link.request for link in view.links} == set(range(len(view))) != set()


@pytest.mark.parametrize("seed", range(8))
def test_every_scheduler_finishes_a_batch_that_its_senders_can_serve(seed):
    scenario = next(filter(can_be_served, map(random_batch, range(seed, 2000, 8))))
    for scheduler in EVERY_SCHEDULER:
        if scheduler["name"] not in MBS_ALONE or scenario["macrocell"]["max_channels"] != 0:
            assert rows_of(scenario | {"schedulers": [scheduler]})[-1]["pending"] == 0, (scheduler, scenario)


def capped(instance, cap, free):
    return replace(instance, _cap=Cap(cap, free))


@pytest.mark.parametrize("name", WITHOUT_A_VIEW)
def test_no_helper_is_silent_for_a_packet_that_the_cap_may_drop(name):
    changed = 0
    for seed in range(8):
        instance = Instance.from_dict(random_content(seed, "own", clients=8))
        usual = simulator.solve(instance, name)
        ample = simulator.solve(capped(instance, 9, usual.mbs_channels), name)
        assert ample.channels.tolist() == usual.channels.tolist()
        channels = simulator.solve(capped(instance, 9, 0), name).channels
        changed += (channels < -1).sum() > (usual.channels < -1).sum()
        sending = instance.helper_client[-2 - channels[channels < -1]]
        for helper, client in np.argwhere(instance.helper_can_serve & (channels >= len(instance.caches))):
            own = instance.helper_client[helper]
            assert -2 - helper in channels or client in sending or (own >= 0 and channels[own] < -1)
    assert changed


@pytest.mark.parametrize(("cap", "local"), [(0, 2), (1, 0)])
def test_femtocaches_share_a_broadcast_file_only_if_the_mbs_has_no_channel(cap, local):
    instance = Instance.from_arrays(np.zeros(2), np.zeros((2, 1), bool), np.ones((2, 1), bool), np.eye(2, dtype=bool))
    assert (simulator.solve(capped(instance, cap, 0), "broadcast").channels < 2).sum() == local


def test_femtocaches_share_a_broadcast_file_whose_clients_are_all_out_of_the_mbs_s_reach():
    arrays = np.zeros(2), np.zeros((2, 1), bool), np.ones((2, 1), bool), np.eye(2, dtype=bool)
    assert simulator.solve(Instance.from_arrays(*arrays, rates=np.zeros(2)), "broadcast").channels.tolist() == [0, 1]


def test_without_the_mbs_a_request_that_nobody_can_serve_does_not_block_the_next():
    instance = Instance.from_arrays(np.zeros(1), np.zeros((1, 2), bool), np.array([[False, True]]))
    view = View(capped(instance, 0, 0), [0], [[(0, 0), (0, 1)]], np.ones(2), max_channels=0)
    assert simulator.solve(view, "onc-broadcast").transmissions == [(0, (1,), (0,))]


def test_a_helper_serves_one_of_two_who_want_a_file_only_if_the_mbs_is_busy():
    clients = {"a": {"wants": "x"}, "b": {"wants": "x"}, "c": {"has": ["x"], "reaches": ["a"]}}
    instance = Instance.from_dict({"d2d": {"channel": "shared"}, "clients": clients})
    assert [len(simulator.solve(capped(instance, 1, free), "tabu").helper_transmissions) for free in (1, 0)] == [0, 1]
