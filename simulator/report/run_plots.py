"""Figures of one recorded run: its channel timeline and its cell map."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from simulator.coding.instance import MBS
from simulator.errors import InputError
from simulator.network.epoch import DECODED
from simulator.report.frames import FROM_MBS, Frame, frames
from simulator.report.labels import describe_values
from simulator.report.selection import recorded_schedulers
from simulator.report.style import ALERT, INK, MUTED, add_legend, axes_or_new, literal, say_empty, scheduler_styles
from simulator.study.recording import Recording
from simulator.study.results import Results

TIMELINE_EPOCHS, TIMELINE_PACKETS = 100, 40_000
_TALL = (5.6, 5.4)
_MOST_VECTOR_SHAPES = 5000


def _open(results: Results, scheduler: str | None, point: int, replication: int) -> tuple[str, Recording]:
    scheduler = scheduler or next(iter(recorded_schedulers(results, point, replication)), "")
    return scheduler, results.recording(scheduler, point, replication)


def _title(results: Results, scheduler: str, point: int, shown: str) -> str:
    lines = [f"{literal(scheduler, 36)}, {shown}", literal(describe_values(results.points[point]), 76)]
    return "\n".join(filter(None, lines))


def plot_timeline(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    scheduler: str | None = None,
    replication: int = 0,
    epochs: range | None = None,
) -> Axes:
    """Every packet of a recorded run, in a lane for each femtocache and MBS channel, shaded by its number of files.

    By default `epochs` are the first hundred, or as many as hold 40,000 packets.
    """
    scheduler, recording = _open(results, scheduler, point, replication)
    ax, sent = axes_or_new(ax, _TALL), recording.transmissions
    if epochs is None:
        fitting = sent["epoch"].iloc[TIMELINE_PACKETS] if len(sent) > TIMELINE_PACKETS else len(recording)
        epochs = range(min(max(fitting, 1), TIMELINE_EPOCHS))
    sent = sent[sent["epoch"].isin(epochs)]
    ax.set(xlabel="Simulated time (s)", ylabel="Channel")
    if sent.empty:
        return say_empty(ax, "No packet was sent")

    # Femtocaches' lanes lie below zero, the MBS's above.
    names, own = recording.femtocache_names, (sent["sender"] == MBS).to_numpy()
    mbs_lanes = int(sent["channel"][own].max()) + 1 if own.any() else 0
    lanes = len(names) + mbs_lanes
    lane_of = {name: -1.0 - number for number, name in enumerate(names)}
    middle = np.where(own, sent["channel"], sent["sender"].map(lane_of).astype(float)) + 0.5
    left, right = sent["start_time"].to_numpy(), sent["end_time"].to_numpy()
    first = 0 if 0 in epochs else left.min()
    span = right.max() - first
    right = np.maximum(right, left + span / 500)  # a short packet in a long epoch must still show
    gaps = lanes <= 130 and (right - left).min() > span / 150
    corners = np.array([[left, middle - 0.5], [right, middle - 0.5], [right, middle + 0.5], [left, middle + 0.5]])
    shades = scheduler_styles(results.schedulers)[scheduler].shades
    packets = PolyCollection(
        corners.transpose(2, 0, 1),  # type: ignore[arg-type]
        facecolors=[shades[min(len(files), 3) - 1] for files in sent["files"]],
        edgecolors="white",
        linewidths=min(1.0, 25 / max(lanes, len(epochs))) if gaps else 0,
        antialiaseds=gaps,
        rasterized=len(sent) > _MOST_VECTOR_SHAPES,
    )
    ax.add_collection(packets)
    ax.set(xlim=(first, right.max()), ylim=(-len(names), mbs_lanes))
    ax.grid(False)
    if names and mbs_lanes:
        ax.axhline(0, color=INK, linewidth=0.8)
    _label_lanes(ax, names, mbs_lanes)

    start, stop = max(min(epochs), 0), min(max(epochs), len(recording) - 1)
    shown = f"epochs {start:,} to {stop:,}" if stop > start else f"epoch {start:,}"
    shown += f" of {len(recording):,}" if stop - start + 1 < len(recording) else ""
    kinds = ("1 file (uncoded)", "XOR of 2", "XOR of 3 or more")
    handles = [Patch(color=shade, label=kind) for shade, kind in zip(shades, kinds, strict=True)]
    add_legend(ax, handles, _title(results, scheduler, point, f"replication {replication}, {shown}"))
    return ax


def _label_lanes(ax: Axes, names: list[str], mbs_lanes: int) -> None:
    step = next(
        size * 10**power for power in range(9) for size in (1, 2, 5) if size * 10**power * 22 >= len(names) + mbs_lanes
    )
    ticks = {lane + 0.5: f"MBS {lane}" for lane in range(0, mbs_lanes, step)}
    ticks |= {-0.5 - number: literal(names[number], 16) for number in range(step - 1, len(names), step)}
    ax.set_yticks(list(ticks), list(ticks.values()))


def plot_cell_map(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    scheduler: str | None = None,
    replication: int = 0,
    epoch: int = 0,
) -> Axes:
    """Where everyone is in one epoch of a recorded run, and who serves whom."""
    scheduler, recording = _open(results, scheduler, point, replication)
    if epoch not in range(len(recording)):
        raise InputError(f"there is no epoch {epoch}: the run has epochs 0 to {len(recording) - 1}")
    ax, frame = axes_or_new(ax, _TALL), next(frames(recording, range(epoch, epoch + 1)))
    colour, sites = scheduler_styles(results.schedulers)[scheduler].colour, recording.femtocache_positions
    positions = frame.positions

    ax.add_patch(Circle((0, 0), recording.cell_radius, fill=False, edgecolor=MUTED, linewidth=0.8))
    working = np.delete(sites, frame.down, axis=0)
    if math.isfinite(recording.femtocache_radius):
        discs = [Circle(site, recording.femtocache_radius) for site in working]
        overlap = max(1.0, len(sites) * (recording.femtocache_radius / recording.cell_radius) ** 2)
        ax.add_collection(PatchCollection(discs, facecolors=MUTED, linewidths=0, alpha=max(0.1 / overlap**0.7, 0.004)))
    size, site_size = (
        float(np.clip(scale / math.sqrt(len(dots) or 1), 1.2, 7)) for scale, dots in ((55, positions), (50, sites))
    )
    links = [
        (sites[packet.sender], positions[client])
        for packet in frame.packets
        if packet.sender != FROM_MBS
        for client in packet.clients
    ]
    ax.add_collection(LineCollection(links, colors=colour, linewidths=min(1.0, size / 3)))

    groups = _clients_by_fate(frame)
    marks: list[tuple[str, np.ndarray, dict[str, Any]]] = [
        ("no request known", positions[groups["idle"]], {"marker": ".", "color": "#b9bec6"}),
        ("served by the MBS", positions[groups["mbs"]], {"marker": "o", "color": MUTED, "markerfacecolor": "white"}),
        ("served by an FC", positions[groups["fc"]], {"marker": "o", "color": colour}),
        ("deferred by the cap", positions[frame.deferred], {"marker": "D", "color": ALERT, "markerfacecolor": "white"}),
        ("not decoded", positions[groups["failed"]], {"marker": "X", "color": ALERT}),
        ("femtocache (FC)", working, {"marker": "s", "color": INK, "markersize": site_size}),
        (
            "FC down",
            sites[frame.down],
            {"marker": "s", "color": ALERT, "markerfacecolor": "white", "markersize": site_size},
        ),
        ("MBS", np.zeros((1, 2)), {"marker": "^", "color": INK, "markersize": 10, "markeredgecolor": "white"}),
    ]
    handles = []
    for label, dots, look in marks:
        if len(dots):
            sized = {"markersize": size, "markeredgewidth": min(0.9, size / 4)} | look
            ax.plot(*dots.T, linestyle="", label=label, rasterized=len(dots) > _MOST_VECTOR_SHAPES, **sized)
            handles.append(
                Line2D([], [], linestyle="", label=label, **look | {"markersize": 8 if label == "MBS" else 6})
            )
    if len(sites) <= 12:
        for name, site in zip(recording.femtocache_names, sites, strict=True):
            ax.annotate(literal(name, 16), site, xytext=(5, 5), textcoords="offset points", fontsize="small")
    reach = 1.04 * max(recording.cell_radius, np.abs(positions).max(), np.abs(sites).max(initial=0))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="x from the MBS (m)", ylabel="y from the MBS (m)")
    ax.set_aspect("equal", adjustable="box")
    ax.grid(False)
    add_legend(ax, handles, _title(results, scheduler, point, f"replication {replication}, epoch {epoch:,}"))
    return ax


def _clients_by_fate(frame: Frame) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {"fc": [], "mbs": [], "failed": []}
    for packet in frame.packets:
        for client, outcome in zip(packet.clients, packet.outcomes, strict=True):
            groups["failed" if outcome != DECODED else "mbs" if packet.sender == FROM_MBS else "fc"].append(client)
    idle = set(range(len(frame.positions))).difference(frame.deferred, *groups.values())
    return groups | {"idle": sorted(idle)}
