"""Each right number that invites a wrong conclusion gets a warning, and sound studies get none."""

import numpy as np
import pytest

import simulator
from tests import cells
from tests.conftest import ROOT


def warned(results):
    return "\n".join(results.manifest["warnings"])


@pytest.mark.parametrize("name", ["quickstart", "large-network"])
def test_the_shipped_studies_get_no_warning(name):
    changes = {"schedulers.tabu.moves": 20, "replications": 3} if name == "large-network" else {}
    results = simulator.run(simulator.load_scenario(ROOT / f"scenarios/{name}.yaml", changes))
    assert results.manifest["warnings"] == results.manifest["notes"] == []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"macrocell.max_channels": 2}, "max_channels held back the scheduler or its baseline in 100%"),
        ({"faults.report_loss": 0.3}, "the MBS did not hear of"),
        ({"macrocell.deadline": "50 ms", "backhaul.rate": 2000}, "the MBS did not hear of"),
        ({"macrocell.deadline": "50 ms", "faults.report_delay": "50 ms"}, "the MBS did not hear of"),
    ],
)
def test_what_makes_channels_incomparable_is_named(changes, expected):
    assert expected in warned(cells.run(changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"macrocell.max_channels": 15, "macrocell.deadline": "1 s"},
        {"clients.mobility": True},
        {"faults.erasure": 0.5, "clients.storage": 5, "epochs": 80, "warmup": 20},
    ],
)
def test_limits_that_do_not_bind_and_steady_losses_get_no_warning(changes):
    assert warned(cells.run(changes)) == ""


def test_a_deadline_that_no_report_can_meet_is_named_before_the_run():
    assert "comes late" in str(cells.scenario({"macrocell.deadline": "5 ms"}).notes)


@pytest.mark.parametrize("cap", [0, 1, 5])
def test_a_wait_that_leaves_out_the_unserved_is_called_too_low(cap):
    results = simulator.run(
        {
            "replications": 2,
            "record": "all",
            "clients": {"storage": 10},
            "femtocaches": {"radius": 50},
            "macrocell": {"max_channels": cap},
        }
    )
    requests = results.requests
    so_far = (requests.served_epoch.fillna(20) - requests.asked_epoch).sum() / (requests.outcome == "served").sum()
    assert results.summary.unserved_share[0] == pytest.approx(
        results.epochs.query("epoch == 19").pending.sum() / len(requests)
    )
    wait = (requests.served_epoch - requests.asked_epoch).mean()
    assert f"the wait {so_far:.2f} epochs for each request served, not {wait:.2f}" in warned(results)


@pytest.mark.parametrize(
    "changes",
    [
        {"library.file_size": "100 kB", "backhaul.latency": "100 ms"},
        {
            "clients.count": "auto",
            "library.files": 10,
            "epochs": 25,
            "requests": {
                "model": "trace",
                "path": ROOT / "tests/release/scenarios/requests.csv",
                "epochs_by": "time",
                "window": 60,
            },
        },
    ],
)
def test_walkers_that_lag_behind_the_clock_are_told_the_setting_that_mends_it(changes):
    changes = changes | {"clients.mobility": {"speed": 0.01}}
    length = warned(cells.run(changes)).partition("set epoch_length to ")[2].split()[0]
    results = cells.run(changes | {"epoch_length": length})
    first, second = results.recording().epochs([0, 1])
    walked = np.linalg.norm(second.client_positions - first.client_positions, axis=1)
    assert np.median(walked) / second.start_time == pytest.approx(0.01, rel=0.01)
    assert "clients move" not in warned(results)


def test_coverage_that_falls_as_femtocaches_are_added_is_named_and_an_even_layout_has_none():
    scenario = {"epochs": 1, "replications": 10, "record": "none", "schedulers": "no-fc", "clients": {"count": 400}}
    grid = simulator.run(scenario | {"sweep": {"femtocaches.count": [12, 13]}})
    assert grid.summary.covered.tolist() == pytest.approx([0.85, 0.78], abs=0.02)
    assert "13 femtocaches cover 7" in warned(grid)
    even = simulator.run(scenario | {"femtocaches": {"layout": "even"}, "sweep": {"femtocaches.count": [12, 13, 32]}})
    assert even.summary.covered.is_monotonic_increasing
    assert even.summary.covered[2] > 0.97
    assert warned(even) == ""


