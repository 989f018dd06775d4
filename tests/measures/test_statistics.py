import numpy as np
import pytest
from numpy.random import default_rng
from scipy import stats

import simulator
from simulator.measures.statistics import difference_interval, mean_interval, ratio_interval
from tests import cells

TWO = {"replications": 5, "warmup": 2, "schedulers": ["gvs-ggc", "broadcast"], "clients.initial_files": 8}


def limits(table, measure, row=0):
    return [table[measure + suffix][row] for suffix in ("", "_ci_low", "_ci_high")]


def test_the_summary_is_students_t_across_replications_after_warmup():
    results = cells.run(TWO)
    means = results.epochs.query("epoch >= 2").groupby(["scheduler", "replication"]).mbs_channels.mean()
    expected = stats.ttest_1samp(means["gvs-ggc"], 0).confidence_interval()
    assert limits(results.summary, "mbs_channels") == pytest.approx([means["gvs-ggc"].mean(), *expected])
    paired = stats.ttest_rel(means["broadcast"], means["gvs-ggc"]).confidence_interval()
    assert results.differences[["scheduler", "versus"]].to_numpy().tolist() == [["broadcast", "gvs-ggc"]]
    assert limits(results.differences, "mbs_channels") == pytest.approx([np.mean(paired), *paired])


def test_the_gain_is_a_ratio_of_means_with_fiellers_limits():
    results = cells.run(TWO)
    means = results.epochs.query("epoch >= 2 and scheduler == 'gvs-ggc'").groupby("replication").mean(numeric_only=True)
    gain, *ends = limits(results.summary, "offloading_gain")
    assert gain == pytest.approx(1 - means.mbs_channels.mean() / means.baseline_channels.mean())
    for end in ends:
        assert stats.ttest_1samp(means.mbs_channels - (1 - end) * means.baseline_channels, 0).pvalue == pytest.approx(
            0.05
        )


def test_runs_of_unequal_length_are_pooled():
    results = cells.run({"replications": 4, "epochs": 200, "requests.probability": 0.5, "faults.erasure": 0.2})
    rows, served = results.epochs, results.epochs.served_fc + results.epochs.served_mbs
    assert rows.groupby("replication").size().nunique() > 1
    assert results.summary.mbs_channels[0] == pytest.approx(rows.mbs_channels.mean())
    assert results.summary.latency[0] == pytest.approx((rows.latency * served).sum() / served.sum())


def test_what_cannot_be_known_is_empty():
    assert cells.run().summary.filter(like="_ci_").isna().all(axis=None)
    assert np.isnan(ratio_interval([1, 2], [0, 0])).all()
    assert np.isnan(ratio_interval([1, 2, 1], [0, 9, 0])[1:]).all()
    assert mean_interval([3, 3, 3]) == (3, 3, 3)


@pytest.mark.slow
def test_intervals_cover_a_known_mean_95_times_in_100():
    # With no side information and no femtocaches, the MBS needs a channel for each distinct file requested.
    known = 40 * (1 - (39 / 40) ** 30)
    scenario = {"epochs": 1, "replications": 5, "record": "none", "schedulers": "no-fc", "sweep": {"seed": range(300)}}
    scenario |= {"library": {"files": 40}, "clients": {"count": 30, "initial_files": 0}, "femtocaches": {"count": 0}}
    summary = simulator.run(scenario).summary
    assert ((summary.mbs_channels_ci_low <= known) & (known <= summary.mbs_channels_ci_high)).mean() == pytest.approx(
        0.95, abs=0.03
    )


def test_ratio_intervals_cover_95_times_in_100():
    draws = default_rng(0).multivariate_normal([30, 50], [[16, 12], [12, 25]], (4000, 5))
    intervals = [ratio_interval(*draw.T) for draw in draws]
    assert np.mean([low <= 0.6 <= high for _, low, high in intervals]) == pytest.approx(0.95, abs=0.012)


def test_a_difference_of_ratios_has_the_delta_methods_interval():
    rng = default_rng(1)
    bottoms = rng.uniform(20, 80, (2, 12))
    tops = bottoms * [[0.9], [0.5]] + rng.normal(0, 2, (2, 12))
    (a, c), (b, d) = tops.mean(axis=1), bottoms.mean(axis=1)
    gradient = np.array([1 / b, -1 / d, -a / b**2, c / d**2])
    half = stats.t.ppf(0.975, 11) * np.sqrt(gradient @ np.cov([*tops, *bottoms]) @ gradient / 12)
    found = difference_interval(np.array([tops[0], bottoms[0]]), np.array([tops[1], bottoms[1]]))
    assert found == pytest.approx(a / b - c / d + np.array([0, -half, half]))


def test_replications_are_added_until_the_precision_is_reached():
    changes = {"epochs": 1, "precision": {"relative": "4%"}}
    results = cells.run(changes)
    mean, low, high = limits(results.summary, "mbs_channels")
    assert results.summary.runs[0] > 10
    assert (high - low) / 2 <= 0.04 * mean
    assert results.manifest["warnings"] == []
    assert results.epochs.equals(cells.run({"epochs": 1, "replications": results.summary.runs[0]}).epochs)


def test_the_cap_on_replications_is_reported():
    results = cells.run(
        {"epochs": 1, "precision": {"measure": "offloading_gain", "absolute": 1e-4, "max_replications": 12}}
    )
    assert results.summary.runs[0] == 12
    assert results.manifest["warnings"] == [
        "scheduler onc-broadcast: the precision was not reached; raise precision.max_replications"
    ]


def test_runs_of_different_lengths_get_a_warning_and_a_measure_that_compares():
    results = cells.run({"epochs": 100, "replications": 3, "sweep": {"faults.erasure": [0, 0.3]}})
    totals = results.epochs.groupby("faults.erasure")[["mbs_channels", "requests"]].sum()
    assert results.summary.channels_per_file.tolist() == pytest.approx((totals.mbs_channels / totals.requests).tolist())
    assert results.summary.channels_per_file.is_monotonic_increasing
    assert "means per epoch do not compare" in results.manifest["warnings"][0]
