"""Estimates with their 95% intervals: working them out epoch by epoch, and drawing them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, PercentFormatter

from simulator.report.labels import SHARES, measure_label
from simulator.report.style import Style, literal
from simulator.study.statistics import ratio_interval

MOST_STEPS = 200
_MARKERS_PER_LINE = 10


class Curve(NamedTuple):
    """NaN stands for what is undefined."""

    x: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


def window_for(rows: pd.DataFrame) -> int:
    """How many consecutive epochs make one step of a curve."""
    return int(rows["epoch"].max()) // MOST_STEPS + 1 if len(rows) else 1


def over_epochs(rows: pd.DataFrame, measure: str, window: int) -> Curve:
    """A measure of one scheduler at one point, for each window of epochs. A replication is one observation."""
    top, bottom = _parts(rows, measure)
    steps = rows["epoch"] // window
    totals = pd.DataFrame({"top": top, "bottom": bottom}).groupby([steps, rows["replication"]]).sum()
    starts = np.flatnonzero(np.diff(totals.index.get_level_values(0))) + 1
    intervals = [ratio_interval(*step.T) for step in np.split(totals.to_numpy(float), starts)]
    epochs = rows["epoch"].groupby(steps)
    return Curve(((epochs.min() + epochs.max()) / 2).to_numpy(), *np.array(intervals).T)


def _parts(rows: pd.DataFrame, measure: str) -> tuple[pd.Series, pd.Series]:
    """Each row's share of the measure's numerator and denominator, as in `summary.csv`."""
    if measure == "coded_share":
        return rows["coded_packets"], rows["fc_channels"] + rows["mbs_channels"]
    weights = rows["served_fc"] + rows["served_mbs"] if measure == "latency" else rows[measure].notna()
    return rows[measure].fillna(0) * weights, weights


def draw_band(ax: Axes, curve: Curve, style: Style, label: str, turn: float) -> Line2D:
    """A line in its band. `turn`, from 0 to 1, staggers the markers, so that lines that coincide all show."""
    known, bounded = np.isfinite(curve.mean), np.isfinite(curve.low)
    stride = max(1, len(curve.x) // _MARKERS_PER_LINE)
    marked = (np.arange(len(curve.x)) % stride == int(turn * stride)) | _alone(known)
    ax.fill_between(curve.x, curve.low, curve.high, color=style.colour, alpha=0.16, linewidth=0)
    _draw_bars(ax, Curve(*(values[_alone(bounded)] for values in curve)), style)
    return ax.plot(curve.x, curve.mean, markevery=marked.tolist(), label=literal(label), **style.line)[0]


def draw_dots(ax: Axes, curve: Curve, style: Style, label: str, turn: float) -> Line2D:
    """Markers with error bars, for x values that are categories. `turn` moves them aside from the others'."""
    moved = curve._replace(x=curve.x + 0.5 * (turn - 0.5))
    _draw_bars(ax, moved, style)
    return ax.plot(moved.x, moved.mean, label=literal(label), **style.line | {"linewidth": 0.7, "markersize": 6})[0]


def _draw_bars(ax: Axes, curve: Curve, style: Style) -> None:
    if np.isfinite(curve.low).any():
        ax.vlines(curve.x, curve.low, curve.high, color=style.colour, linewidth=1.5)


def _alone(known: np.ndarray) -> np.ndarray:
    """The values without a neighbour, which no line or band would show."""
    padded = np.pad(known, 1)
    return known & ~padded[:-2] & ~padded[2:]


def label_measure(ax: Axes, measure: str) -> None:

    ax.set_ylabel(measure_label(measure))
    if measure in SHARES:
        ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=""))
    elif measure.endswith("_bits"):
        ax.yaxis.set_major_formatter(EngFormatter())


def fit_y(axes: list[Axes], measure: str) -> None:
    """Start at zero, so that small differences look small, and let no very wide interval flatten the lines."""
    means = np.concatenate([[0.0], *(np.asarray(line.get_ydata(), float) for ax in axes for line in ax.lines)])
    least, most = np.nanmin(means), np.nanmax(means)
    span = most - least or 1.0
    lows, highs = zip(*(ax.dataLim.intervaly for ax in axes), strict=True)
    bottom = max(min(least, *lows), least - span / 2) if least < 0 or measure == "offloading_gain" else 0
    top = min(max(least + span, *highs), most + span / 2 if most > least else span, 1 if measure in SHARES else np.inf)
    for ax in axes:
        ax.set_ylim(bottom - 0.03 * span, top + 0.05 * span)
