"""Where femtocaches and clients stand: a layout returns `count` rows of (x, y), in metres from the MBS."""

import math
from functools import lru_cache
from itertools import count as count_from
from typing import Annotated

import numpy as np
from pydantic import Field

from simulator.quantities import WHOLE, Metres
from simulator.registry import Registry

LAYOUTS = Registry("layout", "count", "radius")

_PLACES = 100_000
"""The points among which `even` chooses: as many as a cell can have clients."""


@LAYOUTS.register("grid")
def grid(count: int, radius: float) -> np.ndarray:
    """The points nearest the MBS on the coarsest square lattice that has enough of them inside the cell.

    They are numbered column by column, from the south-west.
    """
    if count == 0:
        return np.empty((0, 2))
    for side in count_from(math.isqrt(count)):
        # In units of radius / side the centres are whole numbers, so equal distances compare equal.
        steps = np.arange(1 - side, side, 2)
        points = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1).reshape(-1, 2)
        squares = (points**2).sum(axis=1)
        if (squares <= side**2).sum() >= count:
            break
    outermost = np.sort(squares)[count - 1]
    chosen, tied = squares < outermost, np.flatnonzero(squares == outermost)
    gaps = np.full(len(tied), np.inf)
    for _ in range(count - chosen.sum()):  # each tie goes to the point farthest from the tied ones already taken
        pick = tied[gaps.argmax()]
        chosen[pick] = True
        gaps = np.minimum(gaps, ((points[tied] - points[pick]) ** 2).sum(axis=1))
    return points[chosen] * (radius / side)


@LAYOUTS.register("even")
def even(count: int, radius: float) -> np.ndarray:
    """Each site goes in the largest gap left by those before it, so a larger count only adds sites."""
    return radius * _even_in_unit_disc(count)


@lru_cache(maxsize=32)
def _even_in_unit_disc(count: int) -> np.ndarray:
    turns = np.arange(_PLACES)
    places = np.sqrt(turns / _PLACES) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turns)  # a sunflower's seeds
    gaps = 2 * (1 - np.abs(places))  # the edge counts as a mirror, so sites keep half a gap from it
    sites = np.empty(count, complex)
    for number in range(count):
        sites[number] = places[gaps.argmax()]
        np.minimum(gaps, np.abs(places - sites[number]), out=gaps)
    return np.stack([sites.real, sites.imag], axis=1)


@LAYOUTS.register("random")
def uniform_in_cell(count: int, radius: float, rng: np.random.Generator) -> np.ndarray:
    """Independent and uniform over the cell's area."""
    area, turn = rng.random((count, 2)).T
    angle = 2 * np.pi * turn
    return radius * np.sqrt(area)[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1)


@LAYOUTS.register("clustered")
def clustered(
    count: int,
    radius: float,
    rng: np.random.Generator,
    *,
    clusters: Annotated[int, Field(ge=1, le=100_000), WHOLE] = 5,
    spread: Metres = 40.0,
) -> np.ndarray:
    """Normal scatter, of standard deviation `spread`, around random hot spots; redrawn until inside the cell."""
    centres = uniform_in_cell(clusters, radius, rng)[rng.integers(clusters, size=count)]
    positions, outside = np.empty((count, 2)), np.arange(count)
    while len(outside):
        positions[outside] = rng.normal(centres[outside], spread)
        outside = outside[np.hypot(*positions[outside].T) > radius]
    return positions
