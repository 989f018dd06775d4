"""A column with both coordinates in each cell, and the system that its SRID names."""

import numpy as np

from simulator.tables.arrow import pa, pc
from simulator.tables.cells.table import Table
from simulator.tables.layout import DEGREE_SRIDS, POINT
from simulator.tables.options import System

_SYSTEMS: dict[System, list[int]] = {  # by EPSG's codes
    "lon-lat": DEGREE_SRIDS,
    "web-mercator": [3857, 3785, 900913, 102100],
    "metres": [*range(32601, 32661), *range(32701, 32761), *range(25828, 25838), *range(26901, 26924), 27700, 2154],
    "feet": [*range(2222, 2290)],  # US State Plane zones
}


def read_points(table: Table, system: System | None) -> tuple[np.ndarray, System | None]:
    """Each row's two numbers, and their system: the one that the user has given, or else that of their SRID."""
    parts = pc.extract_regex(table.columns["point"], f"^{POINT.pattern}$")
    if parts.null_count:
        row = pc.index(parts.is_null(), True).as_py()
        raise table.error("point", row, "is not a point; write one such as 48.85, 2.34 or POINT (2.34 48.85)")
    pairs = np.column_stack([pc.struct_field(parts, axis).cast(pa.float64()).to_numpy() for axis in "xy"])
    srids = pc.struct_field(parts, "srid")
    if not (named := [srid for srid in srids.unique().to_pylist() if int(srid or 0)]):
        return pairs, system
    row = pc.index(srids, named[-1]).as_py()
    if len(named) > 1:
        raise table.error("point", row, f"has another SRID than {named[0]}; export all the points in one system")
    if not (system := system or next((name for name, codes in _SYSTEMS.items() if int(named[0]) in codes), None)):
        advice = "set coordinates to metres or feet if it is a grid in that unit, or else export it with SRID 4326"
        raise table.error("point", row, f"has the SRID {named[0]}, which is not known here; {advice}")
    table.notes.append(f"the points have the SRID {named[0]}, and are read as {system}")
    return pairs, system
