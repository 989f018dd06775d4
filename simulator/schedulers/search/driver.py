"""What the tabu searches share: they make their moves in slices, and can be continued."""

import math
from abc import ABC, abstractmethod
from time import perf_counter

import numpy as np

DEFAULT_MOVES = 10_000


class Search(ABC):
    """A tabu search. `best` is the best channels so far, with the MBS's numbered densely."""

    slice_size: int
    """A move's time grows with the clients. A slice of so many moves times clients takes some milliseconds."""

    def __init__(self, start: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> None:
        self.best, self.weights, self.rng, self.move = start.copy(), weights, rng, 0
        self.state = self.best, start.copy(), weights, np.zeros((len(start), 64), np.int64)

    @property
    @abstractmethod
    def cost(self) -> float:
        """What `best` costs."""

    @abstractmethod
    def make_moves(self, draws: np.ndarray, enough: int) -> None:
        """Have a kernel make a move on `state` for each of these random numbers."""

    def run(self, moves: int, enough: int = 0, deadline: float = math.inf) -> None:
        """Make `moves` more moves, but stop at a cost of `enough` or when `perf_counter()` passes `deadline`."""
        # Returning to Python between slices lets it see the deadline, and Ctrl-C.
        while moves > 0 and self.cost > enough and perf_counter() < deadline:
            draws = self.rng.integers(2**63, size=min(moves, 1 + self.slice_size // (100 + len(self.best))))
            self.make_moves(draws, enough)
            self.move, moves = self.move + len(draws), moves - len(draws)
