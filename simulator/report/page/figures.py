"""The report's figures: which are drawn for a study, and what each caption says."""

from collections.abc import Callable, Iterator
from functools import partial

from matplotlib.axes import Axes

from simulator.report.drawing.estimates import window_for
from simulator.report.drawing.numbers import LEAST_VARIATION, figure_data, is_alike, is_flat
from simulator.report.drawing.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.drawing.sheets import default_settings
from simulator.report.page.pictures import FOLDED, LEAD, MORE, RUN, SWEEP, Drawing, Picture, files_of
from simulator.report.plots import epochs as epoch_plots
from simulator.report.plots.fairness import plot_fairness
from simulator.report.plots.sweeps import curves_for, loads, slices, sweep_figure
from simulator.report.plots.waits import plot_waits
from simulator.report.recorded.cell_map import plot_cell_map
from simulator.report.recorded.history import History
from simulator.report.recorded.shown import TALL
from simulator.report.recorded.timeline import default_window, plot_timeline
from simulator.results import highlights
from simulator.results.folder import safe_name
from simulator.results.headline import headline
from simulator.results.remarks import BASELINE, remarks
from simulator.results.results import Results
from simulator.results.rivals import rival_key, values_of
from simulator.results.rows import occurs
from simulator.results.wording import describe_values

MOST_KEYS, MOST_PANELS = 4, 6
_SWEPT_IF_VARYING = ("wait", "latency", "coded_share", "backhaul_bits", "covered")
_LEADING = 2
_VALUES = {"backhaul": ["backhaul_bits"], "channels_against_side_info": ["side_info", "mbs_channels"]}

_OVER_EPOCHS: dict[str, tuple[Callable[..., Axes], str]] = {
    "mbs_channels": (
        epoch_plots.plot_mbs_channels,
        "MBS channels, against what the MBS alone needs: no-fc, or else the baseline on the same requests.",
    ),
    "offloading_gain": (epoch_plots.plot_offloading_gain, BASELINE),
    "side_info": (
        epoch_plots.plot_side_info,
        "The mean share of the library that a client holds. Thin lines follow the clients with the least and the most.",
    ),
    "channels_against_side_info": (
        epoch_plots.plot_channels_against_side_info,
        "Each epoch's MBS channels against the side information at its start.",
    ),
    "coded_share": (epoch_plots.plot_coded_share, "The share of packets that XOR two files or more."),
    "latency": (epoch_plots.plot_latency, "Time from request to decoding, over the requests served."),
    "backhaul": (
        epoch_plots.plot_backhaul,
        "Reports, instructions and fetched files, on all backhaul links in both directions.",
    ),
    "queue": (
        epoch_plots.plot_queue,
        "Requests that are neither served nor on the air. A line that keeps rising is a load that is not carried.",
    ),
    **{
        name: (partial(epoch_plots.plot_measure, measure=name), caption)
        for name, caption in {
            "throughput": "Requests served a second, by any sender.",
            "utilisation": "The share of the time that the MBS's channels are on the air.",
            "mbs_busy": "MBS channels on the air, old and new.",
        }.items()
    },
}


def _over_epochs(results: Results, point: int) -> dict[str, tuple[Callable[..., Axes], str]]:
    """The figures over epochs, with those of the headline's table first."""
    if results.in_real_time():
        usage = "utilisation" if results.at_point(results.epochs, point)["utilisation"].notna().any() else "mbs_busy"
        names = ["latency", "queue", "throughput", usage, "side_info", "coded_share", "backhaul"]
    else:
        names = ["mbs_channels", "offloading_gain", "side_info", "channels_against_side_info"]
        names += ["coded_share", "latency", "backhaul"]
    plots, own = {name: _OVER_EPOCHS[name] for name in names}, results.manifest.get("measures", [])
    groups, first = highlights.measure_groups(results), headline(results)
    for name in (name for group in groups for name in group if name not in plots or name in own):
        if name in ("net_gain", "mbs_airtime", "served_d2d", "hit_ratio", *own, *[first.name] * first.by_epoch):
            caption = results.measures[name].meaning.replace("`", "") or f"Your measure {name}, in each epoch."
            plots[f"own-{name}" if name in own else name] = partial(epoch_plots.plot_measure, measure=name), caption
    return dict(sorted(plots.items(), key=lambda item: item[0].removeprefix("own-") != first.name))


def shown_point(results: Results) -> int:
    """The first with a finished run; but one in real time, and with D2D, if the study has such, as it shows more."""
    finished = results.epochs[results.swept].drop_duplicates().to_dict("records")
    points = [results.points.index(values) for values in finished]
    return max(points, key=lambda point: (results.in_real_time(point), results.has_d2d(point)), default=0)


def draw_pictures(results: Results, drawing: Drawing) -> list[Picture]:
    """Those of the sweep come first, as on the page."""
    point = shown_point(results)
    with default_settings():
        of_sweep = list(_sweep_pictures(results, drawing)) if results.summary["runs"].any() else []
        if results.epochs.empty:
            return of_sweep
        return [
            *of_sweep,
            *_epoch_pictures(results, point, drawing),
            *_wait_pictures(results, point, drawing),
            *_run_pictures(results, point, drawing),
        ]


