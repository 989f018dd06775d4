"""What the top of a text table says about the rest: its title, comments, header and width."""

import re
from collections.abc import Iterable
from dataclasses import replace

from simulator.tables.formats.delimited import Grid
from simulator.tables.formats.rows import Row
from simulator.tables.formats.source import Source
from simulator.tables.formats.splitting import DELIMITERS, Top, commonest_count, known_names, split, split_top
from simulator.tables.layout import POINT, Layout, name_key, shown
from simulator.tables.options import Form

_NUMBER_OR_DATE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d.*|[A-Za-z,. ]{3,22} \d\d?\b.*\d{4}.*")


def find_header(source: Source, known: Iterable[str | None], one_column: bool) -> Layout:
    """`known` are the names by which a header is recognised. `one_column` allows a plain list."""
    form, header = source.form, source.form.header
    keys = {name_key(name) for name in known if name and not name.strip().isdigit()}
    start = split_top(source, keys)
    rows, dialect, notes = start.rows, start.dialect, list(source.notes)
    if form.skip_lines:
        notes.append(f"skipped the first {form.skip_lines:,} line(s), as skip_lines asks")
    if not rows:
        raise form.error(f"the file is empty, or has only blank and comment lines from line {form.skip_lines + 1}")
    if (is_list := all(len(row.cells) < 2 for row in rows)) and not one_column:
        advice = f'set delimiter to {", ".join(DELIMITERS)}, or the characters in quotes, as in delimiter: "::"'
        advice += "; if it is a list of files, set client: none" * ("client" in keys)
        raise form.error(f"{shown(*rows[0].cells)} is one column, but at least two are needed; {advice}", rows[0].line)

    top = None if header is False else _named_header(form, rows, keys)
    if top is None and header is not False and (commented := _commented_header(source, start, keys)):
        rows = sorted([commented, *rows])
        top = rows.index(commented)
    if top is None:
        top = 0 if is_list else next((index for index, row in enumerate(rows) if not _is_title(row)), 0)
    else:
        header = True
    if header is None and (header := _is_header(form, rows[top:], keys, is_list)):
        notes.append(f"line {rows[top].line} is read as the header; set header: false if it is data")
    if top:
        notes.append(f"skipped {top} title row(s) above line {rows[top].line}, starting {shown(*_used(rows[0]))}")
    if above := [line for line in start.comments if line < rows[top].line]:
        notes.append(f"skipped {len(above):,} comment line(s) above line {rows[top].line}")
    sample = rows[top + 1 if header else top :]
    if not sample:
        raise form.error("there is a header, but no rows below it", rows[top].line)

    usual_count, _ = commonest_count(sample)
    first = rows[top]
    if header:
        names, first_line = _used(first), first.line + 1 + first.extra_lines
        counts = {len(names), len(first.cells), max(len(names), usual_count)}
    else:
        names, first_line = [""] * max(len(_used(row)) for row in sample if len(row.cells) == usual_count), first.line
        counts = {len(names), usual_count}
        notes.append(f"there is no header: line {first.line} is read as data")
    grid = Grid(source, dialect, names, first.line if header else None, first_line, counts)
    unquoted = replace(grid, dialect=replace(dialect, quotes=False)).read if dialect.rarely_quotes else None
    layout = Layout(form, names, grid.read, notes, sample=[row.cells for row in sample], top_line=first.line)
    return replace(layout, delimiter=dialect.delimiter, read_unquoted=unquoted)


def _commented_header(source: Source, top: Top, keys: set[str]) -> Row | None:
    """The last comment above the data that names its columns one by one, as numpy.savetxt writes it."""
    count, _ = commonest_count(top.rows)
    data = [row for row in top.rows if len(row.cells) == count]
    if not data:
        return None
    widths = range(max(len(_used(row)) for row in data), count + 1)
    for line, text in reversed(top.comments.items()):
        bare = re.sub(r"(?i)^#* *((fields|columns):)?\s*", "", text.removeprefix(top.dialect.comment_mark))
        for names in (bare, text) if line < data[0].line else ():
            for row in split(source, [names], top.dialect, line - 1):
                if len(_used(row)) in widths and (text.startswith("#Fields:") or known_names(row, keys) >= 2):
                    return row
    return None


def _used(row: Row) -> list[str]:
    """A row's cells without the empty ones at its end."""
    return row.cells[: max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)]


def _numeric(row: Row) -> list[bool]:
    return [bool(_NUMBER_OR_DATE.fullmatch(cell) or POINT.fullmatch(cell)) for cell in _used(row)]


def _is_title(row: Row) -> bool:
    return len(_used(row)) == 1 and not any(_numeric(row))


def _named_header(form: Form, rows: list[Row], keys: set[str]) -> int | None:
    """The index of the first row with the most known column names, if it has at least two."""
    known = [known_names(row, keys) for row in rows]
    if max(known) < 2:
        return None
    index = known.index(max(known))
    line, data = rows[index].line, _numeric(rows[min(index + 1, len(rows) - 1)])
    for above in rows[:index]:
        if _numeric(above) == data and not _is_title(above) and (any(data) or all(_used(above))):
            advice = f"set skip_lines: {line - 1} if the table starts there, or header: false if it has none"
            raise form.error(f"this looks like data, but line {line} looks like the header; {advice}", above.line)
    return index


def _is_header(form: Form, rows: list[Row], keys: set[str], is_list: bool) -> bool:
    """Whether the first row is a header, judging by where the numbers are."""
    first = rows[0]
    counts_columns = _used(first) == [str(column) for column in range(len(first.cells))]  # as pandas writes it
    numeric, known = any(_numeric(first)), known_names(first, keys)
    if numeric and not counts_columns and not known:
        return False
    if (is_list and known) or (not numeric and all(any(_numeric(row)) for row in rows[1:]) and (rows[1:] or known)):
        return True
    raise form.error(f"{shown(*first.cells)} could be a header or data; set header to true or false", first.line)
