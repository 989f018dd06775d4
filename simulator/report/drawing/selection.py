"""Choosing what a figure shows, where a study holds more than fits."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from simulator.registry import matching
from simulator.report.drawing.legends import legend_title
from simulator.report.drawing.style import Labels, curve_styles, literal, study_names
from simulator.results.overview import rows_with
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, values_of
from simulator.results.wording import check_known, key_title, with_unit

MOST_SCHEDULERS = 10

Item = TypeVar("Item")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many items, evenly spaced from the first to the last."""
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, min(most, len(items))).tolist()]


def choose_schedulers(present: Sequence[str], asked: Sequence[str] | None) -> tuple[list[str], str]:
    """The schedulers to draw, and a remark if some that were not excluded by the caller are left out."""
    if asked is None:
        remark = f"the first {MOST_SCHEDULERS} of {len(present):,} schedulers" if len(present) > MOST_SCHEDULERS else ""
        return list(present[:MOST_SCHEDULERS]), remark
    asked = [matching(label, present) for label in ([asked] if isinstance(asked, str) else asked)]
    for label in asked:
        check_known("scheduler", label, present)
    return list(asked), ""


class Lines:
    """The curves of a figure: one for each scheduler, or under one scheduler for each value of a swept key.

    Attributes:
        column: the one of the tables that tells the curves apart. `names` and `styles` are by its values.
        held: the values of the other columns, which all curves share.
        rows: those of the `table` that have these values.
    """

    def __init__(
        self,
        results: Results,
        table: pd.DataFrame,
        held: Mapping[str, Any],
        column: str,
        schedulers: Sequence[str] | None,
        labels: Labels,
    ) -> None:
        self.column, self.held, self.styles = column, dict(held), curve_styles(results, column)
        self.rows, names, units = rows_with(table, held), study_names(results, labels), results.units
        chosen, self.remark = choose_schedulers(self.rows[SCHEDULER].unique().tolist(), schedulers)
        self.names, whose = {label: names[label] for label in chosen}, ""
        if column != SCHEDULER:
            self.names = {value: with_unit(column, value, units) for (value,) in values_of(results, column)}
            self.remark = literal(key_title(column, units))
            self.held[SCHEDULER] = first = next(iter(chosen), None)
            self.rows = rows_with(self.rows, self.held)
            whose = f"Scheduler: {literal(names[first])}" if first and len(results.schedulers) > 1 else ""
        self.title = "\n".join(filter(None, [legend_title(held, units, whose), self.remark]))

    def each(self) -> dict[Any, pd.DataFrame]:
        """The rows of each curve that has any."""
        return {value: rows for value in self.names if len(rows := rows_with(self.rows, {self.column: value}))}


def recorded_schedulers(results: Results, point: int, replication: int = 0) -> list[str]:
    """Those with a recorded run, but last the yardsticks, which show no coding, no femtocache or no helper."""
    labels = [label for at, label, number in results.recorded if (at, number) == (point, replication)]
    plain = {"unicast"}
    if results.has_d2d(point):
        rows = results.at_point(results.summary, point)
        plain |= set(rows["scheduler"][rows["served_d2d"] == 0])
    return sorted(labels, key=lambda label: (label == "no-fc", label == "broadcast", label in plain))
