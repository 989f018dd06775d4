"""How clients move: a model is a generator that yields everyone's position after each further `step` seconds."""

from collections.abc import Iterator

import numpy as np

from simulator.models.layout import uniform_in_cell
from simulator.quantities import MetresPerSecond, Seconds
from simulator.registry import Registry

MOBILITIES = Registry("mobility model", "positions", "radius", "step")

_MOST_LEGS = 1000
"""After this many legs in one step a walker has long forgotten where it began, so the rest are not walked."""


@MOBILITIES.register("random-waypoint")
def random_waypoint(
    positions: np.ndarray,
    radius: float,
    step: float,
    rng: np.random.Generator,
    *,
    speed: MetresPerSecond = 1.4,
    pause: Seconds = 0.0,
) -> Iterator[np.ndarray]:
    """Each client walks straight to a uniform point of the cell, pauses there, and picks the next."""
    origins, waypoints = positions.copy(), uniform_in_cell(len(positions), radius, rng)
    elapsed = np.zeros(len(positions))  # since each left its origin
    while True:
        elapsed += step
        for _ in range(_MOST_LEGS):
            walk = np.hypot(*(waypoints - origins).T) / speed
            if not (done := elapsed >= walk + pause).any():
                break
            elapsed[done] -= walk[done] + pause
            origins[done] = waypoints[done]
            waypoints[done] = uniform_in_cell(done.sum(), radius, rng)
        else:
            elapsed %= walk + pause
        progress = np.divide(elapsed, walk, out=np.ones_like(walk), where=elapsed < walk)
        yield origins + progress[:, None] * (waypoints - origins)
