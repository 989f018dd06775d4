"""Figures of a sweep: a measure from `summary.csv` against one swept key."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.errors import InputError, suggestion
from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.report.drawing.canvas import figure_settings, make_figure, plot_function
from simulator.report.drawing.estimates import Curve, Turn, draw_band, draw_dots, fit_y, label_measure
from simulator.report.drawing.legends import LINE_SPACING, add_legend, legend_options, legend_title, make_room
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import MOST_SCHEDULERS, choose_schedulers
from simulator.report.drawing.sheets import SIZE, Settings, size_for
from simulator.report.drawing.style import (
    INK,
    Labels,
    curve_styles,
    literal,
    marker_size,
    say_empty,
    small,
    study_names,
)
from simulator.report.plots.search import draw_search
from simulator.report.plots.sweep_axis import LOAD, SweepAxis
from simulator.results.findings import marks_of_rows, single_marks
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, held_keys, rival_key, values_of
from simulator.results.rows import rows_of
from simulator.results.wording import key_label, key_title, values_in_words, with_unit

_NARROW_INCHES = 5
_PLACE = "place on the axis"


class Lines(NamedTuple):
    """The curves of a figure: one for each of the `names`, which are by the values of a `column` of the summary."""

    column: str
    names: Mapping[Any, str]
    remark: str


def slices(results: Results, key: str, curves: str) -> list[dict[str, Any]]:
    """Each combination of values at which the keys that are not drawn can be held."""
    held = _held(results, key, curves)
    return [dict(zip(held, values, strict=True)) for values in values_of(results, *held)]


def loads(results: Results, key: str) -> pd.Series | None:
    """The requests a second in each row of the summary, if this key sets them: the field speaks of load."""
    is_load = key == "requests.interval" != results.searched and all(row.load for row in rows_of(results))
    return pd.Series([row.load for row in rows_of(results)], results.summary.index) if is_load else None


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


def _lines(results: Results, curves: str, schedulers: Sequence[str] | None, labels: Labels) -> Lines:
    (chosen, remark), names = choose_schedulers(results.schedulers, schedulers), study_names(results, labels)
    if curves == SCHEDULER:
        return Lines(curves, {label: names[label] for label in chosen}, remark)
    units, values = results.units, [value for (value,) in values_of(results, curves)]
    words = {value: with_unit(curves, value, units) for value in values}
    return Lines(curves, words, literal(key_title(curves, units)))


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
    for kind, word, known in (
        ("swept key", key, results.swept),
        ("measure", measure, measures),
        ("second swept key", curves, [SCHEDULER, *held_keys(results, key)] if key in results.swept else []),
    ):
        if word not in known:
            raise InputError(f"there is no {kind} {word}; {suggestion(word, known)}")
    check_point(results, point)
    lines = _lines(results, curves, schedulers, labels)
    held = {other: results.points[point][other] for other in _held(results, key, curves)}
    if curves != SCHEDULER and len(results.schedulers) > 1:
        held[SCHEDULER] = choose_schedulers(results.schedulers, schedulers or None)[0][0]
    assert ax is not None
    _draw_slice(results, ax, measure, key, held, lines)
    fit_y([ax], results.measures[measure])
    draw_search(results, ax, measure, key, held, lines.column)
    add_legend(ax, title=legend_title(held, results.units, lines.remark))
    return ax


def sweep_figure(
    results: Results, measure: str, key: str, panels: Sequence[dict[str, Any]], settings: Settings, labels: Labels
) -> Figure:
    """`plot_sweep` side by side, on one scale, for several values of the other keys. A style's width is kept."""
    width, height = size_for(settings)
    columns = min(len(panels), 2 if len(panels) == 4 or width < _NARROW_INCHES else 3)
    rows = -(-len(panels) // columns)
    if len(panels) > 1:
        width, height = (10.5, 1.1 + 2.6 * rows) if (width, height) == SIZE else (width, height * (0.3 + 0.6 * rows))
    figure = make_figure(settings, (width, height), rows, columns, sharey=True)
    for unused in figure.axes[len(panels) :]:
        unused.remove()
    lines = _lines(results, curves_for(results, key), None, labels)
    with figure_settings(figure):
        for ax, held in zip(figure.axes, panels, strict=True):
            _draw_slice(results, ax, measure, key, held, lines)
            letters = min(int(18 * width / columns), 60)
            title = "\n".join(literal(text, letters) for text in values_in_words(held, results.units)[:4])
            ax.set_title(title, fontsize=small(), loc="left", linespacing=LINE_SPACING)
        if len(panels) > 1:
            first = figure.axes[0]
            figure.supxlabel(first.get_xlabel(), fontsize=first.xaxis.label.get_fontsize())
            figure.supylabel(first.get_ylabel(), fontsize=first.yaxis.label.get_fontsize())
            for ax in figure.axes:
                ax.set(xlabel="", ylabel="")
        fit_y(figure.axes, results.measures[measure])
        for ax, held in zip(figure.axes, panels, strict=True):
            draw_search(results, ax, measure, key, held, lines.column)
        handles = {line.get_label(): line for ax in figure.axes for line in ax.get_legend_handles_labels()[0]}
        if handles and len(panels) == 1:
            add_legend(figure.axes[0], title=lines.remark)
        elif handles:
            options = legend_options(list(handles.values()), width - 0.2, lines.remark)
            figure.legend(loc="outside upper left", **options)
            make_room(figure, options)
    return figure


def _draw_slice(results: Results, ax: Axes, measure: str, key: str, held: dict[str, Any], lines: Lines) -> None:
    rows = results.summary
    for other, value in held.items():
        rows = rows[rows[other] == value]
    along, values = key, [value for (value,) in values_of(results, key)]
    if (load := loads(results, key)) is not None:
        rows, along, values = rows.assign(**{LOAD: load[rows.index]}), LOAD, load[rows.index].unique().tolist()
    axis, is_chosen = SweepAxis(along, values), rows[lines.column].isin(list(lines.names))
    rows = rows.assign(**{_PLACE: [axis.places[value] for value in rows[along]]}).sort_values(_PLACE)
    drawn = [label for label in lines.names if rows[measure][rows[lines.column] == label].notna().any()]
    styles, names = curve_styles(results, lines.column), lines.names
    marks, state = pd.Series(marks_of_rows(results), results.summary.index)[rows.index], results.built_in("state")
    behind, flagged, why = marks != "", [np.empty((0, 2))], _in_words(marks)
    rows = rows.assign(**{state: [rows_of(results)[row].state for row in rows.index], "row mark": marks})
    notes = [state] * any(row.state for row in rows_of(results)) + ["row mark"] * any(marks_of_rows(results))
    for place, label in enumerate(drawn):
        series, turn = rows[rows[lines.column] == label], Turn(place, len(drawn))
        numbers = series[[*dict.fromkeys([*results.swept, along]), SCHEDULER, *interval_columns([measure]), *notes]]
        keep_numbers(ax, numbers.rename(columns={"row mark": results.built_in("mark")}))
        on_scale = series[along].isin(axis.numbers) & (len(axis.numbers) > 1)
        line, dots = (_curve(part, results.measures[measure]) for part in (series[on_scale], series[~on_scale]))
        if len(line.x):
            band = draw_band(ax, line, styles[label], names[label], turn)
            flagged.append(np.asarray(band.get_xydata())[behind[series.index[on_scale]]])
        if len(dots.x):
            apart = draw_dots(ax, dots, styles[label], names[label], None if axis.numbers else turn)
            apart.set_label("_in the legend already" if len(line.x) else apart.get_label())
            flagged.append(np.asarray(apart.get_xydata())[behind[series.index[~on_scale]]])
    if drawn and behind[is_chosen].any():
        # Without this, a mean over only the quicker requests, or a missing point, would pass for good news.
        if missing := _in_words(marks[rows[measure].isna() & is_chosen]):
            ax.plot([], [], " ", label=f"no point: {missing}")
            ax.update_datalim([(place, 0) for place in rows[_PLACE]], updatey=False)
        if np.isfinite((rings := np.concatenate(flagged))[:, 1]).any():
            ring: dict[str, Any] = {"color": INK, "markerfacecolor": "none", "markersize": marker_size(2.4)}
            ax.plot(*rings.T, "o", markeredgewidth=0.6, label=why, **ring)
    still = [key, *held_keys(results, key)]
    moving = ", ".join(key_title(other, results.units) for other in results.swept if other not in still)
    ax.set_xlabel(literal(key_label(along, results.units)) + f"\nvaried with: {literal(moving)}" * bool(moving))
    label_measure(ax, results.measures[measure])
    if drawn:
        axis.mark(ax)
    else:
        say_empty(ax, f"{why.capitalize()} at every point" if behind.all() else "Undefined at every point")


def _in_words(marks: pd.Series) -> str:
    return " or ".join(single_marks(marks))


def _curve(rows: pd.DataFrame, measure: Measure) -> Curve:
    """Results that an earlier version stored can have limits outside the measure's range."""
    x, mean, *limits = rows[[_PLACE, *interval_columns([measure.name])]].to_numpy(float).T
    return Curve(x, mean, *np.clip(limits, *measure.range))
