"""The chosen cells of a text table, accounting for every line: a row is kept, counted in a note, or refused."""

import re
from dataclasses import dataclass

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pc
from simulator.tables.formats.rows import Dialect, QuoteError, Row, Stretch, stretches
from simulator.tables.formats.source import Source
from simulator.tables.layout import BLANK, COMMENT, Oddities, TableParts, shown

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean)\s*:?", re.IGNORECASE)
_MARKED = '{:,} row(s) start with # and are read as data; set comment: "#" if they are comments'


@dataclass(frozen=True)
class Grid:
    """What the top of a text table has shown about its rows."""

    source: Source
    dialect: Dialect
    names: list[str]  # one for each column, without empty columns at the end
    header_line: int | None
    first_line: int  # the line after the title and the header
    cell_counts: set[int]  # how many cells a row may have, with those empty columns or without

    def read(self, columns: list[int], oddities: Oddities) -> TableParts:
        last = None
        for stretch in stretches(self.source, self.dialect, self.first_line, self.cell_counts):
            if len(rows := _data_rows(self, stretch, columns, oddities)):
                yield [stretch.cells.take(stretch.offsets[rows] + column) for column in columns], stretch.lines[rows]
                last = stretch.row(rows[-1])
        if last and _SUMMARY.fullmatch(next(filter(None, last.cells))):
            advice = "delete it or, if it is data, move it above another row"
            raise self.source.form.error(f"the last row, {shown(*last.cells)}, may be a footer; {advice}", last.line)


def _data_rows(grid: Grid, stretch: Stretch, columns: list[int], oddities: Oddities) -> np.ndarray:
    """The rows of a stretch that are neither blank nor a repeat of the header. Refuses one that does not fit."""
    lengths = pc.binary_length(stretch.cells).to_numpy()
    filled = lengths > 0
    starts, counts = stretch.offsets[:-1], np.diff(stretch.offsets)
    filled_before = np.concatenate([[0], np.cumsum(filled, dtype=np.int32)])
    blank = filled_before[starts + counts] == filled_before[starts]
    overflows = filled_before[starts + counts] > filled_before[starts + np.minimum(counts, len(grid.names))]
    misfits = ~blank & (overflows | ~np.isin(counts, list(grid.cell_counts)))
    lines, spans = stretch.lines[:-1], np.diff(stretch.lines)
    if grid.dialect.quotes is None:
        for index in np.flatnonzero(spans > 1):
            _refuse_swallowed(grid, stretch.row(int(index)), int(spans[index]))
    if misfits.any():
        raise _misfit(grid, stretch.row(int(np.argmax(misfits))))
    keep = ~blank
    oddities.add(BLANK, np.setdiff1d(lines[blank], stretch.comments))
    oddities.add(COMMENT + ("" if grid.dialect.comment else "; set comment: none if they are data"), stretch.comments)
    if grid.dialect.comment is None:
        oddities.add(_MARKED, lines[np.asarray(pc.starts_with(stretch.cells, "#"))[starts]])
    oddities.add("{:,} row(s) have a line break inside quotes", lines[keep & (spans > 1)])
    if grid.header_line:
        repeats = np.flatnonzero(keep)
        for column in columns:
            repeats = repeats[lengths[starts[repeats] + column] == len(grid.names[column].encode())]
            cells = pc.utf8_lower(stretch.cells.take(starts[repeats] + column))
            repeats = repeats[np.asarray(pc.equal(cells, grid.names[column].lower()))]
        keep[repeats] = False
        oddities.add("skipped {:,} repeat(s) of the header", lines[repeats])
    return np.flatnonzero(keep)


def _refuse_swallowed(grid: Grid, row: Row, lines: int) -> None:
    """Two stray quotes make one valid cell of all the rows between them."""
    mark = grid.dialect.delimiter
    fits = [line.count(mark) + 1 in grid.cell_counts for line in mark.join(row.cells).split("\n") if line]
    if sum(fits) > max(1, 0.7 * len(fits)):
        raise QuoteError(
            f"{grid.source.form.at(row.line)}: a quote joins {lines} lines in one row, but "
            "each looks like a row; set quotes: false if quotes are plain text, or quotes: true if it is one row"
        )


def _misfit(grid: Grid, row: Row) -> InputError:
    mark, kind = grid.dialect.delimiter, InputError
    if comment := re.match(r"#|%|//|--|;|!", row.cells[0]):
        advice = f'set comment: "{comment[0]}" if it is a comment, or else correct it'
    elif len(row.cells) < len(grid.names) and any(mark in cell for cell in row.cells):
        advice, kind = "complete the row, or set quotes: false if quotes are plain text", QuoteError
    elif len(row.cells) < len(grid.names):
        advice = "complete the row, or delete it if it is a footer or a comment"
    elif grid.dialect.quotes is False:
        advice = f"take {mark!r} out of the cell that holds it, or set delimiter if that is not the one"
    else:
        advice = f"put quotes around a cell that holds {mark!r}, or set delimiter if that is not the one"
    if not grid.header_line and row.line == grid.first_line:
        advice += "; set skip_lines if the table starts further down"
    model = f"the header on line {grid.header_line} has" if grid.header_line else "the other rows have"
    return kind(
        f"{grid.source.form.at(row.line)}: the row {shown(*row.cells)} has {len(row.cells)} cell(s), "
        f"but {model} {len(grid.names)}; {advice}"
    )
