"""What a measure is: its words, how it is taken from the journal, and how it is summarised over many."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from simulator.measures.statistics import AMOUNT, SHARE, Range
from simulator.measures.stretch import Stretch

Columns = Mapping[str, Any]
"""Columns of `epochs.csv`, by name."""
Take = Callable[[Stretch], np.ndarray]
Parts = Callable[[Columns], tuple[Any, Any]]
"""Gives each row's share of a numerator and of a denominator. The estimate is the ratio of their totals."""
_TYPES = {"int64": int, "Int64": int, "boolean": bool, "float64": float}


@dataclass(frozen=True)
class Measure:
    """A column of `epochs.csv`, of `summary.csv`, or of both.

    Attributes:
        meaning: for the reference in the manual.
        title, unit: for an axis. A unit of `%`, or one that starts with it, shows a share as a percentage.
        take: its value in each epoch of a stretch, or NaN where it has none. Without it, it is only in the summary.
        summary: how the epochs are pooled; without it, the measure is only in `epochs.csv`.
        by_epoch: whether the summary's formula also makes sense for single epochs, so that it can be drawn over time.
        compared: whether it is also in `differences.csv`.
        since: the format of the results that first had it. Its columns go after all those of earlier formats.
        possible: its values, if it is neither a share from 0 to 1 nor an amount from 0 up.
        better: whether lower or higher is better, if either is. Without it, nobody wins by this measure.
        rewards_less: whether a scheduler can look better by it for serving fewer requests.
    """

    name: str
    meaning: str
    title: str = ""
    unit: str = ""
    take: Take | None = None
    dtype: str = "float64"
    summary: "Parts | Mean | LatencyQuantile | EpochQuantile | BusiestHelper | SavedAgainstControl | None" = None
    by_epoch: bool = True
    compared: bool = False
    since: int = 2
    possible: Range | None = None
    better: Literal["lower", "higher"] | None = None
    rewards_less: bool = True

    @property
    def label(self) -> str:
        return (self.title or self.name) + (f" ({self.unit})" if self.unit else "")

    @property
    def heading(self) -> str:
        """For a table whose cells show their own percent signs."""
        return self.title if self.is_share else self.label

    @property
    def is_share(self) -> bool:
        return self.unit.startswith("%")

    @property
    def is_per_epoch(self) -> bool:
        """Whether it is an amount in each epoch, which falls if the same work is spread over more epochs."""
        return self.summary == Mean() and not self.is_share

    @property
    def range(self) -> Range:
        return self.possible or (SHARE if self.is_share else AMOUNT)

    def shown(self, value: float) -> float:
        """A share in percent. The last digits are dropped, so that a half rounds alike wherever it is printed."""
        return round(100 * value if self.is_share else value, 12)

    def typed(self, value: float) -> Any:
        """As a Python number of its column's type, or NaN."""
        return _TYPES[self.dtype](value) if value == value else value

    def parts(self, columns: Columns) -> tuple[Any, Any]:
        if callable(self.summary):
            return self.summary(columns)
        values, over = columns[self.name].astype(float), getattr(self.summary, "over", None)
        known = ~np.isnan(values)
        weights = known * over(columns) if over else known
        return np.where(known, values, 0) * weights, weights

    def reading(self, select: Callable[[Columns], Columns]) -> "Measure":
        """The same formula, on the columns that `select` puts under the names that it uses."""
        summary = self.summary
        if callable(summary):
            parts: Parts = lambda rows: summary(select(rows))  # noqa: E731
            return replace(self, summary=PerBitDelivered(parts) if isinstance(summary, PerBitDelivered) else parts)
        if isinstance(summary, Mean) and (over := summary.over):
            return replace(self, summary=Mean(lambda rows: over(select(rows))))
        return self


@dataclass(frozen=True)
class Mean:
    """The mean of the measure's column: per epoch, or with epochs weighted by the count that each is `over`."""

    over: Callable[[Columns], Any] | None = None


@dataclass(frozen=True)
class PerBitDelivered:
    """A ratio of these `parts`, whose denominator is `served_bits`."""

    parts: Parts

    def __call__(self, columns: Columns) -> tuple[Any, Any]:
        return self.parts(columns)


@dataclass(frozen=True)
class LatencyQuantile:
    """The least latency that this `share` of the requests is within, as `Percentile` estimates it."""

    share: float


@dataclass(frozen=True)
class EpochQuantile:
    """The least of the rows' `values` that this `share` of the epochs is within."""

    share: float
    values: Callable[[Columns], Any]


class BusiestHelper:
    """The most packets that one client sent in a run, over the run's epochs."""


@dataclass(frozen=True)
class SavedAgainstControl:
    """The share of another measure that a scheduler saves against its control runs."""

    measure: str


class Catalogue(dict[str, Measure]):
    """Measures by name, and those of each table in its order."""

    def __init__(self, measures: Iterable[Measure], summary_starts: tuple[str, ...] = ()) -> None:
        super().__init__({measure.name: measure for measure in measures})
        self.columns = {name: measure for name, measure in self.items() if measure.take}
        self._takes = [measure.take for measure in self.values() if measure.take]
        self.summarised = [name for name in dict.fromkeys([*summary_starts, *self]) if self[name].summary]
        self.estimated = [name for name in self.summarised if not isinstance(self[name].summary, SavedAgainstControl)]
        self.compared = [name for name in self.summarised if self[name].compared]

    def extended(self, measures: Iterable[Measure]) -> "Catalogue":
        return Catalogue([*self.values(), *measures], tuple(self.summarised))

    def in_table_order(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=lambda name: self[name].since)

    def take(self, stretch: Stretch) -> np.ndarray:
        """A row for each of the `columns`, with a value for each epoch."""
        return np.array([take(stretch) for take in self._takes], float)

    def row(self, values: np.ndarray) -> dict[str, Any]:
        """One epoch's value in each of the `columns`."""
        return {
            name: each.typed(value) for (name, each), value in zip(self.columns.items(), values.tolist(), strict=True)
        }


PER_EPOCH = Mean()


def count(name: str, meaning: str, take: Take, title: str = "", **others: Any) -> Measure:
    """A whole number in each epoch, which the summary gives as a mean per epoch."""
    return replace(Measure(name, meaning, title, take=take, dtype="int64", summary=PER_EPOCH), **others)
