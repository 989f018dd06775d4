"""The timeline of a recorded run: each packet in its channel's lane, and in real time the queue's length beneath."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.legends import add_legend
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.style import MUTED, Labels, say_empty, thickness
from simulator.report.recorded.history import History, queue_length
from simulator.report.recorded.lanes import Lanes
from simulator.report.recorded.packet_boxes import draw_packets, draw_rated_packets
from simulator.report.recorded.shown import TALL, ShownRun
from simulator.results.results import Results

MOST_EPOCHS, MOST_PACKETS = 100, 40_000
_MOST_RADIO_EPOCHS, _PACKETS_ACROSS = 3, 30
_COLUMNS = ["epoch", "sender", "channel", "start_time", "end_time"]
_QUEUE, _LANES = 0.16, 0.8  # shares of the axes' height


@plot_function(TALL)
def plot_timeline(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    scheduler: str | None = None,
    replication: int = 0,
    epochs: range | None = None,
    labels: Labels = None,
) -> Axes:
    """Every packet of a recorded run, in a lane for each MBS channel, femtocache and helper, shaded by its files.

    By default `epochs` are the first hundred, or as many as hold 40,000 packets. With the radio on they are the first
    three, so that each packet's own length shows, and its colour gives its rate. In real time they last as long as 30
    typical packets after the warm-up, and the queue's length is drawn beneath.
    """
    run = ShownRun(results, scheduler, point, replication, labels)
    assert ax is not None
    has_rates = run.recording.file_size is not None
    epochs = default_window(run) if epochs is None else epochs
    first, last = max(min(epochs, default=0), 0), min(max(epochs, default=-1), len(run) - 1)
    sent = run.on_air(range(first, last + 1) if run.real_time else epochs)
    queue = queue_length(run.rows.iloc[first : last + 1]).to_numpy()
    ax.set(xlabel="Simulated time (s)", ylabel="Channel")
    if sent.empty and not (run.real_time and queue.any()):
        return say_empty(ax, "No packet was sent")

    if run.real_time:
        ax.set_xlim(run.bounds[first], run.bounds[last + 1])
        ax.ticklabel_format(axis="x", useOffset=False)
        _draw_queue(ax, run.bounds[first : last + 2], queue, run.style.colour)
    else:
        ax.set_xlim(0 if 0 in epochs else sent["start_time"].min(), sent["end_time"].max())
    lanes = Lanes(ax, run, sent, _LANES if run.real_time else 1)
    sent = sent.assign(files_in_packet=sent["files"].map(len))
    further = ["rate"] * has_rates + ["kind"] * bool(run.recording.d2d_channel)
    keep_numbers(ax, sent[[*_COLUMNS, "files_in_packet", *further]])
    if has_rates and len(sent):
        handles = draw_rated_packets(ax, sent, lanes)
    else:
        unit = "piece" if run.in_pieces else "file"
        handles = draw_packets(ax, sent, lanes, run.style.shades, unit, outlined=run.real_time)
    if has_rates and not run.real_time:
        look: dict[str, Any] = {"color": MUTED, "linewidth": 0.5, "linestyle": (0, (2, 3))}
        starts = sent.groupby("epoch")["start_time"].min()
        handles += [ax.axvline(start, label="an epoch's first packet", **look) for start in starts][:1]

    shown = f"epochs {first:,} to {last:,}" if last > first else f"epoch {first:,}"
    shown += f" of {len(run):,}" if last - first + 1 < len(run) else ""
    add_legend(ax, [*handles, *lanes.handles], run.title(shown))
    return ax


def default_window(history: History) -> range:
    """Epochs in which single packets can be seen. A real-time run starts empty, so its warm-up is passed over."""
    if not history.real_time:
        most = MOST_EPOCHS if history.recording.file_size is None else _MOST_RADIO_EPOCHS
        return range(min(history.epochs_holding(MOST_PACKETS), most))
    starts = history.airings["epoch"]
    first = int(min(starts[starts >= history.warmup], default=0))
    end = history.bounds[first] + _PACKETS_ACROSS * history.typical_seconds
    stop = min(int(np.searchsorted(history.bounds, end)), first + history.epochs_holding(MOST_PACKETS, first))
    return range(first, max(stop, first + 1))


def _draw_queue(ax: Axes, times: np.ndarray, lengths: np.ndarray, colour: str) -> None:
    """In the bottom of the same axes, so that the figure keeps to the place that its caller gave it."""
    queue = ax.inset_axes((0, 0, 1, _QUEUE), sharex=ax)
    changes = np.flatnonzero(np.diff(lengths, prepend=math.nan))
    steps = lengths[changes], np.append(times[changes], times[-1])
    queue.stairs(*steps, fill=True, color=colour, alpha=0.2, linewidth=0)
    queue.stairs(*steps, baseline=None, color=colour, linewidth=thickness(0.7))
    top = max(lengths.max(), 1)
    queue.set(ylabel="Queue", xlim=(times[0], times[-1]), ylim=(-0.04 * top, 1.1 * top), facecolor="none")
    queue.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    queue.tick_params(axis="x", which="both", bottom=False, labelbottom=False)
    queue.spines[["top", "right", "bottom"]].set_visible(False)
