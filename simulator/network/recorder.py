"""Recording a run: every transmission, every epoch's view and every request, as Arrow tables."""

import zlib
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from simulator.coding import View
from simulator.coding.instance import MBS
from simulator.measures.record import EpochRecord
from simulator.measures.requests import DECODED, ERASED, UNDECODABLE, Request
from simulator.network.arrow_rows import ArrowRows
from simulator.network.cell import Cell
from simulator.network.recorded_tables import NOTHING, SCHEMAS

_ROWS_PER_BATCH = {"transmissions": 4000, "requests": 4000, "instances": 1000}
_OUTCOMES = DECODED, ERASED, UNDECODABLE
_AS_ASKED = attrgetter("asked_epoch", "client")
_LARGE, _FEW = 500, 0.1
"""Where so few of a large cell's clients ask or change, only they are listed, so that idle ones cost nothing."""


class Recorder:
    def __init__(self, cell: Cell) -> None:
        self.cell, self.conditions, self.log = cell, cell.conditions, cell.log
        clients, files = pa.array(self.log.client_names, pa.string()), pa.array(self.log.file_names, pa.string())
        classes = cell.point.clients.class_of
        names = {
            **dict.fromkeys(["client", "clients", "overheard_by"], clients),
            **dict.fromkeys(["file", "files"], files),
            "class": pa.array(classes, pa.string()) if classes else pa.nulls(len(clients), pa.string()),
            "sender": pa.array([MBS, *self.log.femtocache_names], pa.string()),
            "outcomes": pa.array(_OUTCOMES),
        }
        self.tables = {name: ArrowRows(schema, names) for name, schema in SCHEMAS.items()}
        self.packed: dict[str, np.ndarray] = {"has": np.zeros(self.log.has_bits.shape, np.uint8)}  # as last recorded
        self.known_has = self.packed["has"].ravel().data
        self.positions: np.ndarray | None = None
        self.caches: np.ndarray | None = None
        self.signals: object = None

    def record(self, epoch: EpochRecord) -> None:
        self._record_transmissions(epoch)
        self._record_instance(epoch)
        self._record_requests(epoch.tally.local_hits + epoch.tally.served + epoch.tally.expired)
        for name, table in self.tables.items():
            if len(table.rows) >= _ROWS_PER_BATCH[name]:
                table.flush()

    def finish(self) -> dict[str, bytes]:
        """Each table as an Arrow stream. Requests are in the order in which they ended, and the unserved come last."""
        self._record_requests(self.cell.unserved())
        return {name: table.finish() for name, table in self.tables.items()}

    def _record_requests(self, requests: Iterable[Request]) -> None:
        self.tables["requests"].rows += [
            (
                request.client,
                request.client,  # which gives its class
                request.file,
                request.asked_epoch,
                request.asked_time,
                request.served_epoch,
                request.served_time,
                None if request.sender is None else request.sender + 1,
                request.attempts,
                request.outcome,
            )
            for request in sorted(requests, key=_AS_ASKED)
        ]

    def _record_transmissions(self, epoch: EpochRecord) -> None:
        first_own, overheard = len(epoch.channels) - len(epoch.own_channels), epoch.tally.overheard
        failed = {client: _OUTCOMES.index(cause) for client, (_, cause) in epoch.tally.failures.items()}
        self.tables["transmissions"].rows += [
            (
                epoch.number,
                channel.link + 1,
                index - first_own if index > first_own else 0,
                channel.start,
                channel.end,
                channel.files,
                (*channel.clients,),
                [failed.get(client, 0) for client in channel.clients] if failed else (0,) * len(channel.clients),
                sorted(overheard[channel]) if channel in overheard else (),
                channel.rate,
            )
            for index, channel in enumerate(epoch.channels)
        ]

    def _record_instance(self, epoch: EpochRecord) -> None:
        """Has sets and coverage change in the log only as reports are entered, so they are what the scheduler saw."""
        log, conditions, view = self.log, self.conditions, epoch.view
        few = _FEW * len(log.client_names) if len(log.client_names) > _LARGE else 0
        asking = view.clients_of(view.oldest)
        fixed: tuple[Any, ...] = (None,) * 6
        if epoch.number == 0:
            names = log.client_names, log.file_names, log.femtocache_names
            fixed = *names, conditions.cell_radius, self._largest_radius(), _flat(conditions.femtocache_positions)
        moved, self.positions = conditions.client_positions is not self.positions, conditions.client_positions
        placed, self.caches = log.caches is not self.caches, log.caches
        changed = self._bytes_written() if len(log.changed) < few else None
        self.tables["instances"].rows.append(
            (
                epoch.number,
                epoch.start_time,
                view.oldest.wants.tolist() if len(asking) < few else self._wants_of_all(view),
                conditions.down.nonzero()[0].tolist() if epoch.femtocaches_down else (),
                *fixed,
                _flat(self.positions) if moved else None,
                self._flips("has", log.has_bits) if changed is None else self._has_flips_at(changed),
                self._flips("caches", np.packbits(log.caches, axis=1)) if placed else None,
                self._flips("covers", np.packbits(log.in_range.T, axis=1)) if log.moved else None,
                asking if len(asking) < few else None,
                changed,
                *self._waiting(epoch),
                conditions.radii if epoch.number == 0 else None,
                *self._radio(epoch),
            )
        )

    def _wants_of_all(self, view: View) -> np.ndarray:
        wants = np.full(len(self.log.client_names), NOTHING, np.int32)
        wants[view.clients_of(view.oldest)] = view.oldest.wants
        return wants

    def _bytes_written(self) -> list[int]:
        places, width = set(self.log.written), self.log.has_bits.shape[1]
        for client in self.log.rewritten:
            places.update(range(client * width, (client + 1) * width))
        return sorted(places)

    def _largest_radius(self) -> float:
        return max(
            np.inf if radius is None else radius for radius in self.cell.point.femtocaches.values("radius") or [0]
        )

    def _radio(self, epoch: EpochRecord) -> tuple[Any, ...]:
        """The file size, the log's rates, and the true SNR from the MBS, where they are new."""
        signals, rates = self.conditions.signals, self.log.rates
        if signals is None or rates is None:
            return None, None, None
        is_new, self.signals = signals is not self.signals, signals
        return (
            self.log.nominal.file_size if epoch.number == 0 else None,
            self._flips("rates", rates.view(np.uint8)) if self.log.moved else None,
            _flat(signals.snr[:, -1]) if is_new else None,
        )

    def _waiting(self, epoch: EpochRecord) -> tuple[Any, ...]:
        """The view's requests, client by client, unless each client has just one new one; and those scheduled."""
        view, instance = epoch.view, epoch.schedule.instance
        scheduled = None if instance is view.oldest else view.requests_of(instance).tolist()
        requests = [request for listed in view.listed for request in listed]
        if len(requests) == len(view.listed) and {asked for asked, _ in requests} <= {epoch.number}:
            return None, None, None, scheduled
        return list(map(len, view.listed)), *zip(*requests, strict=True), scheduled

    def _flips(self, name: str, packed: np.ndarray) -> bytes | None:
        """The bits that differ from the last epoch's, compressed; None if none does."""
        if (known := self.packed.get(name)) is None:
            known = self.packed[name] = np.zeros(packed.shape, np.uint8)
        flips = np.bitwise_xor(known, packed, order="C")
        known[:] = packed
        return zlib.compress(flips.data, 1) if flips.any() else None

    def _has_flips_at(self, places: list[int]) -> bytes | None:
        """The same for some bytes of the Has sets."""
        known, now, flips = self.known_has, self.log.has_bytes, bytearray()
        for place in places:
            flips.append(known[place] ^ now[place])
            known[place] = now[place]
        # Setting zlib up in full takes longer than a small epoch does, so they are left to the table's own compression.
        stored = zlib.compressobj(0, zlib.DEFLATED, 9, 1)
        return stored.compress(flips) + stored.flush() if any(flips) else None


def _flat(positions: np.ndarray) -> np.ndarray:
    return positions.astype(np.float32).ravel()
