"""An instance's conflict graphs with a schedule on them: drawn, or exported for other tools."""

import io
import json
import math
from collections.abc import Hashable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from simulator.coding import Instance, Schedule, conflict_graph, dual_conflict_graph
from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.errors import FemtosimError, InputError
from simulator.report.drawing.canvas import figure_bytes, make_figure, plot_function
from simulator.report.drawing.legends import add_legend
from simulator.report.drawing.sheets import default_settings, settings_for
from simulator.report.drawing.style import MUTED, OTHER_COLOURS, XOR, literal, say_empty, small

if TYPE_CHECKING:
    import networkx as nx

DRAWN_VERTICES, EXPORTED_VERTICES, EXPORTED_EDGES = 500, 5000, 500_000
_SIZE = (5.6, 6.0)
_MOST_NAMED = 60
_SENDERS = {CLIENT: ("v", "helper {sender}"), FEMTOCACHE: ("s", "{sender}"), MBS: ("o", "MBS {channel}")}
_MARKERS = {"v": "helper's packet", "s": "femtocache's channel", "o": "MBS channel", "X": "unserved"}


def scheduled_graph(schedule: Schedule, dual: bool) -> "nx.Graph":
    """The graph, with the `sender` and `channel` that serve each vertex's client, as in `transmissions.parquet`.

    With D2D it has that sender's `kind` too.
    A vertex of the dual graph also has its `femtocache` and `client`, and is `chosen` if the one serves the other.
    """
    graph = (dual_conflict_graph if dual else conflict_graph)(schedule.instance)
    keys = ["sender", "channel", *["kind"] * (schedule.instance.neighbours is not None)]
    packets = {client: packet for packet in _packets(schedule) for client in packet["clients"]}
    for vertex, attributes in graph.nodes.items():
        packet = packets.get(vertex[1] if dual else vertex, {})
        attributes.update({key: packet[key] for key in keys if packet})
        if dual:
            is_chosen = (packet.get("kind"), packet.get("sender")) == (FEMTOCACHE, vertex[0])
            attributes.update(femtocache=vertex[0], client=vertex[1], chosen=is_chosen)
    return graph


def _packets(schedule: Schedule) -> list[dict[str, Any]]:
    """Its transmissions by name, each with its `kind` and `channel`."""
    sent = schedule.to_dict()["transmissions"]
    helpers, first_of_mbs = len(schedule.helper_transmissions), len(sent) - schedule.mbs_channels
    kinds = [CLIENT] * helpers + [FEMTOCACHE] * (first_of_mbs - helpers) + [MBS] * schedule.mbs_channels
    return [
        packet | {"kind": kinds[index], "channel": max(index - first_of_mbs, 0)} for index, packet in enumerate(sent)
    ]


