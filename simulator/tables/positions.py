"""A table of positions, in metres or as latitude and longitude."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from simulator.errors import InputError
from simulator.quantities import Count
from simulator.tables.layout import Delimiter, Layout, find_layout, name_key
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
    delimiter: Delimiter | None = None,
    header: bool | None = None,
    skip_lines: Count = 0,
    encoding: str | None = None,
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
    layout = find_layout(path, names, encoding, delimiter, header, skip_lines)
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
    places = [f"{path}:{line}" for line in table.lines] if chosen.keys() & keys else []
    columns = {key: list(zip(table.columns[key].to_pylist(), places, strict=True)) for key in keys if key in chosen}
    coordinates = np.column_stack(read_numbers(table, axes, decimal, below_1000=geographic))
    if geographic:
        _check_degrees(table, coordinates, chosen)
    else:
        _check_metres(table, coordinates, chosen, stated=x is not None or y is not None)
    return Positions(coordinates, geographic, None if id is None else _unique_names(table), tuple(table.notes), columns)


def _choose_columns(layout: Layout, given: dict[str, str | None]) -> dict[str, int]:
    pairs: list[tuple[str, str]] = [p for p in (_METRES, _DEGREES) if any(given[axis] is not None for axis in p)]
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
    # Maps export longitude and latitude as X and Y; read as metres, a whole city would fit on a desk.
    tiny = 0 < np.ptp(metres, axis=0).max() < 1
    if not stated and np.abs(metres).max() <= 360 and (tiny or not layout.header):
        columns = f"x: {chosen['x'] + 1} and y: {chosen['y'] + 1}"
        advice = f"set {columns} for metres, or latitude and longitude to their columns for degrees"
        raise table.error("x", 0, f"could be in metres or in degrees, as could every row; {advice}")


def _unique_names(table: Table) -> list[str]:
    codes, names = table.ids("id")
    if len(names) < len(codes):
        row = int(np.argmax(codes != np.arange(len(codes))))  # codes count up until the first repeat
        raise table.error("id", row, f"is also on line {table.lines[codes[row]]}; give each position its own id")
    return names
