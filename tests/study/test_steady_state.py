"""`warmup: auto` and `state`, against queues whose answers are known. benchmarks/coverage.py has the full figures."""

import numpy as np
import pytest

import simulator
from benchmarks import coverage, plain_queue
from benchmarks.coverage import binomial_d_1, holds, studies
from simulator import Schedule
from tests import cells

LIGHT = coverage.queue(1, 3, 0.2) | {"epochs": 40}


def states(scenario, count):
    return [study.results.summary.state[0] for study in studies(scenario, count, plain=True)]


def test_the_plain_queue_serves_each_request_when_the_network_does():
    scenario = coverage.queue(1, 30, 0.45) | {"warmup": 0, "record": "first", "epoch_length": 0.5, "epochs": 300}
    requests = simulator.run(scenario).requests.query("outcome == 'served'")
    asked, sent = (np.sort(requests[column].to_numpy(int)) for column in ("asked_epoch", "sent_epoch"))
    assert (sent > asked).sum() > 5 and plain_queue.starts(asked, 1, 2).tolist() == sent.tolist()


def test_intervals_hold_the_true_latency_where_more_replications_of_short_runs_never_do():
    scenario, _, true = binomial_d_1(0.85)
    assert sum(holds(each.results.summary, "latency", true) for each in studies(scenario, 12, plain=True)) >= 10
    short = scenario | {"warmup": 10, "epochs": 60, "replications": 200}
    (summary,) = (each.results.summary for each in studies(short, 1, plain=True))
    assert summary.latency_ci_high[0] < true and summary.state[0] == "unsettled"


def test_a_load_just_too_high_is_soon_overloaded_and_one_just_carried_is_not_even_in_short_runs():
    for study in studies(binomial_d_1(1.05)[0], 3, plain=True):
        assert study.results.summary.state[0] == "overloaded" and study.results.summary.run_epochs[0] < 10_000
    assert set(states(binomial_d_1(0.98)[0] | {"warmup": 50, "epochs": 500, "replications": 10}, 6)) == {"unsettled"}


def test_a_cache_from_cold_settles_at_ches_hit_ratio():
    scenario, measure, true = coverage.STEADY_CASES["LRU from cold"]
    row = simulator.run(scenario).summary.iloc[0]
    assert row.state == "steady" and row[measure] == pytest.approx(true, abs=0.015)
    assert row.warmup_epochs == row.run_epochs // 4 >= 30 and row.runs == 20
    cold = simulator.run(scenario | {"warmup": 5, "epochs": 40, "replications": 10}).summary.iloc[0]
    assert cold[f"{measure}_ci_high"] < true and cold.state == ""


@pytest.mark.parametrize(("files", "cause"), [(1000, "Has sets still grow"), (8, "came to hold every file")])
def test_has_sets_that_grow_are_never_steady(files, cause):
    changes = {"clients.storage": "none", "library.files": files, "precision": {"max_epochs": "4 min"}}
    scenario = simulator.load_scenario(LIGHT, changes)
    results = simulator.run(scenario)
    assert results.summary.state[0] == "unsettled" and results.summary.run_epochs[0] <= 240
    assert cause in results.manifest["warnings"][0] and "may never settle" in str(scenario.notes)


def idle(instance, view):
    return Schedule.from_groups(view.instance([]), {}, [])


def test_schedulers_share_a_length_that_an_overloaded_one_does_not_prolong_and_only_recorded_runs_are_listed(out):
    alone = simulator.run(LIGHT).summary
    results = simulator.run(LIGHT | {"schedulers": ["unicast", idle], "record": "first"}, out, report=False)
    assert results.summary.state.tolist() == ["steady", "overloaded"]
    assert results.summary.run_epochs.tolist() == [alone.run_epochs[0]] * 2
    assert results.epochs.replication.unique().tolist() == [0] and len(results.epochs) == 2 * alone.run_epochs[0]
    assert len(results.recording("unicast")) == alone.run_epochs[0]
    assert simulator.load_results(out).summary.equals(results.summary)


ALL_BUT_ONE = """
    import numpy as np, simulator
    def go(instance, view):
        return simulator.solve(view.instance(np.flatnonzero(view.client > 0)[:1]), "unicast")
"""


def test_if_one_client_falls_behind_the_mean_never_settles_but_the_percentile_does(write, out):
    scenario = coverage.queue(1, 30, 0.5) | {"warmup": 200, "epochs": 1200, "replications": 4}
    scenario |= {"schedulers": f"{write('mine.py', ALL_BUT_ONE)}:go"}  # in a file, so that its runs are reused
    mean = simulator.run(scenario, out, report=False)
    assert mean.summary.state[0] == "unsettled" and "set headline: latency_p95" in mean.manifest["warnings"][0]
    assert simulator.run(scenario | {"headline": "latency_p95"}, out, report=False).summary.state[0] == "steady"


def test_queues_that_stop_growing_only_because_clients_await_every_file_are_overloaded():
    scenario = coverage.queue(1, 5, 3) | {"library": {"files": 6, "file_size": "100 Mbit"}, "warmup": 100}
    assert simulator.run(scenario | {"epochs": 300}).summary.state[0] == "overloaded"


def test_a_users_measure_keeps_the_name_state(out):
    def state(epoch):
        return 7

    simulator.run(LIGHT | {"warmup": 0, "measures": [state]}, out, report=False)
    summary = simulator.load_results(out).summary
    assert summary.state[0] == 7 and summary.built_in_state[0] in ("steady", "unsettled")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"requests": {"initial": 1, "probability": 0}}, "warmup is auto, but a trace, tracks or a batch"),
        ({"precision": {"max_epochs": "1 h"}}, "precision.max_epochs is a time"),
        ({"precision": {"max_epochs": 50}, "warmup": 0}, "precision takes one of relative and absolute"),
    ],
)
def test_what_cannot_settle_is_refused(changes, message):
    assert message in cells.problems(cells.SMALL, {"warmup": "auto"} | changes)[0]
