"""Traces without clients, sites beyond the cell, and settings that are typed in Python or in another case."""

import re

import numpy as np
import pytest
import yaml

import simulator
from tests import cells

NO_CLIENT = "time,object,size\n2,c,9\n0,a,5\n0,b,7\n1,a,5\n3,b,7\n"
STRAY = "id,lat,lon,r\na,45.5010,9.2010,10\nfar,41.2,14.8,20\nb,45.5022,9.2031,30\nc,45.5004,9.2042,40\n"


def by_client(scenario):
    replay = simulator.load_scenario(scenario).points[0].replay
    files = np.split(np.array(replay.file_names)[replay.requests.files], replay.requests.starts[1:-1])
    return dict(zip(replay.client_names, map("".join, files), strict=True))


def test_rows_without_a_client_are_dealt_in_turn(write):
    scenario = {"requests": {"model": "trace", "path": write("trace.csv", NO_CLIENT)}}
    assert "clients.count is needed" in cells.problems(scenario, {})[0]
    assert by_client(scenario | {"clients": {"count": 2}}) == {"u1": "aab", "u2": "bc"}
    layout = {"name": "file", "path": write("at.csv", "id,x,y\nann,1,0\nbob,2,0\neve,3,0\n"), "id": "id"}
    assert by_client(scenario | {"clients": {"layout": layout}}) == {"ann": "ac", "bob": "bb", "eve": "a"}
    results = simulator.run(scenario | {"sweep": {"clients.count": [2, 7]}})
    assert results.epochs.requests.tolist() == [2, 2, 1, 5]
    assert "dealt in turn to 7 clients" in " ".join(results.manifest["notes"])


def test_a_column_that_could_be_the_client_is_not_passed_over(write):
    requests = {"model": "trace", "path": write("trace.csv", NO_CLIENT.replace("size", "who"))}
    assert "client: none" in cells.problems({"requests": requests, "clients": {"count": 2}}, {})[0]
    assert by_client({"requests": requests | {"client": "none"}, "clients": {"count": 1}}) == {"u1": "abacb"}


@pytest.fixture
def stray(write):
    layout = {"name": "file", "path": write("sites.csv", STRAY), "id": "id", "radius": "r"}
    return {"epochs": 1, "clients": {"count": 5}, "femtocaches": {"layout": layout}}


def test_a_far_site_is_named_and_the_advice_crops_it(stray):
    warnings = simulator.run(stray).manifest["warnings"]
    assert "sites.csv: line 3 is far from the rest, at 658" in warnings[0]
    advice = {
        key: yaml.safe_load(value) for key, value in re.findall(r"(\w+\.[\w.]+): (true|\[.*?\]|\d+ m)", warnings[0])
    }
    scenario = simulator.load_scenario(stray, advice)
    point = scenario.points[0]
    assert (point.femtocache_names, point.femtocaches.each("radius")) == (["a", "b", "c"], [10, 30, 40])
    assert 100 < point.settings.macrocell.radius < 200
    assert "sites.csv: of 4 positions, 3 are kept and 1 are outside the cell, the first on line 3" in scenario.notes
    assert not point.warnings


def test_cropping_is_asked_for_and_needs_a_cell_with_sites(stray):
    crop, radius = {"femtocaches.layout.crop": True}, {"macrocell.radius": 400}
    assert "set femtocaches.layout.crop: true" in cells.problems(stray, radius)[0]
    assert simulator.load_scenario(stray, radius | crop).points[0].femtocache_names == ["a", "b", "c"]
    assert "set macrocell.radius" in cells.problems(stray, crop)[0]
    assert "for example to [41.2, 14.8]" in cells.problems(stray, radius | crop | {"macrocell.position": [40, 15]})[0]


@pytest.mark.parametrize(("radius", "count", "warned"), [(0.01, 2, True), (350, 2, False), (1, 0, False)])
def test_a_study_in_which_no_femtocache_covers_anyone_says_so(radius, count, warned):
    scenario = {
        "epochs": 1,
        "control": True,
        "clients": {"count": 5},
        "femtocaches": {"count": count, "radius": radius},
    }
    warnings = simulator.run(scenario).manifest["warnings"]
    assert any("no working femtocache covers any client" in warning for warning in warnings) == warned


