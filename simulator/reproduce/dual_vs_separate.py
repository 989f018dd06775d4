"""The dual conflict graph against separate graphs in the large network, over the femtocaches' radius."""

from itertools import combinations

import pandas as pd
from matplotlib.figure import Figure

from simulator.measures.statistics import Interval
from simulator.report import new_figure
from simulator.reproduce.draws import CLIENTS, RADIUS, channels, means_table, saving, savings
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import with_formulas
from simulator.reproduce.plots import draw_channels_and_gains, finish
from simulator.reproduce.verdicts import AT_LEAST_ABOUT, Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

GAINS = {150: 0.45, 50: 0.18}
"""The gain that the paper claims "at least about", by the number of clients."""
COVERING_RADIUS = 100
"""The paper's femtocaches cover the whole cell. This is the sweep's least radius at which the grid's do."""

_RADII = f"Radii under {COVERING_RADIUS} m are left out, since the paper's femtocaches cover the whole cell."
_AS_PRINTED = "The paper seems to have swapped its two figures, so read the swapped row too. Any larger gain passes."
_SWAPPED = "Not what the paper prints: its figures for U=150 and U=50 are exchanged here."
_IMPROVES = "Every radius is compared with every larger one, and a saving of any size counts as an improvement."


def findings(scenario: Scenario, results: Results) -> Findings:
    table = with_formulas(means_table(results.epochs), scenario)
    return Findings(table, _figure(table, results.schedulers), claims(results.epochs))


def claims(draws: pd.DataFrame) -> list[Claim]:
    """The paper compares two graphs for GVS here, so its dual scheme is `gvs-ggc`, with no broadcast."""
    draws = draws[draws[RADIUS] >= COVERING_RADIUS]
    at = {clients: draws[draws[CLIENTS] == clients] for clients in GAINS}
    swapped = dict(zip(GAINS, reversed(GAINS.values()), strict=True))
    return [
        *(
            judge(
                f"Gain of gvs-ggc, U={clients}{remark}",
                f"about {gain:.0%} or more",
                savings(at[clients].drop(columns=CLIENTS), "gvs-ggc", "no-fc"),
                AT_LEAST_ABOUT,
                gain,
                note=f"{note} {_RADII}",
            )
            for remark, gains, note in (("", GAINS, _AS_PRINTED), (", figures swapped", swapped, _SWAPPED))
            for clients, gain in gains.items()
        ),
        judge(
            "Saved by dual over separate graphs",
            "over 0",
            savings(draws, "gvs-ggc", "separate"),
            ">",
            0,
            note=f"Neither side uses broadcast. {_RADII}",
        ),
        *(
            judge(
                f"Saved by a larger radius: {name}, U={clients}",
                paper,
                _saved_by_radius(at[clients], name),
                relation,
                0,
                note=f"{_IMPROVES} {_RADII}",
            )
            for name, paper, relation in (("gvs-ggc", "over 0", ">"), ("separate", "0 or less", "<="))
            for clients in GAINS
        ),
    ]


def _saved_by_radius(draws: pd.DataFrame, scheduler: str) -> dict[str, Interval]:
    """What a scheduler saves by going from any radius to any larger one. Single steps could hide a slow trend."""
    used = {radius: channels(rows, scheduler) for radius, rows in draws.groupby(RADIUS)}
    return {
        f"{smaller:g} to {larger:g} m": saving(used[larger], used[smaller]) for smaller, larger in combinations(used, 2)
    }


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    figure = new_figure(2, len(GAINS), (9.5, 7.0), sharey="row")
    for column, (clients, rows) in enumerate(table.groupby(CLIENTS)):
        panels = figure.axes[column :: len(GAINS)]
        draw_channels_and_gains(panels, rows, RADIUS, schedulers, GAINS[clients], f"U = {clients} clients")
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
        ax.label_outer()
    return finish(figure, table)


EXPERIMENT = Experiment("dual-vs-separate", {"replications": 10, f"sweep.{RADIUS}": [50, 100, 200, 350]}, findings)
