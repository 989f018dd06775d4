"""A run's results as compressed blocks, so that a long run is never in memory twice."""

from collections.abc import Iterator
from struct import Struct

import numpy as np
import pyarrow as pa

from simulator.measures.details import DETAIL

_HEADER = Struct("<4q")  # a block's columns, epochs and details, and its compressed length
_LEAST_EPOCHS = 1000


class PackedRows:
    def __init__(self) -> None:
        self._packed, self._columns, self._details, self._epochs = bytearray(), list[np.ndarray](), bytearray(), 0

    def add(self, columns: np.ndarray, details: np.ndarray) -> None:
        """Some epochs, with a row for each column."""
        self._columns.append(columns)
        self._details += details.tobytes()
        self._epochs += columns.shape[1]
        if self._epochs >= _LEAST_EPOCHS:
            self._pack()

    def finish(self) -> bytes:
        if self._epochs:
            self._pack()
        return bytes(self._packed)

    def _pack(self) -> None:
        columns = np.hstack(self._columns)
        block = pa.compress(columns.tobytes() + self._details, "zstd", asbytes=True)
        self._packed += _HEADER.pack(*columns.shape, len(self._details) // DETAIL.itemsize, len(block)) + block
        self._columns, self._details, self._epochs = [], bytearray(), 0


def blocks_in(packed: bytes) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each block's columns and details."""
    end = 0
    while end < len(packed):
        columns, epochs, details, length = _HEADER.unpack_from(packed, end)
        end, size = end + _HEADER.size + length, 8 * columns * epochs
        block = pa.decompress(packed[end - length : end], size + details * DETAIL.itemsize, "zstd", asbytes=True)
        yield np.frombuffer(block, count=size // 8).reshape(columns, epochs), np.frombuffer(block[size:], DETAIL)
