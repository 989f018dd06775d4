"""The look of every figure: schedulers' colours, axes, legends, and files that are the same on every run."""

import io
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from simulator.report.labels import describe_values, shortened
from simulator.scenario.schema import CONTROL

INK, MUTED, FAINT, ALERT = "#22262b", "#6b7280", "#e3e5e8", "#b2182b"
SIZE = (5.6, 3.7)
_DPI = 200
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_LEGEND_CHARACTERS_PER_INCH, _LEGEND_CHARACTERS_PER_HANDLE = 15, 7


class Style(NamedTuple):
    """How a scheduler is drawn. The marker and the dashes tell it apart in greyscale, and where lines coincide."""

    colour: str
    marker: str
    dashes: Any

    def line(self, **changes: Any) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        look = {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}
        return look | {"linewidth": 1.5, "markersize": 5, "markerfacecolor": "none"} | changes

    @property
    def shades(self) -> list[str]:
        """The colour of a packet of one file, of two, and of more."""
        channels = to_rgb(self.colour)
        return [to_hex([1 - share * (1 - part) for part in channels]) for share in (0.33, 0.66, 1)]  # type: ignore[arg-type]


# Okabe and Ito's palette and two more for the built-in schedulers, and Paul Tol's colours for all others.
_BUILT_IN = {
    "no-fc": Style("#7f7f7f", "x", (0, (5, 2))),
    "broadcast": Style("#e69f00", "v", (0, (5, 1.5, 1, 1.5))),
    "separate": Style("#56b4e9", "P", (0, (2, 1.5))),
    "gvs-ggc": Style("#009e73", "s", (0, (3.5, 1.5))),
    "onc-broadcast": Style("#0072b2", "o", "-"),
    "onc-broadcast-exact": Style("#cc79a7", "D", (0, (4, 1.2, 1, 1.2, 1, 1.2))),
    "tabu": Style("#d55e00", "^", (0, (8, 1.5))),
    "optimal": Style("#000000", "*", (0, (1, 1.2))),
    "max-weight": Style("#8c6d31", "1", (0, (3, 1.2, 1, 1.2))),
    "patient": Style("#7b2fbe", "d", (0, (10, 1.5, 2, 1.5))),
    "unicast": Style("#4d6a7a", "|", (0, (1, 3))),
    "rate-greedy": Style("#e7298a", "3", (0, (6, 1.2, 3, 1.2))),
}
OTHER_COLOURS = (
    *("#332288", "#999933", "#aa4499", "#44aa99", "#882255"),
    *("#6699cc", "#117733", "#cc6677", "#997700", "#663333"),
)
_OTHER_MARKERS = "<>phXd+12H8"


def ink_on(colour: str) -> str:
    """The colour for text on this background."""
    return INK if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.55 else "white"


def scheduler_styles(labels: Iterable[str]) -> dict[str, Style]:
    """A different style for each of a study's schedulers.

    A built-in name always has the same one. Any other label's follows from its text, and gives way only to an
    earlier label of the study that has that colour. A control run is a paler, dotted form of its scheduler.
    """
    styles: dict[str, Style] = {}
    dashes, colours, others = [style.dashes for style in _BUILT_IN.values()], len(OTHER_COLOURS), 0
    taken: set[int] = set()
    for label in dict.fromkeys(labels):
        if label in _BUILT_IN:
            styles[label] = _BUILT_IN[label]
            continue
        if label.endswith(CONTROL) and (own := styles.get(label.removesuffix(CONTROL))):
            styles[label] = Style(own.shades[1], "|", (0, (1, 1)))
            continue
        lap, slot = others // colours, zlib.crc32(label.encode()) % colours
        while lap * colours + slot in taken:
            slot = (slot + 1) % colours
        taken.add(lap * colours + slot)
        others += 1
        marker = _OTHER_MARKERS[(slot + lap) % len(_OTHER_MARKERS)]
        styles[label] = Style(OTHER_COLOURS[slot], marker, dashes[slot % len(dashes)])
    return styles


