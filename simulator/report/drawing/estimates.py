"""Estimates with their 95% intervals: working them out epoch by epoch, and drawing them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, Formatter, MaxNLocator
from numpy.typing import ArrayLike

from simulator.errors import InputError
from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.measures.statistics import ratio_interval
from simulator.report.drawing.style import MUTED, Style, literal, marker_size, small, thickness
from simulator.results.wording import rounded

MOST_SINGLE_EPOCHS, MOST_WINDOWS = 200, 100
_MARKERS_PER_LINE = 10
_LOWEST_GAIN = -1.0
_WIDE_BAND = 0.2  # of its curve's height


class Curve(NamedTuple):
    """NaN stands for what is undefined."""

    x: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def columns(self, measure: str) -> dict[str, np.ndarray]:
        return dict(zip(interval_columns([measure]), self[1:], strict=True))


class Turn(NamedTuple):
    """A curve's place among those on the same axes."""

    place: int
    curves: int

    @property
    def fraction(self) -> float:
        return (self.place + 0.5) / self.curves

    @property
    def shift(self) -> float:
        """How far its dots stand from the middle of a category."""
        return 0.5 * (self.fraction - 0.5)

    def marked(self, points: int) -> np.ndarray:
        """Which points have a marker. Curves take turns, so that lines that coincide all show."""
        stride = max(1, points // _MARKERS_PER_LINE)
        return np.arange(points) % stride == int(self.fraction * stride)


class Window(NamedTuple):
    """Each point of a curve pools `epochs` consecutive epochs, and starts `step` epochs after the one before."""

    epochs: int
    step: int

    def words(self, epoch_seconds: float | None) -> str:
        """In seconds, if epochs have a fixed length."""
        length = f"{self.epochs:,} epochs" if epoch_seconds is None else f"{rounded(self.epochs * epoch_seconds, 4)} s"
        return f"{'moving ' * (self.step < self.epochs)}means of {length}" if self.epochs > 1 else ""


def window_for(rows: pd.DataFrame, smooth: int | None = None) -> Window:
    epochs = int(rows["epoch"].max()) + 1 if len(rows) else 0
    step = 1 if epochs <= MOST_SINGLE_EPOCHS else math.ceil(epochs / MOST_WINDOWS)
    if smooth is None:
        return Window(step, step)
    if isinstance(smooth, bool) or not isinstance(smooth, int | np.integer) or smooth < 1:
        raise InputError(f"smooth is {smooth!r}, but it must be a number of epochs, 1 or more")
    if 0 < epochs < smooth:
        raise InputError(f"smooth is {smooth:,}, but the runs have only {epochs:,} epochs")
    return Window(smooth, min(step, smooth))


def over_epochs(rows: pd.DataFrame, measure: Measure, window: Window) -> Curve:
    """A measure of one scheduler at one point, for each window of epochs. A replication is one observation."""
    epoch, (runs, run) = rows["epoch"].to_numpy(), np.unique(rows["replication"], return_inverse=True)
    parts = np.zeros((epochs := int(epoch.max()) + 1, 3, len(runs)))
    for place, values in enumerate([*measure.parts(rows), 1]):
        parts[epoch, place, run] = values
    # A moving window stays whole: a shorter one at either end would bend a trend.
    last = epochs - 1 if window.step == window.epochs else max(epochs - window.epochs, 0)
    starts, intervals = np.arange(0, last + 1, window.step), []
    for start in starts:
        top, bottom, going = np.nansum(parts[start : start + window.epochs], axis=0)
        intervals.append(ratio_interval(top[going > 0], bottom[going > 0]).within(measure.range))
    return Curve((starts + np.minimum(starts + window.epochs, epochs) - 1) / 2, *np.array(intervals).T)


def draw_band(ax: Axes, curve: Curve, style: Style, label: str, turn: Turn) -> Line2D:
    """A line in its band, which is the fainter the wider it is and the more there are, so that the lines stand out."""
    known, bounded = np.isfinite(curve.mean), np.isfinite(curve.low)
    width, height = (curve.high - curve.low)[bounded].sum(), np.abs(curve.mean[bounded]).sum()
    alpha = max(min(0.16, 0.4 / turn.curves) * np.clip(_WIDE_BAND * height / (width or 1), 0.4, 1), 0.04)
    ax.fill_between(curve.x, curve.low, curve.high, color=style.colour, alpha=alpha, linewidth=0)
    _draw_bars(ax, Curve(*(values[_alone(bounded)] for values in curve)), style)
    marked = turn.marked(len(curve.x)) | _alone(known)
    return ax.plot(curve.x, curve.mean, markevery=marked.tolist(), label=literal(label), **style.line())[0]


def draw_dots(ax: Axes, curve: Curve, style: Style, label: str, turn: Turn | None = None) -> Line2D:
    """Markers with error bars, not joined. Given a turn, they stand beside the other curves' within a category."""
    moved = curve._replace(x=curve.x + turn.shift) if turn else curve
    _draw_bars(ax, moved, style)
    look = style.line(linestyle="", markersize=marker_size(1.2 if turn else 1))
    return ax.plot(moved.x, moved.mean, label=literal(label), **look)[0]


def draw_yardstick(ax: Axes, x: ArrayLike, y: ArrayLike, label: str) -> None:
    """A broad grey line behind the curves, to hold them against. Of several, the legend lists one."""
    is_listed = label in ax.get_legend_handles_labels()[1]
    ax.plot(x, y, color=MUTED, linewidth=thickness(2.7), alpha=0.3, zorder=1.5, label="_" * is_listed + label)


def _draw_bars(ax: Axes, curve: Curve, style: Style) -> None:
    if np.isfinite(curve.low).any():
        ax.vlines(curve.x, curve.low, curve.high, color=style.colour, linewidth=thickness(0.8))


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
    bottom = max(min(least, *lows), least - span / 4) if least < 0 or measure.name.endswith("_gain") else 0
    bottom = least if cut else bottom
    top = min(max(most, *highs), most + span / 4) if most > least else span
    top = min(top, 1) if measure.is_share else top
    for ax in axes:
        ax.set_ylim(bottom - 0.03 * span, top + 0.05 * span)
        if cut and drawn_values([ax]).min(initial=0) < least:
            note = "lines go on below the axis"
            ax.text(0.01, 0.02, note, transform=ax.transAxes, fontsize=small(), color=MUTED)
        if measure.name.endswith("_bits"):
            ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
