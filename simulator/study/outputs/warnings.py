"""What a reader of the summary must know: each way in which a right number can invite a wrong conclusion."""

from collections.abc import Iterator
from itertools import pairwise, permutations

import numpy as np

from simulator.measures.formulas import ends_run, served
from simulator.measures.measure import Measure
from simulator.measures.sample import Sample
from simulator.results.wording import rounded
from simulator.schedulers import SCHEDULERS
from simulator.study.outputs.intervals import narrow_intervals
from simulator.study.outputs.pace import idle_channels, overload, slow_signalling, unequal_epochs
from simulator.study.outputs.tables import Samples
from simulator.study.outputs.trouble import Check, Trouble, worst
from simulator.study.outputs.waiting import (
    cost_per_file,
    costs_left_out,
    expiries,
    growing_queues,
    hidden_waits,
    short_epochs,
    unfinished_runs,
)
from simulator.study.plan import Series, by_point
from simulator.study.precision import is_precise

_NOTICEABLE = 0.01
_SYMPTOMS_OF_OVERLOAD = (hidden_waits, costs_left_out, growing_queues)


def warnings(samples: Samples, headline: Measure) -> Iterator[str]:
    """Once for each kind of trouble that could change the answer."""
    yield from dict.fromkeys(warning for series in samples for warning in series.point.warnings)
    yield from _unequal_lengths(samples) if headline.is_per_epoch else ()
    is_capped = headline.is_per_epoch or headline.name in ("offloading_gain", "net_gain")
    overloaded = {series for series, sample in samples.items() if overload(series, sample)}
    for check in [_imprecise, *[_binding_cap] * is_capped, *_CHECKS]:
        told = overloaded if check in _SYMPTOMS_OF_OVERLOAD else set()
        yield from worst(
            (series, None if series in told else check(series, sample)) for series, sample in samples.items()
        )
    yield from narrow_intervals(samples, [headline.name])
    yield from unequal_epochs(samples)
    yield from _unequal_loads(samples) if headline.is_per_epoch else ()
    yield from _falling_coverage(samples)


def _imprecise(series: Series, sample: Sample) -> Trouble | None:
    precision = series.point.settings.precision
    if not precision or series.point.is_control or is_precise(precision, sample, series.scheduler.name):
        return None
    return Trouble("the precision was not reached")


def _unproven(series: Series, sample: Sample) -> Trouble | None:
    if not (sample.columns["proven"] == 0).any():
        return None
    return Trouble(
        "some epochs were not proven (see the column proven), so their answers can depend on the machine's speed"
    )


def _ended_in_warmup(series: Series, sample: Sample) -> Trouble | None:
    if len(sample.runs) == (sample.columns["epoch"] == 0).sum():
        return None
    return Trouble("some runs ended within the warm-up, and are not in the summary")


def _cut_short(series: Series, sample: Sample) -> Trouble | None:
    if not sample.columns["queued"][ends_run(sample.columns)].any():
        return None
    advice = (
        "either raise epochs, or its clients left the cell first"
        if series.point.paths
        else "raise epochs to replay it all"
    )
    return Trouble(f"the last epoch came before the trace's end (see the column queued); {advice}")


def _binding_cap(series: Series, sample: Sample) -> Trouble | None:
    """In real time the cap is the spectrum, and meant to bind."""
    settings = series.point.settings
    if (cap := settings.macrocell.max_channels) is None or not settings.lockstep or not len(sample.runs):
        return None
    rows = sample.counted
    at_cap = (rows["baseline_channels"] == cap) & (rows["multicast_channels"] > cap)
    if (share := np.mean(at_cap | (rows["mbs_channels_needed"] > cap))) <= _NOTICEABLE:
        return None
    return Trouble(
        f"macrocell.max_channels held back the scheduler or its baseline in {share:.0%} of the epochs, so channels and "
        f"gains show the cap and not the scheduler; set headline: {cost_per_file(series)}",
        share,
    )


def _share_of_open(sample: Sample, column: str) -> float:
    rows = sample.counted
    return rows[column].sum() / max((rows["pending"] + served(rows)).sum(), 1)


def _unheard(series: Series, sample: Sample) -> Trouble | None:
    settings = series.point.settings
    if (share := _share_of_open(sample, "unheard")) <= _NOTICEABLE:
        return None
    causes = ["reports were lost (faults.report_loss)"] if settings.faults.report_loss else []
    if settings.macrocell.deadline and settings.faults.report_delay:
        causes.append("reports came after macrocell.deadline")
    elif settings.macrocell.deadline and (not causes or settings.macrocell.deadline <= settings.backhaul.latency):
        causes.append("the backhaul cannot bring the reports within macrocell.deadline")
    return Trouble(
        f"the MBS did not hear of {share:.0%} of an epoch's requests, because {' and '.join(causes)}. Serving fewer "
        "at a time lowers its channels and shifts the gains",
        share,
    )


def _out_of_reach(series: Series, sample: Sample) -> Trouble | None:
    if not (rows := sample.counted)["unreachable"].any():
        return None
    return Trouble(
        f"on average {rounded(rows['unreachable'].mean(), 2)} requests an epoch, or "
        f"{rounded(100 * _share_of_open(sample, 'unreachable'), 2)}%, were not sent, as their clients were out of "
        "reach (see unreachable in summary.csv). They are in no airtime or latency; see radio.link.min_snr and "
        "the powers",
        rows["unreachable"].mean(),
    )


