"""Figures over the epochs: a line for each scheduler, in its 95% interval across replications.

Each takes the axes to draw on (or makes them), the sweep point, and the schedulers to draw (or the first ten).
With a swept key as `curves`, each of its values gets a line instead, for the first of the schedulers.
`smooth` draws moving means of so many epochs, and `labels` renames schedulers, with $...$ as mathtext.
Runs in real time have their axis in seconds.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import Measure
from simulator.report.drawing import estimates
from simulator.report.drawing.canvas import plot_function, plot_of
from simulator.report.drawing.estimates import Curve, Turn, draw_band, drawn_values
from simulator.report.drawing.legends import add_legend
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import Lines
from simulator.report.drawing.style import INK, MUTED, Labels, Style, literal, marker_size, say_empty, thickness
from simulator.report.recorded.history import queue_length
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, held_keys, summary_rows
from simulator.results.rows import labels_of, rows_of
from simulator.results.wording import check_known

_QUEUE = Measure("queue", "", "Requests waiting", summary=lambda rows: (queue_length(rows), 1))


class _Chart:
    """The axes, and for each line its `rows` of the epochs, its row of the `summary`, and the `numbers` drawn."""

    def __init__(
        self,
        results: Results,
        ax: Axes | None = None,
        *,
        point: int = 0,
        schedulers: Sequence[str] | None = None,
        smooth: int | None = None,
        labels: Labels = None,
        curves: str = SCHEDULER,
    ) -> None:
        assert ax is not None
        check_point(results, point)
        check_known("swept key", curves, [SCHEDULER, *results.swept])
        keys = results.swept if curves == SCHEDULER else held_keys(results, curves)
        held = {key: results.points[point][key] for key in keys}
        self.results, self.ax = results, ax
        self.lines = Lines(results, results.epochs, held, curves, schedulers, labels)
        self.rows, rows = self.lines.each(), self.lines.rows
        self.summary = {line: rows_of(results)[summary_rows(results, own[:1])[0]] for line, own in self.rows.items()}
        self.numbers = {line: labels_of(results, row.point, row.scheduler) for line, row in self.summary.items()}
        self.window, self.last_epoch = estimates.window_for(rows, smooth), int(rows["epoch"].max()) if len(rows) else 0
        self.real_time = bool(self.rows) and not any(row.lockstep for row in self.summary.values())
        is_one_clock = self.real_time and "epoch_length" not in set(results.swept).difference(held)
        self.words = self.window.words((rows["end_time"] - rows["start_time"]).mean() if is_one_clock else None)

    def place_of(self, line: Any, epochs: Any) -> Any:
        """On the x axis. A time is not epochs times their length: signalling that outlasts an epoch delays the next."""
        if not self.real_time:
            return epochs
        starts = self.rows[line].groupby("epoch")["start_time"].mean()
        return np.interp(epochs, starts.index, starts)

    def curves(self, measure: Measure) -> dict[Any, Curve]:
        curves = {}
        for line, rows in self.rows.items():
            curve = estimates.over_epochs(rows, measure, self.window)
            curves[line] = curve._replace(x=self.place_of(line, curve.x))
            time = {"time": curves[line].x} if self.real_time else {}
            self.numbers[line] |= {"epoch": curve.x} | time | curve.columns(measure.name)
        return curves

    def draw(self, measure: Measure) -> "_Chart":
        ax, draw = self.ax, draw_band if self.last_epoch else estimates.draw_dots
        for place, (line, curve) in enumerate(self.curves(measure).items()):
            draw(ax, curve, self.lines.styles[line], self.lines.names[line], Turn(place, len(self.rows)))
        if self.real_time:
            ax.set_xlabel(f"Simulated time (s){f', in {self.words}' if self.words else ''}")
        else:
            ax.set_xlabel(f"Epoch ({self.words})" if self.words else "Epoch")
        if last := max((self.place_of(line, self.last_epoch) for line in self.rows), default=0):
            ax.xaxis.set_major_locator(MaxNLocator(8, integer=not self.real_time, steps=[1, 2, 5, 10]))
            ax.set_xlim(-0.02 * last, 1.02 * last)
        else:
            ax.set(xlim=(-0.5, 0.5), xticks=[0])
        if warmups := {line: min(row.warmup, self.last_epoch + 1) for line, row in self.summary.items() if row.warmup}:
            end = max(self.place_of(line, epochs - 0.5) for line, epochs in warmups.items())
            label = "end of warm-up" if len(set(warmups.values())) == 1 else "end of the longest warm-up"
            ax.axvline(end, color=INK, linewidth=0.6, label=label)
        return self

    def draw_beside(self, curves: dict[Any, Curve], name: str = "") -> None:
        """A thin line that belongs to each scheduler's, and one entry in the legend for them all."""
        look = Style(MUTED, "" if self.last_epoch else "_", "-").line(
            linewidth=thickness(0.4), markersize=marker_size(2)
        )
        for place, line in enumerate(self.rows):
            if curve := curves.get(line):
                x = curve.x + (0 if self.last_epoch else Turn(place, len(self.rows)).shift)
                self.ax.plot(x, curve.mean, **look)[0].set_color(self.lines.styles[line].colour)
        if name:
            self.ax.plot([], [], label=name, **look)

    def finish(self, measure: Measure, empty: str = "") -> Axes:
        for columns in self.numbers.values():
            keep_numbers(self.ax, pd.DataFrame(columns))
        estimates.label_measure(self.ax, measure)
        if not len(drawn_values([self.ax])):
            return say_empty(self.ax, empty if self.rows else "No run finished")
        if measure is self.results.measures[self.results.built_in("throughput")]:
            for load in sorted({row.load for row in self.summary.values() if row.load}):
                estimates.draw_yardstick(self.ax, self.ax.get_xlim(), [load, load], "offered load")
        estimates.fit_y([self.ax], measure)
        add_legend(self.ax, title=self.lines.title)
        return self.ax

    def plot(self, name: str, empty: str = "") -> Axes:
        return self.draw(measure := self.results.measures[name]).finish(measure, empty)


