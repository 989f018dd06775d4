"""95% intervals across replications. Epochs of one run are correlated, so a replication is always one observation."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

CONFIDENCE = 0.95


class Range(NamedTuple):
    """The values that a quantity can have."""

    least: float
    most: float

    @property
    def of_differences(self) -> "Range":
        return Range(self.least - self.most, self.most - self.least)


AMOUNT, SHARE, GAIN, ANY_NUMBER = Range(0, math.inf), Range(0, 1), Range(-math.inf, 1), Range(-math.inf, math.inf)


class Interval(NamedTuple):
    """An estimate and its interval. NaN stands for what is undefined."""

    estimate: float
    low: float = math.nan
    high: float = math.nan

    def within(self, possible: Range) -> "Interval":
        """Without its impossible part. The true value is never there, so it is covered just as often."""
        return Interval(self.estimate, *np.clip(self[1:], *possible).tolist())


def _t_squared(observations: int) -> float:
    """The square of Student's quantile, over the n (n - 1) that turns a sum of squares into a mean's variance."""
    from scipy.special import stdtrit

    return stdtrit(observations - 1, (1 + CONFIDENCE) / 2) ** 2 / (observations * (observations - 1))


def mean_interval(values: ArrayLike) -> Interval:
    """Student's t interval for a mean."""
    return ratio_interval(values, np.ones_like(values))


def ratio_interval(numerators: ArrayLike, denominators: ArrayLike) -> Interval:
    """Fieller's interval for a ratio of means, from paired observations.

    It holds every r for which a t test accepts that `numerators - r * denominators` has mean 0. With equal
    denominators that is Student's interval. It is empty if the denominators' mean cannot be told from 0.
    """
    top, bottom = np.asarray(numerators, float), np.asarray(denominators, float)
    if not bottom.sum():
        return Interval(math.nan)
    ratio = float(top.sum() / bottom.sum())
    if len(top) < 2:
        return Interval(ratio)
    t_squared, residuals, spread = _t_squared(len(top)), top - ratio * bottom, bottom - bottom.mean()
    # The limits are ratio + x for the roots of a x^2 + 2 b x - c.
    a = bottom.mean() ** 2 - t_squared * (spread**2).sum()
    b, c = t_squared * (residuals * spread).sum(), t_squared * (residuals**2).sum()
    if a <= 0:
        return Interval(ratio)
    root = math.sqrt(b * b + a * c)
    return Interval(ratio, float(ratio + (-b - root) / a), float(ratio + (-b + root) / a))


def difference_interval(first: np.ndarray, second: np.ndarray) -> Interval:
    """The first ratio of means less the second, each given as a row of numerators and a row of denominators.

    With equal denominators this is the paired t interval; otherwise each ratio is linearised (the delta method).
    """
    if not first[1].sum() or not second[1].sum():
        return Interval(math.nan)
    estimate = float(first[0].sum() / first[1].sum() - second[0].sum() / second[1].sum())
    return mean_interval(_linearised(*first) - _linearised(*second))._replace(estimate=estimate)


def saving_interval(first: np.ndarray, second: np.ndarray) -> Interval:
    """The share of the second ratio that the first saves: Fieller's interval, on the two linearised."""
    if not first[1].sum() or not second[1].sum() or not second[0].sum():
        return Interval(math.nan)
    return ratio_interval(_linearised(*second) - _linearised(*first), _linearised(*second))


def _linearised(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """An observation for each replication, whose mean is the ratio and whose spread is the ratio's to first order."""
    ratio = top.sum() / bottom.sum()
    return ratio + (top - ratio * bottom) / bottom.mean()
