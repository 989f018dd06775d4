"""The heuristic against the exact scheme in the small network, with full and limited coverage."""

import pandas as pd
from matplotlib.figure import Figure

from simulator.measures.statistics import Interval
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
from simulator.reproduce.formulas import ALONE, CAPPED, network_of, with_capped, with_formulas
from simulator.reproduce.plots import draw_channels_and_gains, finish
from simulator.reproduce.verdicts import NEAR, Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

FULL_GAIN, LIMITED_GAIN = 0.20, 0.16
HEURISTICS = ("onc-broadcast", "gvs-ggc")

_CLOSE_NOTES = {
    "onc-broadcast": 'Exact is the paper\'s "optimal ONC-broadcast", not the optimum. '
    "Both try the same broadcast, so they coincide whenever that wins.",
    "gvs-ggc": ALONE,
}
_FULL_GAIN_NOTES = {
    "onc-broadcast": "Not all of it is due to coding: two femtocaches that broadcast already take 20% of the library.",
    "gvs-ggc": ALONE,
}
_LIMITED_GAIN_NOTES = {
    "onc-broadcast": "The paper gives no femtocache positions and no range of U, and the gain depends on both.",
    "gvs-ggc": ALONE,
    CAPPED: "The paper's own count, which no schedule need reach under limited coverage.",
}


def findings(scenario: Scenario, results: Results) -> Findings:
    draws = with_capped(results.epochs, network_of(scenario.points[0]))
    table = with_formulas(means_table(draws), scenario)
    return Findings(table, _figure(table, results.schedulers), claims(draws))


def claims(draws: pd.DataFrame) -> list[Claim]:
    full, limited = draws[draws[RADIUS] == "full"].drop(columns=[RADIUS, LAYOUT]), draws[draws[RADIUS] != "full"]
    return [
        *(
            judge(
                f"{name} above exact, {coverage} coverage",
                "very close",
                excesses(rows, name, EXACT),
                NEAR,
                0,
                note=_CLOSE_NOTES[name],
                unproven=unproven(rows, EXACT),
            )
            for coverage, rows in (("full", full), ("limited", limited))
            for name in HEURISTICS
        ),
        *(
            judge(
                f"Gain of {name}, {coverage} coverage", paper, savings(rows, name, "no-fc"), relation, gain, note=note
            )
            for coverage, rows, paper, relation, gain, notes in (
                ("full", full, "over 20%", ">", FULL_GAIN, _FULL_GAIN_NOTES),
                ("limited", limited, "16% or more", ">=", LIMITED_GAIN, _LIMITED_GAIN_NOTES),
            )
            for name, note in notes.items()
        ),
        *(
            judge(
                f"Saved by full over limited coverage{remark}",
                "over 0",
                _saved_by_coverage(full, limited, name),
                ">",
                0,
                note=f"For {name}. The paper says that limited coverage degrades both schemes.",
                unproven=unproven(draws, name),
            )
            for remark, name in (("", "onc-broadcast"), (", exact", EXACT))
        ),
    ]


def _saved_by_coverage(full: pd.DataFrame, limited: pd.DataFrame, scheduler: str) -> dict[str, Interval]:
    return {
        describe(point): saving(channels(full[full[CLIENTS] == point[CLIENTS]], scheduler), channels(rows, scheduler))
        for point, rows in by_point(limited)
    }


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    cases = table.groupby([RADIUS, LAYOUT], sort=False)
    figure = new_figure(2, len(cases), (10.5, 6.8), sharey="row")
    for column, ((radius, layout), rows) in enumerate(cases):
        gain = FULL_GAIN if radius == "full" else LIMITED_GAIN
        title = "Full coverage" if radius == "full" else f"{radius:g} m, {layout} layout"
        draw_channels_and_gains(figure.axes[column :: len(cases)], rows, CLIENTS, schedulers, gain, title)
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
        ax.label_outer()
    return finish(figure, table)


EXPERIMENT = Experiment("heuristic-vs-exact", {"replications": 30, f"sweep.{CLIENTS}": [10, 20, 30]}, findings)
