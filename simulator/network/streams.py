"""Random streams: one for each replication and purpose, so that no choice shifts the numbers of another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.choices.choice import Choice

# A purpose's position selects its stream, so new ones go at the end.
PURPOSES = (
    "femtocache positions",
    "client positions",
    "placement",
    "first has sets",
    "popularity",
    "requests",
    "payloads",
    "scheduler",
    "mobility",
    "eviction",
    "overhearing",
    "erasure",
    "report loss",
    "report delay",
    "outage",
)


@dataclass(frozen=True)
class Streams:
    seed: int
    replication: int

    def rng(self, purpose: str, *owner: int) -> np.random.Generator:
        """The stream for a purpose; with `owner`, one client's own."""
        key = (self.replication, PURPOSES.index(purpose), *owner)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def bind(self, choice: Choice, purpose: str, *owner: int) -> Callable[..., Any]:
        return choice.bind(lambda: self.rng(purpose, *owner))
