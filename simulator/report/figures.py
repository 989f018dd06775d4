"""The report's figures: which are drawn for a study, and what each caption says."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.report import epoch_plots
from simulator.report.canvas import figure_bytes, make_figure
from simulator.report.cell_map import plot_cell_map
from simulator.report.estimates import window_for
from simulator.report.labels import describe_values
from simulator.report.numbers import figure_data
from simulator.report.recorded_run import TALL
from simulator.report.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.sheets import SIZE, Settings, Size, default_settings, settings_for, size_for
from simulator.report.style import Labels
from simulator.report.sweep_plots import slices, sweep_figure, values_of
from simulator.report.timeline import plot_timeline
from simulator.report.wait_plots import plot_fairness, plot_waits
from simulator.results import highlights
from simulator.results.folder import safe_name
from simulator.results.results import Results
from simulator.results.tables import csv_bytes

MOST_KEYS, MOST_PANELS = 4, 6
_ALWAYS_SWEPT = ("mbs_channels", "offloading_gain")
_SWEPT_IF_VARYING = ("wait", "latency", "coded_share", "backhaul_bits", "covered")
_LEAST_VARIATION = 0.02

_EPOCH_FIGURES = (
    (
        "channels",
        "mbs_channels",
        epoch_plots.plot_mbs_channels,
        "MBS channels against the baseline: what the MBS alone would need for the same requests and Has sets.",
    ),
    ("channels", "offloading_gain", epoch_plots.plot_offloading_gain, "The share of the baseline that is saved."),
    (
        "side-info",
        "side_info",
        epoch_plots.plot_side_info,
        "The mean share of the library that a client holds. Thin lines follow the clients with the least and the most.",
    ),
    (
        "side-info",
        "channels_against_side_info",
        epoch_plots.plot_channels_against_side_info,
        "Each epoch's MBS channels against the side information at its start.",
    ),
    ("packets", "coded_share", epoch_plots.plot_coded_share, "The share of packets that XOR two files or more."),
    ("packets", "latency", epoch_plots.plot_latency, "Time from request to decoding, over the requests served."),
    (
        "packets",
        "backhaul",
        epoch_plots.plot_backhaul,
        "Reports, instructions and refreshed files, on all backhaul links in both directions.",
    ),
)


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

    def files(self, plot: Callable[..., Axes], results: Results, size: Size = SIZE, **options: Any) -> dict[str, bytes]:
        figure = make_figure(self.style, size_for(self.style, size))
        plot(results, figure.axes[0], labels=self.labels, **options)
        return _files(figure)


def first_finished_point(results: Results) -> int:
    if results.epochs.empty:
        return 0
    return results.points.index({key: results.epochs[key].iloc[:1].tolist()[0] for key in results.swept})


def draw_pictures(results: Results, drawing: Drawing) -> list[Picture]:
    """Those of the sweep come first, as on the page."""
    if results.epochs.empty:
        return []
    point = first_finished_point(results)
    with default_settings():
        over_time = [
            Picture(section, name, caption, drawing.files(plot, results, point=point, smooth=drawing.smooth))
            for section, name, plot, caption in _EPOCH_FIGURES
        ]
        return [
            *_sweep_pictures(results, drawing),
            *over_time,
            *_further_pictures(results, point, drawing),
            *_run_pictures(results, point, drawing),
        ]


def _files(figure: Figure) -> dict[str, bytes]:
    numbers = figure_data(figure)
    return figure_bytes(figure) | ({"csv": csv_bytes(numbers)} if len(numbers) else {})


def _further_pictures(results: Results, point: int, drawing: Drawing) -> Iterator[Picture]:
    """Those that a study of the paper's model has no use for."""
    own, costs = results.manifest.get("measures", []), highlights.cost_measures(results)
    sections = {name: "channels" for name in ("net_gain", "mbs_airtime") if name in costs} | dict.fromkeys(own, "own")
    for name, section in sections.items():
        files = drawing.files(epoch_plots.plot_measure, results, measure=name, point=point, smooth=drawing.smooth)
        caption = results.measures[name].meaning.replace("`", "") or f"Your measure {name}, in each epoch."
        yield Picture(section, safe_name(name if section == "channels" else f"own-{name}"), caption, files)
    if highlights.anyone_waited(results) and results.has_table("requests") and recorded_schedulers(results, point):
        caption = "How soon the recorded requests are served. A line that ends below 100% left some unserved."
        yield Picture("waits", "waits", caption, drawing.files(plot_waits, results, point=point))
        caption = "How evenly the waiting falls on the clients: a level line is fair."
        yield Picture("waits", "fairness", caption, drawing.files(plot_fairness, results, point=point))


