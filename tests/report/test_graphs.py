"""Drawing and exporting conflict graphs, against conflicts worked out from the instance's own words."""

import json
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import simulator
from simulator import Instance, Schedule
from simulator.errors import InputError
from simulator.report import draw_conflict_graph, export_graph, save_graph_figure
from simulator.report.plots import graphs

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def schedule():
    return simulator.solve(simulator.load_instance(Path(__file__).parent.parent / "instances" / "small-full-0.json"))


def conflicts(instance):
    clients = instance.to_dict()["clients"]
    return {
        frozenset((a, b))
        for (a, one), (b, other) in combinations(clients.items(), 2)
        if one["wants"] != other["wants"] and not (one["wants"] in other["has"] and other["wants"] in one["has"])
    }


def test_graphml_has_the_conflicts_and_the_schedule_colours_them(schedule, tmp_path):
    export_graph(schedule, tmp_path / "g.GraphML")
    graph, clients = nx.read_graphml(tmp_path / "g.GraphML"), schedule.instance.to_dict()["clients"]
    assert set(map(frozenset, graph.edges)) == conflicts(schedule.instance)
    assert dict(graph.nodes(data="wants")) == {name: client["wants"] for name, client in clients.items()}
    colours = {name: (vertex["sender"], vertex["channel"]) for name, vertex in graph.nodes.items()}
    assert all(colours[a] != colours[b] for a, b in graph.edges)
    assert {channel for sender, channel in colours.values() if sender == "mbs"} == set(range(schedule.mbs_channels))


def test_the_chosen_vertices_of_the_dual_graph_are_the_femtocaches_clients(schedule, tmp_path):
    export_graph(schedule, tmp_path / "g.graphml", dual=True)
    graph = nx.read_graphml(tmp_path / "g.graphml")
    chosen = graph.subgraph(name for name, is_chosen in graph.nodes(data="chosen") if is_chosen)
    sent = [packet for packet in schedule.to_dict()["transmissions"] if packet["sender"] != "mbs"]
    served = {(packet["sender"], client) for packet in sent for client in packet["clients"]}
    assert served and {(vertex["femtocache"], vertex["client"]) for vertex in chosen.nodes.values()} == served
    assert not chosen.edges


def test_dimacs_numbers_vertices_from_one_and_names_them_in_comments(schedule, tmp_path):
    export_graph(schedule, tmp_path / "g.col")
    lines = [line.split(maxsplit=4) for line in (tmp_path / "g.col").read_text().splitlines()]
    names = {words[2]: json.loads(words[4]) for words in lines if words[0] == "c"}
    edges = [frozenset((names[words[1]], names[words[2]])) for words in lines if words[0] == "e"]
    assert list(names) == [str(client + 1) for client in schedule.instance.clients]
    assert set(edges) == conflicts(schedule.instance)
    assert ["p", "edge", str(len(names)), str(len(set(edges)))] in lines


def test_the_drawing_has_a_colour_for_each_channel_and_no_edge_within_one(schedule):
    edges, _, *channels = draw_conflict_graph(schedule).collections
    assert [len(dots.get_offsets()) for dots in channels] == [len(sent.clients) for sent in schedule.transmissions]
    colour_at = {tuple(dot): tuple(dots.get_edgecolor()[0]) for dots in channels for dot in dots.get_offsets()}
    assert len(edges.get_segments()) == len(conflicts(schedule.instance))
    assert all(colour_at[tuple(a)] != colour_at[tuple(b)] for a, b in edges.get_segments())


@pytest.mark.parametrize(("name", "dual", "start"), [("g.png", True, b"\x89PNG"), ("g.svg", False, b"<?xml")])
def test_odd_names_and_an_empty_graph_are_drawn(tmp_path, name, dual, start):
    instance = Instance.from_dict({"clients": {"$a^$": {"wants": "_f"}, "調": {"wants": "<b>"}}})
    save_graph_figure(simulator.solve(instance), tmp_path / name, dual=dual)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("write", "name", "clients", "message"),
    [
        (save_graph_figure, "g.png", 501, "501 vertices"),
        (export_graph, "g.col", 1001, "500,500 edges"),
        (export_graph, "g.col", 5001, "5,001 vertices"),
        (export_graph, "g.txt", 2, "must end in .graphml"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, write, name, clients, message):
    instance = Instance.from_arrays(np.arange(clients), np.zeros((clients, clients), bool))
    with pytest.raises(InputError, match=message):
        write(Schedule(instance, np.arange(clients)), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_dual_graphs_edges_are_counted_exactly_before_it_is_built(schedule, tmp_path, monkeypatch):
    monkeypatch.setattr(graphs, "EXPORTED_EDGES", 0)
    edges = simulator.dual_conflict_graph(schedule.instance).number_of_edges()
    with pytest.raises(InputError, match=f" {edges} edges"):
        export_graph(schedule, tmp_path / "g.col", dual=True)
