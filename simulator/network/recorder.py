"""Recording a run: every transmission, and every epoch's instance, as two Arrow tables."""

import zlib
from typing import Any

import numpy as np
import pyarrow as pa

from simulator.coding.instance import MBS
from simulator.network.cell import Cell
from simulator.network.log import NOTHING
from simulator.network.record import DECODED, EpochRecord

_NAMES = pa.list_(pa.string())
_POSITIONS = pa.list_(pa.float32())

SCHEMAS = {
    "transmissions": pa.schema(
        {
            "epoch": pa.int32(),
            "sender": pa.string(),
            "channel": pa.int32(),
            "start_time": pa.float64(),
            "end_time": pa.float64(),
            "files": _NAMES,
            "clients": _NAMES,
            "outcomes": _NAMES,
            "overheard_by": _NAMES,
        }
    ),
    # From `client_names` on, a cell is null where its value is that of the epoch before.
    "instances": pa.schema(
        {
            "epoch": pa.int32(),
            "start_time": pa.float64(),
            "wants": pa.list_(pa.int32()),
            "down": pa.list_(pa.int32()),
            "client_names": _NAMES,
            "file_names": _NAMES,
            "femtocache_names": _NAMES,
            "cell_radius": pa.float64(),
            "femtocache_radius": pa.float64(),
            "femtocache_positions": _POSITIONS,
            "client_positions": _POSITIONS,
            "has": pa.binary(),
            "caches": pa.binary(),
            "covers": pa.binary(),
        }
    ),
}
_ROWS_PER_BATCH = 1000


class _Table:
    """Rows that become compressed Arrow bytes as they come, so that a long run holds few Python objects."""

    def __init__(self, schema: pa.Schema) -> None:
        self.schema, self.sink = schema, pa.BufferOutputStream()
        self.writer = pa.ipc.new_stream(
            self.sink, schema, options=pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
        )
        self.rows: list[tuple[Any, ...]] = []

    def flush(self, at_least: int) -> None:
        if len(self.rows) >= at_least:
            columns = zip(*self.rows, strict=True)
            self.writer.write_batch(
                pa.record_batch(
                    [pa.array(column, field.type) for column, field in zip(columns, self.schema, strict=True)],
                    schema=self.schema,
                )
            )
            self.rows = []

    def finish(self) -> bytes:
        self.flush(1)
        self.writer.close()
        return self.sink.getvalue().to_pybytes()


class Recorder:
    def __init__(self, cell: Cell) -> None:
        self.conditions, self.log = cell.conditions, cell.controller.log
        self.client_names = self.log.client_names.tolist()
        self.tables = {name: _Table(schema) for name, schema in SCHEMAS.items()}
        self.packed: dict[str, np.ndarray] = {}
        self.positions: np.ndarray | None = None

    def record(self, epoch: EpochRecord) -> None:
        self._record_transmissions(epoch)
        self._record_instance(epoch)
        for table in self.tables.values():
            table.flush(_ROWS_PER_BATCH)

    def finish(self) -> dict[str, bytes]:
        """Each table as an Arrow stream."""
        return {name: table.finish() for name, table in self.tables.items()}

    def _record_transmissions(self, epoch: EpochRecord) -> None:
        clients, files, senders = self.client_names, self.log.file_names, self.log.femtocache_names
        first_own = sum([channel.femtocache is not None for channel in epoch.channels])
        self.tables["transmissions"].rows += [
            (
                epoch.number,
                MBS if channel.femtocache is None else senders[channel.femtocache],
                max(index - first_own, 0),
                channel.start,
                channel.end,
                [files[file] for file in channel.files],
                [clients[client] for client in channel.clients],
                [epoch.tally.failures.get(client, DECODED) for client in channel.clients],
                [clients[client] for client in sorted(epoch.tally.overheard.get(channel, ()))],
            )
            for index, channel in enumerate(epoch.channels)
        ]

    def _record_instance(self, epoch: EpochRecord) -> None:
        """The log changes only as an epoch's reports are entered, so it still holds what the scheduler saw."""
        log, conditions = self.log, self.conditions
        wants = np.full(len(self.client_names), NOTHING, np.int32)
        wants[epoch.asking] = epoch.schedule.instance.wants
        fixed: tuple[Any, ...] = (None,) * 6
        if epoch.number == 0:
            sites = conditions.femtocache_positions.astype(np.float32).ravel()
            fixed = (
                self.client_names,
                log.file_names,
                log.femtocache_names,
                conditions.cell_radius,
                conditions.radius,
                sites,
            )
        moved, self.positions = conditions.client_positions is not self.positions, conditions.client_positions
        self.tables["instances"].rows.append(
            (
                epoch.number,
                epoch.start_time,
                wants,
                np.flatnonzero(conditions.down).astype(np.int32),
                *fixed,
                self.positions.astype(np.float32).ravel() if moved else None,
                self._flips("has", log.has_bits),
                self._flips("caches", np.packbits(log.caches, axis=1)),
                self._flips("covers", np.packbits(log.covers, axis=1)),
            )
        )

    def _flips(self, name: str, packed: np.ndarray) -> bytes | None:
        """The bits that differ from the last epoch's, packed row by row and compressed; None if none does."""
        if (known := self.packed.get(name)) is None:
            known = self.packed[name] = np.zeros_like(packed)
        known ^= packed
        flips = zlib.compress(known.data, 1) if known.any() else None
        known[:] = packed
        return flips
