"""One recorded run as explorer-data.js reads it. The epochs that the page holds are its frames."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from simulator.report.recorded.history import History, queue_length
from simulator.report.recorded.senders import sender_names
from simulator.report.recorded.traffic import traffic_in
from simulator.results.wording import shortened

_MOST_CACHED = 50
_COLUMNS = [
    *("mbs_channels", "fc_channels", "d2d_channels", "served_mbs", "served_fc", "served_d2d", "local_hits", "expired"),
    *("deferred", "on_air", "erased", "undecodable", "unheard", "backlog"),
    *("side_info", "side_info_min", "side_info_max"),
]


def run_data(history: History, epochs: range, most_scenes: int, most_flips: int) -> dict[str, Any]:
    """`epochs` start at 0. Positions are given in at most `most_scenes` of them."""
    recording, (packets, waits) = history.recording, traffic_in(history, epochs)
    contents, holdings = list(_contents(history, epochs)), _holdings(history, epochs, most_flips)
    named = [*(packet.files for packet in packets), *(files for *_, files in contents), [wait.file for wait in waits]]
    files = set(history.file_of[list(set().union(*named, *(pieces for _, pieces in holdings)))].tolist())
    sizes, scene_stride = np.bincount(history.file_of), math.ceil(len(epochs) / most_scenes)
    scenes = history.scenes(epochs[::scene_stride])
    digits = 2 - math.floor(math.log10(recording.cell_radius / 3))  # of a metre; the last is below a pixel
    positions = _changes((scene.positions for scene in scenes), np.array_equal, scene_stride)
    signals = _changes((scene.snr for scene in scenes), np.array_equal, scene_stride)
    return {
        "realTime": history.real_time,
        "inPieces": history.in_pieces,
        "hasAges": history.has_requests,
        "epochs": len(history),
        "length": len(epochs),
        "stride": epochs.step,
        "sceneStride": scene_stride if len(positions) + len(signals) > 2 else 1,
        "typicalSeconds": history.typical_seconds,
        "radius": recording.cell_radius,
        "ranges": [radius if math.isfinite(radius) else None for radius in recording.femtocache_radii.tolist()],
        "helperRange": recording.d2d_range,
        "sites": recording.femtocache_positions.round(digits),
        "kinds": list(sender_names(recording)),
        "femtocaches": [shortened(name, 100) for name in recording.femtocache_names],
        "clients": [shortened(name, 100) for name in recording.client_names],
        "library": {"files": len(history.files), "pieces": len(recording.file_names)},
        "files": [(file, sizes[file], shortened(name, 100)) for name, file in history.files.items() if file in files],
        "rows": _rows(history, epochs),
        "packets": _by_column(packets, start_time=6, seconds=9, rate=0),
        "waits": _by_column(waits),
        "positions": [(frame, places.round(digits)) for frame, places in positions],
        "signals": [(frame, None if snr is None else np.rint(snr).astype(int)) for frame, snr in signals],
        "down": _changes(history.down(epochs)),
        "absent": _changes(history.absent(epochs)),
        "contents": contents,
        "holdings": holdings,
    }


def _by_column(records: Sequence[Any], **digits: int) -> dict[Any, Any]:
    """Named tuples as a list for each field, which compresses well. The fields in `digits` are rounded."""
    return {name: column.tolist() for name, column in pd.DataFrame(records).round(digits).items()}


def _changes(values: Iterable[Any], equal: Callable[..., bool] = operator.eq, stride: int = 1) -> list[tuple[int, Any]]:
    """The frame and the value, wherever that differs from the one before."""
    changes: list[tuple[int, Any]] = []
    for place, value in enumerate(values):
        if not changes or not (value is changes[-1][1] or equal(value, changes[-1][1])):
            changes.append((place * stride, value))
    return changes


def _rows(history: History, epochs: range) -> dict[Any, Any]:
    """The frames' rows of `epochs.csv`, where they change, and without the columns that are 0 throughout."""
    rows = history.rows.iloc[epochs]
    steps = np.diff(np.rint(1e9 * history.bounds[[*epochs, epochs[-1] + 1]]))
    table = rows.filter(_COLUMNS).fillna(0).round(6).assign(queue=queue_length(rows), nanoseconds=steps)
    table = table.loc[:, table.any()].reset_index(drop=True)
    return table[table.diff().ne(0).any(axis=1) | (table.index == 0)].reset_index().to_dict("list")


def _contents(history: History, epochs: range) -> Iterator[tuple[int, int, int, list[int]]]:
    """Wherever a femtocache's content changes: the frame, its number, how many files it holds, and the first few."""
    firsts, before = np.array(list(history.files.values())), None
    for frame, caches in enumerate(history.recording.caches(epochs)):
        if caches is not before:
            for site in range(len(caches)) if before is None else np.flatnonzero((caches != before).any(1)).tolist():
                held = firsts[caches[site, firsts]]
                yield frame, site, len(held), held[:_MOST_CACHED].tolist()
        before = caches


def _holdings(history: History, epochs: range, most_flips: int) -> list[list[list[int]]]:
    """For each of the first clients, as many as fit: the frames and the pieces of its *flips*, or gains and losses."""
    recording = history.recording
    shape = len(recording.client_names), len(epochs), len(recording.file_names)
    clients = min(shape[0], int(most_flips / max(1, history.rows["side_info"].iloc[epochs].max() * shape[2])))
    flips: list[Any] = [np.empty(0, int)]
    for epoch, *changes in takewhile(lambda each: each[0] <= epochs[-1], recording.has_changes(range(clients))):
        client, piece = np.concatenate(changes).T
        flips.append(np.ravel_multi_index((client, math.ceil(epoch / epochs.step), piece), shape))
    places, counts = np.unique(np.concatenate(flips), return_counts=True)
    owners, *lasting = np.unravel_index(places[counts % 2 == 1], shape)  # a gain and a loss between two frames cancel
    ends = owners.searchsorted(np.arange(clients), "right")
    return [each.tolist() for each in np.split(np.array(lasting), ends[ends <= most_flips], axis=1)[:-1]]
