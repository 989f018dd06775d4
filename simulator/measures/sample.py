"""The rows of `summary.csv` and `differences.csv`. A measure is a ratio of two totals, or a quantile."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from simulator.measures.details import DETAIL, HELPER, LATENCY, UNSERVED, WASTED
from simulator.measures.formulas import ends_run
from simulator.measures.measure import (
    BusiestHelper,
    Catalogue,
    EpochQuantile,
    LatencyQuantile,
    PerBitDelivered,
    SavedAgainstControl,
)
from simulator.measures.percentile import Percentile, Times, percentile_difference
from simulator.measures.statistics import Interval, difference_interval, ratio_interval, saving_interval

Quantile = LatencyQuantile | EpochQuantile


class _SomeRows(Mapping[str, np.ndarray]):
    """A column is cut when it is read, as a copy of all would double a long run's memory."""

    def __init__(self, columns: Mapping[str, np.ndarray], kept: np.ndarray) -> None:
        self.columns, self.kept = columns, slice(None) if kept.all() else kept

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name][self.kept]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of one scheduler at one point, with each one's replication, scheme, CPU seconds and details."""

    measures: Catalogue
    columns: dict[str, np.ndarray]
    replications: np.ndarray
    schemes: list[str]
    cpu_seconds: np.ndarray
    seconds: float
    warmup: int
    details: np.ndarray = field(default_factory=lambda: np.empty(0, DETAIL))

    @cached_property
    def _counted(self) -> tuple[Mapping[str, np.ndarray], np.ndarray, np.ndarray]:
        """The columns after warm-up, the replications that last that long, and which of those each row is in."""
        kept = self.columns["epoch"] >= self.warmup
        replications, groups = np.unique(self.replications[kept], return_inverse=True)
        return _SomeRows(self.columns, kept), replications, groups

    @property
    def counted(self) -> Mapping[str, np.ndarray]:
        """The columns after warm-up."""
        return self._counted[0]

    @property
    def runs(self) -> np.ndarray:
        return self._counted[1]

    def growth(self, values: np.ndarray) -> float:
        """By how much a value of each row grew from the warm-up's end to the run's, summed over the runs."""
        epochs, last = self.columns["epoch"], ends_run(self.columns)
        return values[last & (epochs >= self.warmup)].sum() - values[~last & (epochs == self.warmup - 1)].sum()

    def totals(self, measure: str) -> np.ndarray:
        """A measure's numerator and denominator, as two rows with a column for each of `runs`."""
        columns, runs, groups = self._counted
        if isinstance(how := self.measures[measure].summary, Quantile):
            return np.array([[self.percentile(how, run).estimate for run in runs[:, None]], np.ones(len(runs))])
        if isinstance(how, BusiestHelper):
            helpers = (self._details(HELPER, run)["value"].astype(int) for run in runs[:, None])
            sent = [np.bincount(each, minlength=1).max() for each in helpers]
            return np.array([sent, np.bincount(groups, minlength=len(runs))], float)
        top, bottom = (np.bincount(groups, part, len(runs)) for part in self.measures[measure].parts(columns))
        if isinstance(how, PerBitDelivered):
            # What came in the warm-up was not counted, so it is not taken off either if its request then expires.
            wasted = self._details(WASTED, runs)
            early = wasted[wasted["epoch"] - wasted["count"] < self.warmup]
            bottom = bottom + np.bincount(runs.searchsorted(early["replication"]), early["value"], len(runs))
            bottom[bottom < 1] = 0  # all that came was wasted, but for rounding
        return np.array([top, bottom])

    def interval(self, measure: str) -> Interval:
        """Not cut to the measure's range, so that its width shows how well the measure is known."""
        if isinstance(how := self.measures[measure].summary, Quantile):
            return self.percentile(how, self.runs).interval()
        return ratio_interval(*self.totals(measure))

    def percentile(self, how: Quantile, runs: np.ndarray) -> Percentile:
        """Of the requests, or the epochs, of some of the runs together."""
        if isinstance(how, EpochQuantile):
            run = self.runs[self._counted[2]]
            values = how.values(self.counted)[kept := np.isin(run, runs)]
            each = Times(values, np.ones(len(values), int), runs.searchsorted(run[kept]))
            none = Times(*(part[:0] for part in each))
            return Percentile(how.share, len(runs), each, none, none)
        details = self._details(LATENCY, runs), self._details(UNSERVED, runs)
        served, unserved, both = (
            Times(each["value"], each["count"], runs.searchsorted(each["replication"]))
            for each in (*details, np.concatenate(details))
        )
        starts, stops = (self.replications.searchsorted(runs, side) for side in ("left", "right"))
        expired = [
            self.columns["expired"][start + self.warmup : stop].sum() for start, stop in zip(starts, stops, strict=True)
        ]
        never = np.full(len(runs), np.inf), np.array(expired, int), np.arange(len(runs))
        ended = Times(*map(np.append, served, never))
        # A request is taken to be served as its epoch ends, so its age at the warm-up's end is up to an epoch too low.
        first, epochs = starts[both.run], np.concatenate([each["epoch"] for each in details])
        watched = self.columns["end_time"][first + epochs] - self.columns["start_time"][first + self.warmup]
        return Percentile(how.share, len(runs), ended, unserved, both._replace(seconds=both.seconds - watched))

    def _details(self, kind: int, runs: np.ndarray) -> np.ndarray:
        """These runs' details of one kind, after the warm-up."""
        starts, stops = (self._detail_runs.searchsorted(runs, side) for side in ("left", "right"))
        details = np.concatenate([self.details[:0], *(self.details[a:b] for a, b in zip(starts, stops, strict=True))])
        return details[(details["kind"] == kind) & (details["epoch"] >= self.warmup)]

    @cached_property
    def _detail_runs(self) -> np.ndarray:
        """Each detail's replication, in an array that NumPy can search without copying it."""
        return self.details["replication"].astype(np.int64)


