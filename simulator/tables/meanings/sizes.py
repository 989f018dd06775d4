"""The size of each file in a trace."""

from dataclasses import replace

import numpy as np

from simulator.quantities import SIZE
from simulator.tables.arrow import pa, pc
from simulator.tables.cells.table import NO_VALUE, Table
from simulator.tables.cells.units import read_quantities

_MAX_BYTES = 1e13


def file_sizes(table: Table, files: np.ndarray, names: list[str]) -> np.ndarray:
    """Whole bytes for each file: the most that any of its rows gives. An empty cell, or 0, gives nothing."""
    cells = table.columns["size"]
    filled = replace(table, columns={"size": pc.if_else(pc.is_in(cells, pa.array(NO_VALUE)), "0", cells)})
    sizes = read_quantities(filled, "size", SIZE).round(3)
    if (wrong := (sizes < 0) | (sizes > _MAX_BYTES)).any():
        raise table.error("size", np.argmax(wrong), f"is not between 0 and {SIZE.format(_MAX_BYTES)}; correct it")
    if (wrong := (sizes % 1 != 0) & (sizes < 1000)).any():
        advice = "set decimal, or put its unit in the header, as in size (MB)"
        raise table.error("size", np.argmax(wrong), f"is not a whole number of bytes; {advice}")
    largest = np.zeros(len(names))
    np.maximum.at(largest, files, sizes)
    if not largest.any():
        raise table.layout.error("no row has a size above 0; choose another column, or leave size out")
    if len(smaller := np.flatnonzero((sizes > 0) & (sizes < largest[files]))):
        table.notes.append(
            f"{len(np.unique(files[smaller])):,} file(s) have rows of different sizes, as after a partial download, "
            f"such as on {table.line(smaller[0])}; each takes its largest"
        )
    if len(unknown := np.flatnonzero(largest == 0)):
        largest[unknown] = median = np.ceil(np.median(largest[largest > 0]))
        table.notes.append(
            f"{len(unknown):,} file(s), such as {names[unknown[0]]}, have no size above 0 in any row; "
            f"they take the median of the others, {SIZE.format(float(median))}"
        )
    table.notes.append(f"the files' sizes run from {largest.min():,.0f} to {largest.max():,.0f} bytes")
    return np.ceil(largest).astype(np.int64)
