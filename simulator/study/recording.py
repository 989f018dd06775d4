"""Reading a recorded run back, epoch by epoch."""

import zlib
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.dataset import Expression, field

from simulator.coding import Instance
from simulator.errors import InputError
from simulator.network.log import NOTHING


@dataclass(frozen=True, eq=False)
class RecordedEpoch:
    """One epoch as the MBS saw it, and where everyone really was.

    Attributes:
        instance: what the scheduler was given. It has only the clients whose request was in the log.
        asking: the number in the cell of each of the instance's clients.
        client_positions: of all the cell's clients, in metres from the MBS.
        down: the numbers of the femtocaches that were down.
    """

    epoch: int
    start_time: float
    instance: Instance
    asking: np.ndarray
    client_positions: np.ndarray
    down: np.ndarray


class _Bits:
    """A boolean matrix, packed by rows, that follows the flips recorded for each epoch."""

    def __init__(self, rows: int, columns: int) -> None:
        self.packed, self.columns = np.zeros((rows, (columns + 7) // 8), np.uint8), columns

    def flip(self, flips: bytes | None) -> None:
        if flips is not None:
            self.packed ^= np.frombuffer(zlib.decompress(flips), np.uint8).reshape(self.packed.shape)

    def rows(self, chosen: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.unpackbits(self.packed[chosen], axis=1, count=self.columns).view(bool)


class Recording:
    """One recorded run. `femtocache_radius` is infinite for full coverage."""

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

    @cached_property
    def packet_counts(self) -> np.ndarray:
        """How many transmissions each epoch has."""
        epochs = self._read("transmissions", filter=self._run, columns=["epoch"])["epoch"]
        return np.bincount(epochs.to_numpy(), minlength=len(self))

    def epochs(self, chosen: Container[int] | None = None) -> Iterator[RecordedEpoch]:
        """The `chosen` epochs, or all, in order."""
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        has, caches, covers = _Bits(clients, files), _Bits(femtocaches, files), _Bits(femtocaches, clients)
        positions: list[float] = []
        for index in range(len(self)):
            (row,) = self._instances.slice(index, 1).to_pylist()
            for matrix, column in ((has, "has"), (caches, "caches"), (covers, "covers")):
                matrix.flip(row[column])
            positions = row["client_positions"] or positions
            if chosen is None or row["epoch"] in chosen:
                wants, down = np.array(row["wants"]), np.array(row["down"], int)
                asking = np.flatnonzero(wants != NOTHING)
                usable = covers.rows()[:, asking]
                usable[down] = False
                names = [self.client_names[client] for client in asking], self.file_names, self.femtocache_names
                instance = Instance(wants[asking], has.rows(asking), caches.rows(), usable, *names)
                yield RecordedEpoch(
                    row["epoch"], row["start_time"], instance, asking, np.reshape(positions, (-1, 2)), down
                )

    def epoch(self, number: int) -> RecordedEpoch:
        if number not in range(len(self)):
            raise InputError(f"there is no epoch {number}: the run has epochs 0 to {len(self) - 1}")
        return next(self.epochs([number]))
