"""The one way from a file to columns of text: `find_layout` reads its top, and `read_table` the chosen columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pa, pc
from simulator.tables.cells.table import NO_VALUE, Table
from simulator.tables.formats.header import find_header
from simulator.tables.formats.json_records import is_json, read_json
from simulator.tables.formats.logs import read_log
from simulator.tables.formats.movements import NS2_MARK, is_bonnmotion, read_bonnmotion, read_ns2
from simulator.tables.formats.not_read import refuse_known
from simulator.tables.formats.packing import ZIP, unpacked
from simulator.tables.formats.parquet import read_parquet
from simulator.tables.formats.rows import QuoteError
from simulator.tables.formats.source import open_source, text_start
from simulator.tables.formats.workbook import read_sheet
from simulator.tables.layout import POINT, UNSAVED, Layout, Oddities
from simulator.tables.options import Form

_NAMES, _MAY_BE_EMPTY = ("client", "file", "id", "class"), ("size", "type")

Tidy = Callable[[dict[str, Any], np.ndarray, Oddities], np.ndarray]
"""Takes a part's cells by option, which it may change, and its lines. Returns which rows to keep."""


def find_layout(
    form: Form, given: Sequence[str | None], usual: Iterable[str], *, one_column: bool = False, tracks: bool = False
) -> Layout:
    """Finds a file's format by its content. A header is recognised by the `given` and the `usual` names of columns.

    `one_column` allows a plain list, and `tracks` the files that hold movements.
    """
    with unpacked(form.path, form.member) as file:
        head, known = file.read(4096), [*given, *usual]
    refuse_known(form, head)
    if ZIP.match(head):
        sheet, notes = read_sheet(form)
        layout = find_header(sheet, known, one_column)
        return _noting_unused(replace(layout, form=form, notes=notes + layout.notes), "comment header skip_lines")
    if form.sheet is not None:
        raise form.error("sheet is set, but this is not an Excel workbook; leave it out")
    if re.match(rb"PAR1[\0-\x08\x15]", head):
        return _noting_unused(read_parquet(form), "")
    encoding, start = text_start(form, head)
    if tracks and re.search(NS2_MARK, start):
        if any(given):
            raise form.error(
                "this is an ns-2 movement file, which has no columns; leave out the options that name them"
            )
        return read_ns2(open_source(form, encoding))
    if not form.skip_lines:
        refuse_known(form, start.lstrip())
    if is_json(form, start):
        return _noting_unused(read_json(form, encoding), "encoding skip_lines")
    source = open_source(form, encoding)
    if tracks and not any(given) and is_bonnmotion(source.top):
        return read_bonnmotion(source)
    if not form.delimiter and _lists_points(source.top):
        source, one_column = replace(source, form=replace(form, delimiter="tab")), True
    return read_log(source) or find_header(source, known, one_column)


def _lists_points(lines: list[str]) -> bool:
    """Whether most lines are one point each, whose spaces and commas therefore separate no cells."""
    filled = [line.strip() for line in lines if line.strip() and line[0] != "#"]
    points = [line for line in filled if POINT.fullmatch(line.strip('"')) and (line[0].isalpha() or line[0] in '"(')]
    return bool(points) and 2 * len(points) >= len(filled)


def _noting_unused(layout: Layout, used: str) -> Layout:
    given = [each.name for each in fields(Form) if getattr(layout.form, each.name) != each.default]
    unused = [name for name in given if name not in f"path member sheet decimal skip_empty {used}".split()]
    return replace(layout, notes=layout.notes + [f"{name} has no effect on this format" for name in unused])


def read_table(layout: Layout, chosen: dict[str, int], tidy: Tidy | None = None) -> Table:
    """Reads the columns that `chosen` maps options to. A row with an empty cell is refused, or skipped and counted."""
    for option, column in chosen.items():
        if (first := next(other for other in chosen if chosen[other] == column)) != option:
            raise layout.error(f"{first} and {option} are both {layout.label(column)}; set them apart")
    try:
        return _gather(layout, chosen, tidy)
    except QuoteError as error:
        if not layout.read_unquoted:
            raise
        problems = error.problems  # without the traceback, which holds all that was read
    note = "quotes are read as plain text, since only then is each line a row; set quotes: true if they are not"
    try:
        return _gather(replace(layout, read=layout.read_unquoted, notes=[*layout.notes, note]), chosen, tidy)
    except InputError as error:
        raise InputError(*problems, f"and with quotes: false, {error}") from None


def _gather(layout: Layout, chosen: dict[str, int], tidy: Tidy | None) -> Table:
    oddities, chunks, lines = Oddities(), defaultdict(list), []
    for columns, part in layout.read(list(chosen.values()), oddities):
        cells = dict(zip(chosen, columns, strict=True))
        kept = tidy(cells, part, oddities) if tidy else np.ones(len(part), bool)
        for option, texts in cells.items():
            empty = _empty(layout, option, chosen, texts, part) & kept
            if empty.any() and not layout.form.skip_empty:
                raise layout.error(_lacking(layout, option, chosen), part[empty.argmax()])
            oddities.add(f"skipped {{:,}} row(s) with no {option}", part[empty])
            kept &= ~empty
        if kept.any():
            for option, texts in cells.items():
                chunks[option].append(texts if kept.all() else texts.filter(pa.array(kept)))
            lines.append(part[kept])
    notes = oddities.notes(layout.noun)
    if not lines:
        raise layout.error("; ".join(["the table has no rows of data", *notes]))
    if not layout.is_plan:
        notes.insert(0, ", ".join(f"{option} is {layout.label(column)}" for option, column in chosen.items()))
    joined = {option: pa.chunked_array(parts) for option, parts in chunks.items()}
    return Table(layout, joined, np.concatenate(lines), layout.notes + notes, chosen)


def _empty(layout: Layout, option: str, chosen: dict[str, int], texts: Any, lines: np.ndarray) -> np.ndarray:
    """Which of an option's cells lack a value that is needed."""
    lengths = pc.binary_length(texts).to_numpy()
    if (lengths == len(UNSAVED)).any() and (row := pc.index(texts, UNSAVED).as_py()) >= 0:
        problem = f"{option}, {layout.label(chosen[option])}, is a formula without a saved value"
        raise layout.error(f"{problem}; save the workbook from a spreadsheet program, which works it out", lines[row])
    if option in _MAY_BE_EMPTY:
        return np.zeros(len(lines), bool)
    if layout.form.skip_empty and option not in _NAMES:
        return np.asarray(pc.is_in(texts, pa.array(NO_VALUE)))
    return lengths == 0


def _lacking(layout: Layout, option: str, chosen: dict[str, int]) -> str:
    advice = "fill it in, or set skip_empty: true to skip and count such rows"
    if option == "time" and "file" in chosen:
        advice += ", or time: none to keep the order of the file"
    elif option == "id" and "time" in chosen and not layout.sampled(chosen["id"]):
        advice += ", or id: none if it is one track"
    return f"{option}, {layout.label(chosen[option])}, is empty; {advice}"
