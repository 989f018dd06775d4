"""A table of positions, in metres or as latitude and longitude."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from simulator.quantities import LENGTH, RATE
from simulator.tables.cells.table import Table
from simulator.tables.cells.units import read_texts
from simulator.tables.layout import name_key
from simulator.tables.loader import find_layout, read_table
from simulator.tables.meanings.coordinates import AXIS_NAMES, choose_coordinates, read_coordinates
from simulator.tables.meanings.time_columns import time_columns
from simulator.tables.options import Axes, Form, with_options

_DIMENSIONS = {"radius": LENGTH, "rate": RATE}
_FOR_TRACKS = "for tracks, use clients.mobility: {name: file, path: ...}"


@dataclass(frozen=True)
class Positions:
    coordinates: np.ndarray  # a row for each position: x and y in metres, or latitude and longitude in degrees
    geographic: bool
    names: list[str] | None
    notes: tuple[str, ...]  # what was skipped or assumed
    columns: Mapping[str, list[tuple[str, str]]] = field(default_factory=dict)  # by key: each cell, and its place
    crop: bool = False  # whether those outside the cell are to be left out
    origin: str = ""  # the file's name
    noun: str = "line"
    lines: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    warnings: tuple[str, ...] = ()
    are_fixes: bool = False  # of tracks, which may leave the cell

    def take(self, rows: np.ndarray) -> "Positions":
        return replace(
            self,
            coordinates=self.coordinates[rows],
            names=self.names and [self.names[row] for row in rows],
            columns={key: [cells[row] for row in rows] for key, cells in self.columns.items()},
            lines=self.lines[rows],
        )


def positions_of(table: Table, pairs: np.ndarray, geographic: bool) -> Positions:
    """A position for each row, with what has been noted of the table so far."""
    name, noun, notes = table.layout.form.path.name, table.layout.noun, tuple(table.notes)
    warnings = tuple(f"{name}: {warning}" for warning in table.warnings)
    return Positions(pairs, geographic, None, notes, origin=name, noun=noun, lines=table.lines, warnings=warnings)


@with_options
def read_positions(
    form: Form,
    axes: Axes,
    *,
    id: str | None = None,
    class_: str | None = None,
    radius: str | None = None,
    cache: str | None = None,
    rate: str | None = None,
    storage: str | None = None,
    initial_files: str | None = None,
    crop: bool = False,
) -> Positions:
    """Positions from a table: x and y in metres, or latitude and longitude in degrees."""
    keys = {"class": class_, "radius": radius, "cache": cache, "rate": rate, "storage": storage}
    keys["initial_files"] = initial_files
    layout = find_layout(form, [*axes.columns.values(), id, *keys.values()], AXIS_NAMES)
    chosen = choose_coordinates(layout, axes)
    chosen |= {key: at for key, name in ({"id": id} | keys).items() if (at := layout.find(key, name)) is not None}
    table, pairs, geographic = read_coordinates(read_table(layout, chosen), axes)
    for key in keys:
        if key not in chosen and (idle := [c for c in layout.named([name_key(key)]) if c not in chosen.values()]):
            table.notes.append(f"{layout.label(idle[0])} is not used; to use it, set {key}: {layout.names[idle[0]]}")
    places, columns = [form.at(line, layout.noun) for line in table.lines] if chosen.keys() & keys else [], {}
    for key in filter(chosen.__contains__, keys):
        cells = table.columns[key].to_pylist() if key == "class" else read_texts(table, key, _DIMENSIONS.get(key))
        columns[key] = list(zip(cells, places, strict=True))
    if not (names := None if id is None else _unique_names(table)):
        table.warnings.extend(islice(_signs_of_a_track(table), 1))
    return replace(positions_of(table, pairs, geographic), names=names, columns=columns, crop=crop)


def _signs_of_a_track(table: Table) -> Iterator[str]:
    """A warning if time moves on from row to row, in either direction, or starts again for each of a few movers."""
    for column, times in time_columns(table.layout, table.chosen.values()):
        steps = np.sign(np.diff(times.values)) if times and len(times.values) > 2 else np.zeros(1)
        if 2 * abs(steps.sum()) > np.abs(steps).sum():
            problem = f"but each of the {len(table.lines):,} rows is read as a position of its own"
            yield f"{table.layout.label(column)} runs in order of time, as in a track, {problem}; {_FOR_TRACKS}"


def _unique_names(table: Table) -> list[str]:
    codes, names = table.ids("id")
    if len(names) < len(codes):
        row = int(np.argmax(codes != np.arange(len(codes))))  # codes count up until the first repeat
        advice = f"give each position its own id or, {_FOR_TRACKS}"
        raise table.error("id", row, f"is also on {table.line(codes[row])}; {advice}")
    return names
