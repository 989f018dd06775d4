"""The channel timeline of a recorded run. Femtocaches' lanes lie below zero, and the MBS's above."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simulator.coding.instance import MBS
from simulator.report.labels import XOR
from simulator.report.recorded_run import MOST_VECTOR_SHAPES, TALL, open_run
from simulator.report.style import INK, add_legend, axes_or_new, ink_on, literal, say_empty
from simulator.results.results import Results

MOST_EPOCHS, MOST_PACKETS = 100, 40_000
_MOST_RADIO_EPOCHS = 3
_KINDS = ("1 file", "XOR of 2", "XOR of 3 or more")
_MOST_LANE_LABELS = 26
_CHARACTERS_ACROSS = 64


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

    By default `epochs` are the first hundred, or as many as hold 40,000 packets. With the radio on they are the first
    three, so that each packet's own length shows.
    """
    run = open_run(results, scheduler, point, replication)
    ax, length = axes_or_new(ax, TALL), len(run.recording)
    if epochs is None:
        fitting = int(np.searchsorted(run.recording.packet_counts.cumsum(), MOST_PACKETS, side="right"))
        epochs = range(min(max(fitting, 1), MOST_EPOCHS if run.recording.file_size is None else _MOST_RADIO_EPOCHS))
    sent = run.recording.transmissions_in(epochs)
    ax.set(xlabel="Simulated time (s)", ylabel="Channel")
    if sent.empty:
        return say_empty(ax, "No packet was sent")

    names, own = run.recording.femtocache_names, (sent["sender"] == MBS).to_numpy()
    mbs_lanes = int(sent["channel"][own].max()) + 1 if own.any() else 0
    lane_of = {name: -1.0 - number for number, name in enumerate(names)}
    lanes = np.where(own, sent["channel"], sent["sender"].map(lane_of).astype(float))
    ax.set(xlim=(0 if 0 in epochs else sent["start_time"].min(), sent["end_time"].max()), ylim=(-len(names), mbs_lanes))
    _draw_packets(ax, sent, lanes, run.style.shades)
    _label_lanes(ax, names, mbs_lanes)

    first, last = max(min(epochs), 0), min(max(epochs), length - 1)
    shown = f"epochs {first:,} to {last:,}" if last > first else f"epoch {first:,}"
    shown += f" of {length:,}" if last - first + 1 < length else ""
    handles = [Patch(color=shade, label=kind) for shade, kind in zip(run.style.shades, _KINDS, strict=True)]
    add_legend(ax, handles, run.title(shown))
    return ax


def _draw_packets(ax: Axes, sent: pd.DataFrame, lanes: np.ndarray, shades: list[str]) -> None:
    span, rows = np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())
    right = sent["end_time"].to_numpy()
    left = sent["start_time"].to_numpy()
    right = np.maximum(right, left + span / 500)  # a short packet in a long epoch must show
    narrowest = (right - left).min() / span
    gaps = rows <= 130 and narrowest > 1 / 150
    corners = np.array([[left, lanes], [right, lanes], [right, lanes + 1], [left, lanes + 1]])
    faces = [shades[min(len(files), len(shades)) - 1] for files in sent["files"]]
    packets = PolyCollection(
        list(corners.transpose(2, 0, 1)),
        facecolors=faces,
        edgecolors="white",
        linewidths=min(1.5, 25 / max(rows, 1 / narrowest)) if gaps else 0,
        antialiaseds=bool(gaps),
        rasterized=len(sent) > MOST_VECTOR_SHAPES,
    )
    ax.add_collection(packets, autolim=False)
    if rows <= _MOST_LANE_LABELS and (room := int(narrowest * _CHARACTERS_ACROSS)) >= 12:
        for x, lane, files, face in zip((left + right) / 2, lanes, sent["files"], faces, strict=True):
            text = literal(XOR.join(files), room)
            ax.text(x, lane + 0.5, text, ha="center", va="center", fontsize="x-small", color=ink_on(face))


def _label_lanes(ax: Axes, names: list[str], mbs_lanes: int) -> None:
    ticks = MaxNLocator(_MOST_LANE_LABELS, integer=True, steps=[1, 2, 5, 10]).tick_values(0, len(names) + mbs_lanes)
    step = int(ticks[1] - ticks[0])
    labels = {lane + 0.5: f"MBS {lane}" for lane in range(0, mbs_lanes, step)}
    labels |= {-0.5 - number: literal(names[number], 16) for number in range(step - 1, len(names), step)}
    ax.set_yticks(list(labels), list(labels.values()))
    ax.grid(False)
    if names and mbs_lanes:
        ax.axhline(0, color=INK, linewidth=0.8)
