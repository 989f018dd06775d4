"""Every claim can get every verdict, on made-up draws."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simulator.measures.statistics import Interval
from simulator.reproduce import bounds, dual_vs_separate, growth, heuristic_vs_exact, running_time, worked_example
from simulator.reproduce.draws import CLIENTS, EXACT, LAYOUT, RADIUS, excesses, means_table
from simulator.reproduce.formulas import CAPPED
from simulator.reproduce.verdicts import FAILS, HOLDS, INCONCLUSIVE, certain, judge, verdict

DRAWS = 6


def noise(seed):
    values = np.random.default_rng(seed).normal(size=DRAWS)
    return (values - values.mean()) / values.std()


def made_up(points, spread=0.01):
    """Draws with exactly the given means, from pairs of a sweep point and each scheduler's mean."""
    series = [(point, name, mean) for point, means in points for name, mean in means.items()]
    rows = [
        point | {"scheduler": name, "mbs_channels": mean + spread * error, "baseline_channels": 100, "proven": None}
        for seed, (point, name, mean) in enumerate(series)
        for error in noise(seed)
    ]
    return pd.DataFrame(rows).astype({"proven": "boolean"})


def bounds_claims(true, spread):
    lower, upper, broadcast = (40, 50, 46) if true else (50, 40, 60)
    means = {"gvs-ggc": 45, CAPPED: 45, "onc-broadcast": 45, bounds.LOWER: lower, bounds.UPPER: upper}
    return bounds.claims(made_up([({CLIENTS: 20}, means), ({CLIENTS: 400}, means)], spread), broadcast)


def small_network_claims(true, spread):
    def means(used):
        return {"no-fc": 100, EXACT: used / (1.04 if true else 1.06)} | dict.fromkeys(
            ["gvs-ggc", "onc-broadcast", CAPPED], used
        )

    cases = zip(("full", 50.0), (79, 83) if true else (86, 85), strict=True)
    points = [({RADIUS: radius, LAYOUT: "grid", CLIENTS: 10}, means(used)) for radius, used in cases]
    return heuristic_vs_exact.claims(made_up(points, spread))


def radius_claims(true, spread):
    dual, separate = ((99, 56, 50), (99, 70, 71)) if true else ((1, 85, 90), (1, 80, 79))
    points = [
        ({CLIENTS: clients, RADIUS: radius}, {"no-fc": 100, "gvs-ggc": dual[step], "separate": separate[step]})
        for clients in (50, 150)
        for step, radius in enumerate((50.0, 100.0, 200.0))
    ]
    return dual_vs_separate.claims(made_up(points, spread))


def running_time_claims(true, spread):
    draws = made_up([({}, {"onc-broadcast": 50, EXACT: 49 if true else 51})], spread)
    times = {"onc-broadcast": 50 + spread * noise(0), EXACT: np.full(DRAWS, 51 if true else 49)}
    return running_time.claims(draws, times)


def growth_claims(true, spread):
    points = [
        ({CLIENTS: 50}, {EXACT: 200 if true else 100, "optimal": 100}),
        ({CLIENTS: 800}, {EXACT: 104 if true else 106, "optimal": 100}),
    ]
    vertices = np.outer([1, 100, 200, 400], np.ones(DRAWS))
    times = vertices ** ((1.9 if true else 2.1) + spread / 20 * noise(0))
    times[0] = 1e9  # the cost of a call, which the fit must leave out
    return growth.claims(made_up(points, spread), vertices, times)


@pytest.mark.parametrize(
    "claims", [bounds_claims, small_network_claims, radius_claims, running_time_claims, growth_claims]
)
@pytest.mark.parametrize(
    ("true", "spread", "expected"),
    [(True, 0.01, HOLDS), (False, 0.01, FAILS), (True, 60, INCONCLUSIVE), (False, 60, INCONCLUSIVE)],
)
def test_each_claim_follows_the_data(claims, true, spread, expected):
    assert {claim.verdict for claim in claims(true, spread)} == {expected}


def test_the_examples_claims_follow_the_data():
    for used, expected in ((2, 1, 1), HOLDS), ((1, 2, 0), FAILS):
        claims = worked_example.claims(dict(zip(["Solution 1", "Solution 2", "optimal"], used, strict=True)))
        assert [claim.verdict for claim in claims] == [expected] * 3


@pytest.mark.parametrize(
    ("odd_one", "lower", "upper"),
    [(44, INCONCLUSIVE, HOLDS), (46, HOLDS, INCONCLUSIVE), (math.nan, *[INCONCLUSIVE] * 2)],
)
def test_a_bound_holds_if_no_draw_crosses_it(odd_one, lower, upper):
    series = ["onc-broadcast", "gvs-ggc", CAPPED, bounds.LOWER, bounds.UPPER]
    draws = made_up([({CLIENTS: 400}, dict.fromkeys(series, 45))], spread=0)
    draws.loc[0, "mbs_channels"] = odd_one
    found = {claim.claim: claim.verdict for claim in bounds.claims(draws, 45)}
    assert (found["onc-broadcast above lower bound"], found["onc-broadcast above upper bound"]) == (lower, upper)


def test_the_large_networks_gains_are_judged_as_printed_and_swapped():
    points = [
        ({CLIENTS: clients, RADIUS: radius}, {"no-fc": 100, "gvs-ggc": used, "separate": 90})
        for clients, used in ((50, 56), (150, 83))
        for radius in (100.0, 200.0)
    ]
    found = {claim.claim: claim.verdict for claim in dual_vs_separate.claims(made_up(points))}
    assert found["Gain of gvs-ggc, U=150"] == FAILS
    assert found["Gain of gvs-ggc, U=150, figures swapped"] == found["Gain of gvs-ggc, U=50, figures swapped"] == HOLDS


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
    ],
)
def test_an_interval_against_a_threshold_of_one(interval, relation, expected):
    assert verdict(interval, relation, 1) == expected


def test_the_least_favourable_point_decides_and_is_shown():
    points = {"a": Interval(0.5, 0.4, 0.6), "b": Interval(0.3, 0.25, 0.35), "c": Interval(0.1, 0, 0.45)}
    assert judge("", "", points, ">", -1)[2:] == ("c: 10.0% [0.0, 45.0]", HOLDS)
    assert judge("", "", points, ">", 0.2)[2:] == ("c: 10.0% [0.0, 45.0]", INCONCLUSIVE)
    assert judge("", "", points, ">", 0.38)[2:] == ("b: 30.0% [25.0, 35.0]", FAILS)
    assert judge("", "", points, "<=", 0.7)[2:] == ("a: 50.0% [40.0, 60.0]", HOLDS)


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
