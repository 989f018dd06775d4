"""One recorded run as the arrays that explorer-data.js reads. The epochs that the page holds are its frames."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from simulator.measures.requests import DECODED
from simulator.report.recorded.history import History, Scene
from simulator.report.recorded.senders import sender_names
from simulator.report.recorded.traffic import Packet, Traffic
from simulator.results.wording import shortened

_GRID = 1000  # positions are stored in these parts of the cell's radius
_MOST_CACHED = 50


def run_data(history: History, traffic: Traffic, epochs: range, most_scenes: int) -> dict[str, Any]:
    """`epochs` start at 0, and are among those of the `traffic`. Positions are given in at most `most_scenes`."""
    recording, stride = history.recording, epochs.step
    unit, kinds = recording.cell_radius / _GRID, list(sender_names(recording))
    packets = [packet for packet in traffic.packets if packet.first in epochs]
    waits = [wait for wait in traffic.waits if wait.first in epochs]
    contents = list(_contents(history, epochs))
    listed = [*(packet.files for packet in packets), *(files for *_, files in contents), [wait.file for wait in waits]]
    files = sorted(set().union(*listed))
    scene_stride = math.ceil(len(epochs) / most_scenes)
    scenes = list(_scenes(history.scenes(epochs[::scene_stride]), scene_stride, unit))
    down = history.down(epochs)
    return {
        "realTime": history.real_time,
        "inPieces": history.in_pieces,
        "epochs": len(history),
        "length": len(epochs),
        "stride": stride,
        "sceneStride": scene_stride if len(scenes) > 1 else 1,
        "typicalSeconds": history.typical_seconds,
        "unit": unit,
        "radius": _GRID,
        "ranges": [radius / unit if math.isfinite(radius) else None for radius in recording.femtocache_radii.tolist()],
        "helperRange": (recording.d2d_range or 0) / unit,
        "sites": _on_grid(recording.femtocache_positions, unit),
        "kinds": kinds,
        "femtocaches": [shortened(name, 100) for name in recording.femtocache_names],
        "clients": [shortened(name, 100) for name in recording.client_names],
        "files": {file: shortened(recording.file_names[file], 100) for file in files},
        "clock": list(_clock(history.bounds, epochs)),
        "starts": [
            [first // stride, round(time, 6), [_packet(packet, kinds) for packet in together]]
            for (first, time), together in groupby(packets, lambda packet: (packet.first, packet.start_time))
        ],
        "waits": [
            _trimmed([wait.client, wait.file, wait.first // stride, wait.first - wait.asked, wait.last - wait.first])
            for wait in waits
        ],
        "down": [[frame, now] for frame, now in enumerate(down) if not frame or now != down[frame - 1]],
        "scenes": scenes,
        "contents": contents,
    }


def _contents(history: History, epochs: range) -> Iterator[tuple[int, int, int, list[int]]]:
    """Wherever a femtocache's content changes: the frame, its number, how many files it holds, and the first few."""
    firsts, before = np.array(list(history.files.values())), None
    for frame, caches in enumerate(history.recording.caches(epochs)):
        if caches is not before:
            for site in range(len(caches)) if before is None else np.flatnonzero((caches != before).any(1)).tolist():
                held = firsts[caches[site, firsts]]
                yield frame, site, len(held), held[:_MOST_CACHED].tolist()
        before = caches


def _clock(bounds: np.ndarray, epochs: range) -> Iterator[list[float]]:
    """A frame, its start and its length, wherever these do not follow from the frame before."""
    since, began, length = 0, math.inf, 0.0
    for frame, (start, end) in enumerate(zip(bounds[epochs].tolist(), bounds[1:][epochs].tolist(), strict=True)):
        due = began + (frame - since) * length
        if abs(start - due) > 1e-6 or abs(end - due - length) > 1e-6:
            since, began, length = frame, round(start, 7), float(f"{end - start:.12g}")
            yield [since, began, length]


def _packet(packet: Packet, kinds: list[str]) -> list[Any]:
    """What is usual is written as 0."""
    return _trimmed(
        [
            *(kinds.index(packet.sender.kind), packet.sender.number, packet.channel, _short(packet.seconds, 6)),
            *(packet.files, packet.clients, packet.wants, packet.last - packet.first),
            packet.ages if any(packet.ages) else 0,
            _short(packet.rate / 1e6, 4) if packet.rate else 0,
            0 if set(packet.outcomes) <= {DECODED} else packet.outcomes,
            packet.overheard_by or 0,
        ]
    )


def _scenes(scenes: list[Scene], stride: int, unit: float) -> Iterator[list[Any]]:
    """A frame, its positions and its signals, each left out where it has not changed."""
    for place, (scene, before) in enumerate(zip(scenes, [None, *scenes], strict=False)):
        moved = before is None or not np.array_equal(scene.positions, before.positions)
        snr = scene.snr if before is None or scene.snr is not before.snr else None
        if moved or snr is not None:
            signals = None if snr is None else np.rint(snr).astype(int).tolist()
            yield [place * stride, _on_grid(scene.positions, unit) if moved else None, signals]


def _trimmed(fields: list[Any]) -> list[Any]:
    while fields and fields[-1] == 0:
        fields.pop()
    return fields


def _short(number: float, digits: int) -> float:
    rounded = float(f"{number:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


def _on_grid(positions: np.ndarray, unit: float) -> list[int]:
    return np.rint(positions / unit).astype(int).ravel().tolist()
