"""Figures of a sweep: a measure from `summary.csv` against one swept key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.errors import InputError
from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.report.drawing.canvas import figure_settings, make_figure, plot_function
from simulator.report.drawing.estimates import Curve, Turn, draw_band, draw_dots, draw_yardstick, fit_y, label_measure
from simulator.report.drawing.legends import LINE_SPACING, add_legend, legend_options, make_room
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import MOST_SCHEDULERS, Lines
from simulator.report.drawing.sheets import SIZE, Settings, size_for
from simulator.report.drawing.style import INK, Labels, literal, marker_size, say_empty, small
from simulator.report.plots.search import draw_search
from simulator.report.plots.sweep_axis import LOAD, SweepAxis
from simulator.results.findings import marks_of_rows, single_marks
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, held_keys, rival_key, values_of
from simulator.results.rows import rows_of
from simulator.results.wording import check_known, key_label, key_title, values_in_words

_NARROW_INCHES = 5
_PLACE, _MARK = "place on the axis", "row mark"


def slices(results: Results, key: str, curves: str) -> list[dict[str, Any]]:
    """Each combination of values at which the keys that are not drawn can be held."""
    held = _held(results, key, curves)
    return [dict(zip(held, values, strict=True)) for values in values_of(results, *held)]


def sets_the_load(results: Results, key: str) -> bool:
    """Whether this key's axis is the requests a second that it sets: the field speaks of load."""
    return key == "requests.interval" != results.searched and all(row.load for row in rows_of(results))


def curves_for(results: Results, key: str) -> str:
    """A lone scheduler leaves the curves to another swept key, and best to the one that the study compares."""
    others = [other for other in held_keys(results, key) if 1 < len(values_of(results, other)) <= MOST_SCHEDULERS]
    if len(results.schedulers) > 1 or not others:
        return SCHEDULER
    return rival_key(results) if rival_key(results) in others else others[-1]


def _held(results: Results, key: str, curves: str) -> list[str]:
    """Neither the two keys that are drawn, nor those that move together with either."""
    held = held_keys(results, key)
    return held if curves == SCHEDULER else [other for other in held if other in held_keys(results, curves)]


@plot_function()
def plot_sweep(
    results: Results,
    ax: Axes | None = None,
    *,
    measure: str = "mbs_channels",
    key: str | None = None,
    point: int = 0,
    schedulers: Sequence[str] | None = None,
    labels: Labels = None,
    curves: str = SCHEDULER,
) -> Axes:
    """A measure of the summary against a swept key, by default the first. Other keys keep their values at `point`.

    After `find`, the key is by default the one searched, and the figure shows the target and each answer.

    With a second swept key as `curves`, each of its values gets a curve, for the first of the `schedulers`.
    Against `requests.interval`, the axis is the load that it sets: the requests a second of all clients.
    """
    if not results.swept:
        raise InputError(f"{results.name} has no sweep to draw")
    key = key or results.searched or results.swept[0]
    measures = [column.removesuffix("_ci_low") for column in results.summary if column.endswith("_ci_low")]
    check_known("swept key", key, results.swept)
    check_known("measure", measure, measures)
    check_known("second swept key", curves, [SCHEDULER, *held_keys(results, key)])
    check_point(results, point)
    held = {other: results.points[point][other] for other in _held(results, key, curves)}
    lines = Lines(results, results.summary, held, curves, schedulers, labels)
    assert ax is not None
    _draw_panels(results, {ax: lines}, measure, key)
    add_legend(ax, title=lines.title)
    return ax


