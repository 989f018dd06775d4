"""The epoch explorer's data: as many recorded runs and epochs as fit in the page."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simulator.measures.requests import DECODED
from simulator.report.frames import Frame, frames
from simulator.report.labels import describe_values, shortened
from simulator.report.selection import MOST_SCHEDULERS, recorded_schedulers, spread
from simulator.report.style import Style, ink_on, study_styles
from simulator.results.recording import Recording
from simulator.results.results import Results

MOST_BYTES, MOST_POINTS, MOST_RUNS, MOST_EPOCHS = 4_000_000, 12, 48, 500
_MOST_PACKETS_READ = 500_000
_LEAST_BYTES_PER_CLIENT = 12
_GRID = 1000  # positions are stored in these parts of the cell's radius


class Explorer(NamedTuple):
    """`data` is JSON that is safe inside a script element; it is empty if there is nothing to explore."""

    data: str
    remark: str


def _json(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def build_explorer(results: Results, most_bytes: int) -> Explorer:
    recorded = [(point, label) for point, label, replication in results.recorded if replication == 0]
    if results.epochs.empty:
        return Explorer("", "There is no run to explore.")
    if not recorded:
        return Explorer("", "No first replication was recorded. To explore a run, set record: first and run again.")
    candidates, styles = _candidates(results, recorded), study_styles(results)
    room = min(most_bytes, MOST_BYTES)
    share, packets_read = room // len(candidates), 0
    runs, thinned = [], False
    for point, label in candidates:
        if packets_read > _MOST_PACKETS_READ:
            break
        recording = results.recording(label, point)
        packets_read += recording.packet_counts.sum()
        about = {"point": point, "values": describe_values(results.points[point]), "scheduler": label}
        run, stride = _encode_run(recording, about, styles[label], share)
        if (room := room - len(run) - 1) < 0:
            break
        runs.append(run)
        thinned |= stride > 1
    if not runs:
        return Explorer("", "A single epoch of this cell is too large for the page; see transmissions.parquet.")
    remark = "It holds the first replication"
    if len(runs) < len(recorded):
        points = len({point for point, _ in candidates[: len(runs)]})
        remark += f" of {len(runs)} of the {len(recorded):,} recorded runs"
        remark += f", at {points} of {len(results.points):,} sweep points" if results.swept else ""
    remark += ", thinned to evenly spaced epochs." if thinned else ", with every epoch."
    if thinned or len(runs) < len(recorded):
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


def _encode_run(recording: Recording, about: dict[str, Any], style: Style, share: int) -> tuple[str, int]:
    """The run as JSON, in `share` bytes unless its first epoch alone is larger, and the step between its epochs."""
    fitting = min(MOST_EPOCHS, max(1, share // (_LEAST_BYTES_PER_CLIENT * len(recording.client_names))))
    stride = math.ceil(len(recording) / fitting)
    kept, unit = list(frames(recording, range(0, len(recording), stride))), recording.cell_radius / _GRID
    while True:
        sent = {file for frame in kept for packet in frame.packets for file in packet.files}
        used = sorted(sent | {file for frame in kept for _, file, _ in frame.waiting})
        run = about | {
            "colour": style.colour,
            "shades": style.shades,
            "inks": [ink_on(shade) for shade in style.shades],
            "epochs": len(recording),
            "stride": stride,
            "unit": unit,
            "radius": _GRID,
            "ranges": [
                radius / unit if math.isfinite(radius) else None for radius in recording.femtocache_radii.tolist()
            ],
            "sites": _on_grid(recording.femtocache_positions, unit),
            "femtocaches": [shortened(name, 100) for name in recording.femtocache_names],
            "clients": [shortened(name, 100) for name in recording.client_names],
            "files": {file: shortened(recording.file_names[file], 100) for file in used},
            "frames": [_encode_frame(*pair, unit) for pair in zip(kept, [None, *kept], strict=False)],
        }
        if len(text := _json(run)) <= share or len(kept) == 1:
            return text, stride
        kept, stride = kept[::2], stride * 2


def _encode_frame(frame: Frame, before: Frame | None, unit: float) -> list[Any]:
    """In the order that explorer-data.js reads. Positions are left out where nobody has moved."""
    packets: list[Sequence[Any]] = []
    for packet in frame.packets:
        uneventful = not packet.overheard_by and set(packet.outcomes) <= {DECODED} and not any(packet.ages)
        if packet.rate is None:
            packets.append(packet[:5] if uneventful else packet[:8])
        else:
            packets.append([*packet[:8], float(f"{packet.seconds:.4g}"), float(f"{packet.rate / 1e6:.4g}")])
    moved = before is None or not np.array_equal(frame.positions, before.positions)
    positions = _on_grid(frame.positions, unit) if moved else None
    is_new = frame.snr is not None and (before is None or frame.snr is not before.snr)
    snr = np.rint(frame.snr).astype(int).tolist() if is_new else None  # type: ignore[arg-type]
    return [frame.epoch, round(frame.start_time, 6), packets, frame.deferred, frame.down, positions, frame.waiting, snr]


def _on_grid(positions: np.ndarray, unit: float) -> list[int]:
    return np.rint(positions / unit).astype(int).ravel().tolist()
