"""GVS-GGC between the bounds of Eq. (13)."""

import math

import pandas as pd
from matplotlib.figure import Figure

from simulator import theory
from simulator.measures.statistics import Interval
from simulator.report import new_figure
from simulator.reproduce.draws import CLIENTS, by_point, channels, excesses, means_table, savings, with_series
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import BROADCAST, CAPPED, network_of, with_capped, with_formulas
from simulator.reproduce.plots import draw_formulas, draw_means, finish
from simulator.reproduce.verdicts import CLOSE, Claim, judge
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
    largest = draws[draws[CLIENTS] == draws[CLIENTS].max()]
    below_limit = savings(with_series(largest, "gvs-ggc", {BROADCAST: broadcast}), "onc-broadcast", BROADCAST)
    return [
        *(
            judge(f"{name} above lower bound", "0 or more", _above(draws, name, LOWER), ">=", 0)
            for name in (CAPPED, "onc-broadcast")
        ),
        *(
            judge(f"{name} above upper bound", "0 or less", _above(draws, name, UPPER), "<=", 0)
            for name in ("onc-broadcast", "gvs-ggc")
        ),
        judge("onc-broadcast below F - C, most clients", "tends to 0", below_limit, "<=", CLOSE),
    ]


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