def test_precision_does_not_take_ten_equal_values_for_certainty():
    # Two clients need one channel if they want the same file, which they do 95 times in 100.
    def lopsided(files):
        return [0.9743, 0.0257]

    scenario = {"epochs": 1, "library": {"files": 2}, "clients": {"count": 2}, "femtocaches": {"count": 0}}
    scenario |= {"requests": lopsided, "record": "none"}
    assert "all 10 runs gave the same mbs_channels" in warned(simulator.run(scenario | {"replications": 10}))
    precise = simulator.run(scenario | {"precision": {"relative": "2%", "max_replications": 1000}})
    assert precise.summary.mbs_channels_ci_low[0] < 1.05 < precise.summary.mbs_channels_ci_high[0]


def test_all_schedulers_at_a_point_get_the_same_replications():
    precision = {"measure": "offloading_gain", "absolute": 0.04}
    results = cells.run({"epochs": 1, "schedulers": ["no-fc", "gvs-ggc"], "precision": precision, "control": True})
    assert 10 < results.summary.runs.min() == results.summary.runs.max() == results.differences.runs.min() < 100
    assert warned(results) == ""


def test_a_latency_that_leaves_out_silent_epochs_is_told_the_setting_that_mends_it():
    changes = {"requests": {"probability": 0.02, "queue": "unlimited", "patience": 4}, "epochs": 100}
    changes |= {"schedulers": ["patient"], "femtocaches.count": 0}
    short = cells.run(changes)
    mended = cells.run(changes | {"epoch_length": warned(short).partition("set epoch_length to ")[2].split()[0]})
    assert "latency is too low" not in warned(mended)
    assert mended.summary.latency[0] > 1.5 * short.summary.latency[0]


def test_a_latency_in_epochs_shorter_than_the_traces_window_is_called_too_low():
    trace = {"model": "trace", "path": ROOT / "tests/release/scenarios/requests.csv", "epochs_by": "time", "window": 60}
    changes = {"clients.count": "auto", "library.files": 10, "epochs": 25, "requests": trace | {"patience": 2}}
    changes |= {"schedulers": ["patient"], "femtocaches.count": 0}
    assert "an epoch stands for 60 s of the trace" in warned(cells.run(changes))
    assert "latency is too low" not in warned(cells.run(changes | {"epoch_length": 60}))


@pytest.mark.parametrize(("queue", "is_unequal"), [(1, True), ("unlimited", False)])
def test_a_scheduler_that_lowers_its_load_by_waiting_is_named(queue, is_unequal):
    changes = {"requests": {"probability": 0.5, "queue": queue, "patience": 2}, "schedulers": ["tabu", "patient"]}
    results = cells.run(changes | {"clients.storage": 3, "headline": "mbs_channels"})
    assert "ask for less" not in warned(cells.run(changes | {"clients.storage": 3}))
    assert ("patient: clients that wait ask for less" in warned(results)) == is_unequal


BATCH = {"epochs": 200, "replications": 3, "requests": {"initial": 8, "queue": "unlimited", "probability": 0}}


@pytest.mark.parametrize("changes", [BATCH, BATCH | {"warmup": 1}, {"epochs": 400, "replications": 3}])
def test_the_same_requests_in_a_longer_run_are_not_called_fewer(changes):
    results = cells.run(
        changes | {"macrocell.max_channels": 2, "schedulers": ["gvs-ggc", "unicast"], "headline": "mbs_channels"}
    )
    assert results.epochs.groupby("scheduler").requests.sum().nunique() == 1
    assert "ask for less" not in warned(results)
    assert "runs last from" in warned(results)


def test_runs_that_differ_by_a_fraction_of_an_epoch_are_not_called_unequal():
    results = cells.run(
        BATCH | {"replications": 10, "headline": "mbs_channels", "sweep": {"faults.erasure": [0.1, 0.12]}}
    )
    shorter, longer = sorted(results.epochs.groupby("faults.erasure").size() / 10)
    assert 1.01 * shorter < longer < shorter + 1
    assert "runs last from" not in warned(results)


def test_the_worst_case_stands_for_the_others_and_those_out_of_reach_get_no_advice_to_wait():
    changes = {"radio": True, "epochs": 1, "clients.count": 150, "macrocell.radius": 350}
    results = cells.run(changes | {"sweep": {"radio.penetration": ["30 dB", "40 dB", "35 dB"]}})
    assert f"at radio.penetration = 40 dB (and 2 more): {results.summary.unreachable.max() / 150:.0%}" in warned(
        results
    )
    assert "too low: with their time" not in warned(results)
