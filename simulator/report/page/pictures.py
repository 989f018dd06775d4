"""A figure as the report holds it: how it is drawn, its files, and its place on the page."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.report.drawing.canvas import figure_bytes, make_figure
from simulator.report.drawing.numbers import figure_data
from simulator.report.drawing.sheets import SIZE, Settings, Size, settings_for, size_for
from simulator.report.drawing.style import Labels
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
    wide: bool = False


class Drawing(NamedTuple):
    """How the user asked for the figures to be drawn. Without `settings` they are in the default style."""

    settings: Settings | None = None
    smooth: int | None = None
    labels: Labels = None

    @property
    def style(self) -> Settings:
        return settings_for(None) if self.settings is None else self.settings

    def figure(self, plot: Callable[..., Axes], results: Results, size: Size = SIZE, **options: Any) -> Figure:
        figure = make_figure(self.style, size_for(self.style, size))
        plot(results, figure.axes[0], labels=self.labels, **options)
        return figure

    def files(self, plot: Callable[..., Axes], results: Results, size: Size = SIZE, **options: Any) -> dict[str, bytes]:
        return files_of(self.figure(plot, results, size, **options))


def files_of(figure: Figure) -> dict[str, bytes]:
    numbers = figure_data(figure)
    return figure_bytes(figure) | ({"csv": csv_bytes(numbers)} if len(numbers) else {})
