"""Tracks: where each client is at which time."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from simulator.quantities import TIME, PositiveSeconds
from simulator.tables.arrow import pc
from simulator.tables.cells.table import Table
from simulator.tables.cells.times import read_times
from simulator.tables.layout import Layout, Oddities, name_words, usual_names
from simulator.tables.loader import find_layout, read_table
from simulator.tables.meanings.coordinates import AXIS_NAMES, choose_coordinates, read_coordinates
from simulator.tables.meanings.positions import Positions, positions_of
from simulator.tables.meanings.time_columns import TIME_NAMES, check_one_day, choose_time
from simulator.tables.meanings.trace_columns import CLIENT_NAMES
from simulator.tables.options import Axes, Clock, Form, with_options

_MOVERS = usual_names("vehicle person taxi node track agent", "id") | CLIENT_NAMES
_TIME_WORDS = ("t", "time", "timestamp", "timestep", "datetime")
_OWN = ("id", "x", "y")  # the columns of which SUMO has one for vehicles and one for persons
_FAR = {False: 100.0, True: 0.001}  # how far apart a track's fixes at one time may be, in metres and in degrees


@dataclass(frozen=True)
class Tracks:
    """Track k's fixes are the rows from `starts[k]` to `starts[k + 1]`, in order of time."""

    names: list[str]
    starts: np.ndarray
    fixes: Positions
    times: np.ndarray  # in seconds after the earliest
    start_time: float  # the earliest, in seconds on the file's own clock
    max_gap: float | None
    notes: tuple[str, ...]
    has_gaps: bool = True  # whether a long time between two fixes may mean that some are missing


@with_options
def read_tracks(
    form: Form, axes: Axes, clock: Clock, *, id: str | None = None, max_gap: PositiveSeconds | None = None
) -> Tracks:
    """Follow the tracks in a table of time, id and position, or in a movement file of ns-2 or BonnMotion."""
    given = {"id": id, "time": clock.time, **axes.columns}
    layout = find_layout(form, list(given.values()), ["id", *_MOVERS, *TIME_NAMES, *AXIS_NAMES], tracks=True)
    layout, persons = _with_sumo_roles(layout, given)
    chosen = choose_coordinates(layout, axes) | _choose_time(layout, clock.time)
    chosen |= _choose_id(layout, id, chosen) | persons
    types = set(layout.named(["vehicletype"])) - set(chosen.values())
    if types and not persons and chosen.get("id") in layout.named(["vehicleid"]):
        chosen["type"] = min(types)
    table, pairs, geographic = read_coordinates(read_table(layout, chosen, partial(_tidy_sumo_rows, layout)), axes)
    owners, names = table.ids("id") if "id" in chosen else (np.zeros(len(pairs), np.int32), ["u1"])
    times, start_time = _seconds(table, clock, owners)
    if "type" in table.columns:
        owners, names = _by_type(table, owners, names, times)
    rows = np.arange(len(pairs)) if layout.is_plan else _in_order(table, owners, times, pairs / _FAR[geographic])
    fixes = replace(positions_of(table, pairs, geographic), are_fixes=True).take(rows)
    starts = owners[rows].searchsorted(np.arange(len(names) + 1))
    return Tracks(names, starts, fixes, times[rows], start_time, max_gap, tuple(table.notes), not layout.is_plan)


def _with_sumo_roles(layout: Layout, given: dict[str, str | None]) -> tuple[Layout, dict[str, int]]:
    """Where vehicles and persons have columns of their own, takes both, unless an option names a column of one.

    Returns the layout with the roles of the first kind, and the persons' columns if they come second.
    """
    found = {kind: [at for key in _OWN for at in layout.named([kind + key])] for kind in ("vehicle", "person")}
    kinds = {kind: dict(zip(_OWN, at, strict=True)) for kind, at in found.items() if len(at) == len(_OWN)}
    named = {layout.find(key, given[key]) for key in given if key != "time" and not layout.is_none(given[key])} - {None}
    taken = [kind for kind in kinds if not named or named & set(found[kind])]
    if not taken or len(layout.with_word(["x"])) < 2:
        return layout, {}
    notes = [f"the {kind}s are skipped; to take them too, leave out id, x and y" for kind in kinds.keys() - taken]
    persons = {f"a person's {key}": at for key, at in kinds["person"].items()} if taken[1:] else {}
    return replace(layout, roles=kinds[taken[0]], notes=layout.notes + notes), persons


