"""The epoch explorer's data: as many recorded runs and epochs as fit in the page."""

import json
import math
from typing import Any, NamedTuple

from simulator.report.drawing.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.drawing.style import Style, ink_on, study_styles
from simulator.report.explorer.data import run_data
from simulator.report.recorded.history import History
from simulator.report.recorded.traffic import traffic_in
from simulator.results.results import Results
from simulator.results.wording import describe_values

MOST_BYTES, MOST_POINTS, MOST_RUNS, MOST_EPOCHS = 4_000_000, 12, 48, 500
_MOST_PACKETS_READ = 500_000
_LEAST_BYTES_PER_CLIENT, _LEAST_BYTES_PER_PACKET = 12, 35


class Explorer(NamedTuple):
    """`data` is JSON that is safe inside a script element; it is empty if there is nothing to explore."""

    data: str
    remark: str


def _json(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def build_explorer(results: Results, most_bytes: int) -> Explorer:
    recorded = [(point, label) for point, label, replication in results.recorded if replication == 0]
    if results.epochs.empty and not results.summary["runs"].any():
        return Explorer("", "There is no run to explore.")
    if not recorded:
        return Explorer("", "No first replication was recorded. To explore a run, set record: first and run again.")
    candidates, styles = _candidates(results, recorded), study_styles(results)
    room = min(most_bytes, MOST_BYTES)
    share, packets_read = room // len(candidates), 0
    runs, thinned, cut = [], False, False
    for point, label in candidates:
        if packets_read > _MOST_PACKETS_READ:
            break
        history = History(results, label, point)
        packets_read += len(history.airings)
        about = {"point": point, "values": describe_values(results.points[point], results.units), "scheduler": label}
        run, held = _encode_run(history, about | _looks(styles[label]), share)
        if (room := room - len(run) - 1) < 0:
            break
        runs.append(run)
        thinned, cut = thinned or held.step > 1, cut or held.stop < len(history)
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
    return Explorer(f"[{','.join(runs)}]", remark)


def _candidates(results: Results, recorded: list[tuple[int, str]]) -> list[tuple[int, str]]:
    points = list(dict.fromkeys(point for point, _ in recorded))
    each = min(len(recorded_schedulers(results, points[0])), MOST_SCHEDULERS)
    return [
        (point, label)
        for point in spread(points, min(MOST_POINTS, MOST_RUNS // each))
        for label in recorded_schedulers(results, point)[:MOST_SCHEDULERS]
    ][:MOST_RUNS]


def _looks(style: Style) -> dict[str, Any]:
    return {"colour": style.colour, "shades": style.shades, "inks": [ink_on(shade) for shade in style.shades]}


def _encode_run(history: History, about: dict[str, Any], share: int) -> tuple[str, range]:
    """The run as JSON, in `share` bytes unless its first epoch alone is larger, and the epochs that this holds.

    An epoch in lock-step stands alone, so a long run is thinned. In real time packets join them, so it is cut short.
    """
    scenes = min(MOST_EPOCHS, max(1, share // (_LEAST_BYTES_PER_CLIENT * len(history.recording.client_names))))
    if history.real_time:
        epochs = range(history.epochs_holding(share // _LEAST_BYTES_PER_PACKET))
        scenes = math.ceil(scenes / 4)  # most of the room is for the packets
    else:
        epochs = range(0, len(history), math.ceil(len(history) / scenes))
    traffic = traffic_in(history, epochs)
    while len(text := _json(about | run_data(history, traffic, epochs, scenes))) > share and len(epochs) > 1:
        epochs = epochs[: max(1, int(0.9 * len(epochs) * share / len(text)))] if history.real_time else epochs[::2]
    return text, epochs
