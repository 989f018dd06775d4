"""A figure as the report holds it: how it is drawn, its files, and its place on the page."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.report.drawing.canvas import figure_bytes, make_figure
from simulator.report.drawing.numbers import figure_data
from simulator.report.drawing.sheets import Settings, Size, size_for
from simulator.report.drawing.style import Labels
from simulator.results.folder import safe_name
from simulator.results.results import Results
from simulator.results.tables import csv_bytes

SECTIONS = SWEEP, LEAD, RUN, MORE, FOLDED = "sweep", "lead", "run", "more", "folded"
"""Where a figure stands: above the table, under it, above the explorer, under that, or folded away."""


class Picture(NamedTuple):
    """A finished figure. `files` holds its bytes by format; a `wide` one takes the page's whole width."""

    section: str
    name: str
    caption: str
    files: dict[str, bytes]
    wide: bool

    @classmethod
    def of(cls, figure: Figure, section: str, name: str, caption: str, wide: bool = False) -> "Picture":
        table = {"csv": csv_bytes(numbers)} if len(numbers := figure_data(figure)) else {}
        return cls(section, safe_name(name), caption, figure_bytes(figure) | table, wide)


class Drawing(NamedTuple):
    """How the user asked for the figures to be drawn."""

    settings: Settings
    smooth: int | None
    labels: Labels

    def figure(self, plot: Callable[..., Axes], results: Results, size: Size, **options: Any) -> Figure:
        figure = make_figure(self.settings, size_for(self.settings, size))
        plot(results, figure.axes[0], labels=self.labels, **options)
        return figure