def test_python_takes_what_yaml_takes(write):
    write("trace.csv", "7,301,9\n8,302,\n")
    path = write(
        "study.yaml",
        """
        name: 2024
        requests: {model: trace, path: trace.csv, client: 1, file: 2, time: false}
        femtocaches: {placement: {name: explicit, files: [[301], [302]]}}
        clients: {classes: [{name: 1, count: 2}]}
        schedulers: [{name: tabu, label: 5}]
        """,
    )
    given = yaml.safe_load(path.read_text())
    given["requests"]["path"] = path.with_name("trace.csv")
    assert simulator.load_scenario(given).to_yaml() == simulator.load_scenario(path).to_yaml()


def test_every_command_matches_a_schedulers_name_alike(write, femtosim):
    write("study.yaml", "epochs: 1\nclients: {count: 5}\nschedulers: [no-fc, gvs-ggc]\n")
    assert femtosim("study.yaml", "--out", "out", "--no-report", "--set", "schedulers.NO_FC.label=Plain").status == 0
    assert femtosim("export", "out", "a.yaml", "--scheduler", "GVS_ggc").status == 0
    assert femtosim("export", "out", "b.yaml", "--scheduler", "plain").status == 0
    assert "no scheduler tabu" in femtosim("export", "out", "c.yaml", "--scheduler", "tabu").err


def test_labels_that_differ_only_in_case_stay_apart():
    from simulator.report.drawing.selection import choose_schedulers

    assert choose_schedulers(["a", "A", "no-fc"], ["A", "No FC"])[0] == ["A", "no-fc"]


@pytest.mark.parametrize("first_line", ["", "# -*- coding: cp1252 -*-"])
def test_a_users_file_may_be_utf_16(write, first_line):
    write("helper.py", f"{first_line}\r\nNAME = 'é'\r\n", "utf-16")
    code = "from helper import NAME\nfrom simulator.schedulers import no_fc\nassert NAME == chr(233)\n"
    path = write("mine.py", code + "def mine(instance):\n    return no_fc(instance)\n", "utf-16")
    instance = simulator.Instance.from_arrays(np.arange(2), np.zeros((2, 2), bool))
    assert simulator.solve(instance, f"{path}:mine").mbs_channels == 2


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("lat;lon;r\n48,1371;11,5754;60,5\n48,139;11,573;150,25\n", {"radius": "r"}, [60.5, 150.25]),
        ("lat;lon;r\n48,1371;11,5754;800\n48,139;11,573;1.200\n", {"radius": "r"}, [800, 1200]),
        ("x;y;r\n400;0;full\n0;0;1.200\n", {"radius": "r", "decimal": "comma"}, [None, 1200]),
        ("lat;lon;r\n48,1371;11,5754;0.1 km\n48,139;11,573;1_000\n", {"radius": "r"}, [100, 1000]),
        ("x,y,range_km\n400,0,0.2\n0,0,150 m\n", {"radius": "range_km"}, [200, 150]),
        ("x,y,Range (ft)\n400,0,100\n", {"radius": "3"}, [30.48]),
        ("x,y,rate_mbps\n400,0,50\n0,0,1e2\n", {"rate": "rate_mbps"}, [50e6, 100e6]),
        ("x;y;Rate [MB/s]\n400;0;2,5\n", {"rate": "3"}, [20e6]),
        ("x;y;max_files\n400,5;0;1.000\n", {"cache": "3"}, [1000]),
    ],
)
def test_a_rows_own_value_follows_the_tables_numbers_and_its_headers_unit(write, text, options, expected):
    layout = {"name": "file", "path": write("sites.csv", text)} | options
    point = simulator.load_scenario({"library": {"files": 1000}, "femtocaches": {"layout": layout}}).points[0]
    assert point.femtocaches.each(next(iter(options))) == expected


def test_a_track_given_as_positions_is_a_warning_of_the_run(write):
    layout = {"name": "file", "path": write("taxi.csv", "time,x,y\n0,400,0\n1,410,0\n2,420,0\n")}
    assert "as in a track" in simulator.run({"epochs": 1, "clients": {"layout": layout}}).manifest["warnings"][0]
