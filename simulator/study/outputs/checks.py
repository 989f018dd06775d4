"""The findings that need a series' epochs or its settings. They join the others in `results/findings.py`.

No check looks at the runs' skewness: an interval misses when its runs lack the rare large value, and those look even.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from simulator.measures.formulas import ends_run, packets
from simulator.measures.measure import Measure
from simulator.measures.sample import Quantile, Sample, difference
from simulator.results.findings import NOTICEABLE, Finding
from simulator.results.headline import cost_per_file
from simulator.results.wording import rounded
from simulator.schedulers import MBS_ALONE, SCHEDULERS
from simulator.study.plan import Series, by_point
from simulator.study.precision import ENOUGH_EQUAL, has_no_width, is_falsely_certain, is_precise

_UNEQUAL, _TOO_LOW, _IDLE, _ENOUGH_NONZERO, _ENOUGH_LINKS = 1.1, 0.1, 0.25, 10, 500
_OF_RATES = {"mbs_airtime", "airtime_per_file", "latency", "completion_time"}
_SHOW_THE_CAP = ("offloading_gain", "net_gain", "mbs_channels_p95")
_COSTS = ("mbs_channels", "channels_per_file", "mbs_airtime", "mbs_load")

Found = Iterator[tuple[str, Finding]]


class Study(NamedTuple):
    """What a series is judged beside. `lengths` are the runs' mean numbers of epochs."""

    samples: Mapping[Series, Sample]
    headline: Measure
    shown: Collection[str]
    lengths: Mapping[Series, float]
    longest: float


def findings_of(samples: Mapping[Series, Sample], headline: Measure, shown: Collection[str]) -> dict[Series, dict]:
    """Each series' findings, by their kind."""
    samples = {series: sample for series, sample in samples.items() if len(sample.runs)}
    lengths = {series: len(each.replications) / (each.columns["epoch"] == 0).sum() for series, each in samples.items()}
    study = Study(samples, headline, shown, lengths, max(lengths.values(), default=0))
    found = defaultdict[Series, dict](dict)
    for group in by_point(samples):
        for series in group:
            pace = _of_lock_step if series.point.settings.lockstep else _of_real_time
            checks = pace, _of_waits, _of_the_setup, _of_intervals
            found[series] = dict(each for check in checks for each in check(series, samples[series], group, study))
    for series, finding in _falling_coverage(samples):
        found[series]["falling coverage"] = finding
    return found


def _of_lock_step(series: Series, sample: Sample, group: list[Series], study: Study) -> Found:
    """What makes means per epoch, or latencies, unfit to compare. In real time the cap is meant to bind."""
    point, rows, samples, headline = series.point, sample.counted, study.samples, study.headline
    cap, cure = point.settings.macrocell.max_channels, f"set headline: {cost_per_file([series.traits])}"
    if cap is not None and (headline.is_per_epoch or headline.name in _SHOW_THE_CAP):
        at_cap = (rows["baseline_channels"] == cap) & (rows["multicast_channels"] > cap)
        if (share := np.mean(at_cap | (rows["mbs_channels_needed"] > cap))) > NOTICEABLE:
            text = f"macrocell.max_channels held back the scheduler or its baseline in {share:.0%} of the epochs"
            yield "cap", Finding(f"{text}, so channels and gains show the cap; {cure}", share)
    # Short runs differ by a fraction of an epoch by chance, which matters only if it is a large share of them.
    length = study.lengths[series]
    is_shorter = length < point.settings.epochs and study.longest - length > np.clip(1, 0.01 * length, 0.1 * length)
    if headline.is_per_epoch and is_shorter:
        text = f"runs last from {round(length, 1):,g} to {round(study.longest, 1):,g} epochs, as nobody asks any more"
        yield "lengths", Finding(f"{text}, so means per epoch do not compare; {cure}", -length)
    busiest = max(group, key=lambda other: samples[other].counted["requests"].mean())
    own, most = (samples[each].counted["requests"].mean() for each in (series, busiest))
    is_fewer = own < 0.95 * most and own * length < 0.99 * most * study.lengths[busiest]  # and not merely spread out
    if headline.is_per_epoch and is_fewer and rows["pending"].any() and not point.replay:
        text = f"clients that wait ask for less: {rounded(own)} requests an epoch, against {rounded(most)}"
        yield "loads", Finding(f"{text} under {busiest.label}; {cure}", 1 - own / most)
    if not rows["epoch"].any():  # a single epoch has no pace
        return
    paces = {other: samples[other].counted["duration"].mean() for other in group if not other.point.is_control}
    lasts, quick = rows["duration"].mean(), min(paces or group, key=lambda other: paces.get(other, 0))
    if series in paces and not point.measures_completion and lasts > _UNEQUAL * paces[quick]:
        text = f"an epoch lasts {rounded(lasts)} s on average, against {rounded(paces[quick])} s under {quick.label}"
        yield "paces", Finding(f"{text}, so latencies do not compare; set lockstep: false", lasts / paces[quick])
    window, step = point.trace_window or 0, point.mobility_step
    if any(point.clients.values("mobility")) and max(lasts, window) > _UNEQUAL * step:
        mend = window if window > lasts else float(f"{1.01 * (rows['end_time'] - rows['start_time']).max():.3g}")
        text = f"clients move for only {rounded(step)} s in an epoch of {rounded(max(lasts, window))} s"
        yield "walkers", Finding(f"{text}; set epoch_length to {mend:g} s")
    if (waiting := rows["pending"] + rows["backlog"]).any():  # which adds to latency only what an epoch lasts
        if np.average(rows["duration"], weights=waiting) < (1 - _TOO_LOW) * window:
            text = f"an epoch stands for {window:,.6g} s of the trace but lasts less; set epoch_length to {window:g} s"
            yield "short epochs", Finding(f"latency is too low, as {text}")
        elif waiting[(packets(rows) == 0) & (rows["duration"] < step / 2)].sum() > _TOO_LOW * waiting.sum():
            text = f"requests wait through epochs that take no time; set epoch_length to {rows['duration'].max():.3g} s"
            yield "short epochs", Finding(f"latency is too low, as {text}")


