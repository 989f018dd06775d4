"""How long single requests wait, in the recorded replications.

Requests that were never served stay in view, so that a scheduler cannot look quick by serving few.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from simulator.measures.requests import EXPIRED, LOCAL_HIT, PENDING, SERVED
from simulator.report.drawing.canvas import plot_of
from simulator.report.drawing.estimates import Turn, as_percent
from simulator.report.drawing.legends import add_legend, legend_title
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import choose_schedulers
from simulator.report.drawing.style import MUTED, Labels, literal, say_empty, study_names, study_styles
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rows import labels_of

_COLUMNS = ["replication", "client", "asked_epoch", "outcome"]
_MOST_POINTS = 400


def waits(results: Results, scheduler: str, point: int) -> pd.DataFrame:
    """The requests made after the warm-up, less local hits. A pending one's `wait` is the least that it can come to.

    A wait lasts until the start of the packet that serves it. It is in epochs, or in real time in seconds.
    """
    real_time = results.in_real_time(point)
    sent = "sent_epoch" if real_time else "served_epoch"  # the same in lock-step, and earlier formats have only that
    requests = results.requests_of(scheduler, point, [*_COLUMNS, sent])
    requests = requests[
        (requests["asked_epoch"] >= results.warmup(point, scheduler)) & (requests["outcome"] != LOCAL_HIT)
    ]
    rows, wait = results.at_point(results.epochs, point), pd.Series(np.nan, requests.index)
    rows = rows[rows["scheduler"] == scheduler]
    for replication, own in requests.groupby("replication"):
        run = rows[rows["replication"] == replication]
        clock = np.append(run["start_time"], run["end_time"].iloc[-1]) if real_time else np.arange(len(run) + 1)
        wait[own.index] = clock[own[sent].fillna(len(run)).to_numpy(int)] - clock[own["asked_epoch"]]
    return requests.assign(wait=wait.clip(0).round(9).where(requests["outcome"] != EXPIRED))


class WaitChart:
    """The axes, and each scheduler's `waits` as its `requests`. Among the figure's numbers, a wait is `column`."""

    def __init__(
        self,
        results: Results,
        ax: Axes | None = None,
        *,
        point: int = 0,
        schedulers: Sequence[str] | None = None,
        labels: Labels = None,
    ) -> None:
        assert ax is not None
        check_point(results, point)
        recorded = list(dict.fromkeys(label for at, label, _ in results.recorded if at == point))
        chosen, remark = choose_schedulers(recorded, schedulers)
        self.results, self.ax, self.point = results, ax, point
        self.requests = {label: own for label in chosen if len(own := waits(results, label, point))}
        self.names, self.styles = study_names(results, labels), study_styles(results)
        self.unit, self.column = ("s", "wait_seconds") if results.in_real_time(point) else ("epochs", "wait")
        self.title = legend_title(results.points[point], results.units, remark)

    def draw(self, ax: Axes, label: str, x: np.ndarray, y: ArrayLike, **look: Any) -> None:
        """A scheduler's line. The legend says how many of its requests were not served."""
        shares = {outcome: (self.requests[label]["outcome"] == outcome).mean() for outcome in (PENDING, EXPIRED)}
        unserved = ", ".join(f"{share:.1%} {outcome}" for outcome, share in shares.items() if share)
        marked = Turn(list(self.requests).index(label), len(self.requests)).marked(len(x)).tolist()
        name = literal(self.names[label], 32) + f": {unserved}" * bool(unserved)
        ax.plot(x, y, label=name, markevery=marked or None, **self.styles[label].line(**look))

    def numbers(self, label: str, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(labels_of(self.results, self.point, label) | columns)

    def finish(self, listed: Axes) -> Axes:
        """The legend has the lines of the `listed` axes."""
        if not self.requests:
            return say_empty(self.ax, "No request was recorded")
        add_legend(self.ax, listed.get_legend_handles_labels()[0], self.title)
        return self.ax


@plot_of(WaitChart)
def plot_waits(chart: WaitChart) -> Axes:
    """The share of all requests that is served within each wait. The shade above a line is those still pending."""
    ax, whole = chart.ax, chart.unit == "epochs"
    longest = np.nanmax([0, *(requests["wait"].max() for requests in chart.requests.values())]) or 1
    x = np.linspace(0, longest, _MOST_POINTS)
    x = np.unique(x.round().astype(int)) if whole else x
    steps = np.append(x, longest + (0.5 if whole else longest / 50))  # the last step has a width too
    for label, requests in chart.requests.items():
        served, pending = (
            np.sort(requests["wait"][requests["outcome"] == outcome]).searchsorted(steps, "right") / len(requests)
            for outcome in (SERVED, PENDING)
        )
        numbers = {chart.column: x, "served_share": served[:-1], "pending_share": pending[:-1]}
        keep_numbers(ax, chart.numbers(label, numbers))
        chart.draw(ax, label, steps, served, drawstyle="steps-post")
        colour = chart.styles[label].colour
        ax.fill_between(steps, served, served + pending, step="post", color=colour, alpha=0.18, linewidth=0)
    if any((requests["outcome"] == PENDING).any() for requests in chart.requests.values()):
        ax.fill_between([], [], color=MUTED, alpha=0.25, linewidth=0, label="still pending")
    start = "the last piece" if chart.results.in_pieces(chart.point) else "" if whole else "the packet"
    ax.set_xlabel(f"Wait{f' until {start} starts' * bool(start)} ({chart.unit})")
    ax.set(ylabel=f"Requests {'served' if whole else 'sent'} by then (%)", ylim=(-0.03, 1.03))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(as_percent)
    return chart.finish(ax)