def scheduler_style(label: str) -> Style:
    return scheduler_styles([label])[label]


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = SIZE, **sharing: Any) -> Figure:
    """A figure of styled axes, `size` inches large. It is unknown to pyplot, so it needs no display and no closing."""
    figure = Figure(figsize=size, layout="constrained")
    for ax in figure.subplots(rows, columns, squeeze=False, **sharing).flat:
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(MUTED)
        ax.tick_params(which="both", color=MUTED, labelsize="small")
        ax.grid(axis="y", color=FAINT, linewidth=0.7)
        ax.set_axisbelow(True)
    return figure


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    return new_figure(size=size).axes[0] if ax is None else ax


def literal(text: object, most: int = 48) -> str:
    """A user's text, such that matplotlib shows it as it is. A letter that no chosen font has becomes an escape."""
    fonts = [get_font(findfont(FontProperties(family=[family]))) for family in matplotlib.rcParams["font.family"]]
    shown = "".join(
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else ascii(letter)[1:-1]
        for letter in shortened(text, most)
    )
    shown = shortened(shown, most).replace("$", r"\$")
    # Legends skip a label that starts with an underscore.
    return f"\N{ZERO WIDTH SPACE}{shown}" if shown.startswith("_") else shown


def legend_title(values: Mapping[str, Any], remark: str) -> str:
    """A remark on what a figure shows, over the swept values that it holds still."""
    return "\n".join(filter(None, [remark, literal(describe_values(values), 72)]))


def legend_options(handles: Sequence[Artist], inches: float, title: str = "") -> dict[str, Any]:
    """Keywords for a legend in as many columns as fit in a width."""
    widths = [len(str(handle.get_label())) + _LEGEND_CHARACTERS_PER_HANDLE for handle in handles]
    columns = 1
    for rows in range(len(widths), 0, -1):
        split = np.array_split(widths, math.ceil(len(widths) / rows))
        if sum(column.max() for column in split) <= inches * _LEGEND_CHARACTERS_PER_INCH:
            columns = len(split)
    return {
        "handles": handles,
        "ncols": columns,
        "title": title or None,
        "title_fontsize": "small",
        "fontsize": "small",
        "alignment": "left",
        "frameon": False,
        "columnspacing": 1.2,
        "handlelength": 2.4,
        "handletextpad": 0.5,
        "labelspacing": 0.3,
        "borderpad": 0,
    }


def add_legend(ax: Axes, handles: Sequence[Artist] | None = None, title: str = "") -> None:
    """Put the legend above the axes, where it hides nothing. By default it lists every labelled line."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
        options = legend_options(handles, inches * 1.1, title)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1.02), borderaxespad=0, **options)


def say_empty(ax: Axes, message: str) -> Axes:
    """Show why there is nothing to draw."""
    ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color=MUTED)
    ax.set(xticks=[], yticks=[])
    return ax


@contextmanager
def default_settings() -> Iterator[None]:
    """Draw with matplotlib's defaults, whatever the user has set, except for the fonts."""
    fonts = {key: matplotlib.rcParams[key] for key in ("font.family", "font.sans-serif", "font.serif")}  # type: ignore[index]
    with matplotlib.style.context(["default", fonts]):
        yield


def figure_bytes(figure: Figure, formats: Iterable[str] = ("png", "pdf")) -> dict[str, bytes]:
    """The figure in each format (png, pdf or svg), with TrueType fonts embedded and no date. Freezes its layout."""
    files = {}
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "femtosim"}):
        # Laying out is half the work of saving, so it is done once for all formats.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        for suffix in formats:
            figure.savefig(buffer := io.BytesIO(), format=suffix, dpi=_DPI, metadata=_UNDATED[suffix])
            files[suffix] = buffer.getvalue()
    return files
