"""Results that a release stored open, whole."""

import shutil

import pandas as pd

import simulator
from tests.conftest import ROOT


def test_results_stored_in_format_1_open_whole(tmp_path, femtosim):
    folder = shutil.copytree(ROOT / "tests/release/stored/format-1", tmp_path / "stored")
    results = simulator.load_results(folder)
    for name in ("epochs", "summary", "differences"):
        assert getattr(results, name).to_csv(index=False, lineterminator="\n") == (folder / f"{name}.csv").read_text()
    assert results.transmissions.equals(pd.read_parquet(folder / "transmissions.parquet"))
    for point, scheduler, replication in results.recorded:
        rows = results.at_point(results.epochs, point).query("scheduler == @scheduler and replication == @replication")
        epochs = results.recording(scheduler, point, replication).epochs()
        assert [
            simulator.solve(epoch.instance, "no-fc").mbs_channels for epoch in epochs
        ] == rows.baseline_channels.tolist()
    assert len(results.recorded) == 4
    assert simulator.load_scenario(folder / "scenario.yaml").runs == 8
    assert femtosim("report", folder).status == 0
    assert femtosim("export", folder, "epoch.json", "--epoch", 2).status == 0
    assert simulator.load_instance("epoch.json").to_dict()["clients"].keys() == {
        results.recording().client_names[client] for client in results.recording().epoch(2).asking
    }
