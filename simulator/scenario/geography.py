"""Putting the positions read from files on one plane, with the MBS at its origin."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from simulator.coding.instance import MBS
from simulator.documents.text import is_word
from simulator.documents.validation import Invalid, problems_in
from simulator.errors import InputError
from simulator.scenario.cropping import cropped, distances, joined, median, strays
from simulator.scenario.inputs import Inputs
from simulator.scenario.point import Sites
from simulator.scenario.schema import Macrocell, sections
from simulator.scenario.tracks import Visitors
from simulator.tables import Positions, Trace, centre, project

DEFAULT_RADIUS = 350.0
_FAR_OFF = 10_000.0  # metres

Geography = tuple[Macrocell, dict[str, Sites], Visitors | None, tuple[str, ...]]


def lay_out_cell(macrocell: Macrocell, tables: dict[str, Any], trace: Trace | None, inputs: Inputs) -> Geography:
    """The macrocell filled in, each section's sites, the clients that follow tracks, and warnings."""
    if not tables:
        return without_sites(macrocell), {}, None, ()
    tracks = tables.get("tracks")
    positions = {key: table for key, table in tables.items() if key != "tracks"} | (
        {"clients": tracks.fixes} if tracks else {}
    )

    def place() -> Geography:
        filled, sites = place_sites(macrocell, positions, inputs.note)
        warnings = [] if macrocell.radius else list(strays(positions))
        warnings += _doubt_position(macrocell, joined(positions), bool(tracks))
        warnings += [warning for table in positions.values() for warning in table.warnings]
        if not tracks:
            return filled, sites, None, tuple(warnings)
        visitors = Visitors(tracks, sites["clients"].positions, filled.radius, trace)
        inputs.note(*visitors.notes)
        return filled, sites | {"clients": visitors.sites}, visitors, (*warnings, *visitors.warnings)

    key = (macrocell.radius, tuple(macrocell.position or ()), *map(id, (trace, *tables.values())), *tables)
    filled, sites, visitors, warnings = inputs.once(key, place)
    placed = macrocell.model_copy(update={"radius": filled.radius, "position": filled.position})
    return placed, dict(sites), visitors, warnings


def without_sites(macrocell: Macrocell) -> Macrocell:
    """The macrocell with its radius filled in, where no positions are read from a file."""
    if macrocell.position:
        raise Invalid.at("macrocell.position", "is set, but no positions are read from a file")
    return macrocell.model_copy(update={"radius": macrocell.radius or DEFAULT_RADIUS})


def place_sites(
    macrocell: Macrocell, tables: Mapping[str, Positions], note: Callable[[str], object]
) -> tuple[Macrocell, dict[str, Sites]]:
    """The macrocell with its radius and position filled in, and the sites of each section that has a table."""
    if len({table.geographic for table in tables.values()}) > 1:
        key = "clients.mobility" if tables["clients"].are_fixes else "clients.layout"
        raise Invalid.at(key, "and femtocaches.layout mix metres with degrees; use one kind in both files")
    if MBS in (getattr(tables.get("femtocaches"), "names", None) or ()):
        raise Invalid.at("femtocaches.layout", f"names a femtocache {MBS}, which is the base station's name")

    everything, to_crop = joined(tables), [section for section, table in tables.items() if table.crop]
    if to_crop and not macrocell.radius:
        raise Invalid.at(f"{to_crop[0]}.layout.crop", "needs a cell to crop to; set macrocell.radius")
    passing = [section for section, table in tables.items() if table.are_fixes and macrocell.radius]
    from_mbs, middle = macrocell.radius and not everything.geographic, median if to_crop or passing else centre
    first, second = macrocell.position or ((0.0, 0.0) if from_mbs else middle(everything))
    if everything.geographic and (abs(first) > 90 or abs(second) > 180):
        raise Invalid.at("macrocell.position", "must be [latitude, longitude], as the positions are in degrees")
    tables = dict(tables)
    for section in to_crop:
        tables[section], count = cropped(section, tables[section], (first, second), macrocell.radius)
        note(count)
    planar = {section: project(table, (first, second)) for section, table in tables.items()}

    reaches = {section: np.hypot(*positions.T).max() for section, positions in planar.items() if section not in passing}
    reach = max(reaches.values(), default=0)
    if macrocell.radius and reach > macrocell.radius:
        crops = " and ".join(f"{key}.layout.crop: true" for key in reaches if reaches[key] > macrocell.radius)
        raise Invalid.at(
            "macrocell.radius",
            f"is {macrocell.radius:g} m, but a position lies {math.ceil(reach)} m from the MBS at "
            f"[{first:g}, {second:g}]; leave the radius out, set macrocell.position, or set {crops} "
            "to keep only the positions in the cell",
        )
    filled = {
        "radius": macrocell.radius or float(math.ceil(reach) or DEFAULT_RADIUS),
        "position": [first, second],
    }
    return macrocell.model_copy(update=filled), {
        key: Sites(planar[key], table.names, _values(key, table)) for key, table in tables.items()
    }


