"""An epoch's row of `instances.parquet`: what the scheduler saw, stored as its changes from the epoch before."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from simulator.coding.instance import FEMTOCACHE
from simulator.network.cell import Cell
from simulator.network.clock import Epoch
from simulator.network.recording.tables import NOTHING

Cells = dict[str, Any]
"""Some of a row's values, by column. The others are null."""

_LARGE, _FEW = 500, 0.1
"""Where so few of a large cell's clients ask or report, only they are listed, so that idle ones cost nothing."""
_LONG_ROW = 200
"""Of Has sets with more bytes than this, only the bytes that change are stored after the first epoch."""


class Snapshots:
    """Has sets and coverage change in the log only as reports are entered, so they are what the scheduler saw."""

    def __init__(self, cell: Cell) -> None:
        self.conditions, self.log, self.d2d = cell.conditions, cell.log, cell.settings.d2d
        self.spectrum = cell.spectrum
        self.few = _FEW * len(cell.clients) if len(cell.clients) > _LARGE else 0
        self.largest_radius = max(
            np.inf if each is None else each for each in cell.point.femtocaches.values("radius") or [0]
        )
        self.bits: dict[str, np.ndarray] = {"has": np.zeros_like(self.log.has_bits)}  # each matrix as last recorded
        self.listed: dict[int, Sequence[tuple[int, int]]] = {}  # each client's requests as last recorded
        self.last: dict[str, object] = {}

    def take(self, epoch: Epoch | None) -> Cells:
        """All but the epoch and its start. Epochs that everyone sleeps through are None, and all alike."""
        log, conditions, signals = self.log, self.conditions, self.conditions.signals
        earlier = set(self.spectrum.sent_by[FEMTOCACHE]).difference(epoch.packets if epoch else ())
        row: Cells = {"down": conditions.down.nonzero()[0].tolist(), "asking": [], "wants": []}
        row["busy"] = sorted(packet.sender.number for packet in earlier)
        if not epoch:
            return row
        row |= self._requests(epoch) | self._has_sets(epoch) | (self._fixed() if epoch.number == 0 else {})
        if self._is_new("positions", conditions.client_positions):
            row["client_positions"] = _flat(conditions.client_positions)
        if signals and self._is_new("signals", signals):
            row["snr"] = _flat(signals.snr[:, -1])
        if self._is_new("caches", log.caches):
            row["caches"] = self._flips("caches", np.packbits(log.caches, axis=1))
        if any(report.situation for report in log.reports):
            row["covers"] = self._flips("covers", np.packbits(log.in_range.T, axis=1))
            row["rates"] = None if log.rates is None else self._flips("rates", log.rates.view(np.uint8))
        return row

    def _fixed(self) -> Cells:
        return {
            "client_names": self.log.client_names,
            "file_names": self.log.piece_names,
            "femtocache_names": self.log.femtocache_names,
            "cell_radius": self.conditions.cell_radius,
            "femtocache_radius": self.largest_radius,
            "femtocache_radii": self.conditions.radii,
            "femtocache_positions": _flat(self.conditions.femtocache_positions),
            "file_size": self.log.nominal.file_size if self.conditions.signals else None,
            "d2d_channel": self.d2d and self.d2d.channel,
            "d2d_range": self.d2d and self.d2d.range,
        }

    def _requests(self, epoch: Epoch) -> Cells:
        """Each client's oldest request; all its requests, unless each has just one new one; and those scheduled."""
        if epoch.view is None or epoch.schedule is None:
            return {}
        view, instance = epoch.view, epoch.schedule.instance
        asking, cells = view.clients_of(view.oldest), Cells(asking=None)
        if len(asking) < self.few:
            cells |= {"asking": asking, "wants": view.oldest.wants.tolist()}
        else:
            cells["wants"] = np.full(len(self.log.client_names), NOTHING, np.int32)
            cells["wants"][asking] = view.oldest.wants
        if any(len(listed) > 1 or listed[0][0] != epoch.number for listed in view.listed):
            kept = list(map(self._kept, asking, view.listed))
            added = [entry for listed, count in zip(view.listed, kept, strict=True) for entry in listed[count:]]
            cells |= {"request_counts": list(map(len, view.listed)), "request_kept": kept}
            cells |= {"request_epochs": [asked for asked, _ in added], "request_files": [file for _, file in added]}
        if neighbours := view.oldest.neighbours:
            cells["d2d_senders"] = neighbours.numbers[neighbours.sender].tolist()
            cells["d2d_listeners"], cells["d2d_rates"] = neighbours.listener.tolist(), neighbours.rate
        if instance is not view.oldest:
            cells["scheduled"] = view.requests_of(instance).tolist()
        return cells

    def _kept(self, client: int, listed: Sequence[tuple[int, int]]) -> int:
        """How many of a client's first requests are the last that were recorded for it. A long queue changes little."""
        old, self.listed[client] = self.listed.get(client, ()), listed
        if old is listed:
            return len(listed)
        first = old.index(listed[0]) if listed[0] in old else len(old)
        return len(old) - first if old[first:] == listed[: len(old) - first] else 0

    def _has_sets(self, epoch: Epoch) -> Cells:
        now, known = self.log.has_bits, self.bits["has"]
        if not (clients := sorted({report.client for report in self.log.reports})):
            return {}
        if len(clients) >= self.few and (now.shape[1] <= _LONG_ROW or epoch.number == 0):
            return {"has": self._flips("has", now)}
        flips, known[clients] = known[clients] ^ now[clients], now[clients]
        rows, columns = np.divmod(np.flatnonzero(flips != 0), now.shape[1])
        places = np.array(clients)[rows] * now.shape[1] + columns
        return {"has": zlib.compress(flips[rows, columns].data, 1), "has_bytes": places.tolist()} if len(rows) else {}

    def _is_new(self, name: str, value: object) -> bool:
        """These are replaced when they change, and never edited."""
        is_new, self.last[name] = value is not self.last.get(name), value
        return is_new

    def _flips(self, name: str, packed: np.ndarray) -> bytes | None:
        """The bits that differ from the last epoch's, compressed; None if none does."""
        if (known := self.bits.get(name)) is None:
            known = self.bits[name] = np.zeros(packed.shape, np.uint8)
        flips = np.bitwise_xor(known, packed, order="C")
        known[:] = packed
        return zlib.compress(flips.data, 1) if flips.any() else None


def _flat(positions: np.ndarray) -> np.ndarray:
    return positions.astype(np.float32).ravel()
