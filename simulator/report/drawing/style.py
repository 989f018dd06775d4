"""How schedulers are drawn and named, and users' text in a figure."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.colors import to_hex, to_rgb
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.mathtext import MathTextParser

from simulator.errors import InputError
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, values_of
from simulator.results.wording import check_labels, relabelled, shortened
from simulator.scenario.schema import CONTROL

INK, MUTED, FAINT, ALERT = "#22262b", "#6b7280", "#e3e5e8", "#b2182b"
XOR = " \N{CIRCLED PLUS} "
Labels = Mapping[str, str] | None
"""What to call schedulers in a figure, by their labels in the results. Here $...$ is mathtext."""


def small() -> Any:
    """The size of a legend's text, which notes on a figure share."""
    return matplotlib.rcParams["legend.fontsize"]


def thickness(share: float = 1) -> float:
    """A share of the width of a curve in the current style."""
    return share * matplotlib.rcParams["lines.linewidth"]


def marker_size(share: float = 1) -> float:
    return share * matplotlib.rcParams["lines.markersize"] * 5 / 6


class Style(NamedTuple):
    """How a scheduler is drawn. The marker and the dashes tell it apart in greyscale, and where lines coincide."""

    colour: str
    marker: str
    dashes: Any

    def line(self, **changes: Any) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        look = {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}
        return look | {"linewidth": thickness(), "markersize": marker_size(), "markerfacecolor": "none"} | changes

    @property
    def shades(self) -> list[str]:
        """The colour of a packet of one file, of two, and of more."""
        channels = to_rgb(self.colour)
        return [to_hex([1 - share * (1 - part) for part in channels]) for share in (0.33, 0.66, 1)]  # type: ignore[arg-type]


# Okabe and Ito's palette and some more for the built-in schedulers, and Paul Tol's colours for all others.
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
    "unicast": Style("#4d6a7a", "+", (0, (1, 3))),
    "rate-greedy": Style("#e7298a", "<", (0, (6, 1.2, 3, 1.2))),
    "quickest": Style("#a50f15", ">", (0, (7, 1.2, 1, 1.2, 1, 1.2))),
    "idnc": Style("#17becf", "X", (0, (2, 1, 5, 1))),
}
OTHER_COLOURS = (
    *("#332288", "#999933", "#aa4499", "#44aa99", "#882255"),
    *("#6699cc", "#117733", "#cc6677", "#997700", "#663333"),
)
_MARKERS = [style.marker for style in reversed(_BUILT_IN.values())]
_RARE_MARKERS = 6  # the first so many are those of the schedulers that a study is least likely to have


def ink_on(colour: str) -> str:
    """The colour for text on this background."""
    return INK if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.55 else "white"


def scheduler_styles(labels: Iterable[str], names: Mapping[str, str] | None = None) -> dict[str, Style]:
    """A different style for each of a study's schedulers.

    A built-in name always has the same one. Any other label's follows from its text, and gives way only where the
    study already has that colour or that marker. A control run is a paler, dotted form of its scheduler.
    `names` gives the scheduler behind a label: the first label of a built-in one keeps its style, unless the study
    also has it under its own name.
    """
    labels, names = list(dict.fromkeys(labels)), names or {}
    unclaimed, dashes = dict(_BUILT_IN), [style.dashes for style in _BUILT_IN.values()]
    styles = {label: unclaimed.pop(label) for label in labels if label in unclaimed}
    for label in labels:
        if label not in styles and not label.endswith(CONTROL) and names.get(label) in unclaimed:
            styles[label] = unclaimed.pop(names[label])
    for label in labels:
        if label.endswith(CONTROL) and (controlled := styles.get(label.removesuffix(CONTROL))):
            styles[label] = Style(controlled.shades[1], controlled.marker, (0, (1, 1)))
        elif label not in styles:
            slot, taken = zlib.crc32(label.encode()), styles.values()
            colour = _least_used(OTHER_COLOURS, slot, [each.colour for each in taken])
            alike = {each.marker for each in taken if each.colour == colour}
            free = [marker for marker in _MARKERS if marker not in alike]
            marker = _least_used(free or _MARKERS, slot % _RARE_MARKERS, [each.marker for each in taken])
            styles[label] = Style(colour, marker, dashes[slot % len(dashes)])
    return {label: styles[label] for label in labels}


def _least_used(choices: Sequence[str], slot: int, used: list[str]) -> str:
    """The first such, going round from a slot."""
    return min((choices[(slot + step) % len(choices)] for step in range(len(choices))), key=used.count)


def scheduler_style(label: str) -> Style:
    """The colour, marker and dashes of a scheduler. `.line()` gives them as keywords for `Axes.plot`."""
    return scheduler_styles([label])[label]


def study_styles(results: Results) -> dict[str, Style]:
    names = {series["scheduler"]: series.get("name", "") for series in results.manifest["series"]}
    return scheduler_styles(results.schedulers, names)


def curve_styles(results: Results, column: str) -> dict[Any, Style]:
    """For each scheduler, or for each value of a swept key."""
    if column == SCHEDULER:
        return study_styles(results)
    dashes = ["-", *(style.dashes for style in _BUILT_IN.values() if style.dashes != "-")]
    looks = map(Style, cycle(OTHER_COLOURS), cycle("os^Dv<>phX"), cycle(dashes))
    return {value: next(looks) for (value,) in values_of(results, column)}


class Typeset(str):
    """Text that matplotlib is to take as it is, formulas included."""


def study_names(results: Results, labels: Labels) -> dict[str, str]:
    """What each scheduler is called in a figure, for `literal`."""
    check_labels(labels, results.schedulers)
    for text in filter(is_math_text, (labels or {}).values()):
        try:
            MathTextParser("path").parse(text)
        except ValueError as error:
            cause = str(error).strip().splitlines()[-1]
            raise InputError(f"the label {text} is not valid mathtext: {cause}") from None
    return {old: Typeset(_listed(new)) if (new := relabelled(old, labels)) else old for old in results.schedulers}


def literal(text: object, most: int = 48) -> str:
    """A user's text, such that matplotlib shows it as it is. A letter that no chosen font has becomes an escape."""
    if isinstance(text, Typeset):
        return text
    fonts = [get_font(findfont(FontProperties(family=[family]))) for family in matplotlib.rcParams["font.family"]]
    shown = "".join(
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else ascii(letter)[1:-1]
        for letter in shortened(text, most)
    )
    return _listed(shortened(shown, most).replace("$", r"\$"))


def _listed(label: str) -> str:
    """Legends skip a label that starts with an underscore."""
    return f"\N{ZERO WIDTH SPACE}{label}" if label.startswith("_") else label


def say_empty(ax: Axes, message: str) -> Axes:
    """Show why there is nothing to draw."""
    ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color=MUTED)
    ax.set(xticks=[], yticks=[])
    return ax
