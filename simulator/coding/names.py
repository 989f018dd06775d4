"""From sets of names, as an instance file has them, to arrays."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np


def look_up(names: Sequence[str], numbers: Mapping[str, int]) -> np.ndarray:
    """The number of each name. This is most of the work of reading an instance, so it loops only in C."""
    found = itemgetter(*names)(numbers) if len(names) > 1 else [numbers[name] for name in names]
    return np.frombuffer(struct.Struct(f"{len(names)}q").pack(*found), np.int64)


def number_files(
    entries: Iterable[Mapping[str, Any]], files: Mapping[str, int]
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The files that the entries want, all those that they hold, and how many each holds. Looks up names in order."""
    mentions: list[str] = []
    wanted_at, sizes = [], []
    for entry in entries:
        held = ()
        for key in entry:
            if key == "has":
                held = entry[key]
                mentions += held
            elif key == "wants":
                wanted_at.append(len(mentions))
                mentions.append(entry[key])
        sizes.append(len(held))
    numbers, is_held = look_up(mentions, files), np.ones(len(mentions), bool)
    is_held[wanted_at] = False
    return numbers[~is_held], numbers[is_held], sizes


def membership(members: np.ndarray, sizes: Sequence[int], columns: int) -> np.ndarray:
    """A boolean matrix with a row for each set, given the sets' members end to end."""
    matrix = np.zeros(len(sizes) * columns, bool)
    matrix[(np.arange(len(sizes)) * columns).repeat(sizes) + members] = True
    return matrix.reshape(len(sizes), columns)
