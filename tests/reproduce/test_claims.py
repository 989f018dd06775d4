"""Every claim can get every verdict, and none holds on points where it could not fail."""

import math

import pandas as pd
import pytest

from simulator.reproduce import bounds
from simulator.reproduce.bounds import LOWER, UPPER
from simulator.reproduce.draws import CLIENTS, EXACT
from simulator.reproduce.formulas import CAPPED
from simulator.reproduce.verdicts import FAILS, HOLDS, INCONCLUSIVE
from tests.conftest import ROOT
from tests.reproduce.made_up import GVS, ONC, bounded, bounds_draws, example, growing, large, small, timed

EXPERIMENTS = [example, bounded, small, large, timed, growing]

# A claim, its experiment, and the one mean that just fails it. A two-sided claim has a case on each side.
FAILURES = [
    *(
        (f"Example: MBS channels of {name}", example, name, stated + step)
        for name, stated in (("Solution 1", 2), ("Solution 2", 1), ("optimal", 1))
        for step in (-1, 1)
    ),
    *((f"{name} above lower bound", bounded, (60, name), 29.8) for name in (CAPPED, ONC)),
    *((f"{name} above upper bound", bounded, (60, name), 50.2) for name in (ONC, GVS)),
    *(
        (f"{name} {side} F - C, most clients", bounded, (clients, name), used)
        for name, side in ((ONC, "below"), (GVS, "above"))
        for clients in (200, 400)
        for used in (94.8, 105.2)
    ),
    *(
        (f"{name} above exact, {coverage} coverage", small, (radius, 10, name), exact * ratio)
        for name in (ONC, GVS)
        for coverage, radius, exact in (("full", "full", 79), ("limited", 50, 83))
        for ratio in (0.948, 1.052)
    ),
    *((f"Gain of {name}, full coverage", small, ("full", 20, name), 80.2) for name in (ONC, GVS)),
    *((f"Gain of {name}, limited coverage", small, (50, 20, name), 84.2) for name in (ONC, GVS, CAPPED)),
    ("Saved by full over limited coverage", small, (50, 10, ONC), 78.8),
    ("Saved by full over limited coverage, exact", small, (50, 10, EXACT), 78.8),
    ("Gain of gvs-ggc, U=150", large, (150, 100, GVS), 57.4),
    ("Gain of gvs-ggc, U=50", large, (50, 100, GVS), 83.1),
    ("Gain of gvs-ggc, U=150, figures swapped", large, (150, 100, GVS), 83.1),
    ("Gain of gvs-ggc, U=50, figures swapped", large, (50, 100, GVS), 57.4),
    *(("Saved by dual over separate graphs", large, (clients, 100, "separate"), 56.8) for clients in (50, 150)),
    *(
        (f"Saved by a larger radius: {name}, U={clients}", large, (clients, 300, name), used)
        for name, used in ((GVS, 50.2), ("separate", 74.8))
        for clients in (50, 150)
    ),
    ("Saved by exact over onc-broadcast", timed, (EXACT,), 50.2),
    ("Time saved by onc-broadcast over exact", timed, "time", 51.2),
    *(("Exact above optimal, most clients", growing, (800, EXACT), 90 * ratio) for ratio in (0.948, 1.052)),
    ("Exact above optimal, most clients", growing, (3200, EXACT), 105.2),
    ("Exponent of gvs-ggc's time in V", growing, "exponent", 2.02),
]


def verdicts(claims):
    return {claim.claim: claim.verdict for claim in claims}


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_claim_can_hold(experiment):
    assert set(verdicts(experiment({}, 0.01)).values()) == {HOLDS}


@pytest.mark.parametrize("experiment", EXPERIMENTS[1:])
def test_noise_leaves_every_claim_open(experiment):
    assert set(verdicts(experiment({}, 60)).values()) == {INCONCLUSIVE}


@pytest.mark.parametrize(("claim", "experiment", "mean", "value"), FAILURES)
def test_one_mean_fails_a_claim(claim, experiment, mean, value):
    assert verdicts(experiment({mean: value}, 0.01))[claim] == FAILS


def test_every_published_claim_has_data_that_fails_it():
    assert {claim for claim, *_ in FAILURES} == set(pd.read_csv(ROOT / "results/paper/claims.csv")["claim"])


def test_the_gains_of_the_large_network_are_judged_as_printed_and_swapped():
    found = verdicts(large({(150, 100, GVS): 82.7}, 0.01))
    assert (found["Gain of gvs-ggc, U=150"], found["Gain of gvs-ggc, U=150, figures swapped"]) == (FAILS, HOLDS)


def test_optimality_is_not_judged_where_sending_the_library_would_pass():
    nearly_all = {(800, EXACT): 100, (800, "optimal"): 96}
    assert growing(nearly_all, 0)[0][2:4] == ("U=50: 100.0%", FAILS)
    assert growing(nearly_all | {(50, EXACT): 100, (50, "optimal"): 100}, 0)[0].verdict == INCONCLUSIVE


def test_a_bound_is_not_judged_where_nothing_could_cross_it():
    """At U=60 the bound allows a channel for each client, and elsewhere it is F - C."""
    found = verdicts(bounded({(60, UPPER): 60, (200, UPPER): 100, (400, UPPER): 100}, 0))
    assert (found["onc-broadcast above upper bound"], found["gvs-ggc above upper bound"]) == (INCONCLUSIVE, HOLDS)
    found = verdicts(bounded({(400, UPPER): 100, (400, ONC): 101}, 0))
    assert found["onc-broadcast above upper bound"] == FAILS
    found = verdicts(bounded({(clients, UPPER): clients for clients in (60, 200, 400)}, 0))
    assert found["gvs-ggc above upper bound"] == INCONCLUSIVE
    found = verdicts(bounded({(clients, CAPPED): 100 for clients in (60, 200, 400)}, 0))
    assert found[f"{CAPPED} above lower bound"] == INCONCLUSIVE


def test_convergence_is_not_judged_before_the_bounds_meet():
    found = verdicts(bounded({(200, LOWER): 90, (400, LOWER): 90}, 0))
    assert found["onc-broadcast below F - C, most clients"] == INCONCLUSIVE


@pytest.mark.parametrize(
    ("odd_one", "lower", "upper"),
    [(44, INCONCLUSIVE, HOLDS), (46, HOLDS, INCONCLUSIVE), (math.nan, *[INCONCLUSIVE] * 2)],
)
def test_a_bound_holds_if_no_draw_crosses_it(odd_one, lower, upper):
    draws = bounds_draws({}, 0).assign(mbs_channels=45.0)
    draws = draws[draws[CLIENTS] == 60].copy()
    draws.loc[0, "mbs_channels"] = odd_one
    found = verdicts(bounds.claims(draws, 100))
    assert (found["onc-broadcast above lower bound"], found["onc-broadcast above upper bound"]) == (lower, upper)
