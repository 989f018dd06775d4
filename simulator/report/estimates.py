"""Estimates with their 95% intervals: working them out epoch by epoch, and drawing them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, Formatter, MaxNLocator

from simulator.measures.measure import Measure
from simulator.measures.statistics import ratio_interval
from simulator.report.style import MUTED, Style, literal

MOST_SINGLE_EPOCHS, MOST_WINDOWS = 200, 100
_MARKERS_PER_LINE = 10
_LOWEST_GAIN = -1.0


class Curve(NamedTuple):
    """NaN stands for what is undefined."""

    x: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Turn(NamedTuple):
    """A curve's place among those on the same axes."""

    place: int
    curves: int

    @property
    def fraction(self) -> float:
        return (self.place + 0.5) / self.curves


def window_for(rows: pd.DataFrame) -> int:
    """How many consecutive epochs make one step of a curve."""
    epochs = int(rows["epoch"].max()) + 1 if len(rows) else 0
    return 1 if epochs <= MOST_SINGLE_EPOCHS else math.ceil(epochs / MOST_WINDOWS)


def over_epochs(rows: pd.DataFrame, measure: Measure, window: int) -> Curve:
    """A measure of one scheduler at one point, for each window of epochs. A replication is one observation."""
    top, bottom = measure.parts(rows)
    steps = rows["epoch"] // window
    totals = pd.DataFrame({"top": top, "bottom": bottom}).groupby([steps, rows["replication"]]).sum()
    starts = np.flatnonzero(np.diff(totals.index.get_level_values(0))) + 1
    intervals = [ratio_interval(*step.T) for step in np.split(totals.to_numpy(float), starts)]
    epochs = rows["epoch"].groupby(steps)
    return Curve(((epochs.min() + epochs.max()) / 2).to_numpy(), *np.array(intervals).T)


def draw_band(ax: Axes, curve: Curve, style: Style, label: str, turn: Turn) -> Line2D:
    """A line in its band. Curves take turns with their markers, so that lines that coincide all show."""
    known, bounded = np.isfinite(curve.mean), np.isfinite(curve.low)
    stride = max(1, len(curve.x) // _MARKERS_PER_LINE)
    marked = (np.arange(len(curve.x)) % stride == int(turn.fraction * stride)) | _alone(known)
    alpha = min(0.16, 0.45 / turn.curves)  # many bands on top of each other must not hide the lines
    ax.fill_between(curve.x, curve.low, curve.high, color=style.colour, alpha=alpha, linewidth=0)
    _draw_bars(ax, Curve(*(values[_alone(bounded)] for values in curve)), style)
    return ax.plot(curve.x, curve.mean, markevery=marked.tolist(), label=literal(label), **style.line())[0]


def draw_dots(ax: Axes, curve: Curve, style: Style, label: str, turn: Turn) -> Line2D:
    """Markers with error bars, for x values that are categories. Each curve's stand beside the others'."""
    moved = curve._replace(x=curve.x + 0.5 * (turn.fraction - 0.5))
    _draw_bars(ax, moved, style)
    return ax.plot(moved.x, moved.mean, label=literal(label), **style.line(linewidth=0.7, markersize=6))[0]


def _draw_bars(ax: Axes, curve: Curve, style: Style) -> None:
    if np.isfinite(curve.low).any():
        ax.vlines(curve.x, curve.low, curve.high, color=style.colour, linewidth=1.5)


def _alone(known: np.ndarray) -> np.ndarray:
    """The values without a neighbour, which no line or band would show."""
    padded = np.pad(known, 1)
    return known & ~padded[:-2] & ~padded[2:]


def as_percent(share: float, _: object) -> str:
    return Formatter.fix_minus(f"{round(100 * share, 9):zg}")


def drawn_values(axes: list[Axes]) -> np.ndarray:
    """Every y value on the axes' curves."""
    lines = [line for ax in axes for line in ax.lines if line.get_transform() == ax.transData]
    values = np.concatenate([np.empty(0), *(np.asarray(line.get_ydata(), float) for line in lines)])
    return values[np.isfinite(values)]


def label_measure(ax: Axes, measure: Measure) -> None:
    ax.set_ylabel(literal(measure.label))
    if measure.is_share:
        ax.yaxis.set_major_formatter(as_percent)
    elif measure.name.endswith("_bits"):
        ax.yaxis.set_major_formatter(EngFormatter())


def fit_y(axes: list[Axes], measure: Measure) -> None:
    """Start at zero, so that small differences look small, and let no very wide interval flatten the lines."""
    means = drawn_values(axes)
    least, most = means.min(initial=0), means.max(initial=0)
    # Against a baseline near zero a loss can be thousands of percent, which would hide every gain.
    if cut := measure.name.endswith("_gain") and least < _LOWEST_GAIN and most > 0:
        least = _LOWEST_GAIN
    span = most - least or 1.0
    lows, highs = zip(*(ax.dataLim.intervaly for ax in axes), strict=True)
    bottom = max(min(least, *lows), least - span / 2) if least < 0 or measure.name.endswith("_gain") else 0
    bottom = least if cut else bottom
    top = min(max(most, *highs), most + span / 2) if most > least else span
    top = min(top, 1) if measure.is_share else top
    for ax in axes:
        ax.set_ylim(bottom - 0.03 * span, top + 0.05 * span)
        if cut and drawn_values([ax]).min(initial=0) < least:
            note = "lines go on below the axis"
            ax.text(0.01, 0.02, note, transform=ax.transAxes, fontsize="x-small", color=MUTED)
        if measure.name.endswith("_bits"):
            ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
