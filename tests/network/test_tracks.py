"""Clients that follow tracks, and so come and go."""

import numpy as np
import pytest

import simulator
from tests import cells

# Ann is in the cell throughout, and Bob from 2 to 4 s. Eve crosses it from 2 to 4 s and again at 8 s. Far never comes.
TRACKS = """\
    time,id,x,y
    0,ann,0,10
    8,ann,80,10
    2,bob,-10,0
    4,bob,-30,0
    0,eve,-240,0
    6,eve,240,0
    8,eve,90,0
    0,far,900,0
    8,far,900,50
"""
PRESENT = [1, 1, 3, 3, 3, 1, 1, 1, 2]


@pytest.fixture
def moving(write):
    return {
        "epoch_length": 1,
        "library": {"files": 50, "file_size": "1 MB"},
        "macrocell": {"radius": 100},
        "femtocaches": {"count": 0},
        "clients": {"mobility": {"name": "file", "path": write("tracks.csv", TRACKS)}},
    }


def run(scenario, changes=None):
    return simulator.run(simulator.load_scenario(scenario, changes or {}))


@pytest.mark.parametrize("changes", [{}, {"lockstep": False}, {"radio": True}, {"d2d": True}, {"epochs": 50}], ids=str)
def test_tracks_set_the_clients_and_the_epochs_and_only_those_present_ask(moving, changes):
    results = run(moving, changes)
    assert results.epochs.present.tolist() == results.epochs.requests.tolist() == PRESENT
    assert results.requests.groupby("client").asked_epoch.agg(list).to_dict() == {
        "ann": list(range(9)),
        "bob": [2, 3, 4],
        "eve": [2, 3, 4, 8],
    }
    recording = results.recording()
    assert recording.epoch(3).client_positions.tolist() == [[30, 10], [-20, 0], [0, 0]]
    assert [(np.hypot(*epoch.client_positions.T) <= 100).sum() for epoch in recording.epochs()] == PRESENT


def test_the_absent_are_in_no_share(moving):
    classes = [{"name": "all", "share": 1}]
    epochs = run(moving, {"femtocaches": {"count": 1, "radius": 45}, "clients.classes": classes}).epochs
    assert epochs.covered.tolist() == pytest.approx([1, 1, 2 / 3, 1, 2 / 3, 0, 0, 0, 0])
    held = [5, 6, (7 + 5 + 5) / 3, (8 + 6 + 6) / 3, (9 + 7 + 7) / 3, 10, 11, 12, (13 + 8) / 2]
    for column in ("side_info", "side_info.all"):
        assert (50 * epochs[column]).tolist() == pytest.approx(held)


@pytest.mark.parametrize("patience", [0, 100])
def test_a_client_that_leaves_abandons_its_requests_and_they_count_as_lost(moving, patience):
    results = run(moving, {"macrocell.max_channels": 0, "requests": {"queue": "unlimited", "patience": patience}})
    assert results.epochs.abandoned.tolist() == results.epochs.expired.tolist() == [0, 0, 0, 0, 0, 6, 0, 0, 0]
    assert results.epochs.pending.tolist() == results.epochs.deferred.tolist() == [1, 2, 5, 8, 11, 6, 7, 8, 10]
    assert results.summary.late_share[0] == (6 / 16 if patience else 1)


def test_a_packet_on_the_air_reaches_a_client_that_leaves(moving):
    requests = run(moving, {"lockstep": False, "library.file_size": "50 MB"}).requests.set_index("client")
    assert (requests.outcome["bob"], requests.served_epoch["bob"]) == ("served", 5)


def test_an_epoch_with_nobody_present_has_no_shares(moving, write):
    write("tracks.csv", "time,id,x,y\n0,a,-1,0\n1,a,0,0\n3,b,0,0\n4,b,5,0\n")
    results = run(moving, {"femtocaches.count": 1, "d2d": True, "radio": True})
    assert results.epochs.present.tolist() == [1, 1, 0, 1, 1]
    assert results.epochs.side_info.isna().tolist() == [False, False, True, False, False]
    assert results.summary.covered[0] == 1


TRACE = "user,item,time\nbob,a,1\nbob,b,3\nbob,c,4\nbob,d,6\nfar,e,2\neve,f,8\n"


@pytest.mark.parametrize(
    ("options", "asked", "note"),
    [
        ({}, [("bob", "a", 2), ("eve", "f", 2), ("bob", "b", 3), ("bob", "c", 4)], "2 of 6 rows are left out"),
        (
            {"epochs_by": "time", "window": "1 s", "time_unit": "s", "initial": 1},
            [("bob", "b", 2), ("bob", "c", 3), ("eve", "f", 7)],
            "3 of 6 rows are left out",
        ),
    ],
)
def test_a_trace_is_matched_by_id_and_made_while_its_client_is_present(moving, write, options, asked, note):
    requests = {"model": "trace", "path": write("trace.csv", TRACE)} | options
    results = run(moving | {"requests": requests}, {"library.files": "auto"})
    assert list(results.requests[["client", "file", "asked_epoch"]].itertuples(index=False)) == asked
    assert note in " ".join(results.manifest["notes"])
    assert results.epochs.queued.iloc[-1] == 0


