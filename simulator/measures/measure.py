"""What a measure is: its words, how it is taken from an epoch, and how it is summarised over many."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.network.record import EpochRecord

Columns = Mapping[str, Any]
"""Columns of `epochs.csv`, by name."""
Parts = Callable[[Columns], tuple[Any, Any]]
"""Gives each row's share of a numerator and of a denominator. The estimate is the ratio of their totals."""


@dataclass(frozen=True)
class Measure:
    """A column of `epochs.csv`, of `summary.csv`, or of both.

    Attributes:
        meaning: for the reference in the manual.
        title, unit: for an axis. A unit of `%`, or one that starts with it, shows a share as a percentage.
        take: its value in one epoch, or NaN if it has none; without it, the measure is only in the summary.
        summary: how the epochs are pooled; without it, the measure is only in `epochs.csv`.
        compared: whether it is also in `differences.csv`.
    """

    name: str
    meaning: str
    title: str = ""
    unit: str = ""
    take: Callable[[EpochRecord], float] | None = None
    dtype: str = "float64"
    summary: "Parts | Mean | None" = None
    compared: bool = False

    @property
    def label(self) -> str:
        return (self.title or self.name) + (f" ({self.unit})" if self.unit else "")

    @property
    def is_share(self) -> bool:
        return self.unit.startswith("%")

    def parts(self, columns: Columns) -> tuple[Any, Any]:
        if callable(self.summary):
            return self.summary(columns)
        values, over = columns[self.name], self.summary and self.summary.over
        known = ~np.isnan(values)
        weights = over(columns) if over else known
        return np.where(known, values, 0) * weights, weights


@dataclass(frozen=True)
class Mean:
    """The mean of a measure's own column: per epoch, or with epochs weighted by the count that each is `over`."""

    over: Callable[[Columns], Any] | None = None


class Catalogue(dict[str, Measure]):
    """Measures by name, and those of each table in its order."""

    def __init__(self, measures: Iterable[Measure], summary_starts: tuple[str, ...] = ()) -> None:
        super().__init__({measure.name: measure for measure in measures})
        self.columns = {name: measure for name, measure in self.items() if measure.take}
        self.summarised = [name for name in dict.fromkeys([*summary_starts, *self]) if self[name].summary]
        self.compared = [name for name in self.summarised if self[name].compared]

    def row(self, epoch: EpochRecord) -> list[float]:
        return [measure.take(epoch) for measure in self.columns.values()]  # type: ignore[misc]
