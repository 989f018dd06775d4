"""Results that a release stored open, whole."""

import shutil

import pandas as pd
import pytest

import simulator
from simulator.results.results import FORMAT_VERSION
from tests.conftest import ROOT


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_results_stored_in_each_format_open_whole(version, tmp_path, femtosim):
    folder = shutil.copytree(ROOT / f"tests/release/stored/format-{version}", tmp_path / "stored")
    results = simulator.load_results(folder)
    for name in ("epochs", "summary", "differences"):
        assert getattr(results, name).to_csv(index=False, lineterminator="\n") == (folder / f"{name}.csv").read_text()
    assert results.transmissions.equals(pd.read_parquet(folder / "transmissions.parquet"))
    for point, scheduler, replication in results.recorded:
        rows = results.at_point(results.epochs, point).query("scheduler == @scheduler and replication == @replication")
        epochs = results.recording(scheduler, point, replication).epochs()
        assert [
            simulator.solve(epoch.scheduled, "no-fc").mbs_channels for epoch in epochs
        ] == rows.baseline_channels.tolist()
    assert len(results.recorded) == 4
    assert simulator.load_scenario(folder / "scenario.yaml").runs == 8
    assert results.found.empty and results.to_markdown(differences=True) and results._repr_html_()
    if version == 1:
        with pytest.raises(simulator.InputError, match="format 1, which has no table of requests"):
            len(results.requests)
    else:
        assert len(results.requests) == results.epochs.query("replication == 0").requests.sum()
        assert len(results.timings) == len(results.epochs)
        assert results.by_class["class"].unique().tolist() == ["phone", "laptop"]
    if version < FORMAT_VERSION:  # the report's own tests draw the current one
        assert femtosim("report", folder).status == 0
    assert femtosim("export", folder, "epoch.json", "--epoch", 2).status == 0
    assert simulator.load_instance("epoch.json").to_dict()["clients"].keys() == {
        results.recording().client_names[client] for client in results.recording().epoch(2).asking
    }


def test_a_stored_run_in_real_time_with_helpers_pieces_and_tracks_opens_whole(tmp_path, femtosim):
    folder = shutil.copytree(ROOT / "tests/release/stored", tmp_path / "stored") / "format-3-real-time"
    results = simulator.load_results(folder)
    for name in ("epochs", "summary", "differences"):
        assert getattr(results, name).to_csv(index=False, lineterminator="\n") == (folder / f"{name}.csv").read_text()
    for name in ("requests", "transmissions", "timings"):
        assert getattr(results, name).equals(pd.read_parquet(folder / f"{name}.parquet"))
    epochs, rows = list(results.recording("idnc").epochs()), results.epochs.query("scheduler == 'idnc'")
    rows = rows[rows.replication == 0]
    assert [len(set(epoch.scheduled.wants)) for epoch in epochs] == rows.multicast_channels.tolist()
    assert all(epoch.instance.helpers for epoch, sent in zip(epochs, rows.d2d_channels, strict=True) if sent)
    assert rows.d2d_channels.any()
    assert simulator.load_scenario(folder / "scenario.yaml").runs == 4
    assert femtosim("report", folder).status == 0
