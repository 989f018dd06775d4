"""Tables of fixes, and ns-2 movement files."""

import numpy as np
import pytest

from simulator.errors import InputError
from simulator.tables import read_tracks

FIXES = {"a": [[0, 400.5, 10], [2, 420.5, 10]], "b": [[1, 20, 10], [2.5, 40, 15]]}
CLEAN = "time,id,x,y\n0,a,400.5,10\n1,b,20,10\n2,a,420.5,10\n2.5,b,40,15\n"
SUMO = "timestep_time;vehicle_angle;vehicle_id;vehicle_x;vehicle_y\n9.00;;;;\n"
BOTH = (
    "timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y\n"
    "0;a;400.5;10;;;\n1;;;;b;20;10\n2;a;420.5;10;;;\n2.5;;;;b;40;15\n3;;;;;;\n"
)
NS2 = "$node_(0) set X_ 10.0\n$node_(0) set Y_ 20.0\n$node_(0) set Z_ 0.0\n"


def fixes(tracks):
    rows = np.column_stack([tracks.times, tracks.fixes.coordinates]).tolist()
    return {name: rows[a:b] for name, a, b in zip(tracks.names, tracks.starts, tracks.starts[1:], strict=False)}


FORMS = {
    "clean": (CLEAN, {}, "times are read in s"),
    "SUMO": (
        SUMO + "10.00;9;a;400.5;10\n11.00;9;b;20;10\n12.00;9;a;420.5;10\n12.50;9;b;40;15\n",
        {},
        "skipped 1 row(s) with no id and no position",
    ),
    "in no order, with a repeat": (
        "User;t_ms;x;y\na;2000;420,5;10\nb;2500;40;15\nb;1000;20;10\na;0;400,5;10\na;0;1;1\n",
        {},
        "skipped 1 fix(es) at a time that their track already has, the first on line 6",
    ),
    "dates": (
        "id,taxi_id,date,time,WKT\n"
        + "".join(f"{n}{t},{n},2024-01-31,10:00:0{t},POINT ({x} {y})\n" for n in FIXES for t, x, y in FIXES[n]),
        {},
        "id is column 2",
    ),
    "times of day, track by track": (
        "id;time;x;y\na;10:00:00;400.5;10\na;10:00:02;420.5;10\nb;10:00:01;20;10\nb;10:00:02.50;40;15\n",
        {},
        "times have no date",
    ),
    "SUMO's vehicles and persons": (BOTH, {}, "skipped 1 row(s) with no id and no position"),
    "no header": (CLEAN.partition("\n")[2], {"time": "1", "id": "2", "x": "3", "y": "4"}, ""),
    "an empty cell": (CLEAN + "3,b,,1\n", {"skip_empty": True}, "skipped 1 row(s) with no x"),
}


@pytest.mark.parametrize(("text", "options", "note"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(write, text, options, note):
    tracks = read_tracks(path=write("tracks.csv", text), **options)
    assert fixes(tracks) == FIXES
    assert note in " ".join(tracks.notes)


def test_one_gps_log_needs_no_id(write):
    tracks = read_tracks(path=write("gps.csv", "timestamp,lat,lon\n1700000000500,48.1,11.5\n1700000002000,48.2,11.6\n"))
    assert fixes(tracks) == {"u1": [[0, 48.1, 11.5], [1.5, 48.2, 11.6]]}
    assert (tracks.fixes.geographic, tracks.start_time) == (True, 1700000000.5)


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ([(0, "setdest 50 20 2"), (30, "setdest 50 60 4")], {10: (30, 20), 25: (50, 20), 35: (50, 40), 40: (50, 60)}),
        ([(10, "setdest 10 60 1"), (5, "setdest 50 20 2")], {5: (10, 20), 10: (20, 20), 100: (10, 60)}),
        ([(0, "setdest 50 20 2"), (5, "setdest 0 0 0"), (9, "set Y_ 70")], {8: (20, 20), 9.5: (20, 70)}),
        # The next two are what ns-2.35 gives, if it is asked for the position just before the jump.
        ([(0, "setdest 110 20 5"), (5, "set Y_ 70")], {4: (30, 20), 10: (60, 70), 20: (110, 70)}),
        ([(0, "setdest 70 100 5"), (5, "set Y_ 80")], {4: (22, 36), 10: (40, 100), 15: (55, 100), 20: (70, 100)}),
        ([(0, "setdest 50 20 2"), (5, "set X_ 90"), (5, "setdest 90 30 1")], {10: (90, 25)}),
    ],
    ids=["waits on arriving", "turns on its way", "stops and jumps", "jumps aside", "jumps ahead", "jumps and turns"],
)
def test_ns2_orders_become_fixes(write, orders, expected):
    text = NS2 + "".join(f'$ns_ at {time} "$node_(0) {order}"\n' for time, order in orders)
    still = "# a comment\n$god_ set-dist 0 1 2\n" + NS2.replace("(0)", "(7)")
    tracks = fixes(read_tracks(path=write("moves.tcl", text + still)))
    times, *axes = np.transpose(tracks["0"])
    assert {time: tuple(np.interp(time, times, axis) for axis in axes) for time in expected} == expected
    assert tracks["7"] == [[0, 10, 20], [times[-1], 10, 20]]


