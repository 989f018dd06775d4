"""GVS-GGC between the bounds of Eq. (13)."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulator import theory
from simulator.measures.statistics import Interval
from simulator.report import new_figure
from simulator.reproduce.draws import (
    CLIENTS,
    by_point,
    channels,
    excesses,
    means_table,
    points_where,
    savings,
    with_series,
)
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import ALONE, BROADCAST, CAPPED, network_of, with_capped, with_formulas
from simulator.reproduce.plots import draw_formulas, draw_means, finish
from simulator.reproduce.verdicts import NEAR, TOLERANCE, Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

LOWER, UPPER = "lower bound (Eq.400)", "upper bound (Eq.400)"
"""Released values in `bounds.csv`, so they keep the label that Eq. (13) has in the paper's LaTeX source."""


def findings(scenario: Scenario, results: Results) -> Findings:
    networks = {point.values[CLIENTS]: network_of(point) for point in scenario.points}
    greedy, network = results.epochs[results.epochs["scheduler"] == "gvs-ggc"], network_of(scenario.points[0])
    lower, upper = zip(*map(_bounds, greedy[CLIENTS].map(networks), greedy["served_mbs"]), strict=True)
    draws = with_series(with_capped(results.epochs, network), "gvs-ggc", {LOWER: lower, UPPER: upper})
    table = with_formulas(means_table(draws), scenario)
    return Findings(table, _figure(table, results.schedulers), claims(draws, theory.broadcast_channels(network)))


def _bounds(network: theory.Network, remaining_clients: int) -> theory.Bounds:
    """For the clients that GVS left to the MBS in one draw. One draw outside the domain leaves its point empty."""
    try:
        return theory.gvs_ggc_bounds(network, remaining_clients)
    except theory.DomainError:
        return theory.Bounds(math.nan, math.nan)


def claims(draws: pd.DataFrame, broadcast: int) -> list[Claim]:
    """The bounds are capped at F - C, so they are about the heuristic with its comparison against broadcast."""
    draws = with_series(draws, "gvs-ggc", {BROADCAST: broadcast})
    uncapped = points_where(draws, lambda rows: not (channels(rows, CAPPED) == broadcast).all())
    met = points_where(
        draws, lambda rows: channels(rows, UPPER).mean() <= (1 + TOLERANCE) * channels(rows, LOWER).mean()
    )
    return [
        judge(
            f"{CAPPED} above lower bound",
            "0 or more",
            _above(uncapped, CAPPED, LOWER),
            ">=",
            0,
            note="The paper's own count, which no schedule need reach. "
            "Points where it is F - C in every draw are left out, since Eq. (13) caps the bound there too.",
        ),
        judge(
            "onc-broadcast above lower bound",
            "0 or more",
            _above(draws, "onc-broadcast", LOWER),
            ">=",
            0,
            note="It can dip under Eq. (13) without better coding: "
            "it sends only requested files, while F - C counts the whole library.",
        ),
        judge(
            "onc-broadcast above upper bound",
            "0 or less",
            _above(_able_to_cross(draws, "onc-broadcast", broadcast), "onc-broadcast", UPPER),
            "<=",
            0,
            note="Here it never needs more than F - C channels, or one for each client that GVS leaves. "
            "Only a point where Eq. (13) is below both could test the bound.",
        ),
        judge(
            "gvs-ggc above upper bound",
            "0 or less",
            _above(_able_to_cross(draws, "gvs-ggc", math.inf), "gvs-ggc", UPPER),
            "<=",
            0,
            note=f"{ALONE} Eq. (13) assumes that step, so a failure here does not refute it.",
        ),
        judge(
            "onc-broadcast below F - C, most clients",
            "tends to 0",
            savings(met, "onc-broadcast", BROADCAST),
            NEAR,
            0,
            note="Judged on both sides, at every point where the two bounds have met. "
            "Under full coverage broadcast keeps it from exceeding F - C, so this is no merit of coding.",
        ),
        judge(
            "gvs-ggc above F - C, most clients",
            "tends to 0",
            excesses(met, "gvs-ggc", BROADCAST),
            NEAR,
            0,
            note=f"{ALONE} Judged on both sides, at every point where the two bounds have met.",
        ),
    ]


def _able_to_cross(draws: pd.DataFrame, scheduler: str, cap: float) -> pd.DataFrame:
    """The points where a scheduler could exceed the upper bound, or did.

    It should take at most `cap` channels, and at most one for each client that GVS leaves.
    """

    def able(rows: pd.DataFrame) -> bool:
        bound = rows[rows["scheduler"] == UPPER]
        most = np.maximum(np.minimum(bound["served_mbs"], cap), channels(rows, scheduler))
        return not (bound["mbs_channels"] >= most).all()

    return points_where(draws, able)


def _above(draws: pd.DataFrame, scheduler: str, bound: str) -> dict[str, Interval]:
    """The excess over a bound. Where no draw crosses the bound, the interval stops at it.

    Student's interval is symmetric, so a single draw short of a bound that all others meet would put it on both sides.
    """
    intervals = excesses(draws, scheduler, bound)
    for (point, (estimate, low, high)), (_, rows) in zip(intervals.items(), by_point(draws), strict=True):
        gaps = channels(rows, scheduler) - channels(rows, bound)
        intervals[point] = Interval(
            estimate, max(low, 0) if gaps.min() >= 0 else low, min(high, 0) if gaps.max() <= 0 else high
        )
    return intervals


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    figure = new_figure(size=(7.0, 4.6))
    (ax,) = figure.axes
    lower, upper = (table[table["series"] == name] for name in (LOWER, UPPER))
    draw_means(ax, table, CLIENTS, "mbs_channels", schedulers)
    ax.fill_between(
        lower[CLIENTS],
        lower["mbs_channels"],
        upper["mbs_channels"],
        color="#fbeec1",
        label="between the bounds of Eq. (13)",
        zorder=0,
    )
    draw_formulas(ax, table, CLIENTS)
    ax.set_ylim(bottom=0)
    return finish(figure, table)


EXPERIMENT = Experiment("bounds", {"replications": 10, f"sweep.{CLIENTS}": [20, 60, 100, 200, 400]}, findings)
