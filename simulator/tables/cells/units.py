"""Columns of quantities: numbers in the table's own format, with a unit in the cell or in the header."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from simulator.quantities import LENGTH, RATE, SIZE, Dimension
from simulator.tables.arrow import pa, pc
from simulator.tables.cells.numbers import are_short_integers, plain_numbers
from simulator.tables.cells.table import Table
from simulator.tables.layout import name_words

_NUMBER_AND_UNIT = r"^(?P<number>.*[0-9][.,]?)[\s\p{Z}]*(?P<unit>[^0-9]*)$"


def header_unit(table: Table, option: str, dimension: Dimension | None) -> str:
    """The unit that a column's name holds, as in `range_km` or `Rate (Mbit/s)`. Without a dimension, it counts."""
    layout, column = table.layout, table.chosen[option]
    words = [word for word in name_words(table.name(option)) if word.lower() != "per"]
    for word in [*map("/".join, pairwise(words)), *reversed(words)]:
        for kind in (LENGTH, RATE, SIZE):
            if not (unit := next((unit for unit in kind.units if unit.casefold() == word.casefold()), None)):
                continue
            if kind is dimension:
                unit = unit if word.islower() and kind is SIZE else word  # size_mb is bytes, but Mb may be bits
                try:
                    dimension.parse(f"1 {unit}")
                except ValueError as error:
                    raise layout.error(f"{layout.label(column)}: {error}") from None
                table.notes.append(f"{option} is read in {unit}, as its header says")
                return unit
            if len(word) > 1 and (dimension is RATE or (kind is SIZE and not dimension)):
                needed = f"is a {dimension.noun}" if dimension else "counts files"
                raise layout.error(f"{layout.label(column)} is in {word}, but {option} {needed}; convert or rename it")
    return ""


def read_texts(table: Table, option: str, dimension: Dimension | None) -> list[str]:
    """Each cell as it would be typed in a scenario. A word, such as `full`, stays as it is."""
    cells = table.columns[option].to_pylist()
    rows = [row for row, cell in enumerate(cells) if re.search("[0-9]", cell)]
    usual = header_unit(table, option, dimension)
    if rows:
        numbers, units = _split(table.take(np.array(rows)), option)
        for row, number, unit in zip(rows, numbers.to_pylist(), units.to_pylist(), strict=True):
            cells[row] = f"{number} {unit or usual}".strip()
    return cells


def read_quantities(table: Table, option: str, dimension: Dimension) -> np.ndarray:
    """Each cell in the dimension's base unit."""
    usual = header_unit(table, option, dimension)
    if are_short_integers(table.columns[option]):
        return table.columns[option].cast(pa.float64()).to_numpy() * dimension.parse(f"1 {usual}")
    numbers, units = _split(table, option)
    distinct, factors = units.unique(), []
    for unit in distinct.to_pylist():
        try:
            factors.append(dimension.parse(f"1 {unit or usual}"))
        except ValueError as error:
            raise table.error(option, pc.index(units, unit).as_py(), f"cannot be read: {error}") from None
    return numbers.cast(pa.float64()).to_numpy() * np.array(factors)[pc.index_in(units, distinct).to_numpy()]


def _split(table: Table, option: str) -> tuple[Any, Any]:
    """Each cell's number, written plainly, and its unit."""
    cells = table.columns[option]
    parts = pc.extract_regex(pc.replace_substring_regex(cells, "([0-9])_([0-9])", r"\1\2"), _NUMBER_AND_UNIT)
    numbers = replace(table, columns={option: pc.coalesce(pc.struct_field(parts, "number"), cells)})
    return plain_numbers(numbers, [option])[0], pc.struct_field(parts, "unit")