def ns2(*nodes):
    """Each node starts at 10, 20, and has orders of a time, an x to go to, and a speed."""
    return "".join(
        NS2.replace("(0)", f"({n})")
        + "".join(f'$ns_ at {t} "$node_({n}) setdest {x} 20.0 {v}"\n' for t, x, v in orders)
        for n, orders in enumerate(nodes)
    )


SETDEST = "#\n# nodes: 2, pause: 0.00, max speed: 10.00, max x: 500.00, max y: 500.00\n#\n"


@pytest.mark.parametrize(
    ("text", "end", "x"),
    [
        (ns2([(0, 410, 5), (80, 10, 0.01)], [(0, 210, 2), (100, 10, 4)]), 100, 409.8),
        (SETDEST + ns2([(0, 410, 5), (80, 10, 4)], [(0, 210, 2), (100, 10, 4)]), 100, 330),
        (SETDEST + ns2([(0, 410, 0.01)], [(0, 210, 2)]), 100, 11),
        (ns2([(0, 410, 5), (80, 10, 4)], [(0, 210, 2), (100, 130, 1)]), 180, 10),
        (ns2([(0.1, 410, 1)], [(0.2, 20, 1)]), 400.1, 410),
        (ns2([(15, 410, 1)], [(10, 30, 2)]), 415, 410),
        (ns2([(5, 410, 0.25)], [(5, 30, 10)]), 1605, 410),
        (ns2([(0, 410, 2)], [(0, 20, 2), (9, 410, 2)]) + '$ns_ at 50.0 "$god_ set-dist 0 1 2"\n', 50, 110),
        (ns2([(0, 410, 5), (80, 10, 0.01)], [(0, 210, 2), (100, 10, 4), (280, 10, 0)]), 280, 408),
        (ns2(*[[(0, 10, "0.00"), (10, 410, "2.00")]] * 2), 210, 410),
        (ns2(*[[(0, 10, "0.00"), (10, 20, "2.00"), (90, 50, "2.00")]] * 2), 105, 50),
    ],
    ids=[
        *("one slow leg", "setdest", "setdest's first legs", "BonnMotion's export", "typed", "one long walk"),
        *("one time for all", "$god_", "a later order", "too far for SUMO", "too uneven for SUMO"),
    ],
)
def test_an_ns2_file_lasts_as_long_as_the_run_that_it_was_made_for(write, text, end, x):
    tracks = fixes(read_tracks(path=write("moves.tcl", text)))
    assert tracks["0"][-1] == pytest.approx([end, x, 20])
    assert tracks["1"][-1][0] == end


def test_in_sumos_ns2_export_each_order_is_a_fix(write):
    text = ns2([(5, 10, "0.00"), (6, 12, "2.00"), (7, 16, "4.00")], [(50, 10, "0.00"), (51, 11, "1.00")])
    tracks = read_tracks(path=write("moves.tcl", text.replace("(1)", "(flow.0)")))
    assert fixes(tracks) == {"0": [[0, 10, 20], [1, 12, 20], [2, 16, 20]], "flow.0": [[45, 10, 20], [46, 11, 20]]}
    assert tracks.start_time == 5


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("0.0 20.5 30.5 40.0 1.205E2 30.5\n0.0 7.0 8.0\n", [[0, 7, 8], [40, 7, 8]]),
        ("#3D\n0.0 20.5 30.5 1 40.0 120.5 30.5 2\n0.0 7 8 0 9.0 7 9 0\n", [[0, 7, 8], [9, 7, 9], [40, 7, 9]]),
        ("0 20.5 30.5 40 120.5 30.5\n3 7 8 5 7 9 6 7 9\n", [[3, 7, 8], [5, 7, 9], [6, 7, 9]]),
    ],
    ids=["a node that stands", "heights", "a node that comes and goes"],
)
def test_bonnmotions_waypoints_are_fixes(write, text, second):
    tracks = fixes(read_tracks(path=write("a.movements", text)))
    assert (tracks["0"][:2], tracks["1"]) == ([[0, 20.5, 30.5], [40, 120.5, 30.5]], second)


