"""How evenly the burdens fall on the clients, in the recorded replications: waiting, and with D2D, sending."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from simulator.coding.instance import CLIENT
from simulator.measures.requests import SERVED
from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.estimates import Turn, as_percent
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.style import MUTED, Labels, marker_size, study_names
from simulator.report.plots.waits import Waits, finish, marked, unit_of_waits, waits_of_each, with_unserved
from simulator.results.results import Results
from simulator.results.rows import labels_of

_MOST_DOTS, _MOST_SENDING_RUNS = 40, 20


@plot_function()
def plot_fairness(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Sequence[str] | None = None,
    labels: Labels = None,
) -> Axes:
    """Each client's mean wait, from the best served to the worst. Pending requests count with their wait so far.

    A dot marks a client that had none of its requests served. Expired requests have no wait, and are in the legend.
    With D2D the packets that each client sent stand beneath, or alone if nobody waited.
    """
    assert ax is not None
    names, curves = study_names(results, labels), list(waits_of_each(results, point, schedulers))
    if not (curves and results.has_d2d(point)):
        panels = [(_draw_waits, ax)]
    elif all((requests["wait"] == 0).all() for _, _, requests in curves):
        panels = [(_draw_sending, ax)]
    else:  # inside the axes, so that the figure keeps to the place that its caller gave it
        panels = [(_draw_waits, ax.inset_axes((0, 0.53, 1, 0.47))), (_draw_sending, ax.inset_axes((0, 0, 1, 0.47)))]
    for draw, panel in panels:
        for table in draw(panel, results, point, curves, names):
            keep_numbers(ax, table)
    if len(panels) > 1:
        (_, upper), (_, lower) = panels
        upper.set(xlabel="", ylabel=f"Mean wait\n({unit_of_waits(results, point)[0]})")
        upper.tick_params(labelbottom=False)
        lower.set(xlabel="Clients, in rising order in each panel (%)", ylabel="Packets sent\nper epoch")
        ax.set_axis_off()
    return finish(ax, results, point, panels[0][1])


def _draw_waits(
    ax: Axes, results: Results, point: int, curves: list[Waits], names: dict[str, str]
) -> list[pd.DataFrame]:
    (unit, column), tables, starved = unit_of_waits(results, point), [], False
    for place, (label, style, requests) in enumerate(curves):
        by_client = requests.assign(served=requests["outcome"] == SERVED).groupby(
            ["replication", "client"], observed=True
        )
        clients = by_client.agg({"wait": "mean", "served": "any"}).dropna().sort_values("wait")
        x, y = _shares(clients), clients["wait"].to_numpy()
        look = style.line(markevery=marked(x, Turn(place, len(curves))))
        ax.plot(x, y, label=with_unserved(names[label], requests), **look)
        numbers = {"share_of_clients": x, column: clients["wait"], "served": clients["served"]}
        tables.append(pd.DataFrame(labels_of(results, point, label) | numbers).reset_index())
        if (never := ~clients["served"].to_numpy()).any():
            step, starved = 1 + min(len(x) // _MOST_DOTS, never.sum() // 3), True
            ax.plot(x[never][::step], y[never][::step], "o", color=style.colour, markersize=marker_size(0.6))
    if starved:
        ax.plot([], [], "o", color=MUTED, markersize=marker_size(0.6), label="never served")
    _label(ax, "Clients, from the shortest wait to the longest (%)", f"A client's mean wait ({unit})", 0.1)
    return tables


def _draw_sending(
    ax: Axes, results: Results, point: int, curves: list[Waits], names: dict[str, str]
) -> list[pd.DataFrame]:
    tables = []
    for place, (label, style, requests) in enumerate(curves):
        loads = _packets_per_epoch(results, label, point).sort_values(kind="stable")
        x = _shares(loads)
        look = style.line(markevery=marked(x, Turn(place, len(curves))))
        ax.plot(x, loads.to_numpy(), label=with_unserved(names[label], requests), **look)
        numbers = {"share_of_clients": x, "packets_per_epoch": loads}
        tables.append(pd.DataFrame(labels_of(results, point, label) | numbers).reset_index())
    _label(ax, "Clients, from the least sending to the most (%)", "Packets that a client sent per epoch", 0.001)
    return tables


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


def _shares(clients: pd.DataFrame | pd.Series) -> np.ndarray:
    return (np.arange(len(clients)) + 0.5) / max(len(clients), 1)


def _label(ax: Axes, xlabel: str, ylabel: str, least_top: float) -> None:
    top = max(ax.dataLim.y1, least_top) if ax.lines else 1
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, 1), ylim=(-0.03 * top, 1.05 * top))
    ax.xaxis.set_major_formatter(as_percent)
