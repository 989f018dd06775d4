"""Figures that keep their own matplotlib settings, so that no global one has to change, and saving them."""

import inspect
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from simulator.report.drawing.sheets import SIZE, Settings, Sheets, Size, settings_for, size_for, size_is_ours
from simulator.results.notebook import in_notebook

_DPI = 200
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_TRUETYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}

Function = TypeVar("Function", bound=Callable[..., Any])
Chart = TypeVar("Chart")
Options = ParamSpec("Options")


@contextmanager
def figure_settings(figure: Any, **more: Any) -> Iterator[None]:
    """Those of one of our figures; anyone else's keeps its look, but for the size of the legend that we add."""
    figure = figure.figure  # the whole, if this is a subfigure
    if isinstance(figure, StyledFigure):
        settings = figure.settings
    else:
        settings = {key: value for key, value in settings_for(None).items() if key.startswith("legend.")}
    with matplotlib.rc_context(cast(Any, settings | more)):
        yield


def _in_figure_settings(method: Callable[..., Any]) -> Any:
    @wraps(method)
    def call(self: Any, *arguments: Any, **options: Any) -> Any:
        with figure_settings(self.figure):
            return method(self, *arguments, **options)

    return call


def _save(figure: Figure, fname: Any, **options: Any) -> None:
    # PdfPages embeds its fonts when it is closed, under the global setting, and the text must be encoded to match.
    with figure_settings(figure, **({} if isinstance(fname, PdfPages) else _TRUETYPE)):
        Figure.savefig(figure, fname, **options)


class StyledAxes(Axes):
    """What a user adds afterwards is in the figure's style too."""

    set_title = _in_figure_settings(Axes.set_title)
    legend = _in_figure_settings(Axes.legend)
    text = _in_figure_settings(Axes.text)
    annotate = _in_figure_settings(Axes.annotate)
    plot = _in_figure_settings(Axes.plot)


class StyledFigure(Figure):
    """`may_grow` is whether its size was left to us, so that a long legend may make it taller."""

    settings: Settings
    may_grow = False

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self.settings = {}
        super().__init__(*arguments, **options)

    draw = _in_figure_settings(Figure.draw)
    suptitle = _in_figure_settings(Figure.suptitle)
    legend = _in_figure_settings(Figure.legend)
    savefig = _save  # type: ignore[assignment]


def make_figure(
    settings: Settings, size: Size, rows: int = 1, columns: int = 1, *, shown: bool = False, **sharing: Any
) -> StyledFigure:
    """If it is to be `shown`, pyplot knows it, and a notebook displays it when the cell ends."""
    if shown:
        from matplotlib import pyplot

        # Outside our settings: a notebook sets up its backend on the first figure, and that must outlast them.
        figure = cast(StyledFigure, pyplot.figure(figsize=size, FigureClass=StyledFigure))
    else:
        figure = StyledFigure(figsize=size)
    figure.settings, figure.may_grow = settings, size_is_ours(settings)
    with figure_settings(figure):
        figure.set(layout_engine="constrained", facecolor=matplotlib.rcParams["figure.facecolor"])
        sharing["subplot_kw"] = sharing.get("subplot_kw") or {"axes_class": StyledAxes}
        for ax in figure.subplots(rows, columns, squeeze=False, **sharing).flat:
            # Ticks are made when they are first needed, which may be under other settings.
            ax.tick_params(which="both", labelfontfamily=matplotlib.rcParams["font.family"])
            ax.xaxis.get_major_ticks(1), ax.yaxis.get_major_ticks(1)
    return figure


def new_figure(rows: int = 1, columns: int = 1, size: Size = SIZE, *, style: Sheets = None, **sharing: Any) -> Figure:
    """A figure of styled axes, whose `savefig` embeds TrueType fonts. It needs no display and no closing.

    Args:
        size: the width and height in inches. By default, the style's.
        style: "ieee" for a column of a paper, the name or file of a matplotlib style, a dict of matplotlib's
            settings, or a list of these, of which the later ones win.
        sharing: for `Figure.subplots`, such as `sharey=True`.
    """
    settings, sized = settings_for(style), size is not SIZE
    size = size if sized else size_for(settings, rows=rows)
    figure = make_figure(settings, size, rows, columns, shown=in_notebook(), **sharing)
    figure.may_grow &= not sized and rows == columns == 1
    return figure


def plot_function(size: Size = SIZE) -> Callable[[Function], Function]:
    """Give a function axes of this size if its caller gives none, and run it under their figure's settings."""

    def decorate(plot: Function) -> Function:
        @wraps(plot)
        def call(*arguments: Any, **options: Any) -> Axes:
            ax = arguments[1] if len(arguments) > 1 else options.pop("ax", None)
            if ax is None:
                ax = new_figure(size=size).axes[0]
            elif type(whole := ax.figure.figure).savefig is Figure.savefig:
                whole.savefig = partial(_save, whole)
            with figure_settings(ax.figure):
                if not arguments:
                    return plot(ax=ax, **options)
                return plot(arguments[0], ax, *arguments[2:], **options)

        return cast(Function, call)

    return decorate


def plot_of(chart: Callable[Options, Chart]) -> Callable[[Callable[[Chart], Axes]], Callable[Options, Axes]]:
    """Turn a function that draws a chart into a plot function, which takes the arguments of the chart's class."""

    def decorate(draw: Callable[[Chart], Axes]) -> Callable[Options, Axes]:
        plot: Any = wraps(draw)(lambda *arguments, **options: draw(chart(*arguments, **options)))
        plot.__signature__ = inspect.signature(chart).replace(return_annotation=Axes)
        return plot_function()(plot)

    return decorate


def figure_bytes(figure: Figure, formats: Iterable[str] = ("png", "pdf")) -> dict[str, bytes]:
    """The figure in each format (png, pdf or svg), with TrueType fonts embedded and no date. Freezes its layout."""
    files = {}
    with figure_settings(figure, **_TRUETYPE, **{"svg.hashsalt": "femtosim"}):
        # Laying out is half the work of saving, so it is done once for all formats.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        dpi = _DPI if (asked := matplotlib.rcParams["savefig.dpi"]) == "figure" else asked
        for suffix in formats:
            figure.savefig(buffer := io.BytesIO(), format=suffix, dpi=dpi, metadata=_UNDATED[suffix])
            files[suffix] = buffer.getvalue()
    return files
