"""The schedulers that see every request, when clients send to their neighbours."""

import numpy as np
import pytest

import simulator
from benchmarks import waiting
from simulator import Instance, View
from tests.coding.test_helpers import is_allowed, random_content

SCHEDULERS = pytest.mark.parametrize(
    "scheduler",
    [
        {"name": "max-weight"},
        {"name": "idnc"},
        {"name": "quickest"},
        {"name": "max-weight", "objective": "airtime", "coding": False},
        {"name": "patient", "moves": 1000},
        {"name": "patient", "moves": 1000, "objective": "airtime"},
    ],
    ids=lambda scheduler: " ".join(map(str, scheduler.values())),
)


def view_of_all_that_is_lacked(content, rng):
    """Each client asks for the files that it lacks, and has been waiting for up to 3 epochs."""
    instance = Instance.from_dict(content)
    listed = [
        [(0, wanted), *((int(rng.integers(4)), file) for file in np.flatnonzero(~held).tolist() if file != wanted)]
        for wanted, held in zip(instance.wants.tolist(), instance.has, strict=True)
    ]
    return View(instance, instance.clients, [sorted(each) for each in listed], np.ones(4), 5, epoch=3)


@SCHEDULERS
@pytest.mark.parametrize("channel", ["shared", "own"])
def test_the_schedule_keeps_the_rules_written_plainly(scheduler, channel):
    options, helped = {key: value for key, value in scheduler.items() if key != "name"}, 0
    for seed in range(25):
        content = random_content(seed, channel, clients=8)
        view = view_of_all_that_is_lacked(content, np.random.default_rng(seed))
        schedule, senders = simulator.solve(view, scheduler["name"], **options), {}
        for number, sent in enumerate(schedule.to_dict()["transmissions"]):
            senders |= dict.fromkeys(sent["clients"], number if sent["kind"] == "mbs" else sent["sender"])
            assert len(sent["files"]) == 1 or options.get("coding", True)
        for name, file in zip(schedule.instance.client_names, schedule.instance.wants, strict=True):
            content["clients"][name]["wants"] = schedule.instance.file_names[file]
        assert is_allowed(content, senders)
        helped += len(schedule.helper_transmissions)
    assert helped > 15


@SCHEDULERS
@pytest.mark.parametrize("pace", [{}, {"lockstep": False, "epoch_length": 1}], ids=["lock-step", "real time"])
def test_helpers_relieve_the_mbs_in_a_run(scheduler, pace):
    scenario = waiting.cell(
        2,
        library={"files": 20, "file_size": "5 MB"},
        macrocell={"max_channels": 6, "radius": "100 m"},
        femtocaches={"count": 1, "cache": 5},
        clients={"count": 16, "initial_files": 8, "storage": 8},
    )
    scenario |= {"epochs": 20, "radio": {"penetration": 0}, "schedulers": [scheduler]} | pace
    alone, helped = (waiting.rows_of(scenario | d2d) for d2d in ({}, {"d2d": {"range": "60 m"}}))
    assert sum(row["served_d2d"] for row in helped) > 15
    assert sum(row["undecodable"] for row in helped) == 0
    assert sum(row["mbs_channels"] for row in helped) < 0.9 * sum(row["mbs_channels"] for row in alone)
