"""A table of positions, in metres or as latitude and longitude."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from simulator.errors import InputError
from simulator.quantities import Count
from simulator.tables.form import Form
from simulator.tables.formats import find_layout
from simulator.tables.layout import Layout, name_key
from simulator.tables.numbers import DecimalMark, read_numbers
from simulator.tables.table import Table, read_table

_USUAL = {
    "x": ("x", "xm", "xmetres", "xmeters", "posx", "xpos", "xcoord", "east", "easting"),
    "y": ("y", "ym", "ymetres", "ymeters", "posy", "ypos", "ycoord", "north", "northing"),
    "latitude": ("latitude", "lat", "latitudedeg", "latdeg"),
    "longitude": ("longitude", "lon", "long", "lng", "longitudedeg", "londeg"),
}
_METRES, _DEGREES = ("x", "y"), ("latitude", "longitude")
_EITHER_PAIR = "x and y for metres, or latitude and longitude for degrees"
_OTHER_UNIT = re.compile(r"(?<![a-z])(km|ft|feet|mi|miles)\W*$", re.IGNORECASE)
_MAX_METRES = 1e8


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
    lines: Sequence[int] = ()

    def take(self, rows: Sequence[int]) -> "Positions":
        return replace(
            self,
            coordinates=self.coordinates[list(rows)],
            names=self.names and [self.names[row] for row in rows],
            columns={key: [cells[row] for row in rows] for key, cells in self.columns.items()},
            lines=[self.lines[row] for row in rows],
        )


def read_positions(
    *,
    path: Path,
    x: str | None = None,
    y: str | None = None,
    latitude: str | None = None,
    longitude: str | None = None,
    id: str | None = None,
    class_: str | None = None,
    radius: str | None = None,
    cache: str | None = None,
    rate: str | None = None,
    storage: str | None = None,
    initial_files: str | None = None,
    decimal: DecimalMark | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip_lines: Count = 0,
    encoding: str | None = None,
    quotes: bool | None = None,
    comment: str | None = None,
    member: str | None = None,
    sheet: str | None = None,
    crop: bool = False,
) -> Positions:
    """Positions from a table: x and y in metres, or latitude and longitude in degrees."""
    given = {"x": x, "y": y, "latitude": latitude, "longitude": longitude}
    keys = {
        "class": class_,
        "radius": radius,
        "cache": cache,
        "rate": rate,
        "storage": storage,
        "initial_files": initial_files,
    }
    names = [*given.values(), id, *keys.values(), *(name for usual in _USUAL.values() for name in usual)]
    layout = find_layout(Form(path, member, sheet, encoding, delimiter, quotes, comment, header, skip_lines), names)
    chosen = _choose_columns(layout, given)
    axes, geographic = list(chosen), "latitude" in chosen
    chosen |= {
        key: column for key, name in ({"id": id} | keys).items() if (column := layout.find(key, name)) is not None
    }
    table = read_table(layout, chosen)
    for key in keys:
        if key not in chosen and (unused := [c for c in layout.named([name_key(key)]) if c not in chosen.values()]):
            table.notes.append(
                f"{layout.label(unused[0])} is not used; to use it, set {key}: {layout.names[unused[0]]}"
            )
    places = [layout.at(line) for line in table.lines] if chosen.keys() & keys else []
    columns = {key: list(zip(table.columns[key].to_pylist(), places, strict=True)) for key in keys if key in chosen}
    coordinates = np.column_stack(read_numbers(table, axes, decimal, below_1000=geographic))
    if geographic:
        _check_degrees(table, coordinates, chosen)
    else:
        _check_metres(table, coordinates, chosen, stated=x is not None or y is not None)
    ids = None if id is None else _unique_names(table)
    notes, lines = tuple(table.notes), table.lines.tolist()
    return Positions(coordinates, geographic, ids, notes, columns, crop, path.name, layout.noun, lines)


def _choose_columns(layout: Layout, given: dict[str, str | None]) -> dict[str, int]:
    pairs: list[tuple[str, str]] = [p for p in (_METRES, _DEGREES) if any(given[axis] is not None for axis in p)]
    if not pairs and "latitude" in layout.roles:
        pairs = [_DEGREES]
    if not pairs and not layout.header and layout.width == 2:
        return {"x": 0, "y": 1}
    if not pairs:
        found = {pair: sum(bool(layout.named(_USUAL[axis])) for axis in pair) for pair in (_METRES, _DEGREES)}
        pairs = [pair for pair in found if found[pair] == max(found.values()) > 0]
    if not pairs:
        raise layout.missing("the coordinates", _EITHER_PAIR)
    if len(pairs) > 1:
        raise InputError(f"{layout.place}: there are two kinds of coordinates; set either {_EITHER_PAIR}")
    chosen = {}
    for axis in pairs[0]:
        if (column := layout.find(axis, given[axis], _USUAL[axis])) is None:
            raise layout.missing(axis, axis)
        chosen[axis] = column
    return chosen


def _check_degrees(table: Table, degrees: np.ndarray, chosen: dict[str, int]) -> None:
    latitudes, longitudes = degrees.T
    if (beyond := np.abs(latitudes) > 90).any():
        if np.abs(longitudes).max() <= 90 and np.abs(latitudes).max() <= 360:
            swap = f"latitude: {chosen['longitude'] + 1} and longitude: {chosen['latitude'] + 1}"
            advice = f"if latitude and longitude are swapped, set {swap}"
        else:
            advice = "correct it, or set x and y if the columns are in metres"
        raise table.error("latitude", int(np.argmax(beyond)), f"is not between -90 and 90; {advice}")
    if (beyond := (longitudes < -180) | (longitudes > 360)).any():
        raise table.error("longitude", int(np.argmax(beyond)), "is not between -180 and 360; correct it")


def _check_metres(table: Table, metres: np.ndarray, chosen: dict[str, int], stated: bool) -> None:
    layout = table.layout
    for axis, values in zip(_METRES, metres.T, strict=True):
        if (beyond := np.abs(values) > _MAX_METRES).any():
            raise table.error(axis, int(np.argmax(beyond)), f"is beyond the limit of {_MAX_METRES:,.0f} m; correct it")
        if layout.header and (unit := _OTHER_UNIT.search(layout.names[chosen[axis]])):
            raise InputError(f"{layout.place}: {layout.label(chosen[axis])} is in {unit[1]}; convert it to metres")
    if not stated and np.abs(metres).max() <= 360:
        _refuse_degrees(table, metres, chosen)


def _refuse_degrees(table: Table, values: np.ndarray, chosen: dict[str, int]) -> None:
    """Maps export longitude and latitude as X and Y; read as metres, a whole country would fit in a room."""
    layout, sizes, spans = table.layout, np.abs(values).max(axis=0), np.ptp(values, axis=0)
    east, north = (chosen[axis] + 1 for axis in (_METRES if sizes[1] <= 90 or sizes[0] > 90 else _METRES[::-1]))
    for_degrees = f"longitude: {east} and latitude: {north} for degrees"
    says_metres = layout.header and name_key(layout.names[chosen["x"]]).startswith("xm")
    possible = not says_metres and sizes.min() <= 90 and np.mean(values % 1 != 0) > 0.5
    # A plan in metres has its origin in or beside the area, while a region lies far from 0°, 0° for its size.
    remote = (np.abs(values).min(axis=0) > spans).any()
    if not layout.header or 0 < spans.max() < 1 or (possible and remote):
        advice = f"set x: {chosen['x'] + 1} and y: {chosen['y'] + 1} for metres, or {for_degrees}"
        raise table.error("x", 0, f"could be in metres or in degrees, as could every row; {advice}")
    if possible:
        table.notes.append(f"the positions are read as metres; set {for_degrees}")


def _unique_names(table: Table) -> list[str]:
    codes, names = table.ids("id")
    if len(names) < len(codes):
        row = int(np.argmax(codes != np.arange(len(codes))))  # codes count up until the first repeat
        raise table.error("id", row, f"is also on {table.line(codes[row])}; give each position its own id")
    return names
