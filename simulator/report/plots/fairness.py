"""How evenly the burdens fall on the clients, in the recorded replications: waiting, and with D2D, sending."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from simulator.coding.instance import CLIENT
from simulator.measures.requests import SERVED
from simulator.report.drawing.canvas import plot_of
from simulator.report.drawing.estimates import as_percent
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.style import MUTED, marker_size
from simulator.report.plots.waits import WaitChart
from simulator.results.results import Results

_MOST_DOTS, _MOST_SENDING_RUNS = 40, 20


@plot_of(WaitChart)
def plot_fairness(chart: WaitChart) -> Axes:
    """Each client's mean wait, from the best served to the worst. Pending requests count with their wait so far.

    A dot marks a client that had none of its requests served. Expired requests have no wait, and are in the legend.
    With D2D the packets that each client sent stand beneath, or alone if nobody waited.
    """
    ax = upper = chart.ax
    if not (chart.requests and chart.results.has_d2d(chart.point)):
        _draw_waits(chart, ax)
    elif all((requests["wait"] == 0).all() for requests in chart.requests.values()):
        _draw_sending(chart, ax)
    else:  # inside the axes, so that the figure keeps to the place that its caller gave it
        _draw_waits(chart, upper := ax.inset_axes((0, 0.53, 1, 0.47)))
        _draw_sending(chart, lower := ax.inset_axes((0, 0, 1, 0.47)))
        upper.set(xlabel="", ylabel=f"Mean wait\n({chart.unit})")
        upper.tick_params(labelbottom=False)
        lower.set(xlabel="Clients, in rising order in each panel (%)", ylabel="Packets sent\nper epoch")
        ax.set_axis_off()
    return chart.finish(upper)


def _draw_waits(chart: WaitChart, ax: Axes) -> None:
    starved = False
    for label, requests in chart.requests.items():
        rows = requests.assign(served=requests["outcome"] == SERVED).groupby(["replication", "client"], observed=True)
        clients = rows.agg({"wait": "mean", "served": "any"}).dropna().sort_values("wait")
        x, y = _draw_clients(chart, ax, label, clients.rename(columns={"wait": chart.column}))
        if (never := ~clients["served"].to_numpy()).any():
            step, starved = 1 + min(len(x) // _MOST_DOTS, never.sum() // 3), True
            colour = chart.styles[label].colour
            ax.plot(x[never][::step], y[never][::step], "o", color=colour, markersize=marker_size(0.6))
    if starved:
        ax.plot([], [], "o", color=MUTED, markersize=marker_size(0.6), label="never served")
    _label(ax, "Clients, from the shortest wait to the longest (%)", f"A client's mean wait ({chart.unit})", 0.1)


def _draw_sending(chart: WaitChart, ax: Axes) -> None:
    for label in chart.requests:
        loads = _packets_per_epoch(chart.results, label, chart.point).sort_values(kind="stable")
        _draw_clients(chart, ax, label, loads.to_frame("packets_per_epoch"))
    _label(ax, "Clients, from the least sending to the most (%)", "Packets that a client sent per epoch", 0.001)


def _draw_clients(chart: WaitChart, ax: Axes, label: str, clients: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The first column of a row for each client, against the share of the clients. Returns the x and y."""
    x, y = (np.arange(len(clients)) + 0.5) / max(len(clients), 1), clients.iloc[:, 0].to_numpy()
    chart.draw(ax, label, x, y)
    keep_numbers(chart.ax, chart.numbers(label, {"share_of_clients": x, **clients}).reset_index())
    return x, y


def _packets_per_epoch(results: Results, scheduler: str, point: int) -> pd.Series:
    """What each client sent after the warm-up, in each of the first recorded replications."""
    recorded = [number for at, label, number in results.recorded if (at, label) == (point, scheduler)]
    loads, warmup = {}, results.warmup(point, scheduler)
    for replication in recorded[:_MOST_SENDING_RUNS]:
        recording = results.recording(scheduler, point, replication)
        sent = recording.read("transmissions", ["epoch", "sender", "kind"]).to_pandas()
        counts = sent["sender"][(sent["kind"] == CLIENT) & (sent["epoch"] >= warmup)].value_counts()
        loads[replication] = counts.reindex(recording.client_names, fill_value=0) / max(len(recording) - warmup, 0)
    return pd.concat(loads, names=["replication", "client"]).dropna()  # a run may end within its warm-up


def _label(ax: Axes, xlabel: str, ylabel: str, least_top: float) -> None:
    top = max(ax.dataLim.y1, least_top) if ax.lines else 1
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, 1), ylim=(-0.03 * top, 1.05 * top))
    ax.xaxis.set_major_formatter(as_percent)
