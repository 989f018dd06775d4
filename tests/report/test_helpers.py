"""Helpers in the figures, the tables and `solve`."""

import json

import networkx as nx
import numpy as np
import pytest

import simulator
from simulator import Instance, report
from simulator.cli.printing import print_summary
from tests.report.studies import D2D, LOCKSTEP, REAL_TIME, on_air, with_helpers

pytestmark = pytest.mark.filterwarnings("error")

# The helper `a` has a femtocache's name, and `b` is out of the MBS's reach.
INSTANCE = {
    "d2d": {"channel": "shared"},
    "file_size": 1e6,
    "femtocaches": {"a": {"has": ["f1", "f2"]}},
    "clients": {
        "a": {"has": ["f1"], "reaches": ["b"]},
        "b": {"wants": "f1", "rate": 0},
        "c": {"wants": "f2", "rate": 1e6},
        "d": {"wants": "f3", "rate": 1e6},
    },
}


@pytest.fixture(scope="module")
def results():
    return simulator.run(LOCKSTEP | D2D | {"replications": 2})


def test_each_helper_has_a_lane_below_the_femtocaches(results):
    ax, sent = report.plot_timeline(results), results.transmissions.query("replication == 0")
    lanes = {round(tick.get_position()[1], 6): tick.get_text() for tick in ax.get_yticklabels()}
    middles = np.array([path.get_extents().intervaly.mean() for path in ax.collections[0].get_paths()]).round(6)
    assert [lanes[middle] for middle in middles] == [
        f"MBS {row.channel}" if row.kind == "mbs" else row.sender for row in sent.itertuples()
    ]
    assert middles[sent.kind == "client"].max() < middles[sent.kind == "femtocache"].min()


def test_the_map_joins_each_helper_to_its_listeners_where_they_are_now():
    moving = REAL_TIME["clients"] | {"mobility": {"name": "random-waypoint", "speed": 1}}
    results = simulator.run(REAL_TIME | D2D | {"clients": moving})
    epoch = results.transmissions.query("kind == 'client'").epoch.iloc[-2] + 1
    sent, recording = on_air(results.transmissions, epoch / 2).query("kind == 'client'"), results.recording()
    at = dict(zip(recording.client_names, recording.epoch(epoch).client_positions.tolist(), strict=True))
    ax = report.plot_cell_map(results, epoch=epoch)
    links = [link.tolist() for link in ax.collections[-1].get_segments()]
    assert links == [[at[row.sender], at[client]] for row in sent.itertuples() for client in row.clients] != []
    assert set(report.figure_data(ax).query("kind == 'client' and sending").name) == set(sent.sender)


@pytest.mark.parametrize("erasure", [0, 0.3])
def test_fairness_has_every_clients_sending_beneath_any_waits(erasure):
    results = simulator.run(
        LOCKSTEP | D2D | {"warmup": 2, "replications": 2, "record": "all", "faults": {"erasure": erasure}}
    )
    ax = report.plot_fairness(results)
    drawn = (ax.child_axes[1] if erasure else ax).lines[0].get_ydata()
    assert ("wait" in report.figure_data(ax)) == bool(erasure)
    sent = results.transmissions.query("kind == 'client' and epoch >= 2").groupby(["replication", "sender"]).size() / 4
    assert drawn.tolist() == [0] * (2 * 14 - len(sent)) + sorted(sent)
    assert sent.groupby("replication").max().mean() == results.summary.helper_load_max[0]


def test_the_table_shows_what_helpers_serve_and_pay(results, capsys):
    print_summary(results)
    printed, row = capsys.readouterr().out, results.summary.iloc[0]
    assert "busiest" in printed
    for name in ("served_d2d", "d2d_channels", "helper_load_max"):
        assert f" {row[name]:.{3 if name == 'helper_load_max' else 2}f} " in printed
        assert results.measures[name].heading in results.to_markdown().replace("\\", "")


def test_solve_shows_helpers_and_warns_only_of_a_client_that_nobody_serves(femtosim, write):
    write(
        "mine.py", "from tests.report.studies import with_helpers\ndef go(instance):\n    return with_helpers(instance)"
    )
    write("cell.json", json.dumps(INSTANCE))
    done = femtosim("solve", "cell.json", "--scheduler", "mine.py:go")
    assert ["a", "(helper)", "f1", "b"] in [
        line.split() for line in done.out.splitlines()
    ] and "warning" not in done.err
    sent = json.loads(femtosim("solve", "cell.json", "--scheduler", "mine.py:go", "--json").out)["transmissions"]
    assert [packet["kind"] for packet in sent] == ["client", "femtocache", "mbs"]
    assert (
        "1 client with rate 0 got no femtocache or helper" in femtosim("solve", "cell.json", "--scheduler", "no-fc").err
    )


def test_the_graphs_tell_a_helper_from_a_femtocache_of_the_same_name(tmp_path):
    schedule = with_helpers(Instance.from_dict(INSTANCE))
    legend = report.draw_conflict_graph(schedule).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["helper a: f1", "a: f2", "MBS 0: f3"]
    report.export_graph(schedule, tmp_path / "dual.graphml", dual=True)
    vertices = nx.read_graphml(tmp_path / "dual.graphml").nodes.values()
    assert {each["client"]: (each["kind"], each["chosen"]) for each in vertices} == {
        "b": ("client", False),
        "c": ("femtocache", True),
    }