def _run_pictures(results: Results, point: int, drawing: Drawing) -> Iterator[Picture]:
    if not recorded_schedulers(results, point):
        return
    caption = "Every packet of one run, in a lane for each MBS channel and, below them, each femtocache."
    yield Picture("channels", "timeline", caption, drawing.files(plot_timeline, results, TALL, point=point))
    caption = "Who serves whom in that run's first epoch. Where coverage is limited, grey discs show it."
    yield Picture("channels", "cell_map", caption, drawing.files(plot_cell_map, results, TALL, point=point))


def _keys_drawn(results: Results) -> list[str]:
    """Those with the most values first."""
    return sorted(results.swept, key=lambda key: -len(values_of(results, key)))[:MOST_KEYS]


def _varies(results: Results, measure: str) -> bool:
    """Whether it changes from point to point, for any one scheduler."""
    if measure not in results.summary:  # they are in an earlier format
        return False
    values = results.summary.groupby("scheduler")[measure]
    return bool((values.max() - values.min() > _LEAST_VARIATION * values.max()).any())


def _sweep_pictures(results: Results, drawing: Drawing) -> Iterator[Picture]:
    for rank, key in enumerate(_keys_drawn(results)):
        every = slices(results, key)
        panels = spread(every, MOST_PANELS)
        thinned = f" Shown: {len(panels)} of the other keys' {len(every):,} settings." if every != panels else ""
        wide = len(panels) > 1 and "figure.figsize" not in drawing.style
        further = [name for group in highlights.measure_groups(results) for name in group]
        further += [measure for measure in _SWEPT_IF_VARYING if _varies(results, measure)]
        for measure in dict.fromkeys([*_ALWAYS_SWEPT, *(further if rank == 0 else ())]):
            files = _files(sweep_figure(results, measure, key, panels, drawing.style, drawing.labels))
            caption = f"{results.measures[measure].title or measure} against {key}.{thinned}"
            yield Picture("sweep", safe_name(f"sweep-{measure}-{key}"), caption, files, wide)


def epoch_remarks(results: Results, smooth: int | None) -> Iterator[str]:
    """What the figures of epochs leave out or merge."""
    point = first_finished_point(results)
    rows = results.at_point(results.epochs, point)
    if len(results.points) > 1:
        yield (
            f"These figures show one of the {len(results.points):,} sweep points, number {point}: "
            f"{describe_values(results.points[point])}."
        )
    if (count := rows["scheduler"].nunique()) > MOST_SCHEDULERS:
        yield f"They show the first {MOST_SCHEDULERS} of {count} schedulers."
    if (window := window_for(rows, smooth).epochs) > 1:
        yield f"Each point of a line is the mean of {window:,} consecutive epochs."
    if (rows.groupby(["scheduler", "replication"])["epoch"].max().groupby("scheduler").nunique() > 1).any():
        yield "Runs end at different epochs, so the later epochs are means over only the runs still going."
    if not recorded_schedulers(results, point):
        yield "No run was recorded here, so there is no timeline or cell map."


def sweep_remarks(results: Results) -> Iterator[str]:
    drawn = _keys_drawn(results)
    if left_out := [key for key in results.swept if key not in drawn]:
        yield f"No figure is drawn against {', '.join(left_out)}."
    if len(results.schedulers) > MOST_SCHEDULERS:
        yield f"The figures show the first {MOST_SCHEDULERS} of {len(results.schedulers):,} schedulers."
