"""The one rule by which 95% intervals decide a claim, and the row of `claims.csv` that reports it."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import NamedTuple

from simulator.measures.statistics import Interval

HOLDS, INCONCLUSIVE, FAILS = "holds", "inconclusive", "does not hold"
_BEST_FIRST = (HOLDS, INCONCLUSIVE, FAILS)
_RELATIONS: dict[str, Callable[[float, float], bool]] = {
    ">": operator.gt,
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
}

TOLERANCE = 0.05
"""The share by which a value may miss where the paper's word is approximate. Its exact words get no tolerance."""
NEAR, AT_LEAST_ABOUT = "near", "at least about"
"""The approximate relations. `NEAR` is for the relative difference of two means, and limits it on both sides."""


class Claim(NamedTuple):
    claim: str
    paper: str
    measured: str
    verdict: str
    note: str


def verdict(interval: Interval, relation: str, threshold: float) -> str:
    """It holds if the whole interval is in that relation to the threshold, and fails if none of it is."""
    if relation == NEAR:
        sides = verdict(interval, ">=", threshold - TOLERANCE), verdict(interval, "<=", threshold + TOLERANCE)
        return max(sides, key=_BEST_FIRST.index)
    if relation == AT_LEAST_ABOUT:
        return verdict(interval, ">=", threshold * (1 - TOLERANCE))
    if math.isnan(interval.low) or interval.low < threshold < interval.high:
        return INCONCLUSIVE
    return (FAILS, INCONCLUSIVE, HOLDS)[sum(_RELATIONS[relation](limit, threshold) for limit in interval[1:])]


def judge(
    claim: str,
    paper: str,
    intervals: Mapping[str, Interval],
    relation: str,
    threshold: float,
    *,
    note: str,
    form: str = "{:z.1%}",
    unproven: int = 0,
) -> Claim:
    """A claim about every one of the named points. The least favourable point decides it, and is the one shown.

    Pass only points at which it could fail. With none it is inconclusive, as it is if it rests on `unproven` answers
    of an exact scheduler. The `note` is written before the run, so it must be true whatever the verdict.
    """
    if not intervals:
        return Claim(claim, paper, "no point tests it", INCONCLUSIVE, note)

    def badness(point: str) -> tuple[int, float]:
        interval = intervals[point]
        above = interval.estimate - threshold
        shortfall = {"<=": above, NEAR: abs(above)}.get(relation, -above)
        return _BEST_FIRST.index(verdict(interval, relation, threshold)), shortfall

    estimate, low, high = intervals[worst := max(intervals, key=badness)]
    measured = "undefined" if math.isnan(estimate) else form.format(estimate)
    if form.format(low) != form.format(high):
        measured += f" [{form.format(low)}, {form.format(high)}]".replace("%", "")
    if worst:
        measured = f"{worst}: {measured}"
    if unproven:
        return Claim(claim, paper, f"{measured}; {unproven} unproven", INCONCLUSIVE, note)
    return Claim(claim, paper, measured, verdict(intervals[worst], relation, threshold), note)


def certain(value: float) -> Interval:
    """A value without sampling error."""
    return Interval(value, value, value)