def _of_real_time(series: Series, sample: Sample, group: list[Series], study: Study) -> Found:
    """Epochs that signalling outlasts, and channels that idle, since a packet takes its channel for whole epochs."""
    length, rows = series.point.settings.epoch_length, sample.columns
    if (lasts := rows["duration"].mean()) > (1 + NOTICEABLE) * length:
        late = f"{(rows['duration'] > 1.00001 * length).sum():,} of {len(rows['epoch']):,} epochs"
        text = f"signalling outlasted the epoch_length of {length:g} s in {late}, which lowers the load"
        yield "signalling", Finding(f"{text}; lengthen the epochs, or speed up the backhaul", lasts / length)
    airtime, taken = rows["mbs_airtime"].sum(), (rows["mbs_busy"] * rows["duration"]).sum()
    if taken and (idle := 1 - airtime / taken) > _IDLE:
        text = f"the MBS's channels idle for {idle:.0%} of the time that they are taken, waiting for the next epoch"
        yield "idle", Finding(f"{text}; {series.point.cure_for_idling(airtime / rows['mbs_channels'].sum())}", idle)


def _of_waits(series: Series, sample: Sample, group: list[Series], study: Study) -> Found:
    """Waits that a series without a `state` leaves uncounted: those left at its end, less those left by its warm-up."""
    rows = sample.columns
    if series.has_state or series.point.measures_completion or not (rows["pending"] > rows["unreachable"]).any():
        return
    uncounted = sample.growth(np.nan_to_num(rows["unserved_age"]) * (rows["pending"] + rows["backlog"]))
    counted, served = sample.totals("wait").sum(axis=1)
    on_air = 0 if series.point.settings.lockstep else served + sample.counted["on_air"].sum()
    if served and uncounted > max(_TOO_LOW * (counted + on_air + uncounted), NOTICEABLE * served):
        waits = f"{(counted + uncounted) / served:,.2f} epochs for each request served, not {counted / served:,.2f}"
        cure = "set warmup: auto" if series.point.has_lasting_load else "raise epochs"
        text = f"wait and latency are too low: with their time so far, unserved requests make the wait {waits}; {cure}"
        yield "hidden waits", Finding(text, sample.interval("unserved_share").estimate)


def _of_the_setup(series: Series, sample: Sample, group: list[Series], study: Study) -> Found:
    """Runs that did not try what the scenario meant them to."""
    point, rows, name = series.point, sample.columns, series.scheduler.name
    if rows["queued"][ends_run(rows)].any():
        cure = "raise epochs" + ", unless its clients left the cell first" * bool(point.paths)
        yield "cut short", Finding(f"the last epoch came before the trace's end; {cure}")
    if point.femtocaches.count and not point.is_control and not sample.counted["covered"].any():
        cure = f"compare femtocaches.radius with the cell's radius of {point.settings.macrocell.radius:,.0f} m"
        yield "uncovered", Finding(f"no working femtocache covers any client; {cure}")
    if point.settings.d2d and name not in MBS_ALONE and not rows["d2d_channels"].any():
        own = "either the scheduler does not look at instance.helpers, or " * (name not in SCHEDULERS)
        text = f"d2d is on, but it used no helper: {own}none could relieve the MBS; see d2d.range and clients.helps"
        yield "no helper", Finding(text)
    if point.measures_completion and all(each.name == "distinct" for each in point.clients.values("requests")):
        made, meant = rows["requests"][rows["epoch"] == 0].mean(), sum(each.initial for each in point.rules)
        if made < meant:
            text = f"the clients made {rounded(made)} requests on average, and not {meant:,}, as some held every file"
            yield "not distinct", Finding(f"{text} that was still free; use more files, or more pieces")