@plot_of(_Chart)
def plot_mbs_channels(chart: _Chart) -> Axes:
    """MBS channels in each epoch, against the baseline: one for all schedulers, or one each where they differ.

    The baseline is left out if `no-fc` is drawn, whose line is that of the MBS alone, and with `curves`.
    """
    chart.draw(measure := BUILT_IN["mbs_channels"])
    baselines, rows = chart.curves(BUILT_IN["baseline_channels"]), chart.summary
    if chart.lines.column != SCHEDULER or "no-fc" in (row.name or row.scheduler for row in rows.values()):
        return chart.finish(measure)
    # A control run is a yardstick itself, and a baseline of its own would only crowd the figure.
    baselines = {line: curve for line, curve in baselines.items() if not rows[line].control} or baselines
    if len({curve.mean.tobytes() for curve in baselines.values()}) == 1:
        curve = next(iter(baselines.values()))
        x, y = (curve.x, curve.mean) if chart.last_epoch else ([-0.4, 0.4], curve.mean.repeat(2))
        estimates.draw_yardstick(chart.ax, x, y, "baseline")
    else:
        chart.draw_beside(baselines, "baselines")
    return chart.finish(measure)


@plot_of(_Chart)
def plot_offloading_gain(chart: _Chart) -> Axes:
    """The share of the baseline's MBS channels that is saved in each epoch."""
    return chart.plot("offloading_gain", "The baseline needs no channel")


@plot_of(_Chart)
def plot_side_info(chart: _Chart) -> Axes:
    """The mean share of the library that clients hold. Without `curves`, thin lines show the least and the most."""
    chart.draw(measure := BUILT_IN["side_info"])
    if chart.lines.column == SCHEDULER:
        chart.draw_beside(chart.curves(BUILT_IN["side_info_min"]), "least and most held")
        chart.draw_beside(chart.curves(BUILT_IN["side_info_max"]))
    return chart.finish(measure)


@plot_of(_Chart)
def plot_channels_against_side_info(chart: _Chart) -> Axes:
    """Each epoch's mean MBS channels against its mean side information."""
    ax, held, measure = chart.ax, chart.curves(BUILT_IN["side_info"]), BUILT_IN["mbs_channels"]
    curves = {line: curve._replace(x=held[line].mean) for line, curve in chart.curves(measure).items()}
    for place, (line, curve) in enumerate(curves.items()):
        style, name = chart.lines.styles[line], chart.lines.names[line]
        if (np.diff(curve.x) > 0).all():
            draw_band(ax, curve, style, name, Turn(place, len(curves)))
        else:  # a line would double back on itself
            ax.vlines(curve.x, curve.low, curve.high, color=style.colour, alpha=0.16, linewidth=1)
            ax.plot(curve.x, curve.mean, label=literal(name), **style.line(linestyle="", markersize=marker_size(0.7)))
    if curves and np.ptp(shares := np.concatenate([curve.x for curve in curves.values()])) < 1e-9:
        ax.set_xlim(max(shares[0] - 0.05, -0.005), min(shares[0] + 0.05, 1.005))
    ax.set_xlabel(BUILT_IN["side_info"].label + (f", in {chart.words}" if chart.words else ""))
    ax.xaxis.set_major_formatter(estimates.as_percent)
    return chart.finish(measure)


@plot_of(_Chart)
def plot_coded_share(chart: _Chart) -> Axes:
    """The share of all packets, the femtocaches' and the MBS's, that XOR two files or more."""
    return chart.plot("coded_share", "No packet was sent")


@plot_of(_Chart)
def plot_latency(chart: _Chart) -> Axes:
    """The mean time from request to decoding, over the requests served in each epoch."""
    return chart.plot("latency", "No request was served over the air")


@plot_of(_Chart)
def plot_queue(chart: _Chart) -> Axes:
    """The requests that are neither served nor on the air when each epoch ends."""
    return chart.draw(_QUEUE).finish(_QUEUE)


@plot_of(_Chart)
def plot_backhaul(chart: _Chart) -> Axes:
    """Bits on all backhaul links in each epoch. The scale is logarithmic if fetched files dwarf the messages."""
    means = drawn_values([ax := chart.plot("backhaul_bits")])
    if len(means) and 0 < 1000 * means.min() < means.max():
        ax.set_ylim(means.min() / 3, means.max() * 3)
        ax.set_yscale("log")
        estimates.label_measure(ax, BUILT_IN["backhaul_bits"])
    return ax


@plot_function()
def plot_measure(
    results: Results,
    ax: Axes | None = None,
    *,
    measure: str = "channels_per_file",
    point: int = 0,
    schedulers: Sequence[str] | None = None,
    smooth: int | None = None,
    labels: Labels = None,
    curves: str = SCHEDULER,
) -> Axes:
    """Any measure of the summary that has a value in each epoch, your own included.

    `throughput` is drawn against the offered load, which it equals if all requests are served over the air.
    """
    known = [name for name in results.measures.summarised if name in results.summary]
    check_known("measure by epoch", measure, [name for name in known if results.measures[name].by_epoch])
    chart = _Chart(results, ax, point=point, schedulers=schedulers, smooth=smooth, labels=labels, curves=curves)
    return chart.plot(measure, "Undefined in every epoch")
