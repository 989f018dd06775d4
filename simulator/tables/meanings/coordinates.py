"""Which columns of a table say where something is, and whether they are metres, feet or degrees."""

import re

import numpy as np

from simulator.quantities import LENGTH
from simulator.tables.cells.numbers import read_numbers
from simulator.tables.cells.points import read_points
from simulator.tables.cells.table import Table
from simulator.tables.cells.units import header_unit
from simulator.tables.layout import POINT, Layout, name_key
from simulator.tables.options import Axes, System

_USUAL = {
    "x": ("x", "xm", "xmetres", "xmeters", "posx", "xpos", "xcoord", "east", "easting"),
    "y": ("y", "ym", "ymetres", "ymeters", "posy", "ypos", "ycoord", "north", "northing"),
    "latitude": ("latitude", "lat", "latitudedeg", "latdeg"),
    "longitude": ("longitude", "lon", "long", "lng", "longitudedeg", "londeg"),
}
_POINTS = ("point", "wkt", "geometry", "geom", "thegeom", "coordinates", "location", "position", "geopoint2d")
AXIS_NAMES = [name for usual in _USUAL.values() for name in usual]
_METRES, _DEGREES = ("x", "y"), ("latitude", "longitude")
_EITHER_PAIR = "x and y for metres, or latitude and longitude for degrees"
_EITHER_UNIT = "could be in metres or in degrees, as could every row"
_MAX_METRES = 1e8
_EARTH_RADIUS = 6_378_137.0  # of Web Mercator's sphere


def choose_coordinates(layout: Layout, axes: Axes) -> dict[str, int]:
    """The columns of one pair of axes, or of `point`."""
    given = axes.columns
    pairs: list[tuple[str, ...]] = [p for p in (_METRES, _DEGREES, ("point",)) if any(given[a] is not None for a in p)]
    if not pairs and "latitude" in layout.roles:
        pairs = [_DEGREES]
    if not pairs:
        found = {pair: sum(bool(layout.named(_USUAL[axis])) for axis in pair) for pair in (_METRES, _DEGREES)}
        pairs = [pair for pair in found if found[pair] == max(found.values()) > 0]
        # Degrees under any name put x and y in doubt, as a map may export its own projection beside them.
        for pair in (_DEGREES, *(() if pairs else [_METRES])):
            first, second = (layout.with_word(_USUAL[axis]) for axis in pair)
            if pair not in pairs and first and second and first != second:
                pairs.append(pair)
    if not pairs and (points := _point_columns(layout)):
        if len(points) > 1:
            raise layout.error(f"{' and '.join(map(layout.label, points))} hold points; set point to one")
        return {"point": points[0]}
    if not pairs and not layout.header and layout.width == 2:
        return {"x": 0, "y": 1}
    if not pairs:
        raise layout.missing("the coordinates", f"{_EITHER_PAIR}, or point for both in one cell")
    if len(pairs) > 1:
        advice = f"set either {_EITHER_PAIR}. Prefer degrees, since a map's x and y may not be true metres"
        raise layout.error(f"there are two kinds of coordinates; {advice}")
    chosen = {}
    for axis in pairs[0]:
        if (column := layout.find(axis, given[axis], _USUAL.get(axis, ()), by_word=True)) is None:
            raise layout.missing(axis, axis)
        chosen[axis] = column
    return chosen


def _point_columns(layout: Layout) -> list[int]:
    def holds_points(column: int) -> bool:
        found = [POINT.fullmatch(cell) for cell in layout.sampled(column)]
        points = [each for each in found if each and (each["wkt"] or ("." in each["x"] and "." in each["y"]))]
        return 2 * len(points) > len(found)

    return list(filter(holds_points, range(layout.width))) if layout.sample else layout.named(_POINTS)


def read_coordinates(table: Table, axes: Axes) -> tuple[Table, np.ndarray, bool]:
    """The rows that have a position, a pair for each, and whether those are latitude and longitude, or else metres."""
    pairs, geographic = _read_pairs(table, axes)
    sizes = np.abs(pairs).max(axis=1)
    if geographic and len(placed := np.flatnonzero(sizes)) and np.median(sizes[placed]) > 1:
        table.note_rows("skipped {:,} row(s) at 0°, 0°, which stands for no position", np.flatnonzero(sizes == 0))
        return table.take(placed), pairs[placed], True
    return table, pairs, geographic


