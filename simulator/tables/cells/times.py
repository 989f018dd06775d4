"""A column of times: numbers in some unit, or dates."""

import re
from dataclasses import dataclass

import numpy as np

from simulator.quantities import TIME
from simulator.tables.arrow import pa, pc
from simulator.tables.cells.dates import read_dates
from simulator.tables.cells.numbers import are_short_integers, first_row, number_pattern, read_numbers
from simulator.tables.cells.table import Table
from simulator.tables.options import Clock

_EPOCH_SECONDS = (3e8, 4.2e9)  # 1979 to 2103: narrower than the step of 1000 from one unit to the next
_EPOCH_UNITS = ("s", "ms", "us", "ns")
_COMPACT_DATE = "^(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])(([01][0-9]|2[0-3])([0-5][0-9]){0,2})?$"
_MAX_WINDOWS = 2**31 - 1


@dataclass(frozen=True)
class Times:
    values: np.ndarray  # int64 where possible, since a float cannot hold nanoseconds since 1970
    unit: str | None  # None if only their order is known
    lack_dates: bool = False  # whether they are like 18:30:00, which may be a time of any day, or a duration


def read_times(table: Table, clock: Clock) -> Times:
    """The column `time`, joined with the column `time of day` if there is one."""
    columns, stated = table.columns, table.layout.units.get(table.chosen["time"])
    if "time of day" in columns:
        if ":" not in columns["time of day"][0].as_py():
            raise table.error("time of day", 0, "is not like 18:30; set time to the one column that holds the time")
        columns["time"] = pc.binary_join_element_wise(columns["time"], columns.pop("time of day"), " ")
    column, unit = columns["time"], clock.time_unit or stated
    if stated and unit != stated:
        raise table.error("time", 0, f"is in {stated}, as the file says, so time_unit: {unit} is wrong; leave it out")
    is_number = any(re.match(number_pattern(mark), column[0].as_py()) for mark in ("point", "comma"))
    if unit and not is_number:
        raise table.error("time", 0, f"is not a number, so time_unit: {unit} cannot apply; leave it out")
    if not unit and (not is_number or first_row(column, _COMPACT_DATE, matching=False) is None):
        if is_number:
            table.notes.append("times are read as dates such as 20240131; set time_unit if they are plain numbers")
        values, dated = read_dates(table, clock.date_order)
        return Times(values, "ns", not dated)
    if are_short_integers(column) or first_row(column, "^-?([0-9]{1,18}|[0-8][0-9]{18})$", matching=False) is None:
        values = column.cast(pa.int64()).to_numpy()
    else:
        (values,) = read_numbers(table, ["time"])
        _refuse_rounded(table)
    return Times(values, unit or _epoch_unit(table, values))


def _refuse_rounded(table: Table) -> None:
    """A spreadsheet saves 1700000000123 as 1.7E+12, which leaves nothing of the order of the requests."""
    row = first_row(table.columns["time"], r"^[0-9]([.,][0-9]{1,5})?E\+(09|1[0-9])$", matching=True)
    if row is not None:
        raise table.error("time", row, "has been rounded by a spreadsheet; export the column with all its digits")


def _epoch_unit(table: Table, values: np.ndarray) -> str | None:
    """The unit in which the numbers are all plausible times since 1970, if there is one."""
    low, high = _EPOCH_SECONDS
    fits = {unit: (values >= low * 1000**i) & (values <= high * 1000**i) for i, unit in enumerate(_EPOCH_UNITS)}
    if not np.logical_or.reduce(list(fits.values())).all():
        return None
    unit = next(unit for unit in fits if fits[unit][0])
    if not fits[unit].all():
        row = int(np.argmin(fits[unit]))
        other = next(unit for unit in fits if fits[unit][row])
        problem = f"looks like {other} since 1970, but {table.line(0)} looks like {unit}"
        raise table.error("time", row, f"{problem}; use one unit throughout, or set time_unit if they do")
    table.notes.append(f"times are read as {unit} since 1970; set time_unit if they are not")
    return unit


def window_numbers(table: Table, times: Times, window: float) -> np.ndarray:
    """For each row, how many whole windows of `window` seconds have passed since the earliest time."""
    values = times.values
    if times.unit is None:
        problem = "has no clear unit; set time_unit to ns, us, ms, s, min, h or d (d for a spreadsheet's serial dates)"
        raise table.error("time", np.argmin(values), problem)
    # The slack makes up for rounding: with windows of 0.1, the time 0.3 starts window 3, though 0.3 / 0.1 < 3.
    if values.dtype == np.int64:
        elapsed = (values - values.min()).view(np.uint64).astype(np.float64)
        slack = 2 * np.spacing(elapsed.max())
    else:
        elapsed = values - values.min()
        slack = 2 * np.spacing(np.abs(values).max()) + 2 * np.spacing(elapsed.max())
    elapsed += slack
    elapsed /= window / float(TIME.units[times.unit])
    if elapsed.max() >= _MAX_WINDOWS:
        problem = f"is over {_MAX_WINDOWS:,} windows after the earliest time; set a longer window, or check time_unit"
        raise table.error("time", np.argmax(values), problem)
    return elapsed.astype(np.int32)
