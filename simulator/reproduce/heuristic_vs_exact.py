"""The heuristic against the exact scheme in the small network, with full and limited coverage."""

import pandas as pd
from matplotlib.figure import Figure

from simulator.report import new_figure
from simulator.reproduce.draws import (
    CLIENTS,
    EXACT,
    LAYOUT,
    RADIUS,
    by_point,
    channels,
    describe,
    excesses,
    means_table,
    saving,
    savings,
    unproven,
)
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import CAPPED, network_of, with_capped, with_formulas
from simulator.reproduce.plots import draw_formulas, draw_means, finish, mark_claim, set_title
from simulator.reproduce.verdicts import CLOSE, Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

FULL_GAIN, LIMITED_GAIN = 0.20, 0.16
HEURISTICS = ("onc-broadcast", "gvs-ggc")


def findings(scenario: Scenario, results: Results) -> Findings:
    draws = with_capped(results.epochs, network_of(scenario.points[0]))
    table = with_formulas(means_table(draws), scenario)
    return Findings(table, _figure(table, results.schedulers), claims(draws))


def claims(draws: pd.DataFrame) -> list[Claim]:
    full, limited = draws[draws[RADIUS] == "full"].drop(columns=[RADIUS, LAYOUT]), draws[draws[RADIUS] != "full"]
    saved_by_coverage = {
        describe(point): saving(
            channels(full[full[CLIENTS] == point[CLIENTS]], "onc-broadcast"), channels(rows, "onc-broadcast")
        )
        for point, rows in by_point(limited)
    }
    close = [
        (f"{name} above exact, {coverage} coverage", excesses(rows, name, EXACT), unproven(rows, EXACT))
        for coverage, rows in (("full", full), ("limited", limited))
        for name in HEURISTICS
    ]
    return [
        *(judge(claim, "very close", excess, "<=", CLOSE, unproven=count) for claim, excess, count in close),
        *(
            judge(f"Gain of {name}, full coverage", "over 20%", savings(full, name, "no-fc"), ">", FULL_GAIN)
            for name in HEURISTICS
        ),
        *(
            judge(
                f"Gain of {name}, limited coverage", "16% or more", savings(limited, name, "no-fc"), ">=", LIMITED_GAIN
            )
            for name in (*HEURISTICS, CAPPED)
        ),
        judge("Saved by full over limited coverage", "over 0", saved_by_coverage, ">", 0),
    ]


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    cases = table.groupby([RADIUS, LAYOUT], sort=False)
    figure = new_figure(2, len(cases), (10.5, 6.8), sharey="row")
    for column, ((radius, layout), rows) in enumerate(cases):
        top, bottom = figure.axes[column :: len(cases)]
        draw_means(top, rows, CLIENTS, "mbs_channels", schedulers)
        draw_formulas(top, rows, CLIENTS)
        draw_means(bottom, rows, CLIENTS, "offloading_gain", [name for name in schedulers if name != "no-fc"])
        full = radius == "full"
        mark_claim(bottom, FULL_GAIN if full else LIMITED_GAIN, "least gain that the paper claims")
        set_title(top, "Full coverage" if full else f"{radius:g} m, {layout} layout")
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
        ax.label_outer()
    return finish(figure, table)


EXPERIMENT = Experiment("heuristic-vs-exact", {"replications": 30, f"sweep.{CLIENTS}": [10, 20, 30]}, findings)
