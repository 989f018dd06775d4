"""Figures of one sweep point's epochs: a line for each scheduler, in its 95% interval across replications.

Each takes the axes to draw on (or makes them), the sweep point, and the schedulers to draw (or the first ten).
`smooth` draws moving means of so many epochs, and `labels` renames schedulers, with $...$ as mathtext.
A point that ran in real time has its axis in seconds.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simulator.errors import InputError, suggestion
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import Measure
from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.estimates import (
    Curve,
    Turn,
    as_percent,
    draw_band,
    draw_dots,
    drawn_values,
    fit_y,
    label_measure,
    over_epochs,
    window_for,
)
from simulator.report.drawing.legends import add_legend, legend_title
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import choose_schedulers
from simulator.report.drawing.style import (
    INK,
    MUTED,
    Labels,
    Style,
    literal,
    marker_size,
    say_empty,
    study_names,
    study_styles,
    thickness,
)
from simulator.report.recorded.history import queue_length
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rows import labels_of
from simulator.scenario.schema import CONTROL

Chosen = Sequence[str] | None
_QUEUE = Measure("queue", "", "Requests waiting", summary=lambda rows: (queue_length(rows), 1))


class _Chart:
    """One point's rows by scheduler, and the axes that they are drawn on."""

    def __init__(
        self, results: Results, ax: Axes | None, point: int, schedulers: Chosen, smooth: int | None, labels: Labels
    ) -> None:
        assert ax is not None
        check_point(results, point)
        rows = results.at_point(results.epochs, point)
        chosen, remark = choose_schedulers(rows["scheduler"].unique().tolist(), schedulers)
        self.measures: Mapping[str, Measure] = results.measures
        self.rows = {label: rows[rows["scheduler"] == label] for label in chosen}
        self.ax, self.styles, self.window = ax, study_styles(results), window_for(rows, smooth)
        self.names = study_names(results, labels)
        self.labels = {label: labels_of(results, point, label) for label in chosen}
        self.numbers: dict[str, dict[str, np.ndarray]] = {label: {} for label in chosen}
        self.last_epoch = int(rows["epoch"].max()) if len(rows) else 0
        self.warmup = results.warmup(point)
        self.title = legend_title(results.points[point], results.units, remark)
        self.real_time = results.in_real_time(point)
        self.words = self.window.words((rows["end_time"] - rows["start_time"]).mean() if self.real_time else None)

    def place_of(self, epoch: float) -> float:
        """On the x axis; the latest, where the schedulers' clocks differ."""
        if not self.real_time:
            return epoch
        clocks = (rows.groupby("epoch")["start_time"].mean() for rows in self.rows.values())
        return max((float(np.interp(epoch, starts.index, starts)) for starts in clocks), default=epoch)

    def curves(self, name: str) -> dict[str, Curve]:
        measure, curves = self.measures[name], {}
        for label, rows in self.rows.items():
            curve = over_epochs(rows, measure, self.window)
            self.numbers[label] |= {"epoch": curve.x}
            if self.real_time:
                # Not epochs times their length: signalling that outlasts an epoch delays the next.
                starts = rows.groupby("epoch")["start_time"].mean()
                curve = curve._replace(x=np.interp(curve.x, starts.index, starts))
                self.numbers[label] |= {"time": curve.x}
            self.numbers[label] |= curve.columns(name)
            curves[label] = curve
        return curves

    def draw(self, curves: dict[str, Curve], as_dots: bool) -> dict[str, Line2D]:
        draw = draw_dots if as_dots else draw_band
        return {
            label: draw(self.ax, curve, self.styles[label], self.names[label], Turn(place, len(curves)))
            for place, (label, curve) in enumerate(curves.items())
        }

    def draw_over_time(self, measure: str) -> dict[str, Line2D]:
        ax, lines = self.ax, self.draw(self.curves(measure), as_dots=self.last_epoch == 0)
        if self.real_time:
            ax.set_xlabel(f"Simulated time (s){f', in {self.words}' if self.words else ''}")
        else:
            ax.set_xlabel(f"Epoch ({self.words})" if self.words else "Epoch")
        if self.last_epoch == 0:
            ax.set(xlim=(-0.5, 0.5), xticks=[0])
        else:
            last = self.place_of(self.last_epoch)
            ax.xaxis.set_major_locator(MaxNLocator(8, integer=not self.real_time, steps=[1, 2, 5, 10]))
            ax.set_xlim(-0.02 * last, 1.02 * last)
        if self.warmup and lines:
            end = self.place_of(min(self.warmup, self.last_epoch + 1) - 0.5)
            ax.axvline(end, color=INK, linewidth=0.6, label="end of warm-up")
        return lines

    def draw_beside(self, lines: dict[str, Line2D], curves: dict[str, Curve], name: str = "") -> None:
        """A thin line that belongs to each scheduler's, and one entry in the legend for them all."""
        look = Style(MUTED, "" if self.last_epoch else "_", "-")
        width = thickness(0.4)
        for label, curve in curves.items():
            thin = look.line(color=self.styles[label].colour, linewidth=width, markersize=marker_size(2))
            self.ax.plot(lines[label].get_xdata(), curve.mean, **thin)
        if name:
            self.ax.plot([], [], label=name, **look.line(linewidth=width))

    def finish(self, measure: str, empty: str = "") -> Axes:
        for label, columns in self.numbers.items():
            keep_numbers(self.ax, pd.DataFrame(self.labels[label] | columns))
        label_measure(self.ax, self.measures[measure])
        if not len(drawn_values([self.ax])):
            return say_empty(self.ax, empty if self.rows else "No run finished")
        fit_y([self.ax], self.measures[measure])
        add_legend(self.ax, title=self.title)
        return self.ax


