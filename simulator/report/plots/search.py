"""What `find` adds to the figure of a measure against its key: the target, and each answer."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from simulator.report.drawing.estimates import drawn_values
from simulator.report.drawing.selection import Lines
from simulator.report.drawing.style import INK, marker_size, thickness
from simulator.results.overview import rows_with
from simulator.results.results import Results

_HEADROOM = 2.5
"""Times the target. Overloaded runs lie far higher, and would flatten all that matters."""


def draw_search(results: Results, ax: Axes, measure: str, key: str, lines: Lines) -> None:
    find = results.manifest.get("find") or {}
    side = next((side for side in ("at_most", "at_least") if measure in find.get(side, ())), None)
    if key != results.searched or not side:
        return
    answers, swept = rows_with(results.found, lines.held), f"find.{side}.{measure}"
    limits = answers[swept] if swept in answers else np.full(len(answers), find[side][measure])
    for place, limit in enumerate(np.unique(limits)):
        ax.axhline(limit, color=INK, linewidth=thickness(0.6), linestyle="--", label="_" * bool(place) + "target")
    for limit, each in zip(limits, answers.to_dict("records"), strict=True):
        if each["outcome"] == "found":
            look: dict[str, Any] = {"color": lines.styles[each[lines.column]].colour, "zorder": 3}
            ax.hlines(limit, each["value_ci_low"], each["value_ci_high"], linewidth=thickness(2.5), **look)
            ax.plot(
                each["value"], limit, "*", markersize=marker_size(3), markeredgecolor=INK, markeredgewidth=0.5, **look
            )
    if (answers["outcome"] == "found").any():
        ax.plot([], [], "*", color=INK, markersize=marker_size(2.4), label="answer")
    if (highest := max(limits, default=0)) > 0:
        top = max(1.1 * highest, min(1.05 * drawn_values([ax]).max(initial=0), _HEADROOM * highest))
        ax.set_ylim(-0.03 * top, top)
