"""The warnings about intervals that hold the true value far less often than 95 times in 100.

The thresholds rest on the coverage in docs/studies.md. No rule looks at the runs' skewness: an interval misses when its
runs lack the rare large value, and those runs look symmetric.
"""

from collections.abc import Collection, Iterator

import numpy as np

from simulator.measures.sample import Sample, difference
from simulator.study.outputs.tables import Samples, compared_pairs
from simulator.study.outputs.trouble import Trouble, worst
from simulator.study.plan import Series
from simulator.study.precision import ENOUGH_EQUAL, is_falsely_certain

_ENOUGH_NONZERO = 10
_ENOUGH_LINKS = 500
_UNSERVED = "unserved_share"
_OF_RATES = {"mbs_airtime", "airtime_per_file", "latency", "latency_p95", "completion_time"}
_COSTS = ("mbs_channels", "channels_per_file", "mbs_airtime", "mbs_load")
"""Other measures are often equal by design: two schedulers that serve everyone at once have the same waits."""


def narrow_intervals(samples: Samples, measures: Collection[str]) -> Iterator[str]:
    """Those of these measures that a reader cannot tell to be too narrow."""
    for check in (_few_links, _mostly_zero):
        yield from worst((series, check(series, sample, measures)) for series, sample in samples.items())
    yield from worst(
        (later, _equal_differences({earlier: samples[earlier], later: samples[later]}, measures))
        for earlier, later in compared_pairs(samples)
    )


def caveats(samples: Samples, headline: str, shown: Collection[str]) -> Iterator[str]:
    """Those that leave the answer as it is: of other measures, or plain to see."""
    yield from worst((series, _no_width(series, sample, headline)) for series, sample in samples.items())
    yield from narrow_intervals(samples, [name for name in dict.fromkeys([*shown, _UNSERVED]) if name != headline])


def _no_certainty(runs: int) -> str:
    return f"has no width. That is no certainty: up to {1 - 0.05 ** (1 / runs):.0%} of further runs could differ"


def _varies(sample: Sample, measure: str) -> bool:
    estimate, low, high = sample.interval(measure)
    return high - low > 1e-12 * abs(estimate)


def _no_width(series: Series, sample: Sample, headline: str) -> Trouble | None:
    precision, runs = series.point.settings.precision, len(sample.runs)
    leading = [headline] * (headline in sample.measures.estimated)
    for measure in [*leading, *([precision.measure] if precision and not series.point.is_control else [])]:
        if is_falsely_certain(sample, measure, series.scheduler.name) and not _is_forced(series, sample, measure):
            return Trouble(f"all {runs} runs gave the same {measure}, so its interval {_no_certainty(runs)}")
    return None


def _is_forced(series: Series, sample: Sample, measure: str) -> bool:
    """Whether it is the cap that makes all runs agree."""
    return (
        measure == "mbs_channels" and sample.interval(measure).estimate == series.point.settings.macrocell.max_channels
    )


def _equal_differences(pair: dict[Series, Sample], shown: Collection[str]) -> Trouble | None:
    """Only of a measure that varies: one that does not is forced, or has the warning of `_no_width`."""
    (versus, earlier), (_, later) = pair.items()
    if (runs := len(np.intersect1d(earlier.runs, later.runs))) >= ENOUGH_EQUAL or _are_bound_to_agree(pair):
        return None
    for measure in _COSTS:
        if measure in shown and _varies(later, measure):
            _, low, high = difference(later, earlier, measure)
            if high - low <= 1e-12 * later.interval(measure).estimate:
                return Trouble(
                    f"its difference from {versus.label} in {measure} was the same in all {runs} runs, so that "
                    f"interval {_no_certainty(runs)}"
                )
    return None


def _are_bound_to_agree(pair: dict[Series, Sample]) -> bool:
    first, second = (series.scheduler for series in pair)
    is_same = (first.name, first.options) == (second.name, second.options)
    if {first.name, second.name} == {"tabu", "patient"} and not any(series.point.longest_patience for series in pair):
        return True  # When nothing can wait, the one hands over to the other.
    if any(sample.columns[name].any() for sample in pair.values() for name in ("fc_channels", "d2d_channels")):
        return is_same and not any(series.point.is_control for series in pair)
    # Without femtocaches these two are the same colouring, and without side information there is nothing to code.
    are_first_fit = {first.name, second.name} == {"no-fc", "gvs-ggc"}
    return is_same or are_first_fit or not any(sample.columns["side_info"].any() for sample in pair.values())


def _mostly_zero(series: Series, sample: Sample, shown: Collection[str]) -> Trouble | None:
    """A measure that is 0 in every run is so by design, unless chance could have left a request unserved."""
    settings, runs = series.point.settings, len(sample.runs)
    if not 1 < runs < ENOUGH_EQUAL:
        return None
    can_fail = settings.radio or any(sample.counted[cause].any() for cause in ("erased", "undecodable", "unheard"))
    by_chance = [_UNSERVED] if can_fail and (sample.counted["epoch"] == settings.epochs - 1).any() else []
    for measure in shown:
        is_of_the_baseline = (series.scheduler.name, measure) == ("no-fc", "net_gain")  # nobody asks what it gains
        if measure not in sample.measures.estimated or is_of_the_baseline:
            continue
        totals, weights = sample.totals(measure)
        nonzero, known = np.count_nonzero(totals), np.count_nonzero(weights)
        if 0 < nonzero < min(_ENOUGH_NONZERO, known / 2):
            return Trouble(
                f"{measure} was 0 in {known - nonzero} of {known} runs, so its interval holds the true value less "
                f"often than 95 times in 100; replicate until {_ENOUGH_NONZERO} runs or more are not 0"
            )
        if measure in by_chance and known and not nonzero:
            return Trouble(f"{measure} was 0 in all {runs} runs, so its interval {_no_certainty(runs)}")
    return None


def _few_links(series: Series, sample: Sample, shown: Collection[str]) -> Trouble | None:
    """A client keeps its link's rate through a run, so it counts once, however often it is served."""
    if not series.point.settings.radio or _OF_RATES.isdisjoint(shown) or not _varies(sample, "mbs_airtime"):
        return None
    served = sample.totals("airtime_per_file")[1]
    if (links := int(np.minimum(served, series.point.settings.clients.count).sum())) >= _ENOUGH_LINKS:
        return None
    return Trouble(
        f"rare slow clients make airtime and latency skewed, and the {len(served)} runs served at most {links} clients "
        "in all, so those intervals hold the true value less often than 95 times in 100, and mostly lie too low; "
        f"replicate until they serve {_ENOUGH_LINKS} clients"
    )