@plot_function()
def plot_mbs_channels(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """MBS channels in each epoch, against the baseline: one for all schedulers, or one each where they differ.

    The baseline is left out if `no-fc` is drawn, whose line is that of the MBS alone.
    """
    chart = _Chart(results, ax, point, schedulers, smooth, labels)
    lines, baselines = chart.draw_over_time("mbs_channels"), chart.curves("baseline_channels")
    if any(
        each["scheduler"] in lines and each.get("name", each["scheduler"]) == "no-fc"
        for each in results.manifest["series"]
    ):
        return chart.finish("mbs_channels")
    # A control run is a yardstick itself, and a baseline of its own would only crowd the figure.
    baselines = {label: curve for label, curve in baselines.items() if not label.endswith(CONTROL)} or baselines
    if len({curve.mean.tobytes() for curve in baselines.values()}) == 1:
        curve = next(iter(baselines.values()))
        x, y = (curve.x, curve.mean) if chart.last_epoch else ([-0.4, 0.4], curve.mean.repeat(2))
        chart.ax.plot(x, y, color=MUTED, linewidth=thickness(2.7), alpha=0.3, zorder=1.5, label="baseline")
    else:
        chart.draw_beside(lines, baselines, "baselines")
    return chart.finish("mbs_channels")


@plot_function()
def plot_offloading_gain(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """The share of the baseline's MBS channels that is saved in each epoch."""
    return _plot_measure(
        _Chart(results, ax, point, schedulers, smooth, labels), "offloading_gain", "The baseline needs no channel"
    )


@plot_function()
def plot_side_info(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """The mean share of the library that clients hold, between the shares of the poorest and the richest client."""
    chart = _Chart(results, ax, point, schedulers, smooth, labels)
    lines = chart.draw_over_time("side_info")
    chart.draw_beside(lines, chart.curves("side_info_min"), "least and most held")
    chart.draw_beside(lines, chart.curves("side_info_max"))
    return chart.finish("side_info")


@plot_function()
def plot_channels_against_side_info(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """Each epoch's mean MBS channels against its mean side information."""
    chart = _Chart(results, ax, point, schedulers, smooth, labels)
    ax, held = chart.ax, chart.curves("side_info")
    curves = {label: curve._replace(x=held[label].mean) for label, curve in chart.curves("mbs_channels").items()}
    for place, (label, curve) in enumerate(curves.items()):
        style, name = chart.styles[label], chart.names[label]
        if (np.diff(curve.x) > 0).all():
            draw_band(ax, curve, style, name, Turn(place, len(curves)))
        else:  # a line would double back on itself
            ax.vlines(curve.x, curve.low, curve.high, color=style.colour, alpha=0.16, linewidth=1)
            ax.plot(curve.x, curve.mean, label=literal(name), **style.line(linestyle="", markersize=marker_size(0.7)))
    if curves and np.ptp(shares := np.concatenate([curve.x for curve in curves.values()])) < 1e-9:
        ax.set_xlim(max(shares[0] - 0.05, -0.005), min(shares[0] + 0.05, 1.005))
    ax.set_xlabel(BUILT_IN["side_info"].label + (f", in {chart.words}" if chart.words else ""))
    ax.xaxis.set_major_formatter(as_percent)
    return chart.finish("mbs_channels")


@plot_function()
def plot_coded_share(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """The share of all packets, the femtocaches' and the MBS's, that XOR two files or more."""
    return _plot_measure(_Chart(results, ax, point, schedulers, smooth, labels), "coded_share", "No packet was sent")


@plot_function()
def plot_latency(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """The mean time from request to decoding, over the requests served in each epoch."""
    return _plot_measure(
        _Chart(results, ax, point, schedulers, smooth, labels), "latency", "No request was served over the air"
    )


@plot_function()
def plot_queue(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """The requests that are neither served nor on the air when each epoch ends."""
    chart = _Chart(results, ax, point, schedulers, smooth, labels)
    chart.measures = {_QUEUE.name: _QUEUE}
    return _plot_measure(chart, _QUEUE.name)


@plot_function()
def plot_backhaul(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """Bits on all backhaul links in each epoch. The scale is logarithmic if fetched files dwarf the messages."""
    ax = _plot_measure(_Chart(results, ax, point, schedulers, smooth, labels), "backhaul_bits")
    means = drawn_values([ax])
    if len(means) and 0 < 1000 * means.min() < means.max():
        ax.set_ylim(means.min() / 3, means.max() * 3)
        ax.set_yscale("log")
        label_measure(ax, BUILT_IN["backhaul_bits"])
    return ax


@plot_function()
def plot_measure(
    results: Results,
    ax: Axes | None = None,
    *,
    measure: str = "channels_per_file",
    point: int = 0,
    schedulers: Chosen = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> Axes:
    """Any measure of the summary that has a value in each epoch, your own included."""
    known = [
        name for name in results.measures.summarised if results.measures[name].by_epoch and name in results.summary
    ]
    if measure not in known:
        raise InputError(f"there is no measure {measure} to draw by epoch; {suggestion(measure, known)}")
    return _plot_measure(_Chart(results, ax, point, schedulers, smooth, labels), measure, "Undefined in every epoch")


def _plot_measure(chart: _Chart, measure: str, empty: str = "") -> Axes:
    chart.draw_over_time(measure)
    return chart.finish(measure, empty)
