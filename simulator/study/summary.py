"""The measures of `summary.csv` and `differences.csv`. Each is a ratio of two totals over the epochs after warm-up."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from simulator.network.measures import COLUMNS
from simulator.study.statistics import Interval, difference_interval, ratio_interval

MEANS_PER_EPOCH = (
    *("mbs_channels", "baseline_channels", "requests", "served_fc", "served_mbs", "side_info", "fc_channels"),
    *("coded_packets", "backhaul_bits", "refresh_bits", "local_hits", "overheard", "pending", "erased"),
    *("undecodable", "deferred", "unheard", "mbs_channels_needed", "lower_bound", "proven"),
)
RATIOS = {
    "offloading_gain": "1 - mean(`mbs_channels`) / mean(`baseline_channels`); empty where the baseline is 0.",
    "channels_per_file": "MBS channels for each request served, by anyone. It can compare runs of any length.",
    "coded_share": "The share of all transmissions that are coded.",
    "latency": "Mean seconds from request to decoding, over all requests served.",
    "wait": "Mean epochs that a request was carried over, over all requests served.",
}
MEASURES = (MEANS_PER_EPOCH[0], *RATIOS, *MEANS_PER_EPOCH[1:])
COMPARED = ("mbs_channels", "offloading_gain", "channels_per_file", "latency", "wait")


def ratio_parts(column: Mapping[str, Any], measure: str) -> tuple[Any, Any]:
    """Each row's share of a measure's numerator and denominator, from the columns of `epochs.csv`."""
    if measure == "offloading_gain":
        return column["baseline_channels"] - column["mbs_channels"], column["baseline_channels"]
    if measure == "channels_per_file":
        return column["mbs_channels"], column["served_fc"] + column["served_mbs"]
    if measure == "coded_share":
        return column["coded_packets"], column["fc_channels"] + column["mbs_channels"]
    known = ~np.isnan(column[measure])
    weights = column["served_fc"] + column["served_mbs"] if measure in RATIOS else known
    return np.where(known, column[measure], 0) * weights, weights


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of one scheduler at one point, with the replication and the scheme of each."""

    rows: np.ndarray
    replications: np.ndarray
    schemes: list[str]
    seconds: float
    warmup: int

    @cached_property
    def _counted(self) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
        """The columns after warm-up, the replications that last that long, and which of those each row is in."""
        kept = self.rows[:, 0] >= self.warmup
        replications, groups = np.unique(self.replications[kept], return_inverse=True)
        return dict(zip(COLUMNS, self.rows[kept].T, strict=True)), replications, groups

    @property
    def runs(self) -> np.ndarray:
        return self._counted[1]

    def totals(self, measure: str) -> np.ndarray:
        """A measure's numerator and denominator, as two rows with a column for each of `runs`."""
        column, runs, groups = self._counted
        return np.array([np.bincount(groups, part, len(runs)) for part in ratio_parts(column, measure)])

    def interval(self, measure: str) -> Interval:
        return ratio_interval(*self.totals(measure))


def summary_row(sample: Sample) -> dict[str, float]:
    return _with_limits((measure, sample.interval(measure)) for measure in MEASURES) | {"runs": len(sample.runs)}


def difference_row(first: Sample, second: Sample) -> dict[str, float]:
    """The first less the second, over the replications that both have."""
    shared, in_first, in_second = np.intersect1d(first.runs, second.runs, return_indices=True)
    intervals = (
        (measure, difference_interval(first.totals(measure)[:, in_first], second.totals(measure)[:, in_second]))
        for measure in COMPARED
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