def _refuse_large(instance: Instance, dual: bool, verb: str, most_vertices: int) -> None:
    """Count before building: networkx needs minutes and gigabytes for a large dense graph."""

    def check(count: int, things: str, most: int) -> None:
        if count > most:
            raise InputError(
                f"the {'dual ' * dual}conflict graph is too large to {verb}: "
                f"it has {count:,} {things}, and the limit is {most:,}; use a smaller instance"
            )

    check(int(instance.can_serve.sum()) if dual else len(instance.clients), "vertices", most_vertices)
    check(len(instance.clients), "clients", EXPORTED_VERTICES)
    if dual:
        senders = instance.can_serve.sum(axis=0)
        coding = sum(instance.conflicts[np.ix_(row, row)].sum() for row in instance.can_serve)
        ends = coding + (senders * (senders - 1)).sum()
    else:
        ends = instance.conflicts.sum()
    check(int(ends) // 2, "edges", EXPORTED_EDGES)


@plot_function(_SIZE)
def draw_conflict_graph(schedule: Schedule, ax: Axes | None = None, *, dual: bool = False) -> Axes:
    """The graph on a circle, with the clients of each channel side by side in one colour: no edge joins two of them.

    The dual graph's vertices stand by femtocache, and those that the schedule chose are filled.
    """
    _refuse_large(schedule.instance, dual, "draw", DRAWN_VERTICES)
    assert ax is not None
    graph = scheduled_graph(schedule, dual)
    ax.set_axis_off()
    if not graph:
        return say_empty(ax, "No femtocache can serve any client" if dual else "No client asks for a file")
    groups = _groups(schedule, graph, dual)
    gap = 0.6 if len(groups) > 1 else 0
    steps = [
        place + gap * turn for place, turn in enumerate(t for t, (_, _, group) in enumerate(groups) for _ in group)
    ]
    angles = math.pi / 2 - 2 * math.pi * (np.array(steps) + 0.5) / (len(graph) + gap * len(groups))
    order = [vertex for _, _, group in groups for vertex in group]
    places = dict(zip(order, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))

    handles = []
    strength = float(np.clip(30 / (graph.number_of_edges() or 1) ** 0.75, 0.008, 0.8))
    for conflict, dashes in (("coding", "solid"), ("service", "dashed")):
        edges = [
            (places[a], places[b]) for a, b, kind in graph.edges(data="conflict", default="coding") if kind == conflict
        ]
        look = {"color": MUTED, "linestyle": dashes, "linewidth": 0.5 + strength / 2}
        ax.add_collection(LineCollection(edges, alpha=strength, zorder=1, rasterized=len(edges) > 5000, **look))  # type: ignore[arg-type]
        if dual:
            handles.append(Line2D([], [], label=f"{conflict} conflict", **look))  # type: ignore[arg-type]
    area = float(np.clip(450 / len(graph), 2, 14)) ** 2
    few = len(groups) <= len(OTHER_COLOURS)
    for turn, (label, marker, group) in enumerate(groups):
        colour = OTHER_COLOURS[turn % len(OTHER_COLOURS)]
        faces = [colour if graph.nodes[vertex].get("chosen", True) else "white" for vertex in group]
        x, y = np.transpose([places[vertex] for vertex in group])
        ax.scatter(x, y, area, faces, marker=marker, edgecolors=colour, linewidths=min(1.4, area / 12), zorder=2)
        if few:
            handles.append(Line2D([], [], linestyle="", marker=marker, color=colour, label=literal(label, 30)))
    if not few:
        kinds = {marker: _MARKERS[marker] for _, marker, _ in groups}
        handles += [Line2D([], [], linestyle="", marker=mark, color=MUTED, label=kind) for mark, kind in kinds.items()]
    if named := len(graph) <= _MOST_NAMED:
        for vertex, angle in zip(order, angles.tolist(), strict=True):
            _name_vertex(ax, vertex[1] if dual else vertex, graph.nodes[vertex]["wants"], angle, len(graph) <= 16)  # type: ignore[index]
    reach = 1.42 if named else 1.05
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    title = "Dual conflict graph; filled vertices are chosen" if dual else "Conflict graph"
    add_legend(
        ax,
        handles,
        f"{title}. MBS channels: {schedule.mbs_channels:,}" + ("" if few else "\nColours repeat around the circle"),
    )
    return ax


def _groups(schedule: Schedule, graph: "nx.Graph", dual: bool) -> list[tuple[str, str, list[Hashable]]]:
    """The label, marker and vertices of each colour."""
    sent = _packets(schedule)
    if dual:
        sending = {packet["sender"]: XOR.join(packet["files"]) for packet in sent if packet["kind"] == FEMTOCACHE}
        blocks: dict[str, list[Hashable]] = {}
        for vertex in graph:
            blocks.setdefault(vertex[0], []).append(vertex)
        return [(f"{name}: {sending.get(name, 'silent')}", "s", block) for name, block in blocks.items()]
    groups = []
    for packet in sent:
        marker, name = _SENDERS[packet["kind"]]
        groups.append((f"{name.format(**packet)}: {XOR.join(packet['files'])}", marker, packet["clients"]))
    unserved = [vertex for vertex, sender in graph.nodes(data="sender") if sender is None]
    return [*groups, ("unserved", "X", unserved)] if unserved else groups


def _name_vertex(ax: Axes, client: object, wants: str, angle: float, upright: bool) -> None:
    x, y = math.cos(angle), math.sin(angle)
    client, wants = literal(client, 10), literal(wants, 10)
    if upright:
        ax.text(1.27 * x, 1.22 * y, f"{client}\nwants {wants}", ha="center", va="center", fontsize=small())
    else:
        text = ax.text(1.08 * x, 1.08 * y, f"{client} ({wants})", va="center", fontsize="x-small")
        text.set(ha="right" if x < 0 else "left", rotation=math.degrees(angle) + 180 * (x < 0), rotation_mode="anchor")


def save_graph_figure(schedule: Schedule, path: str | PathLike[str], *, dual: bool = False) -> None:
    """Draw the graph into a .png, .pdf or .svg file."""
    suffix = _format_of(Path(path), ("png", "pdf", "svg"))
    with default_settings():
        figure = make_figure(settings_for(None), _SIZE)
        draw_conflict_graph(schedule, figure.axes[0], dual=dual)
        _write(Path(path), figure_bytes(figure, [suffix])[suffix])


def export_graph(schedule: Schedule, path: str | PathLike[str], *, dual: bool = False) -> None:
    """Write the graph as GraphML (.graphml), or in the DIMACS format of colouring programs (.col or .dimacs)."""
    suffix = _format_of(Path(path), ("graphml", "col", "dimacs"))
    _refuse_large(schedule.instance, dual, "export", EXPORTED_VERTICES)
    graph = scheduled_graph(schedule, dual)
    if suffix == "graphml":
        from networkx import write_graphml_xml

        write_graphml_xml(graph, buffer := io.BytesIO())
        _write(Path(path), buffer.getvalue())
        return
    numbers = {vertex: number for number, vertex in enumerate(graph, 1)}
    lines = [f"c vertex {number} is {json.dumps(vertex)}" for vertex, number in numbers.items()]
    lines.append(f"p edge {len(graph)} {graph.number_of_edges()}")
    lines += [f"e {numbers[a]} {numbers[b]}" for a, b in graph.edges]
    _write(Path(path), "".join(f"{line}\n" for line in lines).encode())


def _format_of(path: Path, known: tuple[str, ...]) -> str:
    if (suffix := path.suffix.casefold()[1:]) not in known:
        raise InputError(f"{path}: the name must end in {', '.join(f'.{name}' for name in known)}")
    return suffix


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise FemtosimError(f"cannot write {path}: {error.strerror}") from None
