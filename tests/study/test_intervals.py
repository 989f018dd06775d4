"""Intervals stay within what is possible, and the run says where they cannot be trusted."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simulator import report
from simulator.reproduce.draws import means_table
from tests import cells
from tests.study.test_warnings import warned

FEW = {"epochs": 1, "replications": 5}


def student(values):
    return list(stats.ttest_1samp(values, 0).confidence_interval())


def limits(table, measure):
    return table.loc[0, [f"{measure}_ci_low", f"{measure}_ci_high"]].tolist()


def debt(epoch):
    return -epoch.mbs_channels


def test_limits_end_where_the_measures_range_does():
    classes = [{"name": "phone", "share": 0.5}, {"name": "laptop", "share": 0.5}]
    changes = {"epochs": 1, "replications": 2, "clients.count": 4, "clients.classes": classes, "measures": [debt]}
    results = cells.run(changes | {"faults.erasure": 0.5, "schedulers": ["gvs-ggc", "unicast"], "seed": 4})
    rows, summary = results.epochs.query("scheduler == 'gvs-ggc'"), results.summary
    for count in ("mbs_channels", "pending.phone"):
        low, high = student(rows[count])
        assert low < 0
        assert limits(summary, count) == pytest.approx([0, high])
    assert limits(summary, "unserved_share") == [0, 1]
    assert limits(summary, "debt") == pytest.approx(student(-rows.mbs_channels))
    assert limits(summary, "offloading_gain") == pytest.approx([student(1 - rows.mbs_channels / 4)[0], 1])
    assert limits(results.differences, "unserved_share") == [-1, 1]
    assert limits(results.differences, "mbs_channels")[0] < -1
    drawn = report.figure_data(report.plot_mbs_channels(results, schedulers=["gvs-ggc"]))
    assert limits(drawn, "mbs_channels") == pytest.approx(limits(summary, "mbs_channels"))


def test_the_papers_tables_have_no_impossible_limits():
    draws = pd.DataFrame({"scheduler": "tabu", "mbs_channels": [0, 0, 3], "baseline_channels": 4, "proven": np.nan})
    table = means_table(draws)
    assert limits(table, "mbs_channels") == pytest.approx([0, student([0, 0, 3])[1]])
    assert limits(table, "offloading_gain") == pytest.approx([student([1, 1, 0.25])[0], 1])


def test_precision_goes_by_the_whole_width():
    changes = {"epochs": 1, "faults.erasure": 0.01}
    erased = cells.run(changes | {"replications": 10}).epochs.erased
    low, high = student(erased)
    assert low < 0
    between = (high / 2 + (high - low) / 2) / 2
    assert cells.run(changes | {"precision": {"measure": "erased", "absolute": between}}).summary.runs[0] > 10


def test_a_difference_without_width_is_no_certainty():
    results = cells.run(FEW | {"schedulers": ["optimal", "tabu"]})
    assert limits(results.differences, "mbs_channels") == [0, 0]
    assert warned(results) == (
        "scheduler tabu: its difference from optimal in mbs_channels was 0 in all 5 runs, but up to 45% of further "
        "runs could differ; raise replications"
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"schedulers": ["gvs-ggc", {"name": "gvs-ggc", "label": "again"}]},
        {"schedulers": ["no-fc"], "control": True},
        {"schedulers": ["no-fc", "broadcast"], "macrocell.max_channels": 1},
    ],
)
def test_a_difference_that_is_bound_to_be_zero_gets_no_warning(changes):
    results = cells.run(FEW | changes)
    assert limits(results.differences, "mbs_channels") == [0, 0]
    assert "in mbs_channels was 0" not in warned(results)


@pytest.mark.parametrize(
    ("changes", "is_warned"),
    [
        ({"clients.count": 20}, True),
        ({"clients.count": 20, "epochs": 6}, True),
        ({"clients.count": 150, "requests.probability": 0.1}, True),
        ({"clients.count": 150}, False),
        ({"clients.count": 20, "replications": 30}, False),
        ({"clients.count": 20, "radio": False}, False),
    ],
)
def test_airtime_from_few_clients_is_called_skewed(changes, is_warned):
    assert ("airtime and latency skewed" in warned(cells.run(FEW | {"radio": True} | changes))) == is_warned


def test_a_measure_that_is_mostly_zero_is_named_until_enough_runs_are_not():
    changes = {"epochs": 1, "faults.erasure": 0.02}
    few = cells.run(changes | {"replications": 20})
    assert f"unserved_share was 0 in {(few.epochs.pending == 0).sum()} of 20 runs" in warned(few)
    assert "was 0 in" not in warned(cells.run(changes | {"replications": 80}))
    rare = cells.run({"epochs": 1, "faults.erasure": 0.002, "replications": 100})
    assert 0 < (rare.epochs.pending > 0).sum() < 10
    assert "was 0 in" not in warned(rare)


def test_no_unserved_request_in_a_few_runs_is_no_certainty_where_chance_could_leave_one():
    assert "unserved_share was 0 in all 5 runs" in warned(cells.run(FEW | {"radio": True}))
    assert warned(cells.run(FEW | {"faults.erasure": 0})) == ""
    finishes = {"replications": 5, "epochs": 200, "faults.erasure": 0.1}
    assert "was 0 in" not in warned(cells.run(finishes))


def test_the_baselines_rare_net_loss_gets_no_warning():
    changes = {"epochs": 1, "replications": 30, "schedulers": "no-fc", "clients.initial_files": 2}
    results = cells.run(changes | {"sweep": {"clients.count": [15, 100]}})
    rows = results.at_point(results.epochs, 0)
    assert 0 < (rows.mbs_channels > rows.mbs_alone_channels).sum() < 10
    assert "Net gain (%)" in results.table()
    assert "was 0 in" not in warned(results)


@pytest.mark.parametrize("changes", [{}, {"lockstep": False, "epoch_length": 1}, {"macrocell.max_channels": 1}])
def test_the_channels_that_suffice_are_a_percentile_of_those_on_the_air_or_held_back(changes):
    steady = {"epochs": 40, "warmup": 5, "replications": 8, "clients.storage": 2, "requests.probability": 0.3}
    results = cells.run(steady | changes | {"record": "all", "schedulers": ["no-fc", "unicast"]})
    sent, found = results.transmissions.query("scheduler == 'no-fc'"), results.summary.iloc[0]
    rows = results.epochs.query("scheduler == 'no-fc' and epoch >= 5")
    on_air = [
        (
            (sent.replication == row.replication) & (sent.start_time < row.end_time) & (sent.end_time > row.start_time)
        ).sum()
        for row in rows.itertuples()
    ]
    needed = rows.mbs_channels_needed if "macrocell.max_channels" in changes else on_air
    assert 1 < found.mbs_channels_p95 == np.quantile(needed, 0.95, method="inverted_cdf")
    assert changes or found.mbs_channels_p95_ci_low <= found.mbs_channels_p95 <= found.mbs_channels_p95_ci_high
    assert results.differences.mbs_channels_p95[0] == results.summary.mbs_channels_p95.diff()[1]
