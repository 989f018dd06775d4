"""Legends: above the axes, in as many columns as fit, and under any title."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, ScaledTranslation

from simulator.report.drawing.style import literal, small
from simulator.results.wording import Units, values_in_words

_HANDLE, _HANDLE_PAD, _COLUMN_GAP, _ROW_GAP = 1.8, 0.35, 0.8, 0.2  # in font sizes
_MOST_OF_THE_HEIGHT = 0.2
LINE_SPACING = 1.15


def inches_of(text: str) -> float:
    """The width of a line of small text."""
    font = FontProperties(size=small())
    plain = text if is_math_text(text) else text.replace(r"\$", "$")
    return text_to_path.get_text_width_height_descent(plain, font, is_math_text(text))[0] / 72


def width_of(ax: Axes) -> float:
    """About how many inches the axes will take once they are laid out."""
    whole, place = ax.figure.bbox.width / ax.figure.dpi, ax.get_subplotspec()
    if place is None or ax.figure.figure.get_layout_engine() is None:
        return ax.get_position(original=True).width * whole
    return whole * len(place.colspan) / place.get_gridspec().ncols - 5.5 * _em()


def _em() -> float:
    return FontProperties(size=small()).get_size_in_points() / 72


def wrapped(text: str, inches: float) -> str:
    """Broken at commas where a line is too wide."""
    lines = []
    for first, *rest in (line.split(", ") for line in text.splitlines()):
        lines.append(first)
        for part in rest:
            joined = f"{lines[-1]}, {part}"
            is_in_a_formula = (lines[-1].count("$") - lines[-1].count(r"\$")) % 2
            lines[-1:] = [joined] if is_in_a_formula or inches_of(joined) <= inches else [f"{lines[-1]},", part]
    return "\n".join(lines)


def legend_title(values: Mapping[str, Any], units: Units, remark: str) -> str:
    """A remark on what a figure shows, over the swept values that it holds still."""
    return "\n".join(
        filter(None, [remark, ", ".join(literal(text, 60) for text in values_in_words(values, units)[:6])])
    )


def legend_options(handles: Sequence[Artist], inches: float, title: str = "") -> dict[str, Any]:
    """Keywords for a legend in as few rows as fit in a width."""
    beside = (_HANDLE + _HANDLE_PAD + _COLUMN_GAP) * _em()
    widths = [max(map(inches_of, str(handle.get_label()).split("\n"))) + beside for handle in handles]
    columns = 1
    for rows in range(len(widths), 0, -1):
        split = np.array_split(widths, math.ceil(len(widths) / rows))
        if sum(column.max() for column in split) - _COLUMN_GAP * _em() <= inches:
            columns = len(split)
    return {
        "handles": handles,
        "ncols": columns,
        "title": wrapped(title, inches) or None,
        "title_fontsize": matplotlib.rcParams["legend.title_fontsize"] or small(),
        "alignment": "left",
        "frameon": False,
        "columnspacing": _COLUMN_GAP,
        "handlelength": _HANDLE,
        "handletextpad": _HANDLE_PAD,
        "labelspacing": _ROW_GAP,
        "borderpad": 0,
    }


def make_room(figure: Any, options: Mapping[str, Any]) -> None:
    """Let a long legend add to the figure's height rather than take from the data's, unless the user set the size."""
    if getattr(figure, "may_grow", False):
        rows = math.ceil(len(options["handles"]) / options["ncols"]) + len((options["title"] or "").splitlines())
        height, needed = figure.get_figheight(), rows * (1 + _ROW_GAP) * _em()
        figure.set_figheight(max(height, (1 - _MOST_OF_THE_HEIGHT) * height + needed, 2 * needed + 7 * _em()))


def add_legend(ax: Axes, handles: Sequence[Artist] | None = None, title: str = "", inches: float | None = None) -> None:
    """Put the legend above the axes, where it hides nothing. By default it lists every labelled line."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    if not handles:
        return
    options = legend_options(handles, inches or width_of(ax), title)
    above = ax.transAxes + ScaledTranslation(0, 0.25 * _em(), ax.figure.dpi_scale_trans)
    legend = ax.legend(loc="lower left", bbox_to_anchor=(0, 1), bbox_transform=above, borderaxespad=0, **options)
    legend.get_title().set_linespacing(LINE_SPACING)
    make_room(ax.figure, options)
    if (
        isinstance(ax.figure, Figure)
        and ax.figure.get_constrained_layout()
        and ax.get_subplotspec()
        and ax.get_in_layout()
    ):
        # The layout starts from the present width, and would keep as a margin whatever the legend now overhangs.
        left, bottom, _, height = ax.get_position(original=True).bounds
        ax.set_position((left, bottom, width_of(ax) / ax.figure.get_figwidth(), height))
        ax.set_position(ax.get_position())  # round a square map, the slack would pass for room for its labels
        ax.set_in_layout(True)
    # Matplotlib lifts a title over inset axes but not over a legend, so unseen ones follow the legend's top.
    shelf = ax.inset_axes((0, 0, 1, 1), visible=False, in_layout=False)
    shelf.set_axes_locator(_UpToTheLegend(ax))


def add_colour_bar(ax: Axes, colours: ScalarMappable, label: str, **options: Any) -> Colorbar:
    """Beside the axes, and as a part of them, so that the figure keeps to the place that its caller gave it."""
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0.15, 0.03, 0.7)), **options)
    bar.set_label(label, fontsize=small())
    return bar


class _UpToTheLegend:
    def __init__(self, ax: Axes) -> None:
        self.ax = ax

    def __call__(self, _: Any, renderer: Any) -> Bbox:
        ax, legend = self.ax, self.ax.get_legend()
        left, bottom, right, top = ax.bbox.extents
        if legend and legend.get_visible() and any(ax.get_title(side) for side in ("left", "center", "right")):  # type: ignore[arg-type]
            top = max(top, legend.get_window_extent(renderer).y1 + 0.1 * _em() * ax.figure.dpi)
        return Bbox.from_extents(left, bottom, right, top).transformed(ax.figure.transSubfigure.inverted())
