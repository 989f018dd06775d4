import gzip
import json

import networkx as nx
import pytest

import simulator
from benchmarks.colouring import read_dimacs

CYCLE = "c five in a ring\np edge 6 5\n" + "".join(f"e {n} {n % 5 + 1}\n" for n in range(1, 6))


def edges(graph):
    return {frozenset(int(str(vertex).lstrip("u")) for vertex in edge) for edge in graph.edges}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("ring.col", CYCLE.encode()),
        ("ring.txt", CYCLE.replace("\n", "\r\n").encode("utf-16")),
        ("ring.col.gz", gzip.compress(CYCLE.encode(), mtime=0)),
        ("both ends.col", CYCLE.replace("6 5", "6 10").encode()),
        ("loop.col", (CYCLE.replace("edge 6 5", "col 6 7") + "e 2 1\ne 3 3\nn 1 4\n").encode()),
    ],
)
def test_the_conflict_graph_is_the_files_graph(tmp_path, femtosim, name, content):
    (tmp_path / name).write_bytes(content)
    graph = simulator.conflict_graph(simulator.load_instance(name))
    assert (len(graph), edges(graph)) == (6, edges(nx.cycle_graph(range(1, 6))))
    assert json.loads(femtosim("solve", name, "--scheduler", "optimal", "--json").out)["mbs_channels"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CYCLE[:-6], "announces 5 edges, but 4 are listed"),
        (CYCLE + "e 0 1\n", ":8: e 0 1, but the vertices are from 1 to 6"),
        (CYCLE + "e 1\n", ":8: .* needs e VERTEX VERTEX"),
        ("e 1 2\n", ":1: .* needs p edge"),
        ("p cnf 2 1\n1 2 0\n", ":1: this is p cnf"),
        ("p edge 9999999 0\n", ":1: .* limit is 31,622"),
        ("11\np edge 2 1\n\0\x01", "binary DIMACS"),
    ],
)
def test_a_faulty_graph_is_refused(write, text, message):
    with pytest.raises(simulator.InputError, match=message):
        simulator.load_instance(write("graph.col", text))


def test_the_public_graphs_match_a_plain_reading(public_data):
    paths = list((public_data / "dimacs").glob("*.col"))
    assert paths
    for path in paths:
        assert edges(simulator.conflict_graph(simulator.load_instance(path))) == edges(read_dimacs(path))


def test_names_that_differ_only_in_case_get_a_note(write, femtosim, caplog):
    path = write("pair.yaml", "clients: {ann: {wants: News, has: [film]}, bob: {wants: film, has: [news]}}")
    note = "pair.yaml: some file names differ only in case; they are kept apart"
    assert femtosim("solve", path).err == f"note: {note}\n"
    assert len(simulator.load_instance(path).file_names) == 3
    assert caplog.messages == [note]