def _of_intervals(series: Series, sample: Sample, group: list[Series], study: Study) -> Found:
    """Intervals that hold the true value far less often than 95 times in 100, by the coverage in docs/studies.md."""
    settings, runs, first = series.point.settings, len(sample.runs), study.headline.name
    if series.must_be_precise and not is_precise(settings.limits, sample, series.scheduler.name):
        yield "imprecise", Finding("the precision was not reached; raise precision.max_replications")
    if settings.radio and not _OF_RATES.isdisjoint(study.shown) and not has_no_width(sample, "mbs_airtime"):
        # A client keeps its link's rate through a run, so it counts once, however often it is served.
        links = int(np.minimum(sample.totals("airtime_per_file")[1], settings.clients.count).sum())
        if runs > 1 and links < _ENOUGH_LINKS:
            text = f"rare slow clients make airtime and latency skewed, so intervals from {links} clients lie too low"
            cure = f"replicate until {_ENOUGH_LINKS} are served"
            yield "skewed", Finding(f"{text}; {cure}", is_minor=first not in _OF_RATES)
    if not 1 < runs < ENOUGH_EQUAL:
        return
    doubt = f"but up to {1 - 0.05 ** (1 / runs):.0%} of further runs could differ; raise replications"
    rivals = [other for other in group[: group.index(series)] if other.scheduler.name != series.scheduler.name]
    rivals *= not series.point.is_control
    for name in dict.fromkeys(each for each in (first, *study.shown) if each in sample.measures.estimated):
        if isinstance(sample.measures[name].summary, Quantile):  # its interval holds, or is empty
            continue
        (totals, weights), is_minor = sample.totals(name), name != first
        nonzero, known = np.count_nonzero(totals), np.count_nonzero(weights)
        if 0 < nonzero < min(_ENOUGH_NONZERO, known / 2) and (series.scheduler.name, name) != ("no-fc", "net_gain"):
            text = f"{name} was 0 in {known - nonzero} of {known} runs, so its interval is too narrow"
            yield f"rare {is_minor}", Finding(f"{text}; replicate until {_ENOUGH_NONZERO} are not 0", is_minor=is_minor)
        elif name == first and is_falsely_certain(sample, name, series.scheduler.name):
            yield "no width", Finding(f"all {runs} runs gave the same {name}, {doubt}", is_minor=True)
        for other in rivals if name in _COSTS and not has_no_width(sample, name) else ():
            gap, low, high = difference(sample, study.samples[other], name)
            if high - low <= 1e-12 * sample.interval(name).estimate:
                text = f"its difference from {other.label} in {name} was {gap:zg} in all {runs} runs, {doubt}"
                yield "same difference", Finding(text, is_minor=True)
    can_fail = settings.radio or any(sample.counted[cause].any() for cause in ("erased", "undecodable", "unheard"))
    if can_fail and study.lengths[series] == settings.epochs and not sample.totals("unserved_share")[0].any():
        yield "none unserved", Finding(f"unserved_share was 0 in all {runs} runs, {doubt}", is_minor=True)


def _falling_coverage(samples: Mapping[Series, Sample]) -> Iterator[tuple[Series, Finding]]:
    """Coverage that falls as femtocaches are added, among points that differ only in their number."""
    key, fewer = "femtocaches.count", dict[object, tuple[int, float]]()
    swept = (series for series in samples if key in series.point.values and not series.point.is_control)
    for series in sorted(swept, key=lambda each: each.point.femtocaches.count):
        alike = series.label, *(value for name, value in series.point.values.items() if name != key)
        count, covered = now = series.point.femtocaches.count, samples[series].counted["covered"].mean()
        (less, before), fewer[alike] = fewer.get(alike, now), now
        if covered < before - NOTICEABLE:
            text = f"{count} femtocaches cover {covered:.0%} of the clients, but {less} cover {before:.0%}"
            yield series, Finding(f"{text}, as their places differ; set femtocaches.layout: even", before - covered)
