"""Traces and positions files inside scenarios."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests import cells

TRACE = "user,item,time\nann,a,0\nann,b,1\nann,a,2\n007,b,25\n7,rare,3\n7,a,12\nlone,rarer,5\n"


@pytest.fixture
def replay(write):
    return {"requests": {"model": "trace", "path": write("trace.csv", TRACE)}, "library": {"files": 2}}


def served(results):
    return sorted((row.epoch, client) for row in results.transmissions.itertuples() for client in row.clients)


def test_by_order_each_clients_kth_request_is_in_epoch_k(replay):
    results = simulator.run(replay)
    assert served(results) == [(0, "007"), (0, "7"), (0, "ann"), (1, "ann")]
    assert results.epochs[["requests", "local_hits", "queued"]].to_numpy().tolist() == [[3, 0, 2], [1, 0, 1], [1, 1, 0]]
    assert results.recording().client_names == ["ann", "7", "lone", "007"]
    assert (
        "of 7 rows, 5 are replayed, 2 are for files outside the library of 2, and 0 come"
        in results.manifest["notes"][-1]
    )


def test_by_time_extra_requests_wait_for_later_epochs(replay):
    results = simulator.run(
        simulator.load_scenario(replay, {"requests": {"epochs_by": "time", "window": "10 s", "time_unit": "s"}})
    )
    assert served(results) == [(0, "ann"), (1, "7"), (1, "ann"), (2, "007")]


def test_a_warmup_that_is_a_time_counts_a_traces_windows(replay):
    timed = {"requests": {"epochs_by": "time", "window": "1 d", "time_unit": "d"}, "warmup": "3 d"}
    assert simulator.load_scenario(replay, timed).settings.warmup == 3


def test_rows_after_the_last_epoch_are_reported(replay):
    results = simulator.run(replay | {"epochs": 1})
    assert "3 are replayed, 2 are for files outside the library of 2, and 2 come after" in results.manifest["notes"][-1]
    assert "raise epochs" in results.manifest["warnings"][0]


def test_an_explicit_placement_names_files_and_sets_the_counts(replay):
    scenario = simulator.load_scenario(replay, {"femtocaches.placement": {"name": "explicit", "files": [["b"], []]}})
    assert (scenario.settings.femtocaches.count, scenario.settings.femtocaches.cache) == (2, 1)
    assert simulator.run(scenario).recording().epoch(0).instance.caches.tolist() == [[False, True], [False, False]]


def test_positions_go_to_a_traces_clients_by_id(write, replay):
    layout = {
        "name": "file",
        "path": write("at.csv", "who,x,y\n007,1,0\n7,2,0\nspare,9,9\nlone,3,0\nann,4,0\n"),
        "id": "who",
    }
    results = simulator.run(replay | {"clients": {"layout": layout}, "macrocell": {"radius": 50}})
    assert results.recording().epoch(0).client_positions[:, 0].tolist() == [4, 2, 3, 1]
    assert any("1 positions have no client" in note for note in results.manifest["notes"])


def test_the_cell_holds_the_positions(write):
    sites = write("sites.csv", "lat,lon\n60.000,10\n60.002,10\n")
    point = simulator.load_scenario({"femtocaches": {"layout": {"name": "file", "path": sites}}}).points[0]
    assert point.femtocache_sites.positions == pytest.approx(np.array([[0, -111.4], [0, 111.4]]), abs=0.3)
    assert (point.settings.femtocaches.count, point.settings.macrocell.radius) == (2, 112)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"clients.count": 9}, "clients.count is 9, but the trace lists 4"),
        ({"library.files": 9}, "library.files is 9, but the trace requests only 4 files"),
        ({"requests.probability": 0.5}, "requests.probability does not apply to a trace"),
        ({"macrocell.radius": 10}, "macrocell.radius is 10 m, but a position lies 50 m from the MBS at [0, 0]"),
        ({"clients.layout": {"name": "file", "path": "metres.csv"}}, "has 1 positions, but the trace has 4 clients"),
        ({"clients.layout": {"name": "file", "path": "degrees.csv"}}, "mix metres with degrees"),
        ({"requests.client": "usr"}, "usr"),
    ],
)
def test_settings_that_contradict_the_files(write, replay, monkeypatch, changes, expected):
    monkeypatch.chdir(write("metres.csv", "x,y\n30,40\n").parent)
    write("degrees.csv", "lat,lon\n30,40\n")
    (problem,) = cells.problems(replay | {"femtocaches": {"layout": {"name": "file", "path": "metres.csv"}}}, changes)
    assert expected in problem


def test_movielens_replays_over_melbourne_with_every_row_accounted_for(public_data):
    ratings = public_data / "movielens/ratings.csv"
    scenario = {
        "library": {"files": 100},
        "requests": {"model": "trace", "path": ratings, "client": "userId", "file": "movieId", "time": "timestamp"},
        "femtocaches": {"layout": {"name": "file", "path": public_data / "melbourne/site-optus-melbCBD.csv"}},
    }
    results = simulator.run(scenario)
    recording, table = results.recording(), pd.read_csv(ratings, dtype={"userId": str, "movieId": str})
    kept = table[table.movieId.isin(recording.file_names)].sort_values("timestamp", kind="stable")
    assert len(kept) == table.movieId.value_counts()[:100].sum() == results.epochs.eval("served_fc + served_mbs").sum()
    assert (len(recording.client_names), len(recording.femtocache_names)) == (610, 125)
    assert f"of 100,836 rows, {len(kept):,} are replayed, {len(table) - len(kept):,} are" in " ".join(
        results.manifest["notes"]
    )
    third = {name: client["wants"] for name, client in recording.epoch(2).instance.to_dict()["clients"].items()}
    assert third == kept.groupby("userId").nth(2).set_index("userId").movieId.to_dict()
