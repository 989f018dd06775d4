"""The paired difference between two rows of the summary."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from simulator.measures.measure import Mean, Measure
from simulator.measures.sample import interval_columns
from simulator.measures.statistics import Interval, difference_interval
from simulator.results.overview import Overview
from simulator.results.rivals import SCHEDULER, rival_key

Gaps = Callable[[int, int], Interval]
"""The first row less the second."""

_ROUNDING = 1e-12


def gaps(results: Overview, measure: Measure) -> Gaps:
    """Equal results can differ in their last digit, and that must not pass for a clear difference."""
    paired = (_of_schedulers if rival_key(results) == SCHEDULER else _of_points)(results, measure)
    sizes = results.summary[measure.name].abs().tolist()
    return lambda one, other: Interval(
        *(0.0 if abs(each) <= _ROUNDING * sizes[one] else each for each in paired(one, other))
    )


def _rows(results: Overview) -> dict[tuple[object, ...], int]:
    """By their swept values and scheduler."""
    return {
        (*results.points[series["point"]].values(), series[SCHEDULER]): row
        for row, series in enumerate(results.manifest["series"])
    }


def _of_schedulers(results: Overview, measure: Measure) -> Gaps:
    found, rows = {}, _rows(results)
    if measure.name in results.differences:
        columns = [*results.swept, SCHEDULER, "versus", *interval_columns([measure.name])]
        for *values, name, versus, mean, low, high in results.differences[columns].itertuples(index=False, name=None):
            one, other = rows[*values, name], rows[*values, versus]
            found[one, other], found[other, one] = Interval(mean, low, high), Interval(-mean, -high, -low)
    return lambda one, other: found.get((one, other), Interval(math.nan))


def _of_points(results: Overview, measure: Measure) -> Gaps:
    """Sweep points share their random streams too. No table has their differences, so these come from the epochs."""
    if not (callable(measure.summary) or isinstance(measure.summary, Mean)):  # it needs more than the epochs hold
        values = results.summary[measure.name].tolist()
        return lambda one, other: Interval(values[one] - values[other])
    grouped, rows = results.epochs.groupby([*results.swept, SCHEDULER], sort=False), _rows(results)
    places = {rows[keys]: each for keys, each in grouped.indices.items()}

    @cache
    def totals(row: int) -> tuple[np.ndarray, np.ndarray]:
        """Its replications, and each one's numerator and denominator."""
        epochs = results.epochs.iloc[places[row]]
        counted = epochs[epochs["epoch"] >= results.manifest["series"][row]["warmup"]]
        runs, run = np.unique(counted["replication"], return_inverse=True)
        return runs, np.array([np.bincount(run, part) for part in measure.parts(counted)])

    def gap(one: int, other: int) -> Interval:
        (runs, first), (other_runs, second) = totals(one), totals(other)
        paired = difference_interval(first[:, np.isin(runs, other_runs)], second[:, np.isin(other_runs, runs)])
        return paired.within(measure.range.of_differences)

    return gap
