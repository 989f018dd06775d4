"""How files are cut into pieces of one size. A packet is an XOR of pieces, so to a scheduler each piece is a file."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np


def piece_counts(sizes: np.ndarray, per_file: int) -> np.ndarray:
    """How many pieces each file has, given its size as a multiple of `file_size`. The last piece is padded."""
    return np.maximum(np.ceil((sizes * per_file).round(9)), 1).astype(np.int64)


class Pieces:
    """The pieces are numbered through the library, file by file. If each file is one piece, it has the file's number.

    Attributes:
        counts: how many pieces each file has.
        per_file: how many make a file of `file_size`, the unit of storage.
        starts: each file's first piece, and then the number of all pieces.
        of: each file's pieces.
        file_of: each piece's file.
    """

    def __init__(self, counts: np.ndarray, per_file: int = 1) -> None:
        self.counts, self.per_file = counts, per_file
        self.starts, self.file_of = np.append(0, counts.cumsum()), np.arange(len(counts)).repeat(counts)
        self.of = [range(first, last) for first, last in pairwise(self.starts.tolist())]
        self.are_whole_files = len(self.file_of) == len(counts)

    def __len__(self) -> int:
        return len(self.file_of)

    @property
    def sizes(self) -> np.ndarray:
        """The room that each file takes, in files of `file_size`."""
        return self.counts / self.per_file

    def of_files(self, files: np.ndarray) -> np.ndarray:
        counts = self.counts[files]
        return (self.starts[files] - (counts.cumsum() - counts)).repeat(counts) + np.arange(counts.sum())

    def names(self, files: Sequence[str]) -> Sequence[str]:
        """The pieces' names, given the files'. The second piece of f7 is f7.2."""
        if self.are_whole_files:
            return files
        return [f"{name}.{piece + 1}" for file, name in enumerate(files) for piece in range(self.counts[file])]

    def whole_among(self, held: Collection[int]) -> Collection[int]:
        """The files of which all pieces are held, now and as `held` changes."""
        return held if self.are_whole_files else _WholeFiles(self, held)


class _WholeFiles(Collection[int]):
    def __init__(self, pieces: Pieces, held: Collection[int]) -> None:
        self.pieces, self.held = pieces, held

    def __contains__(self, file: int) -> bool:  # type: ignore[override]
        return all(piece in self.held for piece in reversed(self.pieces.of[file]))

    def __iter__(self) -> Iterator[int]:
        counts = np.bincount(self.pieces.file_of[list(self.held)], minlength=len(self.pieces.counts))
        return iter(np.flatnonzero(counts == self.pieces.counts).tolist())

    def __len__(self) -> int:
        return sum(1 for _ in self)