def test_tracks_in_degrees_share_a_plane_with_the_sites(write):
    tracks = write("gps.csv", "timestamp,lat,lon\n2024-01-31 10:00:00,60,10\n2024-01-31 10:00:20,60.002,10\n")
    scenario = {
        "epoch_length": 10,
        "femtocaches": {"radius": 5, "layout": {"name": "file", "path": write("at.csv", "lat,lon\n60.001,10\n")}},
        "clients": {"mobility": {"name": "file", "path": tracks}},
    }
    results = run(scenario)
    north = [epoch.client_positions[0, 1] for epoch in results.recording().epochs()]
    assert north == pytest.approx([-111.4, 0, 111.4], abs=0.2)
    assert results.epochs.covered.tolist() == [0, 1, 0]


def test_an_ns2_file_moves_its_nodes_and_the_saved_scenario_gives_the_same(write, out):
    orders = '$ns_ at 0.0 "$node_(0) setdest 50.0 20.0 2"\n$ns_ at 30.0 "$node_(0) setdest 50.0 60.0 2"\n'
    path = write("ns2.tcl", f"$node_(0) set X_ 10.0\n$node_(0) set Y_ 20.0\n{orders}")
    results = simulator.run(
        {"epoch_length": 10, "clients": {"mobility": {"name": "file", "path": path}}}, out, report=False
    )
    places = [(epoch.client_positions[0] + [30, 40]).tolist() for epoch in results.recording().epochs()]
    assert places == [[10, 20], [30, 20], [50, 20], [50, 20], [50, 40], [50, 60]]
    assert simulator.run(out / "scenario.yaml").epochs.equals(results.epochs)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"clients.count": 4}, "clients.count is 4, but the file of tracks lists 3"),
        ({"clients.layout": {"name": "file", "path": "tracks.csv"}}, "the tracks of clients.mobility say where"),
        ({"clients.classes": [{"name": "a", "share": 1, "mobility": "none"}]}, "all clients follow the tracks"),
        ({"macrocell.position": [0, 5000]}, "has no track in the cell: the nearest fix is 4990 m"),
        ({"requests": {"model": "trace", "path": "other.csv"}}, "has no track for 1 of the trace's clients"),
    ],
)
def test_what_contradicts_the_tracks_is_refused(moving, write, monkeypatch, changes, expected):
    monkeypatch.chdir(write("other.csv", "user,item\nann,1\nAnn,2\n").parent)
    assert expected in cells.problems(moving, changes)[0]


@pytest.mark.parametrize(("low", "high", "middle"), [(5, 500, 252.5), (-1.6, 601.6, 300), (-30, 900, 435)])
def test_the_mbs_is_not_put_in_a_maps_corner_unasked(moving, write, low, high, middle):
    write("tracks.csv", f"time,x,y\n0,{low},{low}\n90,{high},{high}\n")
    (problem,) = cells.problems(moving, {})
    assert "macrocell.position is needed" in problem
    assert f"their middle is [{middle}, {middle}]" in problem
    paths = simulator.load_scenario(moving, {"macrocell.position": [middle, middle]}).points[0].paths
    assert paths.points.sum(axis=0) == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("start", "end", "warned"), [("-20,-20", "120,90", False), ("0,0", "90,90", True), ("5,-1.6", "900,-1.6", True)]
)
def test_tracks_that_may_count_from_the_mbs_are_not_refused(moving, write, start, end, warned):
    write("tracks.csv", f"time,x,y\n0,{start}\n90,{end}\n")
    (point,) = simulator.load_scenario(moving).points
    assert point.settings.macrocell.position == [0, 0]
    assert ("at their corner" in " ".join(point.warnings)) == warned
    assert not simulator.load_scenario(moving, {"macrocell.position": [0, 0]}).points[0].warnings


def test_an_mbs_placed_in_the_files_feet_is_a_warning(moving, write):
    write("tracks.csv", "time,x_ft,y_ft\n0,100000,0\n90,100900,0\n")
    (point,) = simulator.load_scenario(moving | {"macrocell": {"position": [100450, 0]}}).points
    assert "is 70 km from the MBS; give macrocell.position in metres" in point.warnings[0]


def test_a_leap_is_a_warning_and_a_long_gap_a_note(moving, write):
    write("tracks.csv", "time,x,y\n0,-50,0\n1,-49,0\n2,-48,0\n3,500,0\n90,0,0\n")
    scenario = simulator.load_scenario(moving)
    assert "1 step(s) are faster than 150 m/s, such as that to line 5" in scenario.points[0].warnings[0]
    assert "through a gap of 87 s" in " ".join(scenario.notes)
    assert run(moving, {"clients.mobility.max_gap": 10}).epochs.present.sum() == 4