def test_a_table_that_is_taken_for_bonnmotions_is_read_once_its_columns_are_set(write):
    path = write("tracks.txt", "0 2 400 10 0 0 0\n0 3 410 10 0 0 0\n")
    with pytest.raises(InputError, match="set time, id, x and y if this is a table"):
        read_tracks(path=path)
    assert fixes(read_tracks(path=path, id="1", time="2", x="3", y="4")) == {"0": [[0, 400, 10], [1, 410, 10]]}


@pytest.mark.parametrize(("options", "name"), [({"id": "person_id"}, "b"), ({"x": "3", "y": "4"}, "a")])
def test_an_option_may_choose_sumos_vehicles_or_its_persons(write, options, name):
    tracks = read_tracks(path=write("fcd.csv", BOTH), **options)
    assert tracks.names == [name]
    assert "are skipped; to take them too, leave out id, x and y" in " ".join(tracks.notes)


def test_sumos_degrees_are_asked_about_and_keep_the_persons(write):
    path = write("fcd.csv", BOTH.partition("\n")[0] + "\n0;a;13.41;52.51;;;\n1;a;13.42;52.51;;;\n1;;;;b;13.43;52.52\n")
    with pytest.raises(InputError, match="or to lon-lat for degrees"):
        read_tracks(path=path)
    assert fixes(read_tracks(path=path, coordinates="lon-lat"))["b"] == [[1, 52.52, 13.43]]


def typed(*rows):
    return "timestep_time;vehicle_id;vehicle_type;vehicle_x;vehicle_y\n" + "".join(f"{row};400;1\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (BOTH.replace("a;", "0;").replace("b;", "0;"), {"vehicle 0": 2, "person 0": 2}),
        (typed("0;0;car", "1;0;car", "1;0;walker", "2;0;walker", "2;1;car"), {"car 0": 2, "walker 0": 2, "1": 1}),
        (typed("0;0;car", "1;0;car", "9;0;DEFAULT_PEDTYPE"), {"car 0": 2, "DEFAULT_PEDTYPE 0": 1}),
        (typed("0;0;car", "1;0;moped"), {"0": 2}),
        (typed("0;0;", "1;0;"), {"0": 2}),
        (typed("0;0;pedestrian", "1;0;bus").replace("vehicle_id", "user"), {"0": 2}),
    ],
    ids=["own columns", "at one time", "one after the other", "a change of type", "no type", "a user's trip"],
)
def test_a_person_and_a_vehicle_with_one_id_are_two_tracks(write, text, counts):
    assert {name: len(rows) for name, rows in fixes(read_tracks(path=write("fcd.csv", text))).items()} == counts


@pytest.mark.parametrize(("x", "warned"), [(41, False), (400, True)])
def test_a_track_in_two_places_at_once_is_a_warning(write, x, warned):
    warnings = read_tracks(path=write("tracks.csv", f"{CLEAN}2.5,b,{x},15\n")).fixes.warnings
    assert ("line 6 puts a track in two places at once" in " ".join(warnings)) == warned


def test_a_fix_without_a_signal_is_skipped_and_counted(write):
    tracks = read_tracks(path=write("gps.csv", "id,time,lat,lon\na,0,45.1,7.5\nb,0,0,0\na,1,0.0,0.0\na,2,45.2,7.5\n"))
    assert fixes(tracks) == {"a": [[0, 45.1, 7.5], [2, 45.2, 7.5]]}
    assert "skipped 2 row(s) at 0°, 0°, which stands for no position, the first on line 3" in tracks.notes


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id,time,x,y\na,0,0,0\na,1,50,50\na,2,50.2,50\na,3,50.2,50.3\n", {}, [[0, 0, 0], [1, 50, 50]]),
        ("name,time,x,y,track_fid\na,0,9,1,0\na,1,90,1,0\nb,2,5,1,0\nb,3,6,1,0\n", {}, [[0, 9, 1], [1, 90, 1]]),
        ("0.0 0 0 1.0 1250 0\n", {"coordinates": "feet"}, [[0, 0, 0], [1, 381, 0]]),
    ],
    ids=["from the origin to a stand", "names beside track_fid", "a plan in feet"],
)
def test_a_local_plane_is_not_taken_for_degrees(write, text, options, expected):
    tracks = read_tracks(path=write("tracks.csv", text), **options)
    assert next(iter(fixes(tracks).values()))[:2] == expected
    assert tracks.names[0] == ("0" if options else "a")


