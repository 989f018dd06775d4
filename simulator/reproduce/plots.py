"""What the experiments' figures share: means in their intervals, the formulas beside them, and one legend."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simulator.measures.sample import interval_columns
from simulator.report.drawing.canvas import figure_settings
from simulator.report.drawing.estimates import Curve, Turn, draw_band
from simulator.report.drawing.legends import legend_options
from simulator.report.drawing.style import ALERT, MUTED, scheduler_style
from simulator.reproduce.formulas import BROADCAST, THEORY

AXIS_LABELS = {
    "clients.count": "Clients, U",
    "femtocaches.radius": "Femtocache radius (m)",
    "mbs_channels": "MBS channels",
    "offloading_gain": "Offloading gain (%)",
}


def draw_means(ax: Axes, table: pd.DataFrame, x: str, measure: str, schedulers: Sequence[str]) -> None:
    """A column of the table against another, with a line and a band for each scheduler."""
    for turn, scheduler in enumerate(schedulers):
        rows = table[table["series"] == scheduler]
        curve = Curve(*rows[[x, *interval_columns([measure])]].to_numpy(float).T)
        draw_band(ax, curve, scheduler_style(scheduler), scheduler, Turn(turn, len(schedulers)))
    ax.set(xlabel=AXIS_LABELS.get(x), ylabel=AXIS_LABELS.get(measure))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 5, 10]))
    if measure == "offloading_gain":
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0, symbol=""))


def draw_formulas(ax: Axes, table: pd.DataFrame, x: str) -> None:
    """F - C, and the theory at the points where it applies. A remark counts those where it does not."""
    broadcast, theory = (table[table["series"] == name] for name in (BROADCAST, THEORY))
    ax.plot(broadcast[x], broadcast["mbs_channels"], color=MUTED, linewidth=0.8, label=BROADCAST, zorder=1)
    ax.plot(theory[x], theory["mbs_channels"], color=ALERT, linewidth=0.8, marker=".", label=THEORY)
    if outside := int(theory["mbs_channels"].isna().sum()):
        remark = f"no theory at {outside} of {len(theory)} points"
        ax.set_title(remark, loc="right", color=ALERT, fontsize="x-small")


def draw_channels_and_gains(
    panels: Sequence[Axes], table: pd.DataFrame, x: str, schedulers: Sequence[str], claimed_gain: float, title: str
) -> None:
    """One case in two panels: its channels beside the formulas, and below, its gains beside the paper's claim."""
    top, bottom = panels
    draw_means(top, table, x, "mbs_channels", schedulers)
    draw_formulas(top, table, x)
    set_title(top, title)
    draw_means(bottom, table, x, "offloading_gain", [name for name in schedulers if name != "no-fc"])
    label = "least gain that the paper claims"
    bottom.axhline(claimed_gain, color=ALERT, linewidth=0.8, linestyle=(0, (6, 3)), label=label, zorder=1)


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, fontsize="medium", loc="left")


def finish(figure: Figure, table: pd.DataFrame, *, legend: bool = True) -> Figure:
    """Add one legend for all panels, and say how many draws the means rest on."""
    note = (
        f"Means of {table['runs'].max()} draws with 95% intervals. Unproven exact answers: {table['unproven'].sum()}."
    )
    figure.supxlabel(note, x=0.99, ha="right", color=MUTED, fontsize="x-small")
    if legend:
        handles = {handle.get_label(): handle for ax in figure.axes for handle in ax.get_legend_handles_labels()[0]}
        with figure_settings(figure):
            figure.legend(loc="outside upper left", **legend_options(list(handles.values()), figure.get_figwidth()))
    return figure
