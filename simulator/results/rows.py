"""The summary row by row, in one form for every format of the results. The findings and the ranking read this."""

import math
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from simulator.measures.sample import interval_columns
from simulator.results.overview import Overview

Value = TypeVar("Value")


class Row(dict[str, Any]):
    """A row's built-in measures, and what the manifest says of it, as attributes. What its format lacks is 0."""

    def __getattr__(self, name: str) -> Any:
        return self.get(name, 0)

    def at_least(self, name: str) -> float:
        """The low end of a measure's interval, if it has one, so that chance alone seldom counts against a row."""
        return getattr(self, name) if math.isnan(low := self.get(f"{name}_ci_low", math.nan)) else low


def once_for_each(function: Callable[[Overview], Value]) -> Callable[[Overview], Value]:
    """Keep a function's value for as long as the results that it was given live."""
    known: WeakKeyDictionary[Overview, Value] = WeakKeyDictionary()

    @wraps(function)
    def cached(results: Overview) -> Value:
        return known[results] if results in known else known.setdefault(results, function(results))

    return cached


@once_for_each
def rows_of(results: Overview) -> list[Row]:
    own = interval_columns(results.manifest.get("measures", ()))
    table = results.summary.drop(columns=own).rename(columns=lambda name: name.removeprefix("built_in_"))
    failed, rows = Counter((each["point"], each["scheduler"]) for each in results.failures), []
    for numbers, series in zip(table.to_dict("records"), results.manifest["series"], strict=True):
        rows.append(Row(numbers | {"lockstep": True} | series, failed=failed[series["point"], series["scheduler"]]))
    if results.manifest["format_version"] < 4:
        epochs = results.epochs["epoch"].max() + 1
        for row in rows:  # only their columns show a cap, so formats 1 and 2 count as capped
            row.setdefault("capped", not math.isnan(row.utilisation) or row.mbs_channels_needed > row.mbs_channels)
            state = ("steady" if row.steady else "unsettled") if row.load and not row.completion else ""
            row.update(state=state, run_epochs=epochs)
    return rows


def occurs(results: Overview, *names: str) -> bool:
    """Whether any of these measures is above 0, or any of these traits of the manifest is true, in some row."""
    return any((row.get(name) or 0) > 0 for name in names for row in rows_of(results))


def labels_of(results: Overview, point: int, scheduler: str) -> dict[str, Any]:
    """What goes with any number of one scheduler at one point: the swept values, itself, and any `state`."""
    state = next((row.state for row in rows_of(results) if (row.point, row.scheduler) == (point, scheduler)), "")
    return results.points[point] | {"scheduler": scheduler} | ({results.built_in("state"): state} if state else {})
