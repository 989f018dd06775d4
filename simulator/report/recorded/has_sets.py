"""The Has sets of a recorded run: what each client holds, and since when."""

from itertools import takewhile

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simulator.report.drawing.canvas import plot_function
from simulator.report.drawing.legends import add_colour_bar, add_legend
from simulator.report.drawing.numbers import keep_numbers
from simulator.report.drawing.selection import spread
from simulator.report.drawing.style import MUTED, Labels, literal
from simulator.report.recorded.shown import ShownRun
from simulator.results.recording import check_epoch
from simulator.results.results import Results

_MOST_CLIENTS, _MOST_PIECES = 200, 600
_NEVER, _AT_THE_START = -2, -1  # in place of an epoch
_LOOKS = {
    "held from the start": "#aeb3bb",
    "held, then lost": "#fbe3e0",
    "not yet held": "white",
    "client not yet in the cell": "#f0e6c8",
}


@plot_function()
def plot_has_sets(
    results: Results,
    ax: Axes | None = None,
    *,
    point: int = 0,
    scheduler: str | None = None,
    replication: int = 0,
    epoch: int | None = None,
    labels: Labels = None,
) -> Axes:
    """A recorded run's clients against its files, each cell coloured by the epoch in which the client got the file.

    It shows the Has sets as an `epoch` starts, by default the last, and as the clients had reported them to the MBS.
    What a client brings when its track first enters the cell is held from the start.
    Files in pieces have a column for each piece. It holds up to 200 clients, evenly spaced, and the first 600 columns.
    """
    run = ShownRun(results, scheduler, point, replication, labels)
    recording, unit = run.recording, "piece" if run.in_pieces else "file"
    check_epoch(recording, epoch := len(recording) - 1 if epoch is None else epoch)
    assert ax is not None
    clients = spread(range(len(recording.client_names)), _MOST_CLIENTS)
    names, files = np.array(recording.client_names)[clients], np.array(recording.file_names[:_MOST_PIECES])
    got, lost = np.full((2, len(names), len(files)), _NEVER)
    arrivals = _arrivals(run, clients, epoch)
    for start, *changes in takewhile(lambda each: each[0] <= epoch, recording.has_changes(clients)):
        for epochs, pairs in zip((got, lost), changes, strict=True):
            client, piece = pairs[pairs[:, 1] < len(files)].T
            row = np.searchsorted(clients, client)
            epochs[row, piece] = np.where(start > arrivals[row], start - 1, _AT_THE_START)

    scale = ScalarMappable(Normalize(0, max(epoch - 1, 1)), "viridis")
    cells, handles = scale.to_rgba(got), []
    places = (got == _AT_THE_START) & (lost < got), lost > got, got == _NEVER, arrivals > epoch
    for (label, colour), where in zip(_LOOKS.items(), places, strict=True):
        cells[where] = to_rgba(colour)
        if where.any() or colour == "white":  # a legend needs an entry, and its title names the run
            handles.append(Patch(facecolor=colour, edgecolor=MUTED, linewidth=0.4, label=label))
    ax.imshow((255 * cells).astype(np.uint8), aspect="auto", interpolation="none")
    if (got > np.maximum(lost, _AT_THE_START)).any():
        add_colour_bar(ax, scale, "Got in epoch", ticks=MaxNLocator(6, integer=True))
    starts = [first for first in run.files.values() if first < len(files)]
    for axis, shown, title, every, ticks in (
        (ax.xaxis, files, unit, recording.file_names, spread(starts if len(starts) > 1 else range(len(files)), 5)),
        (ax.yaxis, names, "client", recording.client_names, spread(range(len(names)), 8)),
    ):
        axis.set_ticks(ticks, [literal(name, 10) for name in shown[ticks]])
        axis.set_label_text(title.capitalize() + f" ({len(shown)} of {len(every):,})" * (len(shown) < len(every)))
    ax.grid(False)
    add_legend(ax, handles, run.title(f"as epoch {epoch:,} starts"))

    rows, columns = np.nonzero(got != _NEVER)
    numbers = {"client": names[rows], unit: files[columns], "got_epoch": got[rows, columns]}
    lost_epoch = pd.Series(lost[rows, columns], dtype="Int64").where((lost > got)[rows, columns])
    keep_numbers(ax, pd.DataFrame(numbers | {"lost_epoch": lost_epoch}))
    return ax


def _arrivals(run: ShownRun, clients: list[int], last: int) -> np.ndarray:
    """The first epoch in which each client is in the cell, or the one after the `last`."""
    arrivals, is_outside = np.zeros(len(clients), int), np.ones(len(clients), bool)
    for absent in run.absent(range(last + 1)):
        is_outside &= np.isin(clients, absent)
        if not is_outside.any():
            break
        arrivals += is_outside
    return arrivals