def _epoch_pictures(results: Results, point: int, drawing: Drawing) -> Iterator[Picture]:
    """Without a sweep, the first two lead the page if the headline is among them."""
    plots = _over_epochs(results, point)
    leads = not results.swept and next(iter(plots)).removeprefix("own-") == headline(results).name
    for place, (name, (plot, caption)) in enumerate(plots.items()):
        figure = drawing.figure(plot, results, point=point, smooth=drawing.smooth)
        numbers, columns = figure_data(figure), _VALUES.get(name, [name.removeprefix("own-")])
        is_leading = leads and place < _LEADING
        # The same course under every scheduler is still the answer, if it is the headline's.
        is_dull = any(is_flat(numbers, column) for column in columns)
        is_dull |= is_alike(numbers, columns[-1]) and not (leads and not place)
        yield Picture(FOLDED if is_dull else LEAD if is_leading else MORE, safe_name(name), caption, files_of(figure))


def _wait_pictures(results: Results, point: int, drawing: Drawing) -> Iterator[Picture]:
    """A study of the paper's model has no use for them."""
    if not (results.has_table("requests") and recorded_schedulers(results, point)):
        return
    if waited := highlights.anyone_waited(results):
        caption = "How soon the recorded requests are served. A line that ends below 100% left some unserved."
        yield Picture(MORE, "waits", caption, drawing.files(plot_waits, results, point=point))
    if waited or results.has_d2d(point):
        burden = "waiting, and the sending as helpers, fall" if results.has_d2d(point) else "waiting falls"
        caption = f"How evenly the {burden} on the clients: a level line is fair."
        yield Picture(MORE, "fairness", caption, drawing.files(plot_fairness, results, point=point))


def _run_pictures(results: Results, point: int, drawing: Drawing) -> Iterator[Picture]:
    if not (recorded := recorded_schedulers(results, point)):
        return
    senders = "femtocache and helper" if results.has_d2d(point) else "femtocache"
    caption = f"Every packet of one run, in a lane for each MBS channel and, below them, each {senders}."
    if results.in_real_time(point):
        caption = f"Part of one run: a lane for each MBS channel and each {senders}, over the requests left waiting."
    yield Picture(RUN, "timeline", caption, drawing.files(plot_timeline, results, TALL, point=point))
    epoch, when = 0, "in that run's first epoch"
    if results.in_real_time(point):  # it starts with next to nothing on the air
        window = default_window(History(results, recorded[0], point))
        epoch, when = window[len(window) // 2], "in the middle of that timeline"
    caption = f"Who serves whom {when}. Where coverage is limited, grey discs show it."
    caption += " A dotted circle is a helper's range." * results.has_d2d(point)
    yield Picture(RUN, "cell_map", caption, drawing.files(plot_cell_map, results, TALL, point=point, epoch=epoch))


def _keys_drawn(results: Results) -> list[str]:
    """Those with the most values first; but last the one that the study compares, as it gives the others' curves."""
    rivals = rival_key(results)
    keys = sorted(results.swept, key=lambda key: (key == rivals, -len(values_of(results, key))))[:MOST_KEYS]
    return [results.searched] if results.searched else keys


def _varies(results: Results, measure: str) -> bool:
    """Whether it changes from point to point, for any one scheduler."""
    if measure not in results.summary:  # they are in an earlier format
        return False
    values = results.summary.groupby("scheduler")[measure]
    return bool((values.max() - values.min() > LEAST_VARIATION * values.max()).any())


def _sweep_pictures(results: Results, drawing: Drawing) -> Iterator[Picture]:
    for rank, key in enumerate(_keys_drawn(results)):
        every = slices(results, key, curves := curves_for(results, key))
        against = key if loads(results, key) is None else f"the load that {key} sets"
        panels = spread(every, MOST_PANELS)
        thinned = f" Shown: {len(panels)} of the other keys' {len(every):,} settings." if every != panels else ""
        wide = len(panels) > 1 and "figure.figsize" not in drawing.style
        further = [name for group in highlights.measure_groups(results) for name in group]
        further += [measure for measure in _SWEPT_IF_VARYING if _varies(results, measure)]
        if results.in_real_time():  # latency says it in seconds, and an epoch's length may differ between points
            further = [measure for measure in further if measure != "wait"]
        for place, measure in enumerate(dict.fromkeys(further if rank == 0 else further[:_LEADING])):
            figure = sweep_figure(results, measure, key, panels, drawing.style, drawing.labels)
            caption = f"{results.measures[measure].title or measure} against {against}.{thinned}"
            caption = " ".join([caption, *remarks(results, [measure])])
            numbers = figure_data(figure)
            # A hit ratio is the placement's, and so is meant to be the same for all schedulers.
            is_alike_by_chance = is_alike(numbers, measure, curves) and measure != "hit_ratio"
            is_dull = is_flat(numbers, measure, curves) or is_alike_by_chance
            is_leading = rank == 0 and place < (1 if wide else _LEADING)
            section = FOLDED if is_dull and place else SWEEP if is_leading else MORE
            yield Picture(section, safe_name(f"sweep-{measure}-{key}"), caption, files_of(figure), wide)


def epoch_remarks(results: Results, smooth: int | None) -> Iterator[str]:
    """What the figures of epochs leave out or merge."""
    point = shown_point(results)
    if (rows := results.at_point(results.epochs, point)).empty:
        return
    if results.searched or occurs(results, "auto"):
        yield "The figures of epochs show only the replications that record chooses."
    if len(results.points) > 1:
        yield (
            f"The figures of epochs and of one run show one of the {len(results.points):,} sweep points, "
            f"number {point}: {describe_values(results.points[point], results.units)}."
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
    if results.summary["runs"].max() > 1:
        yield "Bands and bars are 95% intervals. Two can overlap though the table's paired difference is clear."
    if left_out := [key for key in results.swept if key not in drawn and not results.searched]:
        yield f"No figure is drawn against {', '.join(left_out)}."
    if len(results.schedulers) > MOST_SCHEDULERS:
        yield f"The figures show the first {MOST_SCHEDULERS} of {len(results.schedulers):,} schedulers."
