"""How long single requests wait, in the recorded replications.

Requests that were never served stay in view, so that a scheduler cannot look quick by serving few.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simulator.measures.requests import EXPIRED, LOCAL_HIT, PENDING, SERVED
from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.estimates import Turn, as_percent
from simulator.report.drawing.legends import add_legend, legend_title
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import choose_schedulers
from simulator.report.drawing.style import MUTED, Labels, Style, literal, say_empty, study_names, study_styles
from simulator.results.overview import check_point
from simulator.results.results import Results
from simulator.results.rows import labels_of

_COLUMNS = ["replication", "client", "asked_epoch", "outcome"]
_MOST_POINTS = 400
Waits = tuple[str, Style, pd.DataFrame]
"""A scheduler, its style and its `waits`."""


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


def unit_of_waits(results: Results, point: int) -> tuple[str, str]:
    """Of a wait, and the name of its column among the figure's numbers."""
    return ("s", "wait_seconds") if results.in_real_time(point) else ("epochs", "wait")


def waits_of_each(results: Results, point: int, schedulers: Sequence[str] | None) -> Iterator[Waits]:
    check_point(results, point)
    recorded = list(dict.fromkeys(label for at, label, _ in results.recorded if at == point))
    styles = study_styles(results)
    for label in choose_schedulers(recorded, schedulers)[0]:
        if len(requests := waits(results, label, point)):
            yield label, styles[label], requests


def with_unserved(label: str, requests: pd.DataFrame) -> str:
    shares = {outcome: (requests["outcome"] == outcome).mean() for outcome in (PENDING, EXPIRED)}
    unserved = ", ".join(f"{share:.1%} {outcome}" for outcome, share in shares.items() if share)
    return literal(label, 32) + (f": {unserved}" if unserved else "")


def marked(x: np.ndarray, turn: Turn) -> slice:
    """Curves take turns with their markers, so that lines that coincide all show."""
    stride = max(1, len(x) // 8)
    return slice(int(turn.fraction * stride), len(x), stride)


def finish(ax: Axes, results: Results, point: int, drawn: Axes) -> Axes:
    if not drawn.lines:
        return say_empty(ax, "No request was recorded")
    add_legend(ax, drawn.get_legend_handles_labels()[0], legend_title(results.points[point], results.units, ""))
    return ax


@plot_function()
def plot_waits(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    schedulers: Sequence[str] | None = None,
    labels: Labels = None,
) -> Axes:
    """The share of all requests that is served within each wait. The shade above a line is those still pending."""
    assert ax is not None
    names, curves = study_names(results, labels), list(waits_of_each(results, point, schedulers))
    (unit, column), whole = unit_of_waits(results, point), not results.in_real_time(point)
    longest = np.nanmax([0, *(requests["wait"].max() for _, _, requests in curves)]) or 1
    x = np.linspace(0, longest, _MOST_POINTS)
    x = np.unique(x.round().astype(int)) if whole else x
    for place, (label, style, requests) in enumerate(curves):
        served, pending = (
            np.sort(requests["wait"][requests["outcome"] == outcome]).searchsorted(x, "right") / len(requests)
            for outcome in (SERVED, PENDING)
        )
        numbers = {column: x, "served_share": served, "pending_share": pending}
        keep_numbers(ax, pd.DataFrame(labels_of(results, point, label) | numbers))
        look = style.line(markevery=marked(x, Turn(place, len(curves))), drawstyle="steps-post")
        # The last step has a width too.
        steps, served, pending = (
            np.append(x, longest + (0.5 if whole else longest / 50)),
            np.append(served, served[-1]),
            np.append(pending, pending[-1]),
        )
        ax.plot(steps, served, label=with_unserved(names[label], requests), **look)
        ax.fill_between(steps, served, served + pending, step="post", color=style.colour, alpha=0.18, linewidth=0)
    if any((requests["outcome"] == PENDING).any() for _, _, requests in curves):
        ax.fill_between([], [], color=MUTED, alpha=0.25, linewidth=0, label="still pending")
    until = " until the last piece starts" if results.in_pieces(point) else "" if whole else " until the packet starts"
    ax.set(
        xlabel=f"Wait{until} ({unit})",
        ylabel=f"Requests {'served' if whole else 'sent'} by then (%)",
        ylim=(-0.03, 1.03),
    )
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(as_percent)
    return finish(ax, results, point, ax)
