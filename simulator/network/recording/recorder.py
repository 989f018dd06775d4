"""Recording a run: every request, every transmission and every epoch's view, as Arrow tables."""

from collections import deque
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from simulator.coding.instance import MBS, SENDER_KINDS
from simulator.measures.requests import EXPIRED, LOCAL_HIT, ON_AIR, PENDING, SERVED, Stage
from simulator.measures.rows import Rows
from simulator.measures.stretch import Stretch
from simulator.network.air.packet import THE_MBS, Packet
from simulator.network.cell import Cell
from simulator.network.clock import Epoch
from simulator.network.recording.snapshots import Snapshots
from simulator.network.recording.tables import SCHEMAS

Table = dict[str, Any]
_OUTCOMES = np.array([*[PENDING] * Stage.LOCAL_HIT, LOCAL_HIT, SERVED, EXPIRED, EXPIRED], object)  # by stage


def _place(requests: Rows) -> np.ndarray:
    """Orders a client's unserved requests: the pending ones as they were taken up, and then the backlog."""
    return np.where(requests.stage == Stage.BACKLOG, np.finfo(float).max, 1 + requests.taken_epoch)


class Recorder:
    def __init__(self, cell: Cell) -> None:
        self.cell, self.snapshots, point = cell, Snapshots(cell), cell.point
        # Rows become compressed bytes as they come, so that a long run holds few Python objects.
        options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
        self.sinks = {name: pa.BufferOutputStream() for name in SCHEMAS}
        self.writers = {name: pa.ipc.new_stream(self.sinks[name], SCHEMAS[name], options=options) for name in SCHEMAS}
        self.files, self.classes = pa.array(point.file_names), pa.array(point.clients.class_of, pa.string())
        # The MBS comes first, then the femtocaches, and then the clients, as in SENDER_KINDS.
        self.senders = pa.array([MBS, *cell.log.femtocache_names, *cell.log.client_names])
        self.offsets = np.array([-THE_MBS, 1, 1 + point.femtocaches.count])  # by kind: from a number to its place there
        self.views, self.watched = list[Table](), 0
        self.unwritten: deque[Packet] = deque()  # they are written in the order of their starts, once they have ended

    def watch(self, epoch: Epoch | None) -> None:
        """An epoch has finished, or everyone has slept through some."""
        self.unwritten += epoch.packets if epoch else ()
        count = self.cell.journal.epoch - self.watched
        self.views += [self.snapshots.take(epoch)] * count
        self.watched += count

    def record(self, stretch: Stretch) -> None:
        """Write the epochs that have been watched."""
        is_ended = stretch.requests.stage >= Stage.LOCAL_HIT
        ended, before = stretch.requests.where(is_ended), stretch.before.where(is_ended)
        kind = np.minimum(ended.stage, Stage.EXPIRED)
        ties = ended.number, (kind == Stage.EXPIRED) * before.is_late * _place(before), ended.served_time, kind
        self._write_requests(ended.where(np.lexsort((*ties, ended.client, ended.asked_epoch, ended.epoch))))
        packets = []
        while self.unwritten and self.unwritten[0].end_time <= stretch.epochs.end_time[-1]:
            packets.append(self.unwritten.popleft())
        self._write_packets(packets)
        views = {name: [row.get(name) for row in self.views] for name in SCHEMAS["instances"].names}
        self._write("instances", views | {"epoch": stretch.epochs.epochs, "start_time": stretch.epochs.start_time})
        self.views = []

    def finish(self) -> dict[str, bytes]:
        """Each table as an Arrow stream. Requests are in the order in which they ended, and the unserved come last."""
        left = self.cell.journal.carried
        order = np.lexsort((left.number, _place(left), left.client, left.asked_epoch))
        self._write_requests(left.where(order))
        self._write_packets(self.unwritten)
        for writer in self.writers.values():
            writer.close()
        return {name: sink.getvalue().to_pybytes() for name, sink in self.sinks.items()}

    def _write(self, table: str, columns: Table) -> None:
        self.writers[table].write_batch(pa.RecordBatch.from_pydict(columns, SCHEMAS[table]))

    def _write_requests(self, rows: Rows) -> None:
        library, is_served, is_hit = self.cell.library, rows.stage == Stage.SERVED, rows.stage == Stage.LOCAL_HIT
        client, file, kind = (column.astype(int) for column in (rows.client, rows.file, rows.kind))
        unanswered = ~is_served & ~is_hit
        whole = {name: getattr(rows, name).astype(int) for name in ("asked_epoch", "attempts", "lacked", "missing")}
        self._write(
            "requests",
            whole
            | {
                "client": self.senders.take(self.offsets[-1] + client),
                "class": self.classes.take(client) if len(self.classes) else pa.nulls(len(rows)),
                "file": self.files.take(file),
                "asked_time": rows.asked_time,
                "sent_epoch": pa.array(rows.sent_epoch.astype(int), mask=rows.sent_epoch < 0),
                "served_epoch": pa.array(rows.epoch.astype(int), mask=unanswered),
                "served_time": pa.array(rows.served_time, mask=unanswered),
                "sender": self.senders.take(pa.array(self.offsets[kind] + rows.sender.astype(int), mask=kind < 0)),
                "sender_kind": pa.array(SENDER_KINDS).take(pa.array(kind, mask=kind < 0)),
                "outcome": _OUTCOMES[rows.stage.astype(int)],
                "size": library.sizes[file],
                "pieces": library.pieces.counts[file],
            },
        )

    def _write_packets(self, rows: Sequence[Packet]) -> None:
        clients, pieces = self.cell.log.client_names, self.cell.log.piece_names
        plain = "epoch", "channel", "start_time", "end_time", "rate"
        self._write(
            "transmissions",
            {name: list(map(attrgetter(name), rows)) for name in plain}
            | {
                "sender": [packet.sender.name for packet in rows],
                "kind": [packet.sender.kind for packet in rows],
                "files": [[pieces[piece] for piece in packet.pieces] for packet in rows],
                "clients": [[clients[client] for client in packet.clients] for packet in rows],
                "outcomes": [[packet.outcomes.get(client, ON_AIR) for client in packet.clients] for packet in rows],
                "overheard_by": [[clients[client] for client in sorted(packet.overheard_by)] for packet in rows],
            },
        )
