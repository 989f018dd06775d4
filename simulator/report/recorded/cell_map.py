"""The cell in one epoch of a recorded run: where everyone is, and who serves whom."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.measures.requests import ERASED, UNDECODABLE, UNWANTED
from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.legends import add_colour_bar, add_legend, width_of
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.style import ALERT, INK, MUTED, Labels, literal, marker_size, small
from simulator.report.recorded.history import History, Scene
from simulator.report.recorded.senders import sender_names, sender_positions
from simulator.report.recorded.shown import MOST_VECTOR_SHAPES, TALL, ShownRun
from simulator.report.recorded.traffic import Packet, Traffic, traffic_in
from simulator.results.recording import Recording, check_epoch
from simulator.results.results import Results

_MOST_NAMED, _MOST_RANGES = 12, 40
_IDLE, _WAITING, _FAILED = "idle", "waiting", "not decoded"
# Pale enough for the marks to stand out, without their red, and in order in grey too.
_SIGNAL_COLOURS = LinearSegmentedColormap.from_list("signal", ["#8c7bb8", "#7fc4c0", "#f6f0b0"])
_BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}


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
    """Clients by whose packet is on the air for them in an epoch, each joined to the femtocache or helper sending."""
    run = ShownRun(results, scheduler, point, replication, labels)
    recording, colour = run.recording, run.style.colour
    check_epoch(recording, epoch)
    assert ax is not None
    traffic = traffic_in(run, range(epoch, epoch + 1))
    (scene,), (down,) = run.scenes([epoch]), run.down([epoch])
    sites, positions = recording.femtocache_positions, scene.positions
    helpers = positions[[packet.sender.number for packet in traffic.packets if packet.sender.kind == CLIENT]]
    working, fates = np.delete(sites, down, axis=0), _clients_by_fate(run, traffic, epoch)
    served = "receiving from" if run.real_time or run.in_pieces else "served by"
    zoom = float(np.clip(width_of(ax) / 4.5, 0.6, 1))
    size, site_size = zoom * _marker_size(positions, 55), zoom * _marker_size(sites, 45)

    _draw_ground(ax, recording, down)
    if scene.snr is not None:
        _draw_signal(ax, positions, scene.snr, size)
    for kind, ink in ((FEMTOCACHE, colour), (CLIENT, INK)):
        origins = sender_positions(recording, positions)[kind]
        sent = [packet for packet in traffic.packets if packet.sender.kind == kind]
        links = [(origins[packet.sender.number], positions[client]) for packet in sent for client in packet.clients]
        ax.add_collection(LineCollection(links, colors=ink, linewidths=min(1.0, size / 3)))
    if recording.d2d_range and len(helpers) <= _MOST_RANGES:
        for helper in helpers:
            ax.add_patch(Circle(helper, recording.d2d_range, fill=False, edgecolor=MUTED, linewidth=0.4, linestyle=":"))
    marks = [  # the label, positions, marker, size, and colours of the edge and the face
        ("not waiting", positions[fates[_IDLE]], ".", size, "#b9bec6", "#b9bec6"),
        (f"{served} the MBS", positions[fates[MBS]], "o", size, MUTED, "white"),
        (f"{served} an FC", positions[fates[FEMTOCACHE]], "o", size, colour, colour),
        (f"{served} a helper", positions[fates.get(CLIENT, [])], "v", size, INK, run.style.shades[0]),
        ("helper, sending", helpers, "h", 2 * size, INK, "none"),
        ("left waiting", positions[fates[_WAITING]], "D", size, ALERT, "white"),
        ("not decoded", positions[fates[_FAILED]], "X", size, ALERT, ALERT),
        ("femtocache (FC)", working, "s", site_size, INK, INK),
        ("FC down", sites[down], "s", site_size, ALERT, "white"),
        ("MBS", np.zeros((1, 2)), "^", 11 * zoom, "white", INK),
    ]
    handles = [_draw_marks(ax, *kind) for kind in marks if len(kind[1])]
    keep_numbers(ax, _numbers(recording, scene, traffic.packets, down, fates, served.split()[0]))
    if len(sites) <= _MOST_NAMED:
        for name, site in zip(recording.femtocache_names, sites, strict=True):
            ax.annotate(
                literal(name, 16), site, xytext=(5, 5), textcoords="offset points", fontsize=small(), bbox=_BACKING
            )
    reach = 1.04 * max(recording.cell_radius, np.abs(positions).max(), np.abs(sites).max(initial=0))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="x from the MBS (m)", ylabel="y from the MBS (m)")
    ax.set_aspect("equal", adjustable="box")
    ax.grid(False)
    when = f"epoch {epoch:,}" + (f", at {run.bounds[epoch]:,.10g} s" if run.real_time else "")
    add_legend(ax, handles, run.title(when), 0.85 * width_of(ax))  # a round cell leaves some width unused
    return ax


def _numbers(
    recording: Recording, scene: Scene, packets: list[Packet], down: list[int], fates: dict[str, list[int]], served: str
) -> pd.DataFrame:
    """A row for each client and femtocache, with positions to the centimetre."""
    clients, sites, by_kind = len(scene.positions), recording.femtocache_names, sender_names(recording)
    states, senders = np.full(clients + len(sites), "working", object), np.full(clients + len(sites), "", object)
    for fate, numbers in (fates | {"down": [clients + site for site in down]}).items():
        states[numbers] = served if fate in by_kind else fate
    for packet in packets:
        senders[packet.clients] = by_kind[packet.sender.kind][packet.sender.number]
    x, y = np.concatenate([scene.positions, recording.femtocache_positions]).astype(float).round(2).T
    kinds = [CLIENT] * clients + [FEMTOCACHE] * len(sites)
    names = [*recording.client_names, *sites]
    table = pd.DataFrame({"kind": kinds, "name": names, "x": x, "y": y, "state": states, "sender": senders})
    if recording.d2d_channel:
        sending = {(each.sender.kind, by_kind[each.sender.kind][each.sender.number]) for each in packets}
        table["sending"] = [node in sending for node in zip(kinds, names, strict=True)]
    return table if scene.snr is None else table.assign(snr=pd.Series(scene.snr).round(2))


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
    add_colour_bar(ax, halos, "Signal-to-noise ratio from the MBS (dB)", extend="both")


def _draw_marks(ax: Axes, label: str, positions: np.ndarray, marker: str, size: float, edge: str, face: str) -> Line2D:
    """Returns their entry for the legend, which stays readable however small they are."""
    look: dict[str, Any] = {"linestyle": "", "marker": marker, "label": label, "mec": edge, "mfc": face}
    is_image = len(positions) > MOST_VECTOR_SHAPES
    ax.add_line(Line2D(*positions.T, markersize=size, mew=min(0.9, size / 5), rasterized=is_image, **look))
    return Line2D([], [], markersize=max(size, marker_size(1.2)), **look)


def _clients_by_fate(history: History, traffic: Traffic, epoch: int) -> dict[str, list[int]]:
    """A listener's fate is its sender's kind, until the epoch in which the packet ends and fails."""
    recording, (absent,) = history.recording, history.absent([epoch])
    fates: dict[str, list[int]] = {fate: [] for fate in (*sender_names(recording), _FAILED)}
    for packet in traffic.packets:
        for client, outcome in zip(packet.clients, packet.outcomes, strict=True):
            failed = packet.last == epoch and outcome in (ERASED, UNDECODABLE)
            if outcome != UNWANTED:
                fates[_FAILED if failed else packet.sender.kind].append(client)
    fates[_WAITING] = sorted({wait.client for wait in traffic.waits}.difference(*fates.values()))
    fates["absent"] = sorted(set(absent).difference(*fates.values()))  # and so not drawn
    return fates | {_IDLE: sorted(set(range(len(recording.client_names))).difference(*fates.values()))}
