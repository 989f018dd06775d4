"""The cell in one epoch of a recorded run: where everyone is, and who serves whom."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from simulator.coding.instance import MBS
from simulator.measures.requests import DECODED
from simulator.report.canvas import plot_function
from simulator.report.frames import FROM_MBS, Frame, frames
from simulator.report.legends import add_legend, width_of
from simulator.report.numbers import keep_numbers
from simulator.report.recorded_run import MOST_VECTOR_SHAPES, TALL, open_run
from simulator.report.style import ALERT, INK, MUTED, Labels, literal, marker_size, small
from simulator.results.recording import Recording, check_epoch
from simulator.results.results import Results

_MOST_NAMED = 12
# Pale enough for the marks to stand out, without their red, and in order in grey too.
_SIGNAL_COLOURS = LinearSegmentedColormap.from_list("signal", ["#8c7bb8", "#7fc4c0", "#f6f0b0"])
_BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}


class _Marks(NamedTuple):
    label: str
    positions: np.ndarray
    marker: str
    size: float
    edge: str
    face: str


@plot_function(TALL)
def plot_cell_map(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    scheduler: str | None = None,
    replication: int = 0,
    epoch: int = 0,
    labels: Labels = None,
) -> Axes:
    """Clients by who serves them, each joined to its femtocache if one does."""
    run = open_run(results, scheduler, point, replication, labels)
    recording, colour = run.recording, run.style.colour
    check_epoch(recording, epoch)
    assert ax is not None
    frame = next(frames(recording, range(epoch, epoch + 1)))
    sites, positions = recording.femtocache_positions, frame.positions
    working, fates = np.delete(sites, frame.down, axis=0), _clients_by_fate(frame)
    zoom = float(np.clip(width_of(ax) / 4.5, 0.6, 1))
    size, site_size = zoom * _marker_size(positions, 55), zoom * _marker_size(sites, 45)

    _draw_ground(ax, recording, frame.down)
    if frame.snr is not None:
        _draw_signal(ax, positions, frame.snr, size)
    links = [
        (sites[packet.sender], positions[client])
        for packet in frame.packets
        if packet.sender != FROM_MBS
        for client in packet.clients
    ]
    ax.add_collection(LineCollection(links, colors=colour, linewidths=min(1.0, size / 3)))
    marks = [
        _Marks("no request known", positions[fates["idle"]], ".", size, "#b9bec6", "#b9bec6"),
        _Marks("served by the MBS", positions[fates["mbs"]], "o", size, MUTED, "white"),
        _Marks("served by an FC", positions[fates["fc"]], "o", size, colour, colour),
        _Marks("left waiting", positions[frame.deferred], "D", size, ALERT, "white"),
        _Marks("not decoded", positions[fates["failed"]], "X", size, ALERT, ALERT),
        _Marks("femtocache (FC)", working, "s", site_size, INK, INK),
        _Marks("FC down", sites[frame.down], "s", site_size, ALERT, "white"),
        _Marks("MBS", np.zeros((1, 2)), "^", 11 * zoom, "white", INK),
    ]
    handles = [_draw_marks(ax, kind) for kind in marks if len(kind.positions)]
    keep_numbers(ax, _numbers(recording, frame, fates))
    if len(sites) <= _MOST_NAMED:
        for name, site in zip(recording.femtocache_names, sites, strict=True):
            ax.annotate(
                literal(name, 16), site, xytext=(5, 5), textcoords="offset points", fontsize=small(), bbox=_BACKING
            )
    reach = 1.04 * max(recording.cell_radius, np.abs(positions).max(), np.abs(sites).max(initial=0))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="x from the MBS (m)", ylabel="y from the MBS (m)")
    ax.set_aspect("equal", adjustable="box")
    ax.grid(False)
    add_legend(ax, handles, run.title(f"epoch {epoch:,}"), 0.85 * width_of(ax))  # a round cell leaves some width unused
    return ax


def _numbers(recording: Recording, frame: Frame, fates: dict[str, list[int]]) -> pd.DataFrame:
    """A row for each client and femtocache, with positions to the centimetre."""
    clients, sites = len(frame.positions), recording.femtocache_names
    states, senders = np.full(clients + len(sites), "working", object), np.full(clients + len(sites), "", object)
    down = [clients + site for site in frame.down]
    members = {"idle": fates["idle"], "served": fates["mbs"] + fates["fc"], "not decoded": fates["failed"]}
    for state, numbers in (members | {"waiting": frame.deferred, "down": down}).items():
        states[numbers] = state
    for packet in frame.packets:
        senders[packet.clients] = MBS if packet.sender == FROM_MBS else sites[packet.sender]
    x, y = np.concatenate([frame.positions, recording.femtocache_positions]).astype(float).round(2).T
    kinds = ["client"] * clients + ["femtocache"] * len(sites)
    names = [*recording.client_names, *sites]
    table = pd.DataFrame({"kind": kinds, "name": names, "x": x, "y": y, "state": states, "sender": senders})
    return table if frame.snr is None else table.assign(snr=pd.Series(frame.snr).round(2))


def _marker_size(positions: np.ndarray, scale: float) -> float:
    return float(np.clip(scale / math.sqrt(len(positions) or 1), 1.9, 7))


def _draw_ground(ax: Axes, recording: Recording, down: list[int]) -> None:
    """The cell's edge and the femtocaches' ranges, the fainter the more of them overlap."""
    edge = ax.add_patch(Circle((0, 0), recording.cell_radius, fill=False, edgecolor=MUTED, linewidth=0.8))
    drawn = np.isfinite(radii := recording.femtocache_radii)
    drawn[down] = False
    if drawn.any():
        overlap = max(1.0, (np.minimum(radii[drawn] / recording.cell_radius, 1) ** 2).sum())
        discs = PatchCollection(
            list(map(Circle, recording.femtocache_positions[drawn], radii[drawn])),
            facecolors=MUTED,
            linewidths=0,
            alpha=max(0.1 / overlap**0.7, 0.004),
        )
        ax.add_collection(discs)
        discs.set_clip_path(edge)


def _draw_signal(ax: Axes, positions: np.ndarray, snr: np.ndarray, size: float) -> None:
    """A halo around each client."""
    halos = ax.scatter(*positions.T, s=(2.6 * size) ** 2, c=snr, cmap=_SIGNAL_COLOURS, vmin=-10, vmax=30, linewidths=0)  # type: ignore[misc]
    halos.set_rasterized(len(positions) > MOST_VECTOR_SHAPES)
    bar = ax.figure.colorbar(halos, cax=ax.inset_axes((1.03, 0.15, 0.03, 0.7)), extend="both")
    bar.set_label("Signal-to-noise ratio from the MBS (dB)", fontsize=small())
    bar.ax.tick_params(labelsize=small())


def _draw_marks(ax: Axes, marks: _Marks) -> Line2D:
    """Returns their entry for the legend, which stays readable however small they are."""
    line = Line2D(*marks.positions.T, linestyle="", marker=marks.marker, label=marks.label)
    line.set(markeredgecolor=marks.edge, markerfacecolor=marks.face, markersize=max(marks.size, marker_size(1.2)))
    entry = Line2D([], [])
    entry.update_from(line)
    line.set(markersize=marks.size, markeredgewidth=min(0.9, marks.size / 5))
    line.set_rasterized(len(marks.positions) > MOST_VECTOR_SHAPES)
    ax.add_line(line)
    return entry


def _clients_by_fate(frame: Frame) -> dict[str, list[int]]:
    fates: dict[str, list[int]] = {"fc": [], "mbs": [], "failed": []}
    for packet in frame.packets:
        for client, outcome in zip(packet.clients, packet.outcomes, strict=True):
            fates["failed" if outcome != DECODED else "mbs" if packet.sender == FROM_MBS else "fc"].append(client)
    idle = set(range(len(frame.positions))).difference(frame.deferred, *fates.values())
    return fates | {"idle": sorted(idle)}