def test_gdals_table_of_a_gpx_file_needs_no_options(write):
    rows = (f'2.3{n},48.8{s},"{n}","0","{s}",2024/01/31 18:30:0{s}+00,\n' for n in (0, 1) for s in (0, 5))
    tracks = read_tracks(
        path=write("gpx.csv", "X,Y,track_fid,track_seg_id,track_seg_point_id,time,name\n" + "".join(rows))
    )
    assert fixes(tracks) == {"0": [[0, 48.8, 2.3], [5, 48.85, 2.3]], "1": [[0, 48.8, 2.31], [5, 48.85, 2.31]]}


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        (CLEAN.replace("time", "when"), "set time", {"time": "when"}),
        (CLEAN.replace("id", "who"), "set id", {"id": "who"}),
        (CLEAN.replace("x,y", "e,n"), "x and y for metres", {"x": "e", "y": "n"}),
        (CLEAN + "3,b,,1\n", "skip_empty: true to skip and count such rows$", {"skip_empty": True}),
        (CLEAN + ",b,1,1\n", "skip_empty: true to skip and count such rows$", {"skip_empty": True}),
        ("time,name,x,y\n0,,400.5,10\n2,,420.5,10\n", "id: none", {"id": "none"}),
        (
            "day,time,id,x,y\n2024-01-01,23:59:59,a,400.5,10\n2024-01-02,0:00:01,a,420.5,10\n",
            r"time: 1\+2",
            {"time": "1+2"},
        ),
    ],
)
def test_advice_works_when_followed(write, text, message, options):
    with pytest.raises(InputError, match=message):
        read_tracks(path=write("tracks.csv", text))
    assert next(iter(fixes(read_tracks(path=write("tracks.csv", text), **options)).values())) == FIXES["a"]


ACROSS_MIDNIGHT = "id,time,x,y\na,{0}23:58,400,1\na,{0}23:59,400,1\na,{1}00:01,410,1\n"


@pytest.mark.parametrize(
    ("text", "message", "edited", "times"),
    [
        ("0 1 2 3 10 4 5 6\n", "add a first line #3D", "#3D\n0 1 2 3 10 4 5 6\n", [0, 10]),
        (
            ACROSS_MIDNIGHT.format("", ""),
            ":4: .* give the times their dates",
            ACROSS_MIDNIGHT.format("2024-01-01 ", "2024-01-02 "),
            [0, 60, 180],
        ),
        (
            "time,x,y\n9:00,400,1\n9:10,400,1\n9:05,400,1\n",
            "sort the rows",
            "time,x,y\n9:00,400,1\n9:05,400,1\n9:10,400,1\n",
            [0, 300, 600],
        ),
    ],
    ids=["heights", "midnight", "out of order"],
)
def test_advice_to_edit_the_file_works(write, text, message, edited, times):
    with pytest.raises(InputError, match=message):
        read_tracks(path=write("tracks.csv", text))
    assert np.unique(read_tracks(path=write("tracks.csv", edited)).times).tolist() == times


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,id,x,y\n0,1,400,1\n1,2,410,1\n", {}, "no track has fixes at two times"),
        ("time,x,y\n0,400,1\n0,20,1\n1,410,1\n1,30,1\n", {}, ":3: time '0' is also on line 2, for the same track"),
        ("time,vehicle_id,person_id,x,y\n0,a,,400,1\n", {}, "id could be column 2 .* or column 3"),
        ("time,x,y\n45322.41667,400,1\n45322.41672,410,1\n", {}, ":2: .* set time_unit to s or d"),
        (BOTH + "4;a;430;10;b;50;15\n", {}, ":7: this row has both a vehicle and a person; set id"),
        ("id,time,x,y\na,23:59:00,430,1\na,00:01:00,460,1\n", {}, ":3: .* may be of another day"),
        ("id,time,x,y\na,23:58,1,1\na,23:59,9,1\nb,0:01,1,1\nb,0:02,9,1\n", {}, ":4: .* may be of another day"),
        ("time,X,Y\n0,7.68,45.07\n10,0,0\n20,7.681,45.07\n", {}, "lon-lat for degrees"),
        ("0.0 2.34 48.85 50.0 2.341 48.851\n", {}, "lon-lat for degrees"),
        (ns2([(0, 410, 1)], [(0, 20, 1)]), {"id": "none"}, "ns-2 movement file, which has no columns"),
        (NS2, {}, "no node moves"),
        (NS2 + '$ns_ at 1 "$node_(0) setdest 5 5"\n', {}, ":4: .* not a line of an ns-2"),
        (NS2 + '$ns_ at 1 "$node_(0) setdest 5 5 -1"\n', {}, ":4: .* below 0"),
        (NS2 + '$ns_ at 1 "$node_(0) setdest 5 5 1e-30"\n', {}, ":4: this leads beyond"),
        (NS2 + '$ns_ at 1 "$node_(1) setdest 5 5 1"\n', {}, ":4: node 1 has no start"),
    ],
)
def test_doubtful_tracks_are_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_tracks(path=write("tracks.csv", text), **options)
