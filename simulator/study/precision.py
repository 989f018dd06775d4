"""When a point has been replicated enough."""

from simulator.measures.sample import Sample
from simulator.scenario.questions import Precision

ENOUGH_EQUAL = 100
"""Runs that must all agree before that is believed. An outcome of 3 runs in 100 then goes unseen 1 time in 20."""


def has_no_width(sample: Sample, measure: str) -> bool:
    estimate, low, high = sample.interval(measure)
    return high - low <= 1e-12 * abs(estimate)


def is_falsely_certain(sample: Sample, measure: str, scheduler: str) -> bool:
    """Whether the interval has no width, merely because a few runs agree. `no-fc` is the baseline, so its gain is 0."""
    by_definition = (scheduler, measure) == ("no-fc", "offloading_gain")
    return has_no_width(sample, measure) and len(sample.runs) < ENOUGH_EQUAL and not by_definition


def is_precise(precision: Precision, sample: Sample, scheduler: str) -> bool:
    estimate, low, high = sample.interval(precision.measure)
    is_narrow = (high - low) / 2 <= (precision.absolute or (precision.relative or 0) * abs(estimate))
    return is_narrow and not is_falsely_certain(sample, precision.measure, scheduler)