def _doubt_position(macrocell: Macrocell, everything: Positions, has_tracks: bool) -> Iterator[str]:
    """Warns of an MBS far from everything, or at a corner of the tracks. Raises Invalid if that is clearly a map's.

    SUMO and ns-2 count metres from a corner, and SUMO's outer lanes lie a little below 0.
    """
    if macrocell.position and not macrocell.radius:
        first, second = macrocell.position
        if (nearest := distances(everything, (first, second)).min()) > _FAR_OFF:
            unit = "[latitude, longitude]" if everything.geographic else "metres, whatever the file's unit"
            yield f"the nearest position is {nearest / 1000:,.0f} km from the MBS; give macrocell.position in {unit}"
    if macrocell.position or not macrocell.radius or everything.geographic or not has_tracks:
        return
    low, highs = everything.coordinates.min(), everything.coordinates.max(axis=0)
    if low > -highs.max() / 20:
        east, north = centre(everything)
        cause = f"the tracks have [0, 0] at their corner; their middle is [{east:.10g}, {north:.10g}]"
        if (highs.max() if low >= 0 else highs.min()) > macrocell.radius:
            raise Invalid.at("macrocell.position", f"is needed, as {cause}")
        yield f"the MBS stands at [0, 0], but {cause}. Set macrocell.position to either"


def _values(section: str, table: Positions) -> dict[str, list[Any]]:
    """The table's further columns, each cell read as the section's key would be."""
    kind, columns = sections()[section], {}
    for key, cells in table.columns.items():
        if key != "class" and key not in kind.model_fields:
            raise Invalid.at(f"{section}.layout.{key}", f"names a column, but {section} have no {key}")
        values: dict[str, Any] = {}
        for text, place in cells:
            try:
                if text not in values:
                    values[text] = text if key == "class" else getattr(kind.model_validate({key: text}), key)
            except ValidationError as error:
                raise InputError(f"{place}: {key} {problems_in(error)[0].message}") from None
            if is_word(text, "auto") and key != "class":
                raise InputError(f"{place}: {key} is auto, but a row needs a value of its own")
        columns[key] = [values[text] for text, _ in cells]
    return columns


def sites_of_trace_clients(sites: Sites, clients: Sequence[str], is_cropped: bool) -> Sites:
    """A position for each client of a trace: by id if the positions have ids, and otherwise in order."""
    where = " in the cell" if is_cropped else ""
    if sites.names is None:
        if len(sites.positions) < len(clients):
            raise Invalid.at(
                "clients.layout",
                f"has {len(sites.positions)} positions{where}, but the trace has {len(clients)} clients",
            )
        return sites.take(range(len(clients)), clients)
    rows = {name: row for row, name in enumerate(sites.names)}
    if lacking := [name for name in clients if name not in rows]:
        raise Invalid.at(
            "clients.layout",
            f"has no position{where} for {len(lacking)} of the trace's clients, such as {lacking[0]!r}",
        )
    return sites.take([rows[name] for name in clients], clients)
