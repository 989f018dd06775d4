"""What following the paper's text to the letter would cost, where the schedulers depart from it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulator.coding import Instance, Schedule, check_schedule
from simulator.coding.schedule import UNSERVED
from simulator.measures.sample import interval_columns
from simulator.report import new_figure, scheduler_style
from simulator.report.drawing.style import ALERT
from simulator.reproduce.draws import by_point, channels, describe, instances, means_table, with_series
from simulator.reproduce.experiment import Experiment, Findings
from simulator.reproduce.plots import finish, set_title
from simulator.results.results import Results
from simulator.scenario import Scenario
from simulator.schedulers.greedy.stages import coded_mbs

ACROSS, ADJACENT, TWO_SCHEMES = (
    "coding conflicts across femtocaches",
    "weights over adjacent vertices",
    "schemes 1 and 4 only",
)
_ORDER = ("no-fc", "broadcast", ACROSS, ADJACENT, "gvs-ggc", TWO_SCHEMES, "onc-broadcast", "optimal")


def findings(scenario: Scenario, results: Results) -> Findings:
    recorded = [instance for point in range(len(scenario.points)) for instance in instances(results, point)]
    readings = {
        ACROSS: [plain_gvs_ggc(instance, across=True).mbs_channels for instance in recorded],
        ADJACENT: [plain_gvs_ggc(instance, adjacent=True).mbs_channels for instance in recorded],
        TWO_SCHEMES: np.minimum(channels(results.epochs, "gvs-ggc"), channels(results.epochs, "broadcast")),
    }
    table = means_table(with_series(results.epochs, "gvs-ggc", readings))
    return Findings(table, _figure(table), [])


def plain_gvs_ggc(instance: Instance, *, across: bool = False, adjacent: bool = False) -> Schedule:
    """GVS-GGC on the dual graph's adjacency matrix. With neither option it gives the schedule of `gvs-ggc`.

    Args:
        across: a coding conflict also joins vertices of different femtocaches, as in the printed condition 1.
        adjacent: a weight sums over the adjacent vertices, as in the printed formula.
    """
    femtocaches, clients = np.nonzero(instance.can_serve)
    coding = instance.conflicts[np.ix_(clients, clients)] & (across | (femtocaches[:, None] == femtocaches))
    # With the diagonal set, a vertex that is picked leaves the graph together with its neighbours.
    closed = coding | (clients[:, None] == clients)
    served = np.full(len(instance.clients), UNSERVED, np.int64)
    while len(clients):
        edges = closed & ~np.eye(len(clients), dtype=bool)
        spare = len(clients) - edges.sum(axis=1)
        pick = (spare * ((edges if adjacent else ~closed) @ spare)).argmax()
        served[clients[pick]] = femtocaches[pick]
        left = ~closed[pick]
        femtocaches, clients, closed = femtocaches[left], clients[left], closed[left][:, left]
    schedule = Schedule(instance, coded_mbs(instance, served))
    check_schedule(instance, schedule)
    return schedule


def _figure(table: pd.DataFrame) -> Figure:
    cases = list(by_point(table))
    figure = new_figure(1, len(cases), (9.5, 3.8), sharey=True)
    printed = (ACROSS, ADJACENT, TWO_SCHEMES)
    labels = [f"as printed: {name}" if name in printed else name for name in _ORDER]
    colours = [ALERT if name in printed else scheduler_style(name).colour for name in _ORDER]
    for ax, (point, rows) in zip(figure.axes, cases, strict=True):
        mean, low, high = rows.set_index("series").loc[list(_ORDER), interval_columns(["mbs_channels"])].to_numpy().T
        bars = ax.barh(labels, mean, 0.6, xerr=[mean - low, high - mean], color=colours, alpha=0.6)
        ax.bar_label(bars, fmt="%.1f", padding=3, fontsize="small")
        ax.set(xlabel="MBS channels", xlim=(0, 1.15 * high.max()), ylim=(len(labels) - 0.5, -0.5))
        ax.grid(visible=False)
        set_title(ax, describe(point))
    return finish(figure, table, legend=False)


EXPERIMENT = Experiment("as-printed", {"replications": 8}, findings)
