"""A quantile of latency where some requests are still under way, and its 95% interval across runs."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from simulator.measures.statistics import CONFIDENCE, Interval

_TAIL = (1 - CONFIDENCE) / 2
_ROUNDING = 1e-10
_ENOUGH_RUNS = 5
"""Fewer runs tend to bound the quantile only when they agree by chance, and their interval then often misses it."""


class Times(NamedTuple):
    """`number` requests of each `run`, counted from 0, have each of the `seconds`."""

    seconds: np.ndarray
    number: np.ndarray
    run: np.ndarray

    def at_least(self, ages: np.ndarray) -> np.ndarray:
        """How many requests have at least each of these ages, which are in order."""
        reached = np.bincount(ages.searchsorted(self.seconds, "right"), self.number, len(ages) + 1)
        return reached[::-1].cumsum()[::-1][1:]

    def by_run(self, ages: np.ndarray, weights: np.ndarray, runs: int) -> np.ndarray:
        """For each run, the sum over its requests of the weights of all the ages that they reach."""
        reached = np.append(0, weights.cumsum())[ages.searchsorted(self.seconds, "right")]
        return np.bincount(self.run, self.number * reached, runs)


class Percentile:
    """The least latency that a `share` of the requests is within, by the Kaplan-Meier estimate.

    At each latency, the share that is `slower` shrinks by the requests served then, over those known to have waited
    so long. A request left over from the warm-up was not watched while it was younger, so up to that age it cancels
    one that is unserved at the end. Otherwise slow requests would count at both ends of a run. It never cancels one
    that has ended, so with none unserved this is the plain quantile.

    Args:
        ended: the latencies of the requests that ended after the warm-up; infinite for those that expired.
        unserved: the ages of the requests that are under way when their run ends.
        left_over: the ages, at the warm-up's end, of the requests that were then under way.
    """

    def __init__(self, share: float, runs: int, ended: Times, unserved: Times, left_over: Times) -> None:
        self.beyond, self.runs, self.ended, self.unserved, self.left_over = 1 - share, runs, ended, unserved, left_over
        self.ages = ages = np.unique(ended.seconds[np.isfinite(ended.seconds)])
        self.excess = np.maximum(unserved.at_least(ages) - left_over.at_least(ages), 0)
        ending = ended.at_least(np.append(ages, math.inf))
        self.served, self.waiting = -np.diff(ending), ending[:-1] + self.excess
        self.slower = np.cumprod(1 - self.served / self.waiting)
        self.place = int(np.count_nonzero(self.slower > self.beyond + _ROUNDING))
        self.estimate = float(ages[self.place]) if self.place < len(ages) else math.nan

    def interval(self) -> Interval:
        """It is empty if the runs are too few, or do not bound the quantile from both sides."""
        return bounds if (bounds := self.bounds()).high < math.inf else Interval(self.estimate)

    def bounds(self) -> Interval:
        """The latencies at which a binomial test accepts that the share `beyond` is slower (Woodruff's method)."""
        from scipy.special import betainc

        if self.runs < _ENOUGH_RUNS or math.isnan(self.estimate):
            return Interval(self.estimate)
        below, above = self._worth(max(self.place - 1, 0)), self._worth(self.place)

        def may_be_reached(slower: float) -> bool:
            return not slower or betainc(below * slower, below * (1 - slower) + 1, self.beyond) > _TAIL

        def is_surely_reached(slower: float) -> bool:
            return betainc(above * slower + 1, above * (1 - slower), self.beyond) >= 1 - _TAIL

        low, high = (bisect_left(self.slower, True, key=test) for test in (may_be_reached, is_surely_reached))
        return Interval(self.estimate, *np.append(self.ages, math.inf)[[low, high]].tolist())

    def influence(self, place: int) -> np.ndarray:
        """Each run's part in the error of `slower[place]`, to first order. Their sum is 0."""
        ages, served, waiting, excess = (
            each[: place + 1] for each in (self.ages, self.served, self.waiting, self.excess)
        )
        if not self.slower[place]:
            return np.zeros(self.runs)
        step = 1 / (waiting - served)
        gain = step * served / waiting
        gains = self.ended.by_run(ages, gain, self.runs)
        gains += self.unserved.by_run(ages, gain * (excess > 0), self.runs)
        gains -= self.left_over.by_run(ages, gain * (excess > 0), self.runs)
        steps = np.append(step, 0)[ages.searchsorted(self.ended.seconds)]
        return self.slower[place] * (gains - np.bincount(self.ended.run, self.ended.number * steps, self.runs))

    def _worth(self, place: int) -> float:
        """How many independent requests would tell `slower[place]` as well as the runs do (Korn and Graubard)."""
        from scipy.special import ndtri, stdtrit

        requests, slower = float(self.waiting[0]), self.slower[place]
        variance = (self.influence(place) ** 2).sum() * self.runs / (self.runs - 1)
        variance *= (stdtrit(self.runs - 1, _TAIL) / ndtri(_TAIL)) ** 2
        return min(requests, slower * (1 - slower) / variance) if variance else requests


def percentile_difference(first: Percentile, second: Percentile) -> Interval:
    """The first less the second, of the same runs: from their own limits and correlation (Zou and Donner's MOVER)."""
    one, other = first.interval(), second.interval()
    estimate = one.estimate - other.estimate
    if math.isnan(one.low + other.low):
        return Interval(estimate)
    x, y = first.influence(first.place), second.influence(second.place)
    if np.array_equal(first.ages, second.ages) and np.array_equal(first.slower, second.slower) and np.allclose(x, y):
        return Interval(estimate, estimate, estimate)
    correlation = x @ y / scale if (scale := math.sqrt((x @ x) * (y @ y))) else 0

    def joined(a: float, b: float) -> float:
        return math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0))

    down = joined(one.estimate - one.low, other.high - other.estimate)
    up = joined(one.high - one.estimate, other.estimate - other.low)
    return Interval(estimate, estimate - down, estimate + up)
