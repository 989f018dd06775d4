"""Reading a recorded run back, epoch by epoch."""

import zlib
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.dataset import Expression, field

from simulator.coding import Instance, View
from simulator.coding.links import NOMINAL, Links
from simulator.coding.neighbours import Neighbours
from simulator.errors import InputError
from simulator.network.recording.tables import NOTHING


class _Bits(NamedTuple):
    """A boolean matrix, packed by rows."""

    packed: np.ndarray
    columns: int

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "_Bits":
        return cls(np.zeros((rows, (columns + 7) // 8), np.uint8), columns)

    def flip(self, flips: bytes | None, places: list[int] | None) -> None:
        """Become the next epoch's matrix."""
        if flips is not None:
            changes = np.frombuffer(zlib.decompress(flips), np.uint8)
            self.packed.reshape(-1)[slice(None) if places is None else places] ^= changes

    def copy(self, rows: np.ndarray | slice = slice(None)) -> "_Bits":
        return _Bits(self.packed[rows].copy(), self.columns)

    def rows(self) -> np.ndarray:
        return np.unpackbits(self.packed, axis=1, count=self.columns).view(bool)


@dataclass(frozen=True, eq=False, repr=False)
class RecordedEpoch:
    """One epoch as the MBS saw it, and where everyone really was.

    Attributes:
        epoch: its number, from 0.
        start_time: simulated seconds at its start.
        asking: the number in the cell of each client whose request was in the log.
        wants: the oldest request of each of them.
        client_positions: of all the cell's clients, in metres from the MBS.
        down: the numbers of the femtocaches that were down.
        snr: with the radio on, each client's signal-to-noise ratio from the MBS, in dB; otherwise None.
    """

    epoch: int
    start_time: float
    asking: np.ndarray
    wants: np.ndarray
    client_positions: np.ndarray
    down: np.ndarray
    snr: np.ndarray | None
    _matrices: dict[str, _Bits]
    _recording: "Recording"
    _row: dict[str, Any]
    _neighbours: Neighbours | None

    @cached_property
    def waiting(self) -> list[list[tuple[int, int]]]:
        """For each client that is `asking`, its requests in the log, oldest first: the epoch asked and the file.

        Results in format 1 have no ages, and give this epoch.
        """
        clients, asked, files = self._recording.logged(self.epoch)
        requests = zip(asked.tolist(), files.tolist(), strict=True)
        return [list(islice(requests, count)) for count in np.unique(clients, return_counts=True)[1].tolist()]

    @property
    def busy(self) -> np.ndarray:
        """The numbers of the femtocaches that were still sending an earlier epoch's packet."""
        return np.array(self._row.get("busy") or [], int)

    @cached_property
    def scheduled(self) -> Instance:
        """The instance of the requests that the scheduler chose to serve; `instance`, unless it took a `view`."""
        if (chosen := self._row.get("scheduled")) is None:
            return self.instance
        return View(self.instance, self.asking.tolist(), self.waiting, np.empty(0), epoch=self.epoch).instance(chosen)

    @cached_property
    def instance(self) -> Instance:
        """What the scheduler was given. Its clients are those `asking`."""
        has, caches, covers = (self._matrices[name] for name in ("has", "caches", "covers"))
        usable, run = covers.rows()[:, self.asking], self._recording
        usable[self.down] = usable[self.busy] = False
        names = [run.client_names[client] for client in self.asking], run.file_names, run.femtocache_names
        return Instance(self.wants, has.rows(), caches.rows(), usable, *names, self._links(), self._neighbours)

    @property
    def rates(self) -> np.ndarray | None:
        """With the radio on, the log's bit/s for all the cell's clients: from each femtocache, and then the MBS."""
        return self._matrices["rates"].packed.view(float) if "rates" in self._matrices else None

    def _links(self) -> Links:
        if self.rates is None or self._recording.file_size is None:
            return NOMINAL
        rates = self.rates[self.asking].T
        return Links(self._recording.file_size, rates[-1], rates[:-1])


class Recording:
    """One recorded run.

    Its `client_names`, `file_names` and `femtocache_names` are by number. `cell_radius` and `femtocache_positions` are
    in metres from the MBS. `femtocache_radii` has each femtocache's radius, and `femtocache_radius` the largest; full
    coverage is infinite. `file_size` is None unless the radio was on, and `d2d_channel` and `d2d_range` unless D2D was.
    """

    def __init__(self, read: Callable[..., pa.Table], run: Expression) -> None:
        """`read` takes a table's name and Arrow's `filter` and `columns`; `run` selects this run's rows."""
        self._read, self._run = read, run
        self._instances = read("instances", filter=run)
        first = self._instances.slice(0, 1).to_pylist()[0]
        self.client_names: list[str] = first["client_names"]
        self.file_names: list[str] = first["file_names"]
        self.femtocache_names: list[str] = first["femtocache_names"]
        self.cell_radius: float = first["cell_radius"]
        self.femtocache_radius: float = first["femtocache_radius"]
        self.femtocache_positions = np.reshape(first["femtocache_positions"], (-1, 2))
        self.femtocache_radii = np.array(
            first.get("femtocache_radii") or [self.femtocache_radius] * len(self.femtocache_names)
        )
        self.file_size: float | None = first.get("file_size")
        self.d2d_channel: str | None = first.get("d2d_channel")
        self.d2d_range: float | None = first.get("d2d_range")

    def __len__(self) -> int:
        """How many epochs it has."""
        return len(self._instances)

    @cached_property
    def transmissions(self) -> pd.DataFrame:
        """This run's rows of `transmissions.parquet`."""
        return self.transmissions_in(range(len(self)))

    def transmissions_in(self, epochs: Iterable[int]) -> pd.DataFrame:
        """The rows of some epochs, without loading the others."""
        chosen = field("epoch").isin(pa.array(epochs, pa.int32()))
        return self._read("transmissions", filter=self._run & chosen).to_pandas()

    def read(self, table: str, columns: list[str]) -> pa.Table:
        """Some columns of this run's rows of `transmissions`, `requests` or `instances`, as they are stored."""
        if table == "instances":
            return self._instances.select(columns)
        return self._read(table, filter=self._run, columns=columns)

    @cached_property
    def packet_counts(self) -> np.ndarray:
        """How many transmissions each epoch has."""
        epochs = self.read("transmissions", ["epoch"])["epoch"]
        return np.bincount(epochs.to_numpy(), minlength=len(self))

    def epochs(self, chosen: Container[int] | None = None) -> Iterator[RecordedEpoch]:
        """The `chosen` epochs, or all, in order."""
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        shapes = {"has": (clients, files), "caches": (femtocaches, files), "covers": (femtocaches, clients)}
        if self.file_size is not None:
            shapes["rates"] = clients, 64 * (femtocaches + 1)  # the bits of a double for each sender
        snr = None
        matrices, positions = {name: _Bits.zeros(*shape) for name, shape in shapes.items()}, np.empty((0, 2))
        kept: dict[str, _Bits] = {}
        for epoch in range(len(self)):
            (row,) = self._instances.slice(epoch, 1).to_pylist()
            for name, matrix in matrices.items():
                matrix.flip(row[name], row.get(f"{name}_bytes"))
                if row[name] is not None:
                    kept.pop(name, None)
            if row["client_positions"]:
                positions = np.reshape(row["client_positions"], (-1, 2))
            if row.get("snr"):
                snr = np.array(row["snr"])
            if chosen is None or epoch in chosen:
                (asking, wants), down = self._asking(epoch), np.array(row["down"], int)
                for name in matrices.keys() - {"has"}:  # one copy serves until the matrix changes
                    kept[name] = kept.get(name) or matrices[name].copy()
                now = kept | {"has": matrices["has"].copy(asking)}
                neighbours = self._neighbours(row, asking, matrices["has"])
                yield RecordedEpoch(
                    epoch, row["start_time"], asking, wants, positions, down, snr, now, self, row, neighbours
                )

    def caches(self, epochs: Iterable[int]) -> Iterator[np.ndarray]:
        """For each of some rising epochs, `caches[femtocache, file]`. It is the same array until it changes."""
        bits, column = _Bits.zeros(len(self.femtocache_names), len(self.file_names)), self._instances["caches"]
        changes, caches = deque(np.flatnonzero(column.is_valid()).tolist()), bits.rows()
        for epoch in epochs:
            if changes and changes[0] <= epoch:
                while changes and changes[0] <= epoch:
                    bits.flip(column[changes.popleft()].as_py(), None)
                caches = bits.rows()
            yield caches

    def has_changes(self, clients: Sequence[int] | None = None) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each epoch by whose start the Has sets have changed, with the gains and the losses: rows of (client, piece).

        The gains of epoch 0 are the initial Has sets, and those of epoch n came in epoch n - 1. They are as the MBS's
        log has them, so a report that is late or lost delays them. `clients` are the numbers of those to follow.
        """
        column, width = self._instances["has"], (len(self.file_names) + 7) // 8
        held, is_followed = np.zeros(len(self.client_names) * width, np.uint8), np.zeros(len(self.client_names), bool)
        is_followed[slice(None) if clients is None else list(clients)] = True
        for epoch in np.flatnonzero(column.is_valid()).tolist():
            flips = np.frombuffer(zlib.decompress(column[epoch].as_py()), np.uint8)
            if (places := self._cell("has_bytes", epoch)) is None:
                flips = flips[places := np.flatnonzero(flips)]
            kept = is_followed[places // width]
            flips, places = flips[kept], places[kept]
            held[places] ^= flips
            byte, bit = np.unpackbits(flips[:, None], axis=1).nonzero()
            changes = np.column_stack(np.divmod(8 * places[byte] + bit, 8 * width))
            is_gain = held[places[byte]] & (128 >> bit) > 0
            yield epoch, changes[is_gain], changes[~is_gain]

    def logged(self, epoch: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`RecordedEpoch.waiting` as arrays: each entry's client, the epoch in which it was asked, and its file."""
        asking, wants = self._asking(epoch)
        if (counts := self._cell("request_counts", epoch)) is None:
            return asking, np.full(len(asking), epoch), wants
        entries, ends = self._requests
        places = (ends[epoch] - counts.cumsum()).repeat(counts) + np.arange(counts.sum())
        return asking.repeat(counts), entries[0, places], entries[1, places]

    @cached_property
    def _requests(self) -> tuple[np.ndarray, dict[int, np.ndarray]]:
        """The stored requests, client by client; and for each epoch, where those of its asking clients end in them."""
        stored, ends, owners = np.zeros(len(self.client_names), int), {}, [np.empty(0, int)]
        for epoch in range(len(self)):
            if (counts := self._cell("request_counts", epoch)) is not None:
                asking, kept = self._asking(epoch)[0], self._cell("request_kept", epoch)
                added = counts if kept is None else counts - kept
                stored[asking] += added
                ends[epoch] = asking, stored[asking]
                owners.append(asking.repeat(added))
        entries = np.array(
            [pc.list_flatten(self._instances[name]) for name in ("request_epochs", "request_files")], int
        )
        starts, order = stored.cumsum() - stored, np.concatenate(owners).argsort(kind="stable")
        return entries[:, order], {epoch: starts[asking] + end for epoch, (asking, end) in ends.items()}

    def _asking(self, epoch: int) -> tuple[np.ndarray, np.ndarray]:
        """The clients, and each one's oldest request."""
        asking, wants = self._cell("asking", epoch), self._cell("wants", epoch)
        assert wants is not None
        return (np.flatnonzero(wants != NOTHING), wants[wants != NOTHING]) if asking is None else (asking, wants)

    def _cell(self, column: str, epoch: int) -> np.ndarray | None:
        """Earlier formats lack some columns."""
        values = self._instances[column][epoch].values if column in self._instances.schema.names else None
        return None if values is None else values.to_numpy().astype(int)

    def _neighbours(self, row: dict[str, Any], asking: np.ndarray, has: _Bits) -> Neighbours | None:
        if self.d2d_channel is None:
            return None
        return Neighbours.in_cell(
            self.client_names,
            has.packed,
            asking=asking,
            helper=np.array(row["d2d_senders"] or [], np.int64),
            listener=np.array(row["d2d_listeners"] or [], np.int64),
            rate=np.array(row["d2d_rates"] or [], float),
            shared=self.d2d_channel == "shared",
        )

    def epoch(self, number: int) -> RecordedEpoch:
        """One epoch, numbered from 0. To read many, `epochs` is quicker."""
        check_epoch(self, number)
        return next(self.epochs([number]))


def check_epoch(recording: Recording, epoch: int) -> None:
    if epoch not in range(len(recording)):
        raise InputError(f"there is no epoch {epoch}: the run has epochs 0 to {len(recording) - 1}")
