"""The epoch explorer's data: as many recorded runs and epochs as fit in the page."""

import base64
import json
import math
import zlib
from collections import Counter
from typing import Any, NamedTuple

from simulator.report.drawing.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.drawing.style import ink_on, study_styles
from simulator.report.explorer.data import run_data
from simulator.report.recorded.history import History
from simulator.results.results import Results
from simulator.results.wording import describe_values

MOST_BYTES, MOST_RUNS, MOST_EPOCHS = 4_000_000, 48, 500
_MOST_PACKETS_READ = 500_000
_BYTES_PER_CLIENT, _BYTES_PER_PACKET, _BYTES_PER_FLIP = 12, 35, 5
"""The room that is allowed for each, in a first guess at how much of a run fits."""


class Explorer(NamedTuple):
    """`data` has a word for each run: JSON, compressed by zlib, in base 64. It is empty if there is none to explore."""

    data: str
    remark: str


def build_explorer(results: Results, most_bytes: int, first_point: int = 0) -> Explorer:
    """The explorer opens at the `first_point`, if that was recorded."""
    recorded = [point for point, _, replication in results.recorded if replication == 0]
    if results.epochs.empty and not results.summary["runs"].any():
        return Explorer("", "There is no run to explore.")
    if not recorded:
        return Explorer("", "No first replication was recorded. To explore a run, set record: first and run again.")
    candidates, styles = _candidates(results, sorted(set(recorded)), first_point), study_styles(results)
    room = min(most_bytes, MOST_BYTES)
    share, packets_read = room // len(candidates), 0
    runs, thinned, cut = [], False, False
    for point, label in candidates:
        history, style = History(results, label, point), styles[label]
        about = {"point": point, "values": describe_values(results.points[point], results.units), "scheduler": label}
        looks = {"colour": style.colour, "shades": style.shades, "inks": list(map(ink_on, style.shades))}
        run, held = _encode_run(history, about | looks, share)
        if (room := room - len(run) - 1) < 0:
            break
        runs.append(run)
        thinned, cut = thinned or held.step > 1, cut or held.stop < len(history)
        if (packets_read := packets_read + len(history.airings)) > _MOST_PACKETS_READ:
            break
    if not runs:
        return Explorer("", "A single epoch of this cell is too large for the page; see transmissions.parquet.")
    remark = "It holds the first replication"
    if len(runs) < len(recorded):
        points = len({point for point, _ in candidates[: len(runs)]})
        remark += f" of {len(runs)} of the {len(recorded):,} recorded runs"
        remark += f", at {points} of {len(results.points):,} sweep points" if results.swept else ""
    losses = ["thinned to evenly spaced epochs"] * thinned + ["as far as each fits in the page"] * cut
    remark += f", {' or '.join(losses) or 'with every epoch'}."
    if losses or len(runs) < len(recorded):
        remark += " The rest is in transmissions.parquet."
    return Explorer(" ".join(runs), remark)


def _candidates(results: Results, points: list[int], first: int) -> list[tuple[int, str]]:
    """Each next point has the swept values that have been taken least, so that no setting is left out needlessly."""
    most = min(len(points), MOST_RUNS // min(len(recorded_schedulers(results, points[0])), MOST_SCHEDULERS))
    preferred = [first] * (first in points) + spread(points, most) + points
    left = {point: list(enumerate(map(str, results.points[point].values()))) for point in preferred}
    runs, taken = [], Counter[tuple[int, str]]()
    for _ in range(most):
        point = min(left, key=lambda point: sorted(taken[value] for value in left[point]))
        taken.update(left.pop(point))
        runs += [(point, label) for label in recorded_schedulers(results, point)[:MOST_SCHEDULERS]]
    return runs[:MOST_RUNS]


def _encode_run(history: History, about: dict[str, Any], share: int) -> tuple[str, range]:
    """The run in `share` bytes, unless its first epoch alone is larger, and the epochs that this holds.

    An epoch in lock-step stands alone, so a long run is thinned. In real time packets join them, so it is cut short.
    """
    scenes = min(MOST_EPOCHS, max(1, share // (_BYTES_PER_CLIENT * len(history.recording.client_names))))
    if history.real_time:
        epochs = range(history.epochs_holding(share // _BYTES_PER_PACKET))
        scenes = math.ceil(scenes / 4)  # most of the room is for the packets
    else:
        stride = max(len(history) / scenes, len(history.airings) * _BYTES_PER_PACKET / max(share, 1))
        epochs = range(0, len(history), math.ceil(stride))
    while True:
        run = about | run_data(history, epochs, scenes, share // _BYTES_PER_FLIP)
        text = json.dumps(run, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist())
        if len(word := base64.b64encode(zlib.compress(text.encode(), 4)).decode()) <= share or len(epochs) == 1:
            return word, epochs
        fits = 0.9 * max(share, 1) / len(word)
        epochs = epochs[: max(1, int(fits * len(epochs)))] if history.real_time else epochs[:: math.ceil(1 / fits)]