def summary_row(sample: Sample, control: Sample | None) -> dict[str, float]:
    def interval(name: str) -> Interval:
        if not isinstance(how := sample.measures[name].summary, SavedAgainstControl):
            return sample.interval(name)
        return _paired(saving_interval, sample, control, how.measure) if control else Interval(np.nan)

    intervals = ((name, interval(name).within(sample.measures[name].range)) for name in sample.measures.summarised)
    return _with_limits(intervals) | {"runs": len(sample.runs)}


def difference(first: Sample, second: Sample, measure: str) -> Interval:
    """The first less the second."""
    if isinstance(how := first.measures[measure].summary, Quantile):
        runs = np.intersect1d(first.runs, second.runs)
        return percentile_difference(first.percentile(how, runs), second.percentile(how, runs))
    return _paired(difference_interval, first, second, measure).within(first.measures[measure].range.of_differences)


def difference_row(first: Sample, second: Sample) -> dict[str, float]:
    intervals = ((name, difference(first, second, name)) for name in first.measures.compared if name in second.measures)
    return _with_limits(intervals) | {"runs": len(np.intersect1d(first.runs, second.runs))}


def _paired(compare: Callable[..., Interval], first: Sample, second: Sample, measure: str) -> Interval:
    """Over the replications that both have."""
    _, in_first, in_second = np.intersect1d(first.runs, second.runs, assume_unique=True, return_indices=True)
    return compare(first.totals(measure)[:, in_first], second.totals(measure)[:, in_second])


def interval_columns(measures: Iterable[str]) -> list[str]:
    return [measure + suffix for measure in measures for suffix in ("", "_ci_low", "_ci_high")]


def _with_limits(intervals: Iterable[tuple[str, Interval]]) -> dict[str, float]:
    return {
        name: value
        for measure, interval in intervals
        for name, value in zip(interval_columns([measure]), interval, strict=True)
    }
