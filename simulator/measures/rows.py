"""The tables of a run's journal: rows are appended to them one by one, and then read all at once, by epoch."""

import math
from collections.abc import Sequence
from itertools import pairwise
from struct import Struct

import numpy as np


class Table:
    """Rows of numbers, of which the first is the epoch. `pack` turns a row into bytes, which `cells` grows by."""

    def __init__(self, *columns: str) -> None:
        self.columns, self.cells = ("epoch", *columns), bytearray()
        self.pack = Struct(f"{len(self.columns)}d").pack

    def add(self, *row: float) -> None:
        self.cells += self.pack(*row)

    def read(self, cells: bytes | bytearray, epochs: range) -> "Rows":
        return Rows(self.columns, np.frombuffer(cells).reshape(-1, len(self.columns)).T, epochs)

    def take(self, epochs: range) -> "Rows":
        """Remove all rows, which are of these epochs."""
        cells, self.cells = self.cells, bytearray()
        return self.read(cells, epochs)


class Rows:
    """Rows in the order of their `epoch`, with each column as an attribute. The methods give a value for each epoch."""

    def __init__(self, columns: Sequence[str], cells: np.ndarray, epochs: range) -> None:
        self.columns, self.cells, self.epochs = columns, cells, epochs
        self.place = (cells[0] - epochs.start).astype(np.intp)

    def __getattr__(self, column: str) -> np.ndarray:
        vars(self)[column] = values = self.cells[self.columns.index(column)]
        return values

    def __len__(self) -> int:
        return len(self.place)

    def where(self, chosen: np.ndarray) -> "Rows":
        return Rows(self.columns, self.cells[:, chosen], self.epochs)

    def count(self, each: np.ndarray | None = None) -> np.ndarray:
        """The rows; or the sum of a whole number, or a boolean, for `each`."""
        return np.bincount(self.place, each, len(self.epochs))

    def total(self, values: np.ndarray) -> np.ndarray:
        """Without rounding errors, so that amounts which cancel give exactly 0."""
        bounds, listed = self.place.searchsorted(np.arange(len(self.epochs) + 1)).tolist(), values.tolist()
        return np.array([math.fsum(listed[first:last]) if first < last else 0.0 for first, last in pairwise(bounds)])

    def mean(self, values: np.ndarray) -> np.ndarray:
        return share(self.total(values), self.count())

    def most(self, values: np.ndarray) -> np.ndarray:
        """NaN in an epoch without rows."""
        found = np.full(len(self.epochs), np.nan)
        np.fmax.at(found, self.place, values)
        return found


def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """NaN where the whole is 0."""
    return part / np.where(whole, whole, np.nan)
