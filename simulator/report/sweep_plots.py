"""Figures of a sweep: a measure from `summary.csv` against one swept key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from simulator.errors import InputError, suggestion
from simulator.measures.sample import interval_columns
from simulator.report.estimates import Curve, Turn, draw_band, draw_dots, fit_y, label_measure
from simulator.report.labels import describe_values, is_number, key_label
from simulator.report.selection import choose_schedulers, spread
from simulator.report.style import (
    SIZE,
    add_legend,
    axes_or_new,
    legend_options,
    legend_title,
    literal,
    new_figure,
    say_empty,
    scheduler_styles,
)
from simulator.results.results import Results, check_point

_MOST_CATEGORY_TICKS = 12


def values_of(results: Results, *keys: str) -> list[tuple[Any, ...]]:
    """The combinations of these keys' values that the sweep has, in its order."""
    return list(dict.fromkeys(tuple(point[key] for key in keys) for point in results.points))


def held_keys(results: Results, key: str) -> list[str]:
    """The keys to hold still while `key` varies: all others, but for those that move together with it."""
    others, count = [other for other in results.swept if other != key], len(values_of(results, key))
    crossed = [
        other for other in others if len(values_of(results, key, other)) == count * len(values_of(results, other))
    ]
    return crossed if len(values_of(results, key, *crossed)) == len(results.points) else others


def slices(results: Results, key: str) -> list[dict[str, Any]]:
    """Each combination of values at which the other keys can be held."""
    held = held_keys(results, key)
    return [dict(zip(held, values, strict=True)) for values in values_of(results, *held)]


def plot_sweep(
    results: Results,
    ax: Axes | None = None,
    *,
    measure: str = "mbs_channels",
    key: str | None = None,
    point: int = 0,
    schedulers: Sequence[str] | None = None,
) -> Axes:
    """A measure of the summary against a swept key, by default the first. Other keys keep their values at `point`."""
    if not results.swept:
        raise InputError(f"{results.name} has no sweep to draw")
    key = key or results.swept[0]
    measures = [column.removesuffix("_ci_low") for column in results.summary if column.endswith("_ci_low")]
    for kind, word, known in (("swept key", key, results.swept), ("measure", measure, measures)):
        if word not in known:
            raise InputError(f"there is no {kind} {word}; {suggestion(word, known)}")
    check_point(results, point)
    labels, remark = choose_schedulers(results.schedulers, schedulers)
    held = {other: results.points[point][other] for other in held_keys(results, key)}
    ax = axes_or_new(ax)
    _draw_slice(results, ax, measure, key, held, labels)
    fit_y([ax], results.measures[measure])
    add_legend(ax, title=legend_title(held, remark))
    return ax


def sweep_figure(results: Results, measure: str, key: str, panels: Sequence[dict[str, Any]]) -> Figure:
    """`plot_sweep` side by side, on one scale, for several values of the other keys."""
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = -(-len(panels) // columns)
    size = SIZE if len(panels) == 1 else (10.5, 1.1 + 2.6 * rows)
    figure = new_figure(rows, columns, size)
    for unused in figure.axes[len(panels) :]:
        unused.remove()
    labels, remark = choose_schedulers(results.schedulers, None)
    for place, (ax, held) in enumerate(zip(figure.axes, panels, strict=True)):
        _draw_slice(results, ax, measure, key, held, labels)
        ax.set_title(
            "\n".join(literal(describe_values({other: value}), 42) for other, value in list(held.items())[:4]),
            fontsize="small",
            loc="left",
        )
        if place % columns:
            ax.set_ylabel("")
    fit_y(figure.axes, results.measures[measure])
    if lines := {line.get_label(): line for ax in figure.axes for line in ax.lines}:
        figure.legend(loc="outside upper left", **legend_options(list(lines.values()), size[0], remark))
    return figure


def _draw_slice(
    results: Results, ax: Axes, measure: str, key: str, held: dict[str, Any], labels: Sequence[str]
) -> None:
    rows = results.summary
    for other, value in held.items():
        rows = rows[rows[other] == value]
    values = [value for (value,) in values_of(results, key)]
    numeric = all(map(is_number, values)) and len(values) > 1
    places = {value: value if numeric else place for place, value in enumerate(values)}
    rows = rows.assign(place=[float(places[value]) for value in rows[key]]).sort_values("place")
    drawn = [label for label in labels if rows[measure][rows["scheduler"] == label].notna().any()]
    styles, draw = scheduler_styles(results.schedulers), draw_band if numeric else draw_dots
    for place, label in enumerate(drawn):
        curve = _curve(rows[rows["scheduler"] == label], measure)
        draw(ax, curve, styles[label], label, Turn(place, len(drawn)))
    moving = [other for other in results.swept if other != key and other not in held]
    ax.set_xlabel(literal(key_label(key)) + (f"\nwith {literal(', '.join(moving), 36)}" if moving else ""))
    label_measure(ax, results.measures[measure])
    if not drawn:
        say_empty(ax, "Undefined at every point")
    elif numeric:
        _number_axis(ax, values)
    else:
        _category_axis(ax, values)


def _curve(rows: pd.DataFrame, measure: str) -> Curve:
    return Curve(*rows[["place", *interval_columns([measure])]].to_numpy(float).T)


def _number_axis(ax: Axes, values: list[float]) -> None:
    least, most = min(values), max(values)
    if 0 < 30 * least < most and np.median(values) < most / 5:
        ax.set_xscale("log")
    elif all(isinstance(value, int) for value in values):
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    if most >= 1e5:
        ax.xaxis.set_major_formatter(EngFormatter())


def _category_axis(ax: Axes, values: list[Any]) -> None:
    ticks = spread(range(len(values)), _MOST_CATEGORY_TICKS)
    names = [literal(values[tick], 28) for tick in ticks]
    if max(map(len, names)) * len(names) > 40:
        ax.set_xticks(ticks, names, rotation=25, ha="right", rotation_mode="anchor")
    else:
        ax.set_xticks(ticks, names)
    ax.set_xlim(-0.5, len(values) - 0.5)
