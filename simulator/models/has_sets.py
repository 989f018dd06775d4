"""What each client holds at the start: a placement returns, for each of `count` clients, the numbers of its files."""

from collections.abc import Sequence

import numpy as np

from simulator.errors import SimulationError
from simulator.registry import Registry

HAS_SETS = Registry("client placement", "popularity", "count", "initial_files")


@HAS_SETS.register("popular")
def popular(popularity: np.ndarray, count: int, initial_files: int, rng: np.random.Generator) -> np.ndarray:
    """The paper's: `initial_files` drawn by popularity, as if the client had asked for them before."""
    if (available := np.count_nonzero(popularity)) < initial_files:
        raise SimulationError(
            f"clients.initial_files is {initial_files}, but only {available} files are ever requested"
        )
    has_sets, block = np.empty((count, initial_files), np.int32), max(1, 100_000 // len(popularity))
    for first in range(0, count if initial_files else 0, block):
        # A race of exponential clocks finishes in the order of successive weighted draws.
        with np.errstate(divide="ignore"):
            times = rng.standard_exponential((min(block, count - first), len(popularity))) / popularity
        winners = np.argpartition(times, initial_files - 1, axis=1)[:, :initial_files]
        order = np.take_along_axis(times, winners, axis=1).argsort(axis=1)
        has_sets[first : first + block] = np.take_along_axis(winners, order, axis=1)
    return has_sets


@HAS_SETS.register("random")
def at_random(popularity: np.ndarray, count: int, initial_files: int, rng: np.random.Generator) -> np.ndarray:
    """`initial_files` drawn uniformly, whatever their popularity."""
    return popular(np.ones_like(popularity), count, initial_files, rng)


@HAS_SETS.register("explicit")
def explicit(
    popularity: np.ndarray, count: int, initial_files: int, *, files: list[list[str]]
) -> Sequence[Sequence[object]]:
    """The given files: a list of names for each client."""
    return files  # the scenario has turned the names into numbers