def _tidy_sumo_rows(layout: Layout, cells: dict[str, Any], lines: np.ndarray, oddities: Oddities) -> np.ndarray:
    """Moves persons into the vehicles' columns, and skips the rows with only a time, written while nobody is there."""
    if "a person's id" in cells:
        on_foot = pc.not_equal(cells["a person's id"], "")
        if (both := np.asarray(pc.and_(on_foot, pc.not_equal(cells["x"], "")))).any():
            raise layout.error("this row has both a vehicle and a person; set id to choose one", lines[both.argmax()])
        cells |= {key: pc.if_else(on_foot, cells.pop(f"a person's {key}"), cells[key]) for key in _OWN if key in cells}
        cells["type"] = pc.if_else(on_foot, "person", "vehicle")
    others = [texts for option, texts in cells.items() if not option.startswith(("time", "type"))]
    filled = np.any([pc.binary_length(texts).to_numpy() for texts in others], axis=0)
    oddities.add("skipped {:,} row(s) with no id and no position", lines[~filled])
    return filled


def _choose_time(layout: Layout, time: str | None) -> dict[str, int]:
    if chosen := choose_time(layout, time):
        return chosen
    if (column := layout.find("time", None, _TIME_WORDS, by_word=True)) is None:
        raise layout.missing("the time", "time")
    return {"time": column}


def _choose_id(layout: Layout, given: str | None, chosen: dict[str, int]) -> dict[str, int]:
    """`track_fid` is GDAL's number of a GPX file's track. It yields to a column in which ids or names recur."""
    if layout.is_none(given) or (given is None and layout.width == len(chosen)):
        return {}
    samples = map(layout.sampled, layout.named(["id", "name"]))
    recur = any(len(set(cells)) < len(cells) == len(layout.sample) for cells in samples)
    column = layout.find("id", given, _MOVERS, [] if recur else ["trackfid"], ["id", "name"], by_word=True)
    if column is None:
        raise layout.missing("the id", "id", ", or id: none if it is one track")
    return {"id": column}


def _seconds(table: Table, clock: Clock, owners: np.ndarray) -> tuple[np.ndarray, float]:
    """Each row's time after the earliest, and that. Numbers that are no time since 1970 are seconds, as in SUMO."""
    times = read_times(table, clock)
    check_one_day(table, times, owners)
    values, unit = times.values, times.unit
    if not unit:
        unit = next((word for word in map(str.lower, name_words(table.name("time"))) if word in TIME.units), "")
        if not unit and values.min() > 2e4 and values.max() < 8e4 and (values.round(3) != values).any():
            raise table.error("time", 0, "could be in seconds, or a spreadsheet's serial date; set time_unit to s or d")
        unit = unit or "s"
        table.notes.append(f"times are read in {unit}; set time_unit if they are not")
    factor, first = float(TIME.units[unit]), values.min()
    return ((values - first) * factor).round(6), float(first) * factor


def _by_type(table: Table, owners: np.ndarray, names: list[str], times: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """SUMO numbers both vehicles and persons from 0, so an id of two types is two tracks, such as `person 0`.

    A vehicle can also change its type, so there must be persons, or an id that has two types at one time.
    """
    (types, labels), rows = table.ids("type"), np.lexsort((times, owners))
    at_once = (np.diff(owners[rows]) == 0) & (np.diff(times[rows]) == 0) & (np.diff(types[rows]) != 0)
    if not at_once.any() and not any(re.search(r"(?i)(\b|_)ped|person", label) for label in labels):
        return owners, names
    pairs, split = np.unique(owners.astype(np.int64) * len(labels) + types, return_inverse=True)
    ids, kinds = np.divmod(pairs, len(labels))
    shared = np.bincount(ids) > 1
    names = [f"{labels[kind]} {names[at]}" if shared[at] else names[at] for at, kind in zip(ids, kinds, strict=True)]
    if shared.any():
        example = names[shared[ids].argmax()]
        table.notes.append(f"{shared.sum():,} id(s) have several types, and make a track for each, as in {example!r}")
    return split, names


def _in_order(table: Table, owners: np.ndarray, times: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The rows by track and time, less those that repeat the time of the one before. 1 is far in `places`."""
    rows = np.lexsort((times, owners))
    same_track = np.diff(owners[rows], prepend=-1) == 0
    repeats = np.flatnonzero(same_track & (np.diff(times[rows], prepend=-1) == 0))
    if not same_track.any() or not times.any():
        advice = "set id and time, or id: none if it is one track. For positions alone, use clients.layout"
        raise table.layout.error(f"no track has fixes at two times; {advice}")
    later, earlier, advice = rows[repeats], rows[repeats - 1], "set id to the column that tells the tracks apart"
    if 2 * len(repeats) >= len(rows):
        problem = f"is also on {table.line(earlier[0])}, for the same track; {advice}, and time to one that is exact"
        raise table.error("time", later[0], problem)
    table.note_rows("skipped {:,} fix(es) at a time that their track already has", np.sort(later))
    if len(far := later[np.hypot(*(places[later] - places[earlier]).T) > 1]):
        table.warnings.append(f"{table.line(far.min())} puts a track in two places at once; {advice}")
    return np.delete(rows, repeats)
