"""Positions that lie outside the cell, or far from all the others."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from simulator.documents.validation import Invalid
from simulator.tables import Positions, centre, project

_FAR = 10  # times the distance that holds three quarters of the positions
_NEAR = 1000.0  # metres, within which nothing is called far


def joined(tables: Mapping[str, Positions]) -> Positions:
    coordinates = np.concatenate([table.coordinates for table in tables.values()])
    return Positions(coordinates, next(iter(tables.values())).geographic, None, ())


def median(positions: Positions) -> tuple[float, float]:
    """A middle that a few far-off positions do not move."""
    first, second = np.median(positions.coordinates, axis=0)
    if positions.geographic:  # longitudes are counted from among the positions, which may lie across 180°
        among = centre(positions)[1]
        second = (among + np.median((positions.coordinates[:, 1] - among + 180) % 360 - 180) + 180) % 360 - 180
    return float(first), float(second)


def distances(positions: Positions, origin: tuple[float, float]) -> np.ndarray:
    return np.hypot(*project(positions, origin).T)


def cropped(section: str, table: Positions, origin: tuple[float, float], radius: float) -> tuple[Positions, str]:
    """The positions in the cell, and a note that counts the others."""
    away = distances(table, origin)
    inside, outside = np.flatnonzero(away <= radius), np.flatnonzero(away > radius)
    if not len(inside):
        raise Invalid.at(
            f"{section}.layout.crop",
            f"leaves no position: the nearest lies {math.ceil(away.min())} m from the MBS at {_written(origin)}; "
            f"set macrocell.position, for example to {_written(table.coordinates[away.argmin()])}",
        )
    first = f", the first on {table.noun} {table.lines[outside[0]]}" if len(outside) else ""
    counts = f"{len(inside):,} are kept and {len(outside):,} are outside the cell"
    return table.take(inside), f"{table.origin}: of {len(away):,} positions, {counts}{first}"


def strays(tables: Mapping[str, Positions]) -> Iterator[str]:
    """A warning for each file with a few positions that would stretch the cell, and pull the MBS from the rest."""
    everything = joined(tables)
    middle = median(everything)
    away = distances(everything, middle)
    limit = max(_FAR * float(np.quantile(away, 0.75, method="lower")), _NEAR)
    if len(away) < 3 or away.max() <= limit:
        return
    rest = replace(everything, coordinates=everything.coordinates[away <= limit])
    first, second = (round(value, 6) for value in centre(rest))
    radius = math.floor(distances(rest, (first, second)).max()) + 1
    for section, table in tables.items():
        away = distances(table, middle)
        if len(far := np.flatnonzero(away > limit)):
            crop = "" if table.are_fixes else f"{section}.layout.crop: true, "
            more = f" (as are {len(far) - 1:,} more)" if len(far) > 1 else ""
            yield (
                f"{table.origin}: {table.noun} {table.lines[far[0]]} is far from the rest, at "
                f"{away[far[0]] / 1000:,.1f} km{more}, so the cell is stretched. To leave out what is so far, set "
                f"{crop}macrocell.position: {_written((first, second))} and "
                f"macrocell.radius: {radius} m"
            )


def _written(position: tuple[float, float] | np.ndarray) -> str:
    return f"[{position[0]:.15g}, {position[1]:.15g}]"