def sweep_figure(
    results: Results, measure: str, key: str, panels: Sequence[dict[str, Any]], settings: Settings, labels: Labels
) -> Figure:
    """`plot_sweep` side by side, on one scale, for several values of the other keys. A style's width is kept."""
    (width, height), curves = size_for(settings), curves_for(results, key)
    if len(panels) == 1:
        figure = make_figure(settings, (width, height))
        plot_sweep(results, figure.axes[0], measure=measure, key=key, labels=labels, curves=curves)
        return figure
    columns = min(len(panels), 2 if len(panels) == 4 or width < _NARROW_INCHES else 3)
    rows = -(-len(panels) // columns)
    width, height = (10.5, 1.1 + 2.6 * rows) if (width, height) == SIZE else (width, height * (0.3 + 0.6 * rows))
    figure = make_figure(settings, (width, height), rows, columns, sharey=True)
    for unused in figure.axes[len(panels) :]:
        unused.remove()
    with figure_settings(figure):
        lines = [Lines(results, results.summary, held, curves, None, labels) for held in panels]
        _draw_panels(results, dict(zip(figure.axes, lines, strict=True)), measure, key)
        first, letters = figure.axes[0], min(int(14 * width / columns), 60)
        figure.supxlabel(first.get_xlabel(), fontsize=first.xaxis.label.get_fontsize())
        figure.supylabel(first.get_ylabel(), fontsize=first.yaxis.label.get_fontsize())
        for ax, held in zip(figure.axes, panels, strict=True):
            title = "\n".join(literal(text, letters) for text in values_in_words(held, results.units)[:4])
            ax.set_title(title, fontsize=small(), loc="left", linespacing=LINE_SPACING)
            ax.set(xlabel="", ylabel="")
        if handles := {line.get_label(): line for ax in figure.axes for line in ax.get_legend_handles_labels()[0]}:
            options = legend_options(list(handles.values()), width - 0.2, lines[0].remark)
            figure.legend(loc="outside upper left", **options)
            make_room(figure, options)
    return figure


def _draw_panels(results: Results, panels: dict[Axes, Lines], measure: str, key: str) -> None:
    for ax, lines in panels.items():
        _draw_panel(results, ax, measure, key, lines)
    fit_y(list(panels), results.measures[measure])
    for ax, lines in panels.items():
        draw_search(results, ax, measure, key, lines)


def _draw_panel(results: Results, ax: Axes, measure: str, key: str, lines: Lines) -> None:
    every, marks, state = rows_of(results), marks_of_rows(results), results.built_in("state")
    further = {state: [row.state for row in every], _MARK: marks, LOAD: [row.load or np.nan for row in every]}
    rows, along = results.summary.assign(**further).loc[lines.rows.index], LOAD if sets_the_load(results, key) else key
    values = rows[LOAD].unique().tolist() if along == LOAD else [value for (value,) in values_of(results, key)]
    axis, rows = SweepAxis(along, values), rows[rows[lines.column].isin(list(lines.names))]
    rows = rows.assign(**{_PLACE: [axis.places[value] for value in rows[along]]}).sort_values(_PLACE)
    drawn = [value for value in lines.names if rows[measure][rows[lines.column] == value].notna().any()]
    notes = [state] * any(further[state]) + [_MARK] * any(marks)
    is_marked, rings = rows[_MARK] != "", [np.empty((0, 2))]
    for place, value in enumerate(drawn):
        series, turn = rows[rows[lines.column] == value], Turn(place, len(drawn))
        numbers = series[[*dict.fromkeys([*results.swept, along]), SCHEDULER, *interval_columns([measure]), *notes]]
        keep_numbers(ax, numbers.rename(columns={_MARK: results.built_in("mark")}))
        on_scale = series[along].isin(axis.numbers) & (len(axis.numbers) > 1)
        line, dots = (_curve(part, results.measures[measure]) for part in (series[on_scale], series[~on_scale]))
        if len(line.x):
            band = draw_band(ax, line, lines.styles[value], lines.names[value], turn)
            rings.append(np.asarray(band.get_xydata())[is_marked[series.index[on_scale]]])
        if len(dots.x):
            apart = draw_dots(ax, dots, lines.styles[value], lines.names[value], None if axis.numbers else turn)
            apart.set_label("_in the legend already" if len(line.x) else apart.get_label())
            rings.append(np.asarray(apart.get_xydata())[is_marked[series.index[~on_scale]]])
    why = _in_words(rows[_MARK])
    if drawn and measure == results.built_in("throughput") and rows[LOAD].notna().any():
        are_alike = rows.groupby(_PLACE)[LOAD].nunique().max() == 1
        for series in [rows] if are_alike else [rows[rows[lines.column] == value] for value in drawn]:
            draw_yardstick(ax, series[_PLACE], series[LOAD], "offered load")
    # Without these, a mean over only the quicker requests, or a missing point, would pass for good news.
    if drawn and (missing := _in_words(rows[_MARK][rows[measure].isna()])):
        ax.plot([], [], " ", label=f"no point: {missing}")
        ax.update_datalim([(place, 0) for place in rows[_PLACE]], updatey=False)
    if np.isfinite((centres := np.concatenate(rings))[:, 1]).any():
        ax.plot(*centres.T, "o", color=INK, mfc="none", mew=0.6, markersize=marker_size(2.4), label=why)
    still = [key, *held_keys(results, key)]
    moving = ", ".join(key_title(other, results.units) for other in results.swept if other not in still)
    ax.set_xlabel(literal(key_label(along, results.units)) + f"\nvaried with: {literal(moving)}" * bool(moving))
    label_measure(ax, results.measures[measure])
    if drawn:
        axis.mark(ax)
    else:
        say_empty(ax, f"{why.capitalize()} at every point" if why and is_marked.all() else "Undefined at every point")


def _in_words(marks: pd.Series) -> str:
    words = single_marks(marks)
    return ("\nor " if len(words) > 2 else " or ").join(words)  # one long entry would leave a legend one column


def _curve(rows: pd.DataFrame, measure: Measure) -> Curve:
    """Results that an earlier version stored can have limits outside the measure's range."""
    x, mean, *limits = rows[[_PLACE, *interval_columns([measure.name])]].to_numpy(float).T
    return Curve(x, mean, *np.clip(limits, *measure.range))
