"""`find`, against thresholds that are known. benchmarks/coverage.py has the full figures."""

import pandas as pd
import pytest

import simulator
from benchmarks import coverage
from benchmarks.coverage import holds, studies
from simulator import report
from simulator.results.verdict import verdict
from simulator.theory import queue_latency
from tests import cells

CLIENTS = {"most": "clients.count", "between": [1, 40], "at_most": {"mbs_channels": 7.5}}
SMALL = {"epochs": 1, "record": "none", "library": {"files": 20}, "femtocaches": {"count": 0}, "schedulers": "unicast"}
"""With `unicast` the MBS needs exactly one channel for each client."""
NOISY = SMALL | {"schedulers": ["no-fc", "broadcast"], "find": CLIENTS | {"within": 0.2}, "record": "first"}
FILES = ("found.csv", "summary.csv", "epochs.csv", "differences.csv", "transmissions.parquet")


def found(changes, find=CLIENTS, **options):
    return simulator.run(simulator.load_scenario(SMALL | {"find": find}, changes), **options)


def test_the_interval_holds_the_queues_threshold_at_a_fraction_of_a_grids_cost():
    scenario, true = coverage.search_for(1.5)
    searches = list(studies(scenario, 5, plain=True))
    for answer in (each.results.found for each in searches):
        assert holds(answer, "value", true) and answer.outcome[0] == "found"
        assert (answer.value_ci_high - answer.value_ci_low)[0] / 2 <= 0.1 * answer.value[0]
    assert sum(each.cost for each in searches) / len(searches) < coverage.grid_cost(0, plain=True) / 3


def test_the_least_channels_of_a_queue():
    find = {"least": "macrocell.max_channels", "between": [1, 20], "at_most": {"latency": "1250 ms"}, "within": 0.05}
    (study,) = studies(coverage.queue(1, 1000, 3.5) | {"find": find}, 1, plain=True)
    assert queue_latency(load=3.5, airtime=1, channels=5) < 1.25 < queue_latency(load=3.5, airtime=1, channels=4)
    assert study.results.found.loc[0, ["value", "value_ci_low", "value_ci_high"]].tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("changes", "outcome", "value", "said"),
    [
        ({}, "found", 7, "The greatest number of clients with mbs_channels at most 7.50: 7 for unicast."),
        ({"find.at_least": {"served_mbs": 1}, "find.at_most.requests": 5}, "found", 5, "requests at most 5"),
        ({"find.between": [6, 2]}, "all", 6, "meets the target; widen find.between"),
        ({"find.between": [8, 30]}, "none", None, "misses the target; widen find.between"),
        ({"find.most": "none", "find.least": "clients.count"}, "unsure", None, "not monotone in clients.count"),
    ],
)
def test_each_outcome_is_given_with_its_cure(changes, outcome, value, said):
    results = found(changes)
    (answer,) = results.found.itertuples()
    assert answer.outcome == outcome and (answer.value == value if value else pd.isna(answer.value))
    assert said in verdict(results) + str(results.manifest["warnings"])


def test_a_search_that_reaches_its_limit_is_unsure_and_keeps_what_it_knows():
    results = found({"schedulers": "no-fc", "find.within": 0.01, "precision": {"max_replications": 5}})
    (answer,) = results.found.itertuples()
    assert answer.outcome == "unsure" and answer.value_ci_low <= answer.value <= answer.value_ci_high < 40
    assert "precision.max_replications" in results.manifest["warnings"][0]


def test_a_failed_run_leaves_the_search_unsure():
    def fragile(instance):
        return simulator.solve(instance, "unicast") if len(instance.clients) < 30 else None

    with pytest.raises(simulator.RunsFailed) as caught:
        found({"schedulers": [fragile, "unicast"]})
    assert caught.value.results.found.outcome.tolist() == ["unsure", "found"]


def test_a_target_is_not_met_by_blocking_requests():
    """With room for one request each, five clients never wait more than 5 s, whatever the load."""
    scenario = coverage.queue(1, 5) | {"warmup": 20, "epochs": 100, "requests": {"queue": 1}}
    find = {"most": "requests.load", "between": [0.2, 4], "at_most": {"latency": 6}, "within": 0.5}
    assert simulator.run(scenario | {"find": find}).found.value_ci_high[0] < 2


def test_each_sweep_point_has_its_own_search_and_a_target_can_be_swept():
    results = found({"sweep": {"find.at_most.mbs_channels": [3, 7]}})
    assert results.found[["find.at_most.mbs_channels", "value"]].to_numpy().tolist() == [[3, 3], [7, 7]]
    ax = report.plot_sweep(results, curves="find.at_most.mbs_channels")
    stars = [line.get_xydata().tolist() for line in ax.lines if line.get_marker() == "*" and len(line.get_xdata())]
    assert stars == [[[3, 3]], [[7, 7]]] and ax.get_xlabel() == "Number of clients"
    assert [line.get_ydata() for line in ax.lines if line.get_label() == "target"] == [[3, 3]]


