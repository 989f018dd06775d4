"""MBS channels against running time, for every scheduler."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulator.measures.sample import interval_columns
from simulator.measures.statistics import AMOUNT, mean_interval
from simulator.report import new_figure, scheduler_style
from simulator.report.drawing.style import ALERT, MUTED
from simulator.reproduce.draws import EXACT, instances, means_table, saving, savings, unproven
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.formulas import BROADCAST, THEORY, with_formulas
from simulator.reproduce.plots import finish
from simulator.reproduce.timing import milliseconds
from simulator.reproduce.verdicts import Claim, judge
from simulator.results.results import Results
from simulator.scenario import Scenario

_TIME, _CHANNELS = interval_columns(["milliseconds"]), interval_columns(["mbs_channels"])


def findings(scenario: Scenario, results: Results) -> Findings:
    recorded = instances(results, 0)
    times = {scheduler.label: milliseconds(scheduler, recorded) for scheduler in scenario.settings.schedulers}
    table = means_table(results.epochs)
    table[_TIME] = [mean_interval(times[name]).within(AMOUNT) for name in table["series"]]
    table = with_formulas(table, scenario)
    return Findings(table, _figure(table, results.schedulers), claims(results.epochs, times))


def claims(draws: pd.DataFrame, times: Mapping[str, np.ndarray]) -> list[Claim]:
    """The paper's trade between performance and complexity."""
    saved, time_saved = savings(draws, EXACT, "onc-broadcast"), {"": saving(times["onc-broadcast"], times[EXACT])}
    return [
        judge(
            "Saved by exact over onc-broadcast",
            "over 0",
            saved,
            ">",
            0,
            note="The paper only ranks the schemes; this is one point of its large network. "
            "Exact is not the optimum, and can lose to the heuristic.",
            unproven=unproven(draws, EXACT),
        ),
        judge(
            "Time saved by onc-broadcast over exact",
            "over 0",
            time_saved,
            ">",
            0,
            note="The paper compares worst cases, with Bron-Kerbosch as the exact method. "
            "These are times of this project's code, with an integer program, and vary from run to run.",
        ),
    ]


def _figure(table: pd.DataFrame, schedulers: list[str]) -> Figure:
    figure = new_figure(size=(7.0, 4.6))
    (ax,), rows = figure.axes, table.set_index("series")
    for name in schedulers:
        (time, *time_limits), (used, *used_limits) = rows.loc[name, _TIME], rows.loc[name, _CHANNELS]
        style = scheduler_style(name)
        ax.hlines(used, *time_limits, color=style.colour)
        ax.vlines(time, *used_limits, color=style.colour)
        ax.plot(time, used, **style.line(markersize=9, linestyle="", label=name))
    for name, colour in (BROADCAST, MUTED), (THEORY, ALERT):
        ax.axhline(rows.loc[name, "mbs_channels"], color=colour, linewidth=0.8, label=name, zorder=1)
    ax.set(xscale="log", xlabel="Time to schedule one epoch (ms)", ylabel="MBS channels")
    ax.margins(0.1)
    ax.xaxis.set_major_formatter("{x:g}")
    return finish(figure, table)


EXPERIMENT = Experiment("running-time", {"replications": 5}, findings)
