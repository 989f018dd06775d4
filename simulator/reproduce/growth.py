"""Ever more clients: whether the scheme approaches the optimum, and how the heuristic's time grows."""

from itertools import chain

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulator.measures.sample import interval_columns
from simulator.measures.statistics import AMOUNT, mean_interval
from simulator.report import new_figure
from simulator.report.drawing.style import MUTED
from simulator.reproduce.draws import CLIENTS, EXACT, channels, excesses, instances, means_table, points_where, unproven
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import with_formulas
from simulator.reproduce.plots import draw_formulas, draw_means, finish, set_title
from simulator.reproduce.timing import milliseconds
from simulator.reproduce.verdicts import NEAR, TOLERANCE, Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

TIMED = "gvs-ggc"
FITTED = 3
"""The exponent is fitted to this many of the largest sizes: at small ones the cost of a call hides the growth."""


def findings(scenario: Scenario, results: Results) -> Findings:
    (scheduler,) = (choice for choice in scenario.settings.schedulers if choice.label == TIMED)
    recorded = [instances(results, point) for point in range(len(results.points))]
    vertices = np.array([[instance.can_serve.sum() for instance in at_point] for at_point in recorded])
    # Each try goes through all sizes, so that a slow spell of the machine does not tilt the fit.
    times = milliseconds(scheduler, list(chain.from_iterable(recorded)), seconds=1.5).reshape(vertices.shape)
    table = means_table(results.epochs)
    table.loc[table["series"] == TIMED, ["dual_vertices", *interval_columns(["milliseconds"])]] = [
        [sizes.mean(), *mean_interval(taken).within(AMOUNT)] for sizes, taken in zip(vertices, times, strict=True)
    ]
    table = with_formulas(table, scenario)
    files = scenario.settings.library.files
    return Findings(table, _figure(table, results.schedulers), claims(results.epochs, files, vertices, times))


def claims(draws: pd.DataFrame, files: int, vertices: np.ndarray, times: np.ndarray) -> list[Claim]:
    """`vertices` and `times` have a row for each size and a column for each replication, which gives one exponent."""
    # The exact scheme never needs more than F channels, so it is bound to be near an optimum that is near F.
    unsaturated = points_where(draws, lambda rows: (1 + TOLERANCE) * channels(rows, "optimal").mean() < files)
    largest = draws[draws[CLIENTS] >= unsaturated[CLIENTS].max()]
    exponents = [
        np.polyfit(x, y, 1)[0] for x, y in zip(*np.log([vertices[-FITTED:].T, times[-FITTED:].T]), strict=True)
    ]
    return [
        judge(
            "Exact above optimal, most clients",
            "tends to 0",
            excesses(largest, EXACT, "optimal"),
            NEAR,
            0,
            note=f"Judged from the last U where the whole library is over {TOLERANCE:.0%} above the optimum. "
            "Beyond it, even sending every file passes: in that empty sense the limit is true.",
            unproven=unproven(largest, EXACT, "optimal"),
        ),
        judge(
            "Exponent of gvs-ggc's time in V",
            "2 or less",
            {"": mean_interval(exponents)},
            "<=",
            2,
            note="The paper bounds the worst case. "
            "This is the slope for this project's code on random instances, which cannot prove that bound.",
            form="{:.2f}",
        ),
    ]


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    figure = new_figure(1, 2, (10.5, 4.6))
    left, right = figure.axes
    draw_means(left, table, CLIENTS, "mbs_channels", schedulers)
    draw_formulas(left, table, CLIENTS)
    left.set_xscale("log")
    left.set_xticks(sizes := table[CLIENTS].unique(), map(str, sizes))
    left.set_xticks([], minor=True)
    left.set_ylim(0, 1.1 * table["mbs_channels_ci_high"].max())  # the theory goes on far above
    set_title(left, "Channels")

    draw_means(right, table, "dual_vertices", "milliseconds", [TIMED])
    vertices, times = table[["dual_vertices", "milliseconds"]].dropna().to_numpy()[-FITTED:].T
    right.plot(vertices, times[0] * (vertices / vertices[0]) ** 2, ":", color=MUTED, label="quadratic growth")
    right.set(xscale="log", yscale="log", xlabel="Vertices of the dual conflict graph, V", ylabel="Time (ms)")
    for axis in right.xaxis, right.yaxis:
        axis.set_major_formatter("{x:g}")
    set_title(right, f"Time of {TIMED}")
    return finish(figure, table)


EXPERIMENT = Experiment("growth", {"replications": 3, f"sweep.{CLIENTS}": [100, 400, 1600]}, findings)
