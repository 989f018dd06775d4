"""The rule that turns intervals into a verdict."""

import math

import numpy as np
import pytest
from scipy import stats

from simulator.measures.statistics import Interval
from simulator.reproduce import running_time
from simulator.reproduce.draws import CLIENTS, EXACT, excesses, means_table
from simulator.reproduce.verdicts import AT_LEAST_ABOUT, FAILS, HOLDS, INCONCLUSIVE, NEAR, certain, judge, verdict
from tests.reproduce.made_up import DRAWS, made_up


@pytest.mark.parametrize(
    ("interval", "relation", "expected"),
    [
        (Interval(2, 1, 3), ">=", HOLDS),
        (Interval(2, 1, 3), ">", INCONCLUSIVE),
        (certain(1), ">", FAILS),
        (certain(1), "<=", HOLDS),
        (Interval(1.5, 0.9, 2), ">=", INCONCLUSIVE),
        (Interval(1.5, 0.9, 2), "==", INCONCLUSIVE),
        (Interval(1.5, 1.1, 2), "<=", FAILS),
        (Interval(5), ">", INCONCLUSIVE),
        (Interval(math.nan), "<=", INCONCLUSIVE),
        (Interval(1, 0.96, 1.04), NEAR, HOLDS),
        (Interval(1, 0.94, 1.04), NEAR, INCONCLUSIVE),
        (Interval(1, 0.96, 1.06), NEAR, INCONCLUSIVE),
        (Interval(1, 0.5, 1.5), NEAR, INCONCLUSIVE),
        (certain(0.94), NEAR, FAILS),
        (certain(1.06), NEAR, FAILS),
        (Interval(math.nan), NEAR, INCONCLUSIVE),
        (Interval(2, 0.96, 3), AT_LEAST_ABOUT, HOLDS),
        (certain(0.94), AT_LEAST_ABOUT, FAILS),
    ],
)
def test_an_interval_against_a_threshold_of_one(interval, relation, expected):
    assert verdict(interval, relation, 1) == expected


def judged(points, relation, threshold):
    return judge("", "", points, relation, threshold, note="")[2:4]


def test_the_least_favourable_point_decides_and_is_shown():
    points = {"a": Interval(0.5, 0.4, 0.6), "b": Interval(0.3, 0.25, 0.35), "c": Interval(0.1, 0, 0.45)}
    assert judged(points, ">", -1) == ("c: 10.0% [0.0, 45.0]", HOLDS)
    assert judged(points, ">", 0.2) == ("c: 10.0% [0.0, 45.0]", INCONCLUSIVE)
    assert judged(points, ">", 0.38) == ("b: 30.0% [25.0, 35.0]", FAILS)
    assert judged(points, "<=", 0.7) == ("a: 50.0% [40.0, 60.0]", HOLDS)
    assert judged({"a": certain(0.01), "b": certain(-0.03)}, NEAR, 0) == ("b: -3.0%", HOLDS)
    assert judged({"a": certain(0.03), "b": certain(-0.01)}, NEAR, 0) == ("a: 3.0%", HOLDS)
    assert judged({}, ">", 0) == ("no point tests it", INCONCLUSIVE)


def test_unproven_answers_are_counted_and_leave_a_claim_open():
    draws = made_up([({}, {"onc-broadcast": 50, EXACT: 40})])
    draws.loc[draws["scheduler"] == EXACT, "proven"] = [False, False, *[True] * (DRAWS - 2)]
    assert means_table(draws)["unproven"].fillna(-1).tolist() == [-1, 2]
    claim = running_time.claims(draws, dict.fromkeys(["onc-broadcast", EXACT], np.ones(DRAWS)))[0]
    assert claim.verdict == INCONCLUSIVE
    assert claim.measured.endswith("2 unproven")


def test_an_excess_over_a_constant_is_students_interval():
    draws = made_up([({CLIENTS: 5}, {"a": 12, "b": 10})], spread=1)
    draws.loc[draws["scheduler"] == "b", "mbs_channels"] = 10
    limits = stats.ttest_1samp(draws["mbs_channels"][:DRAWS] / 10 - 1, 0).confidence_interval()
    assert excesses(draws, "a", "b") == {"U=5": pytest.approx((0.2, *limits))}
