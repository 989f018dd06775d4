"""Columns of numbers, with a decimal point or a decimal comma and with or without marks between thousands."""

from typing import Any

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pa, pc
from simulator.tables.cells.table import Table

_SPACES = " '\xa0\u2009\u202f\u2019"  # between thousands, under either decimal mark
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # before decimals, between thousands
_COMMA = "numbers are read with a decimal comma"


def number_pattern(decimal: str) -> str:
    mark, thousands = _MARKS[decimal]
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES}][0-9]{{3}})+"
    return f"^[-+\N{MINUS SIGN}]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


def first_row(column: Any, pattern: str, *, matching: bool) -> int | None:
    """The first row that matches `pattern`, or the first that does not."""
    done = 0
    for chunk in column.chunks:
        if (row := pc.index(pc.match_substring_regex(chunk, pattern), matching).as_py()) >= 0:
            return done + row
        done += len(chunk)
    return None


def read_numbers(table: Table, options: list[str], *, below_1000: bool = False) -> list[np.ndarray]:
    """The finite numbers in some columns, which share a decimal mark. `below_1000` rules out marks of thousands."""
    results = [column.cast(pa.float64()).to_numpy() for column in plain_numbers(table, options, below_1000)]
    for option, values in zip(options, results, strict=True):
        if not (finite := np.isfinite(values)).all():
            raise table.error(option, np.argmin(finite), "is too large")
    return results


def plain_numbers(table: Table, options: list[str], below_1000: bool = False) -> list[Any]:
    """The same columns as text, with a decimal point and nothing between thousands."""

    def plain(chunk: Any) -> Any:
        chunk = pc.replace_substring_regex(chunk, f"[{thousands}{_SPACES}]", "")
        return pc.replace_substring(pc.replace_substring(chunk, mark, "."), "\N{MINUS SIGN}", "-")

    mark, thousands = _MARKS[_decimal_mark(table, options, below_1000)]
    if mark == "," and _COMMA not in table.notes:
        table.notes.append(_COMMA)
    return [pa.chunked_array(map(plain, table.columns[option].chunks), pa.string()) for option in options]


def are_short_integers(column: Any) -> bool:
    """The usual case, found several times faster than by a pattern."""
    return all(
        pc.all(pc.ascii_is_decimal(chunk)).as_py() and pc.max(pc.binary_length(chunk)).as_py() <= 18
        for chunk in column.chunks
    )


def _first_cell(table: Table, options: list[str], pattern: str, *, matching: bool) -> tuple[int, str] | None:
    rows = {option: first_row(table.columns[option], pattern, matching=matching) for option in options}
    return min(((row, option) for option, row in rows.items() if row is not None), default=None)


def _decimal_mark(table: Table, options: list[str], below_1000: bool) -> str:
    """The mark under which every cell is a number."""
    marks = [table.layout.form.decimal] if table.layout.form.decimal else list(_MARKS)
    faults = {mark: _first_cell(table, options, number_pattern(mark), matching=False) for mark in marks}
    possible = [mark for mark in marks if faults[mark] is None]
    if not possible:
        raise _not_a_number(table, {mark: fault for mark, fault in faults.items() if fault})
    if len(possible) == 1:
        table.decimal_marks.add(possible[0])
        return possible[0]
    # Both fit, so any mark is followed by three digits, as in 1.234.
    point, comma = (_first_cell(table, options, pattern, matching=True) for pattern in (r"\.", ","))
    if not (cell := comma or point):
        return "point"
    if below_1000 and not (point and comma):
        table.decimal_marks.add(mark := "comma" if comma else "point")
        return mark
    if len(table.decimal_marks) == 1:
        return next(iter(table.decimal_marks))
    if not comma and table.layout.delimiter != ";":  # semicolons are the sign of a locale with decimal commas
        table.notes.append("the point in numbers such as 1.234 is read as a decimal point; set decimal if it is not")
        return "point"
    raise table.error(cell[1], cell[0], "could have decimals or thousands; set decimal to point or comma")


def _not_a_number(table: Table, faults: dict[str, tuple[int, str]]) -> InputError:
    """Blames the cell that ends the longest readable run."""
    mark = max(faults, key=faults.__getitem__)
    row, option = faults[mark]
    other = "comma" if mark == "point" else "point"
    if first_row(table.columns[option][row : row + 1], number_pattern(other), matching=True) is None:
        return table.error(option, row, "is not a number; write one such as -12.5, or delete the row")
    cause = f"{table.line(faults[other][0])} has a decimal {mark}" if other in faults else f"decimal is {mark}"
    return table.error(option, row, f"has a decimal {other}, but {cause}; use one mark throughout")
