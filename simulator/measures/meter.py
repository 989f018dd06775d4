"""A run's measures together: the built-in ones, users' own, and those of each class."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from simulator.errors import SimulationError
from simulator.measures.by_class import Classes, class_measures
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import PER_EPOCH, Catalogue, Columns, Measure
from simulator.measures.own import FinishedEpoch
from simulator.measures.statistics import ANY_NUMBER
from simulator.measures.stretch import Stretch


@lru_cache(maxsize=64)
def catalogue_with(own: tuple[str, ...], classes: Classes) -> Catalogue:
    """In the order of a Meter's columns. It fills in those of users' measures, so their `take` only keeps the place."""
    added = [
        Measure(
            name, "", take=lambda stretch: stretch.epochs.epoch, summary=PER_EPOCH, compared=True, possible=ANY_NUMBER
        )
        for name in own
    ]
    return _giving_way_to(set(own)).extended([*added, *class_measures(classes)])


def built_in_column(name: str, own: Iterable[str]) -> str:
    """The column of a built-in measure, which gives way if one of the user's `own` measures has its name."""
    return f"built_in_{name}" if name in own else name


def _giving_way_to(own: set[str]) -> Catalogue:
    """A user's measure may have had its name before a built-in one did. It keeps it, and the other gets a prefix."""
    if not (renamed := {name: built_in_column(name, own) for name in own & BUILT_IN.keys()}):
        return BUILT_IN

    def select(rows: Columns) -> Columns:
        return {**rows, **{name: rows[new] for name, new in renamed.items() if new in rows}}

    measures = (replace(measure.reading(select), name=renamed.get(name, name)) for name, measure in BUILT_IN.items())
    return Catalogue(measures, tuple(renamed.get(name, name) for name in BUILT_IN.summarised))


class Meter:
    """Turns the stretches of one run into its columns."""

    def __init__(self, own: Mapping[str, Callable[[FinishedEpoch], Any]], classes: Classes) -> None:
        self.own, self.measures, self._of_users = own, catalogue_with(tuple(own), classes), list[list[float]]()

    def call_users(self, epoch: FinishedEpoch) -> None:
        """As each epoch finishes, since a user's measure may read what their scheduler has just done."""
        self._of_users.append([_number(name, measure(epoch)) for name, measure in self.own.items()])

    def columns(self, stretch: Stretch) -> np.ndarray:
        """A row for each column, in which NaN stands for an empty cell."""
        columns, first = self.measures.take(stretch), len(BUILT_IN.columns)
        if self.own:
            columns[first : first + len(self.own)], self._of_users = np.transpose(self._of_users), []
        return columns


def _number(name: str, value: Any) -> float:
    if value is None:
        return math.nan
    if not isinstance(value, Real | np.bool_) or math.isinf(value):
        raise SimulationError(f"measure {name} must give a finite number or None, not {value!r:.60}")
    return float(value)
