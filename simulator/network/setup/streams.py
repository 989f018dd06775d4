"""Random streams: one for each replication and purpose, so that no choice shifts the numbers of another."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
    "initial requests",
    "file order",
    "measures",
    "path loss",
    "shadowing",
    "fading",
    "link",
    "sizes",
    "client erasure",
    "caching",
    "femtocache eviction",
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

    def bind_for_each(self, choice: Choice, purpose: str) -> Callable[[int], Callable[..., Any]]:
        """Gives each client's policy. A function draws from the client's own stream; a class is made once for all."""
        shared = self.bind(choice, purpose) if choice.is_class or not choice.takes("rng") else None
        takes_client = choice.takes("client")

        def policy(client: int) -> Callable[..., Any]:
            bound = shared or self.bind(choice, purpose, client)
            return partial(bound, client=client) if takes_client else bound

        return policy


def owned(group: int) -> tuple[int, ...]:
    """The owner of a group's stream. The first group has the purpose's own, as when there are no classes."""
    return (group,) if group else ()