def test_a_search_resumes_to_the_same_bytes_and_its_stored_scenario_repeats_it(tmp_path):
    def stop(done, total):
        if done >= 45:
            raise KeyboardInterrupt

    whole = simulator.run(NOISY, tmp_path / "whole", report=False)
    with pytest.raises(KeyboardInterrupt):
        simulator.run(NOISY, tmp_path / "resumed", progress=stop)
    resumed = simulator.run(NOISY, tmp_path / "resumed", report=False)
    assert 0 < resumed.manifest["timings"]["runs_executed"] <= whole.manifest["timings"]["runs_executed"] - 40
    simulator.run(tmp_path / "whole/scenario.yaml", tmp_path / "again", report=False)
    for name in FILES:
        assert len({(tmp_path / folder / name).read_bytes() for folder in ("whole", "resumed", "again")}) == 1
    assert simulator.load_results(tmp_path / "whole").found.equals(whole.found)
    fresh = simulator.run(NOISY, tmp_path / "whole", report=False, fresh=True)
    assert fresh.manifest["timings"]["runs_executed"] == whole.manifest["timings"]["runs_executed"]
    simulator.run(NOISY | {"find": "none"}, tmp_path / "whole", report=False)
    assert not (tmp_path / "whole/found.csv").exists()


@pytest.mark.slow
def test_two_jobs_and_a_cluster_give_the_same_bytes(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        ways = {"alone": {}, "jobs": {"jobs": 2}, "dask": {"dask": cluster.scheduler_address}}
        for name, options in ways.items():
            simulator.run(NOISY, tmp_path / name, report=False, **options)
    assert all(len({(tmp_path / way / name).read_bytes() for way in ways}) == 1 for name in FILES)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("clients.count", "clients.cuont", "3: clients.cuont is not a known key; did you mean count"),
        ("clients.count", "replications", "3: find.most is replications, which sets how the cell is studied"),
        ("clients.count", "library.files", "3: find.most is library.files, which is also swept"),
        ("clients.count", "name", "4: find.between must be two numbers"),
        ("[1, 40]", "[1, 2.5]", "4: clients.count is 2.5, but a whole number is needed"),
        ("[1, 40]", "[3, 3]", "4: find.between needs two different values"),
        ("[1, 40]", "[3]", "4: find.between is a list, but it needs at least 2"),
        ("latency:", "latancy:", "5: find.at_most.latancy is not a measure of summary.csv that can be a target; did"),
        ("2 min", "2 m", "5: find.at_most.latency is 2 m, but m is not a unit of time"),
        ("latency: 2 min", "hit_ratio: 50", "5: find.at_most.hit_ratio is 50, but hit_ratio is a share"),
        ("{latency: 2 min}", "{}", "2: find needs a target"),
        ("most: c", "least: seed\n  most: c", "2: find takes one of most and least"),
    ],
)
def test_a_bad_search_is_refused_with_its_line(write, old, new, message):
    text = (
        "sweep: {library.files: [20]}\nfind:\n  most: clients.count\n  between: [1, 40]\n  at_most: {latency: 2 min}\n"
    )
    assert cells.problems(write("bad.yaml", text.replace(old, new, 1)))[0].startswith(f"bad.yaml:{message}")


@pytest.mark.parametrize("also", [{}, {"at_least": {"throughput": 0.01}}])
def test_a_target_that_is_met_only_by_blocking_requests_is_not_found(also):
    """With a queue of one, latency stays low at any load. The share blocked is about a client's own utilisation."""
    queue = {"lockstep": False, "epoch_length": 1, "epochs": 100, "library": {"files": 20, "file_size": "100 Mbit"}}
    queue |= {"clients": {"count": 5, "storage": 0}, "macrocell.max_channels": 1, "precision.max_replications": 10}
    results = found(
        queue, {"most": "requests.load", "between": [0.1, 3], "at_most": {"latency": 60}, "within": 0.4} | also
    )
    assert results.found.outcome[0] == "unsure" and results.found.value_ci_high[0] < 1.5
    assert any("go unserved before the target is reached" in each for each in results.manifest["warnings"])
    assert "unsure" in results.to_markdown() and "unsure" not in results.to_markdown(["latency"])


def test_a_search_without_a_summary_is_unsure_and_only_a_batch_completes():
    assert found({"epochs": 9, "warmup": 5, "clients.initial_files": 20}).found.outcome[0] == "unsure"
    (problem,) = cells.problems(SMALL | {"find": CLIENTS | {"at_most": {"completion_time": 9}}})
    assert "only a batch completes" in problem
