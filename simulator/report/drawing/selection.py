"""Choosing what a figure shows, where a study holds more than fits."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from simulator.errors import InputError, suggestion
from simulator.registry import matching
from simulator.results.results import Results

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
        if label not in present:
            raise InputError(f"there is no scheduler {label} to draw here; {suggestion(label, present)}")
    return list(asked), ""


def recorded_schedulers(results: Results, point: int, replication: int = 0) -> list[str]:
    """Those with a recorded run, but last the yardsticks, which show no coding, no femtocache or no helper."""
    labels = [label for at, label, number in results.recorded if (at, number) == (point, replication)]
    plain = {"unicast"} if results.in_real_time(point) else set()
    if results.has_d2d(point):
        rows = results.at_point(results.summary, point)
        plain |= set(rows["scheduler"][rows["served_d2d"] == 0])
    return sorted(labels, key=lambda label: (label == "no-fc", label == "broadcast", label in plain))