def _nobody_covered(series: Series, sample: Sample) -> Trouble | None:
    point = series.point
    if point.is_control or not point.femtocaches.count or not len(sample.runs) or sample.counted["covered"].any():
        return None
    return Trouble(
        "no working femtocache covers any client (see the column covered), so the results say nothing of femtocaching; "
        f"compare femtocaches.radius with the cell's radius of {point.settings.macrocell.radius:,.0f} m, and check the "
        "positions and any outages"
    )


def _no_helper(series: Series, sample: Sample) -> Trouble | None:
    if (
        not series.point.settings.d2d
        or series.scheduler.name in ("no-fc", "unicast")
        or sample.columns["d2d_channels"].any()
    ):
        return None
    cause = "no helper could take over anything that the MBS had to send; see d2d.range and clients.helps"
    if series.scheduler.name not in SCHEDULERS:
        cause = f"either the scheduler does not look at instance.helpers, or {cause}"
    return Trouble(f"d2d is on, but it used no helper: {cause}")


def _too_few_distinct(series: Series, sample: Sample) -> Trouble | None:
    point = series.point
    if not point.measures_completion or any(each.name != "distinct" for each in point.clients.values("requests")):
        return None
    made, meant = sample.columns["requests"][sample.columns["epoch"] == 0], sum(each.initial for each in point.rules)
    if not (made < meant).any():
        return None
    return Trouble(
        f"the clients made {rounded(made.mean())} requests on average, and not {meant:,}, as some already held every "
        "file that was still free. That is not the worst case; use more files, or more pieces"
    )


def _slow_walkers(series: Series, sample: Sample) -> Trouble | None:
    rows = sample.columns
    if not (series.point.settings.lockstep and any(series.point.clients.values("mobility")) and rows["epoch"].any()):
        return None
    window, lengths = series.point.trace_window, rows["end_time"] - rows["start_time"]
    lasts = float(rows["duration"].mean())
    if max(lasts, window or 0) <= 1.1 * series.point.mobility_step:
        return None
    if window and window > lasts:
        what, mend = f"stands for a window of {window:,.6g} s of the trace", f"{window:.6g} s"
    else:
        what, mend = f"lasts {rounded(lasts)} s", f"{float(f'{1.01 * lengths.max():.3g}'):g} s or more"
    return Trouble(
        f"clients move for only {rounded(series.point.mobility_step)} s in each epoch, but an epoch {what}, so "
        f"they are slower than their speed; set epoch_length to {mend}"
    )


_CHECKS: tuple[Check, ...] = (
    *(_unproven, _ended_in_warmup, _cut_short, _unheard, _out_of_reach),
    *(overload, hidden_waits, costs_left_out, expiries, growing_queues, short_epochs, unfinished_runs),
    *(slow_signalling, idle_channels, _slow_walkers, _nobody_covered, _no_helper, _too_few_distinct),
)


def _unequal_lengths(samples: Samples) -> Iterator[str]:
    lengths = {
        series: len(sample.replications) / runs
        for series, sample in samples.items()
        if (runs := len(set(sample.replications)))
    }
    if any(length < series.point.settings.epochs for series, length in lengths.items()):
        shortest, longest = min(lengths.values()), max(lengths.values())
        # Short runs differ by a fraction of an epoch by chance, which matters only if it is a large share of them.
        if longest - shortest > np.clip(1, 0.01 * shortest, 0.1 * shortest):
            yield (
                f"runs last from {round(shortest, 1):,g} to {round(longest, 1):,g} epochs on average, ending when "
                "nobody asks any more, so means per epoch do not compare; "
                f"set headline: {cost_per_file(next(iter(samples)))}, or run fewer epochs"
            )


def _unequal_loads(samples: Samples) -> Iterator[str]:
    """A client asks for less while its queue is full, or while every file is held or pending.

    The same requests in a longer run are also fewer an epoch, but that is for `_unequal_lengths` to say.
    """
    for group in by_point(series for series in samples if len(samples[series].runs) and not series.point.replay):
        if len(group) > 1 and any(samples[series].counted["pending"].any() for series in group):
            loads = {series: samples[series].counted["requests"].mean() for series in group}
            made = {
                series: samples[series].columns["requests"].sum() / len(set(samples[series].replications))
                for series in group
            }
            fewer = [
                (a, b) for a, b in permutations(group, 2) if loads[a] < 0.95 * loads[b] and made[a] < 0.99 * made[b]
            ]
            if fewer:
                least, most = min(fewer, key=lambda pair: loads[pair[0]] / loads[pair[1]])
                yield (
                    f"{least.describe()}: clients that wait ask for less, so it had {round(loads[least], 2):,g} "
                    f"requests an epoch where {most.label} had {round(loads[most], 2):,g}. Means per epoch do not "
                    f"compare; set headline: {cost_per_file(least)}"
                )
                return


def _falling_coverage(samples: Samples) -> Iterator[str]:
    """Among points that differ only in their number of femtocaches."""
    key, coverage = "femtocaches.count", dict[object, dict[int, float]]()
    for series, sample in samples.items():
        if key in (values := series.point.values) and not series.point.is_control and len(sample.runs):
            others = tuple(value for name, value in values.items() if name != key)
            coverage.setdefault(others, {})[series.point.settings.femtocaches.count] = sample.counted["covered"].mean()
    for by_count in coverage.values():
        for (fewer, before), (more, after) in pairwise(sorted(by_count.items())):
            if after < before - _NOTICEABLE:
                yield (
                    f"{more} femtocaches cover {after:.0%} of the clients, but {fewer} cover {before:.0%}, so the "
                    "sweep mixes the effect of their number with that of their places. With femtocaches.layout: even, "
                    "a larger count only adds sites"
                )
                return
