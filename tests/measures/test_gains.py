"""What the femtocaches really save, and users' own measures."""

import time

import numpy as np
import pytest
from scipy import stats

import simulator
from simulator.measures.statistics import saving_interval
from tests import cells

CROWD = {"epochs": 1, "clients": {"count": 1000, "initial_files": 30}, "record": "none"}


def test_a_gain_that_is_only_first_fits_weakness_is_no_net_gain(write, femtosim):
    summary = simulator.run(CROWD | {"sweep": {"femtocaches.count": [32, 0]}}).summary
    assert summary.offloading_gain.tolist() == pytest.approx([0.55, 0.55], abs=0.02)
    assert summary.net_gain.tolist() == [0, 0]
    printed = femtosim(write("crowd.yaml", str(CROWD)), "--no-report").out
    assert "Net gain" in printed
    assert "Net gain" not in femtosim(write("few.yaml", "{epochs: 1, clients: {count: 5}}"), "--no-report").out


def test_the_mbs_alone_is_the_papers_scheme_without_femtocaches():
    results = cells.run({"clients.count": 40, "epochs": 12})
    for epoch, row in zip(results.recording().epochs(), results.epochs.itertuples(), strict=True):
        alone = simulator.Instance.from_arrays(epoch.instance.wants, epoch.instance.has)
        assert row.multicast_channels == simulator.solve(alone, "broadcast").mbs_channels
        assert row.mbs_alone_channels == simulator.solve(alone, "onc-broadcast").mbs_channels
    assert np.sign(results.epochs.multicast_channels - results.epochs.baseline_channels).nunique() == 3


def test_a_control_is_the_same_cell_without_femtocaches(write):
    def mine(instance):
        return simulator.solve(instance, "gvs-ggc")

    sites = {"name": "file", "path": write("at.csv", "x,y\n-40,0\n40,0\n")}
    changes = {"schedulers": ["no-fc", mine], "replications": 4, "backhaul.latency": "500 ms"}
    results = cells.run(changes | {"control": True, "femtocaches": {"count": 2, "layout": sites, "refresh": 2}})
    rows, without = results.epochs, cells.run(changes | {"femtocaches.count": 0}).epochs
    same = ["mbs_channels", "latency", "backhaul_bits", "side_info", "covered", "end_time"]
    assert results.schedulers == ["no-fc", "mine", "no-fc (control)", "mine (control)"]
    assert rows[rows.scheduler.str.endswith("(control)")][same].to_csv(index=False) == without[same].to_csv(index=False)

    totals = rows.groupby(["scheduler", "replication"]).mbs_channels.sum()
    own, control = totals["mine"], totals["mine (control)"]
    gain, *ends = results.summary.filter(like="femtocache_gain").iloc[1]
    assert (results.summary.femtocache_gain[0], gain) == pytest.approx((0, 1 - own.sum() / control.sum()))
    assert [stats.ttest_1samp(own - (1 - end) * control, 0).pvalue for end in ends] == pytest.approx([0.05] * 2)
    assert results.differences.versus.tolist() == ["no-fc", "no-fc (control)", "mine (control)"]
    assert results.differences.latency[1] == pytest.approx(1, abs=0.01)  # the backhaul, there and back


def test_a_saving_between_two_ratios_is_covered_95_times_in_100():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1500):
        files = rng.normal(100, 10, (2, 12))
        channels = files * [[0.3], [0.4]] + rng.normal(0, 2, (2, 12))
        _, low, high = saving_interval(*np.stack([channels, files], axis=1))
        covered.append(low <= 0.25 <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_the_melbourne_scenarios_femtocaches_give_17_of_its_24_points(public_data):
    scenario = {
        "library": {"files": 100},
        "requests": {"model": "trace", "path": public_data / "movielens/ratings.csv"},
        "femtocaches": {"layout": {"name": "file", "path": public_data / "melbourne/site-optus-melbCBD.csv"}},
    }
    gains = simulator.run(scenario | {"control": True, "record": "none"}).summary.iloc[0]
    assert (gains.offloading_gain, gains.net_gain, gains.femtocache_gain) == pytest.approx(
        (0.237, 0.171, 0.171), abs=0.001
    )


def test_covered_is_the_share_in_range_of_a_working_femtocache():
    results = cells.run({"faults.outage": 0.4})
    assert results.epochs.covered.tolist() == pytest.approx(
        [epoch.instance.covers.any(axis=0).mean() for epoch in results.recording().epochs()]
    )
    assert results.epochs.covered.nunique() > 2


def energy(epoch, watts: float = 2):
    return watts * sum(sent.end_time - sent.start_time for sent in epoch.transmissions if sent.femtocache is None)


def test_an_own_measure_is_a_column_like_any_other(out):
    def longest(epoch):
        return max(request.wait for request in epoch.served) if epoch.epoch else None

    changes = {"replications": 3, "schedulers": ["no-fc", "tabu"], "measures": [{"name": energy, "watts": 5}, longest]}
    cells.run(changes, out=out)
    results = simulator.load_results(out)
    for table in (results.epochs, results.summary, results.differences):
        ours, built_in = (table.filter(regex=f"^{name}(_ci.*)?$").to_numpy() for name in ("energy", "mbs_channels"))
        assert ours == pytest.approx(5 * 2.4 * built_in)
    assert results.epochs.longest.isna().equals(results.epochs.epoch == 0)
    line = simulator.report.plot_measure(results, measure="energy").lines[0]
    assert line.get_ydata() == pytest.approx(results.epochs[:18].groupby("epoch").energy.mean().to_numpy())


def test_a_wrong_measure_is_named():
    assert (
        "the column name wait is taken"
        in cells.problems(cells.SMALL, {"measures": [{"name": energy, "label": "wait"}]})[0]
    )
    for measure, cause in (
        (lambda epoch: "many", "must give a finite number"),
        (lambda epoch: epoch.mbs_chanels, "did you mean mbs_channels?"),
        (lambda epoch: epoch.row.update(wait=0), "AttributeError"),
    ):
        assert cause in cells.first_failure({"measures": [{"name": measure, "label": "mine"}]})


def test_a_call_that_compiles_or_imports_has_no_cpu_time(tmp_path, monkeypatch):
    from simulator.coding.compiled import kernel

    (tmp_path / "imported_late.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)

    @kernel
    def twice(number: int) -> int:
        return 2 * number

    def loading_late(instance, view):
        if view.epoch == 2:
            twice(1)
        if view.epoch == 4:
            __import__("imported_late")
        return simulator.solve(instance)

    assert cells.run(schedulers=[loading_late]).timings.cpu_seconds.isna().tolist() == [True, False] * 3


def test_cpu_time_is_the_schedulers_own_and_stays_out_of_the_csv_files(out, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "process_time", lambda: clock[0])

    def ticking(instance):
        clock[0] += 0.25
        return simulator.solve(instance)

    def slow_measure(epoch):
        clock[0] += 100

    results = cells.run({"measures": [slow_measure]}, out=out, schedulers=[ticking])
    assert results.timings.cpu_seconds.fillna(-1).tolist() == [-1] + [0.25] * 5
    assert results.manifest["series"][0]["cpu_seconds_per_epoch"] == 0.25
    assert not any("cpu" in path.read_text() for path in out.glob("*.csv"))
