"""The report's figures: which are drawn for a study, where they stand, and what each caption says."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from simulator.report.drawing.estimates import window_for
from simulator.report.drawing.numbers import figure_data, is_flat
from simulator.report.drawing.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.drawing.sheets import SIZE
from simulator.report.page.pictures import FOLDED, LEAD, MORE, RUN, SWEEP, Drawing, Picture
from simulator.report.plots import epochs
from simulator.report.plots.fairness import plot_fairness
from simulator.report.plots.sweeps import curves_for, sets_the_load, slices, sweep_figure
from simulator.report.plots.waits import plot_waits
from simulator.report.recorded.cell_map import plot_cell_map
from simulator.report.recorded.has_sets import plot_has_sets
from simulator.report.recorded.history import History
from simulator.report.recorded.shown import TALL
from simulator.report.recorded.timeline import default_window, plot_timeline
from simulator.results import highlights
from simulator.results.headline import headline
from simulator.results.remarks import BASELINE, remarks
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, rival_key, values_of
from simulator.results.rows import occurs, rows_of
from simulator.results.wording import describe_values

MOST_KEYS, MOST_PANELS = 4, 6
_SWEPT_IF_VARYING = ("wait", "latency", "coded_share", "backhaul_bits", "covered")
_LEADING = 2
_EACH_EPOCH = "Each epoch's MBS channels against the side information at its start."


class Listed(NamedTuple):
    """A figure of one sweep point, which is drawn `when` that is among the point's `_traits`.

    By default it draws the measure of its name over the epochs, and the caption is that measure's meaning. It is
    flat if its `column` is, which by default has its name too.
    """

    name: str
    when: str
    plot: Callable[..., Axes] | None = None
    caption: str = ""
    column: str = ""
    section: str = LEAD


FIGURES = (
    Listed("mbs_channels", "lock-step", epochs.plot_mbs_channels, "MBS channels in each epoch."),
    Listed("offloading_gain", "lock-step", epochs.plot_offloading_gain, BASELINE),
    Listed("queue", "real time", epochs.plot_queue, "A queue that keeps rising is a load that is not carried."),
    Listed("throughput", "real time"),
    Listed("utilisation", "real time, capped"),
    Listed("mbs_busy", "real time, uncapped"),
    Listed("side_info", "always", epochs.plot_side_info, "The mean share of the library that a client holds."),
    Listed("has_sets", "Has sets", plot_has_sets, "What each client holds in one run, by its reports.", section=MORE),
    Listed("channels_against_side_info", "lock-step", epochs.plot_channels_against_side_info, _EACH_EPOCH, "side_info"),
    Listed("coded_share", "always", epochs.plot_coded_share, "The share of packets that XOR two files or more."),
    Listed("latency", "always", epochs.plot_latency, "Time from request to decoding, over the requests served."),
    Listed("backhaul", "always", epochs.plot_backhaul, "Reports, instructions and fetched files.", "backhaul_bits"),
    *(Listed(name, f"{name} in a table") for name in ("net_gain", "mbs_airtime", "served_d2d", "hit_ratio")),
    Listed("waits", "waiting", plot_waits, "A line that ends below 100% left some requests unserved.", section=MORE),
    Listed("fairness", "waiting or helping", plot_fairness, "A level line is fair to the clients.", section=MORE),
    Listed("timeline", "recorded", plot_timeline, "Each packet, in the lane of its channel or sender.", section=RUN),
    Listed("cell_map", "recorded", plot_cell_map, "Who serves whom. Any discs and circles are ranges.", section=RUN),
)
"""Those over the epochs have the section LEAD, though only the first two that are drawn can stay there."""


def _traits(results: Results, point: int) -> set[str]:
    rows, real_time = results.at_point(results.epochs, point), results.in_real_time()
    is_capped, is_recorded = real_time and rows["utilisation"].notna().any(), bool(recorded_schedulers(results, point))
    has_requests = is_recorded and results.has_table("requests")
    has_waits = has_requests and highlights.anyone_waited(results)
    traits = {
        "always": True,
        "real time" if real_time else "lock-step": True,
        "real time, capped" if is_capped else "real time, uncapped": real_time,
        "recorded": is_recorded,
        "waiting": has_waits,
        "waiting or helping": has_waits or (has_requests and results.has_d2d(point)),
        "Has sets": is_recorded and rows["epoch"].any() and rows["side_info"].any(),
    }
    tabled = {f"{name} in a table" for group in highlights.measure_groups(results) for name in group}
    return tabled | {trait for trait, holds in traits.items() if holds}


def shown_point(results: Results) -> int:
    """Of those with a finished run, the first that shows most: in real time, with D2D, and under the heaviest load."""
    finished = results.epochs[results.swept].drop_duplicates().to_dict("records")
    points, loads = map(results.points.index, finished), {row.point: row.load or 0 for row in rows_of(results)}
    return max(points, key=lambda point: (results.in_real_time(point), results.has_d2d(point), loads[point]), default=0)


def _curves(results: Results) -> str:
    """With one scheduler and few sweep points, the key with the most values gives the curves over the epochs."""
    is_few = len(results.schedulers) == 1 < len(results.points) <= MOST_SCHEDULERS and not results.searched
    return max(results.swept, key=lambda key: len(values_of(results, key))) if is_few else SCHEDULER


def draw_pictures(results: Results, drawing: Drawing) -> list[Picture]:
    """Those of the sweep come first, as on the page."""
    of_sweep = list(_sweep_pictures(results, drawing)) if results.summary["runs"].any() else []
    return of_sweep if results.epochs.empty else [*of_sweep, *_point_pictures(results, drawing)]


def _listed(results: Results, point: int) -> list[Listed]:
    """With the user's measures, and the headline's figure first."""
    traits, first, own = _traits(results, point), headline(results), results.manifest.get("measures", [])
    listed = [each for each in FIGURES if each.when in traits and (each.plot or each.name not in own)]
    listed += [Listed(f"own-{name}", "always", None, f"Your measure {name}, in each epoch.", name) for name in own]
    if first.by_epoch and first.name not in (*own, *(each.name for each in listed)):
        listed.append(Listed(first.name, "always"))
    return sorted(listed, key=lambda each: each.name != "own-" * (first.name in own) + first.name)


def _point_pictures(results: Results, drawing: Drawing) -> Iterator[Picture]:
    """The headline's figure is never folded. It leads, with the next, unless it shows just one point of a sweep."""
    point, curves, first = shown_point(results), _curves(results), headline(results).name
    listed = _listed(results, point)
    is_whole = not results.swept or (curves != SCHEDULER and results.epochs["epoch"].any())
    leads = is_whole and (listed[0].column or listed[0].name) == first
    for place, (name, _, plot, caption, column, section) in enumerate(listed):
        column, options = column or name, dict[str, Any](point=point)
        if section == LEAD:
            options |= {"smooth": drawing.smooth, "curves": curves}
        elif plot is plot_cell_map and results.in_real_time(point):  # a run starts with next to nothing on the air
            window = default_window(History(results, recorded_schedulers(results, point)[0], point))
            options["epoch"] = window[len(window) // 2]
        plot = plot or partial(epochs.plot_measure, measure=column)
        figure = drawing.figure(plot, results, TALL if section == RUN else SIZE, **options)
        if section == LEAD:
            is_dull = (place or column != first) and is_flat(figure_data(figure), column, curves)
            section = FOLDED if is_dull else LEAD if leads and place < _LEADING else MORE
        yield Picture.of(figure, section, name, caption or results.measures[column].meaning.replace("`", ""))


def _keys_drawn(results: Results) -> list[str]:
    """Those with the most values first; but last the one that the study compares, as it gives the others' curves."""
    rivals = rival_key(results)
    keys = sorted(results.swept, key=lambda key: (key == rivals, -len(values_of(results, key))))[:MOST_KEYS]
    return [results.searched] if results.searched else keys


def _sweep_pictures(results: Results, drawing: Drawing) -> Iterator[Picture]:
    """The first key has all the measures, and the others the leading ones. The headline's figures are never folded."""
    measures = [name for group in highlights.measure_groups(results) for name in group]
    measures += [name for name in _SWEPT_IF_VARYING if not is_flat(results.summary, name, SCHEDULER)]
    # In real time the latency says it in seconds, and an epoch's length may differ between points.
    measures = [name for name in dict.fromkeys(measures) if name != "wait" or not results.in_real_time()]
    for rank, key in enumerate(_keys_drawn(results)):
        every = slices(results, key, curves := curves_for(results, key))
        against = f"the load that {key} sets" if sets_the_load(results, key) else key
        panels = spread(every, MOST_PANELS)
        thinned = f" Shown: {len(panels)} of the other keys' {len(every):,} settings." if every != panels else ""
        wide = len(panels) > 1 and "figure.figsize" not in drawing.settings
        for place, measure in enumerate(measures[:_LEADING] if rank else measures):
            figure = sweep_figure(results, measure, key, panels, drawing.settings, drawing.labels)
            caption = f"{results.measures[measure].title or measure} against {against}.{thinned}"
            caption = " ".join([caption, *remarks(results, [measure])])
            is_leading = rank == 0 and place < (1 if wide else _LEADING)
            section = (
                FOLDED if place and is_flat(figure_data(figure), measure, curves) else SWEEP if is_leading else MORE
            )
            yield Picture.of(figure, section, f"sweep-{measure}-{key}", caption, wide)


def epoch_remarks(results: Results, smooth: int | None) -> Iterator[str]:
    """What the figures of epochs leave out or merge."""
    point, curves = shown_point(results), _curves(results)
    if (rows := results.at_point(results.epochs, point)).empty:
        return
    if results.searched or occurs(results, "auto"):
        yield "The figures of epochs show only the replications that record chooses."
    if curves != SCHEDULER:
        yield f"The figures of epochs have a curve for each value of {curves}."
    if len(results.points) > 1:
        which = (
            "The figures of epochs and of one run" if curves == SCHEDULER else "Otherwise they, and those of one run,"
        )
        where = f"number {point}: {describe_values(results.points[point], results.units)}"
        yield f"{which} show one of the {len(results.points):,} sweep points, {where}."
    if (window := window_for(rows, smooth).epochs) > 1:
        yield f"Each point of a line is the mean of {window:,} consecutive epochs."
    if (rows.groupby(["scheduler", "replication"])["epoch"].max().groupby("scheduler").nunique() > 1).any():
        yield "Runs end at different epochs, so the later epochs are means over only the runs still going."
    if not recorded_schedulers(results, point):
        yield "No run was recorded here, so there is no timeline or cell map."


def sweep_remarks(results: Results) -> Iterator[str]:
    if results.summary["runs"].max() > 1:
        yield "Bands and bars are 95% intervals. Two can overlap though the table's paired difference is clear."
    if not results.searched and (left_out := [key for key in results.swept if key not in _keys_drawn(results)]):
        yield f"No figure is drawn against {', '.join(left_out)}."
    if len(results.schedulers) > MOST_SCHEDULERS:
        yield f"The figures show the first {MOST_SCHEDULERS} of {len(results.schedulers):,} schedulers."
