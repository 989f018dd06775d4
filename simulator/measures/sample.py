"""The rows of `summary.csv` and `differences.csv`. Each measure is a ratio of two totals after warm-up."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.measures.measure import Catalogue
from simulator.measures.statistics import Interval, difference_interval, ratio_interval


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of one scheduler at one point, with the replication and the scheme of each."""

    measures: Catalogue
    columns: Mapping[str, np.ndarray]
    replications: np.ndarray
    schemes: list[str]
    seconds: float
    warmup: int

    @cached_property
    def _counted(self) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
        """The columns after warm-up, the replications that last that long, and which of those each row is in."""
        kept = self.columns["epoch"] >= self.warmup
        replications, groups = np.unique(self.replications[kept], return_inverse=True)
        return {name: column[kept] for name, column in self.columns.items()}, replications, groups

    @property
    def runs(self) -> np.ndarray:
        return self._counted[1]

    def totals(self, measure: str) -> np.ndarray:
        """A measure's numerator and denominator, as two rows with a column for each of `runs`."""
        columns, runs, groups = self._counted
        return np.array([np.bincount(groups, part, len(runs)) for part in self.measures[measure].parts(columns)])

    def interval(self, measure: str) -> Interval:
        return ratio_interval(*self.totals(measure))


def summary_row(sample: Sample) -> dict[str, float]:
    return _with_limits((measure, sample.interval(measure)) for measure in sample.measures.summarised) | {
        "runs": len(sample.runs)
    }


def difference_row(first: Sample, second: Sample) -> dict[str, float]:
    """The first less the second, over the replications that both have."""
    shared, in_first, in_second = np.intersect1d(first.runs, second.runs, return_indices=True)
    intervals = (
        (measure, difference_interval(first.totals(measure)[:, in_first], second.totals(measure)[:, in_second]))
        for measure in first.measures.compared
    )
    return _with_limits(intervals) | {"runs": len(shared)}


def interval_columns(measures: Iterable[str]) -> list[str]:
    return [measure + suffix for measure in measures for suffix in ("", "_ci_low", "_ci_high")]


def _with_limits(intervals: Iterable[tuple[str, Interval]]) -> dict[str, float]:
    return {
        name: value
        for measure, interval in intervals
        for name, value in zip(interval_columns([measure]), interval, strict=True)
    }
