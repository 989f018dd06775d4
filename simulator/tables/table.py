"""Gathers the chosen columns of a table, accounting for every line."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.errors import InputError
from simulator.tables.layout import Layout
from simulator.tables.rows import Batch, Row, batches, shown

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean)\s*:?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Columns of text, none of it empty, by the option that chose them. Readers add to `notes` what they assume."""

    layout: Layout
    columns: dict[str, Any]  # pyarrow chunked arrays
    lines: np.ndarray
    notes: list[str]

    def error(self, option: str, row: int, problem: str) -> InputError:
        """The error for one cell; `problem` follows its value."""
        value = shown(self.columns[option][int(row)].as_py())
        return InputError(f"{self.layout.source.path}:{self.lines[row]}: {option} {value} {problem}")

    def ids(self, option: str) -> tuple[np.ndarray, list[str]]:
        """A code for each row, and the id of each code. Ids are text, equal if they are the same letters."""
        import pyarrow.compute as pc

        chunks = self.columns[option].dictionary_encode().chunks  # they share one dictionary
        codes = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
        distinct = chunks[-1].dictionary
        names = distinct.to_pylist()
        if not pc.all(pc.string_is_ascii(distinct)).as_py():
            merged: dict[str, int] = {}  # macOS stores an accent apart from its letter
            recoded = [merged.setdefault(unicodedata.normalize("NFC", name), len(merged)) for name in names]
            codes, names = np.array(recoded, np.int32)[codes], list(merged)
        if len(pc.utf8_lower(distinct).unique()) < len(names):
            self.notes.append(f"some {option} names differ only in case; they are kept apart")
        return codes, names


def read_table(layout: Layout, chosen: dict[str, int]) -> Table:
    """Reads the columns that `chosen` maps options to. A row is kept, counted in a note, or refused."""
    import pyarrow as pa
    import pyarrow.compute as pc

    path = layout.source.path
    for option, column in chosen.items():
        if (first := next(other for other in chosen if chosen[other] == column)) != option:
            raise InputError(f"{layout.place}: {first} and {option} are both {layout.label(column)}; set them apart")
    chunks: dict[str, list[Any]] = {option: [] for option in chosen}
    lines: list[np.ndarray] = []
    tally = _Tally()
    last_row = None
    for batch in batches(layout.source, layout.delimiter, layout.first_line):
        filled = pc.binary_length(batch.cells).to_numpy() > 0
        rows = _data_rows(layout, batch, filled, list(chosen.values()), tally)
        if not len(rows):
            continue
        for option, column in chosen.items():
            cells = batch.offsets[rows] + column
            if not filled[cells].all():
                row = batch.row(rows[np.argmin(filled[cells])])
                raise InputError(
                    f"{path}:{row.line}: {option}, {layout.label(column)}, is empty in {shown(*row.cells)}; "
                    "fill it in or delete the row"
                )
            chunks[option].append(batch.cells.take(cells))
        lines.append(batch.lines[rows])
        last_row = batch.row(rows[-1])
    if last_row is None:
        raise InputError(f"{layout.place}: there is a header, but no rows below it")
    _refuse_summary(layout, last_row)
    choice = ", ".join(f"{option} is {layout.label(column)}" for option, column in chosen.items())
    columns = {option: pa.chunked_array(parts) for option, parts in chunks.items()}
    return Table(layout, columns, np.concatenate(lines), [*layout.notes, choice, *tally.notes()])


class _Tally:
    """Harmless oddities: how many rows have each, and where the first is."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.first_lines: dict[str, int] = {}

    def add(self, note: str, lines: np.ndarray) -> None:
        if len(lines):
            self.counts[note] += len(lines)
            self.first_lines.setdefault(note, int(lines[0]))

    def notes(self) -> list[str]:
        return [f"{note.format(n)}, the first on line {self.first_lines[note]}" for note, n in self.counts.items()]


def _data_rows(layout: Layout, batch: Batch, filled: np.ndarray, columns: list[int], tally: _Tally) -> np.ndarray:
    """The rows of a batch that are neither blank nor a repeat of the header. Refuses one that does not fit."""
    import pyarrow.compute as pc

    starts, counts = batch.offsets[:-1], np.diff(batch.offsets)
    filled_before = np.concatenate([[0], np.cumsum(filled, dtype=np.int32)])
    blank = filled_before[starts + counts] == filled_before[starts]
    overflows = filled_before[starts + counts] > filled_before[starts + np.minimum(counts, layout.width)]
    misfits = ~blank & (overflows | ~np.isin(counts, list(layout.cell_counts)))
    if misfits.any():
        raise _misfit(layout, batch.row(int(np.argmax(misfits))))
    keep = ~blank
    tally.add("skipped {:,} blank row(s)", batch.lines[blank])
    spans = np.diff(batch.lines, append=batch.last_line + 1)
    tally.add("{:,} row(s) have a line break inside quotes", batch.lines[keep & (spans > 1)])
    if layout.header:
        repeats = np.flatnonzero(keep)
        for column in columns:
            cells = pc.utf8_lower(batch.cells.take(starts[repeats] + column))
            repeats = repeats[pc.equal(cells, layout.names[column].lower()).to_numpy(zero_copy_only=False)]
        keep[repeats] = False
        tally.add("skipped {:,} repeat(s) of the header", batch.lines[repeats])
    return np.flatnonzero(keep)


def _misfit(layout: Layout, row: Row) -> InputError:
    if len(row.cells) < layout.width:
        advice = "complete the row, or delete it if it is a footer or a comment"
    else:
        advice = f"put quotes around a cell that holds {layout.delimiter!r}, or set delimiter if that is not the one"
    if not layout.header and row.line == layout.first_line:
        advice += "; set skip_lines if the table starts further down"
    model = f"the header on line {layout.header.line} has" if layout.header else "the other rows have"
    return InputError(
        f"{layout.source.path}:{row.line}: the row {shown(*row.cells)} has {len(row.cells)} cell(s), "
        f"but {model} {layout.width}; {advice}"
    )


def _refuse_summary(layout: Layout, last_row: Row) -> None:
    if _SUMMARY.fullmatch(next(filter(None, last_row.cells))):
        raise InputError(
            f"{layout.source.path}:{last_row.line}: the last row, {shown(*last_row.cells)}, looks like a footer; "
            "delete it or, if it is data, move it above another row"
        )