def _read_pairs(table: Table, axes: Axes) -> tuple[np.ndarray, bool]:
    system, units, stated = axes.coordinates, ["", ""], axes.x is not None or axes.y is not None
    if "latitude" in table.columns:
        if system not in (None, "lat-lon"):
            raise table.layout.error("the columns are latitude and longitude; leave coordinates out")
        pairs = np.column_stack(read_numbers(table, list(_DEGREES), below_1000=True))
        swap = f"latitude: {table.chosen['longitude'] + 1} and longitude: {table.chosen['latitude'] + 1}"
        return _checked_degrees(table, pairs, _DEGREES, swap), True
    if "point" in table.columns:
        options, (pairs, system) = ("point", "point"), read_points(table, system)
        system = system or _system_of_points(table, pairs)
    else:
        options = _METRES
        pairs = np.column_stack(read_numbers(table, list(_METRES), below_1000=system in ("lat-lon", "lon-lat")))
        units = [header_unit(table, axis, LENGTH) for axis in _METRES]
        if not system and not any(units) and not stated:
            system = _system_of_columns(table, pairs)
    if system in ("lat-lon", "lon-lat"):
        step, other = (1, "lon-lat") if system == "lat-lon" else (-1, "lat-lon")
        return _checked_degrees(table, pairs[:, ::step], options[::step], f"coordinates: {other}"), True
    for option, unit, values in zip(options, units, pairs.T, strict=True):
        if system == "feet" and unit.casefold() not in ("", "ft", "feet"):
            raise table.error(option, 0, f"is in {unit}, as the file says; leave coordinates out, or rename the column")
        values *= LENGTH.parse(f"1 {'ft' if system == 'feet' else unit}")
        if (beyond := np.abs(values) > _MAX_METRES).any():
            raise table.error(option, beyond.argmax(), f"is beyond the limit of {_MAX_METRES:,.0f} m; correct it")
    if system == "feet":
        table.notes.append("feet are converted to metres, the unit of macrocell.position")
    if system == "web-mercator":
        east, north = pairs.T / _EARTH_RADIUS
        return np.degrees([np.arctan(np.sinh(north)), (east + np.pi) % (2 * np.pi) - np.pi]).T, True
    if not system and not table.layout.is_plan:
        if not any(units):
            table.notes.append("the positions are read as metres; set coordinates if they are feet or degrees")
        _doubt_mercator(table, pairs, options[1], stated)
    return pairs, False


def _system_of_points(table: Table, pairs: np.ndarray) -> System | None:
    """WKT and JSON put the longitude first, and people the latitude. None for numbers too large to be degrees."""
    if np.abs(pairs).max() > 360:
        return None
    if not _like_degrees(pairs):
        raise table.error("point", 0, f"{_EITHER_UNIT}; set coordinates to metres, feet, lat-lon or lon-lat")
    name = name_key(table.name("point"))
    east_first = re.search("(lon|lng).*lat", name) or re.match(r"\[|[A-Za-z]", table.columns["point"][0].as_py())
    system: System = "lon-lat" if east_first and not re.search("lat.*(lon|lng)", name) else "lat-lon"
    table.notes.append(f"the points are read as {system}, in degrees; set coordinates if they are not")
    return system


def _checked_degrees(table: Table, degrees: np.ndarray, options: tuple[str, ...], swap: str) -> np.ndarray:
    latitudes, longitudes = degrees.T
    if (beyond := np.abs(latitudes) > 90).any():
        if np.abs(longitudes).max() <= 90 and np.abs(latitudes).max() <= 360:
            advice = f"if latitude and longitude are swapped, set {swap}"
        else:
            advice = f"correct it, or set {'x and y' if options == _DEGREES else 'coordinates'} if these are metres"
        raise table.error(options[0], np.argmax(beyond), f"is not between -90 and 90; {advice}")
    if (beyond := (longitudes < -180) | (longitudes > 360)).any():
        raise table.error(options[1], np.argmax(beyond), "is not between -180 and 360; correct it")
    return degrees


def _like_degrees(values: np.ndarray) -> bool:
    """A plan in metres has its origin in or beside the area, while a region lies far from 0°, 0° for its size."""
    spans, placed = np.ptp(values, axis=0), values[values.any(axis=1)]  # GPS writes 0, 0 for no position
    is_tiny = 0 < spans.max() < 1 or ((placed.round(1) != placed).any() and 0 < np.ptp(placed, axis=0).max() < 1)
    may_be = np.abs(values).max(axis=0).min() <= 90 and np.mean(values % 1 != 0) > 0.5
    return bool(is_tiny or (may_be and (np.abs(values).min(axis=0) > spans).any()))


def _system_of_columns(table: Table, values: np.ndarray) -> System | None:
    """Maps export longitude and latitude as X and Y; read as metres, a whole country would fit in a room."""
    layout, sizes = table.layout, np.abs(values).max(axis=0)
    if sizes.max() > 360 or name_key(table.name("x")).startswith("xm"):
        return None
    if (layout.header and not _like_degrees(values)) or (layout.is_plan and np.ptp(values, axis=0).max() >= 1):
        return None
    if layout.named(["trackfid"]):
        table.notes.append("x and y are read as longitude and latitude, as in GDAL's table of a GPX file")
        return "lon-lat"
    order = "lon-lat" if sizes[1] <= 90 or sizes[0] > 90 else "lat-lon"
    raise table.error("x", 0, f"{_EITHER_UNIT}; set coordinates to metres or feet, or to {order} for degrees")


def _doubt_mercator(table: Table, metres: np.ndarray, option: str, stated: bool) -> None:
    """Web maps export a projection whose metres shrink away from the equator. Its numbers look like any grid's."""
    east, north = np.median(metres, axis=0)
    if (stretch := np.cosh(north / _EARTH_RADIUS)) < 1.01 or max(abs(east), abs(north)) > np.pi * _EARTH_RADIUS:
        return
    doubt = f"may be Web Mercator, in which distances here are {stretch - 1:.0%} too long"
    advice = "set coordinates: web-mercator if so, or else coordinates: metres or feet for a true grid such as UTM"
    is_named = "northing" in name_key(table.name(option))
    if not (stated or is_named or (1e5 < east < 9e5 and north > 0)):  # the range of UTM
        raise table.error(option, 0, f"{doubt}; {advice}")
    table.notes.append(f"the positions {doubt}; {advice}")
