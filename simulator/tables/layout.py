"""What the top of a table says about the rest: its delimiter, title, header and columns."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Literal

from simulator.errors import InputError, suggestion
from simulator.tables.rows import Row, shown, split_quoted
from simulator.tables.source import BLOCK, Source, open_source

Delimiter = Literal["tab", "semicolon", "pipe", "comma", "space"]

# In order of preference: in 1,5;2,5 the commas are as regular as the semicolon.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_SAMPLE_ROWS = 200
_NUMBER_OR_DATE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d.*|[A-Za-z,. ]{3,22} \d\d?\b.*\d{4}.*")


def name_key(name: str) -> str:
    """A column name without case, spaces or punctuation: `User ID`, `user_id` and `userId` are one name."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold()) or name


@dataclass(frozen=True)
class Layout:
    source: Source
    delimiter: str
    header: Row | None
    sample: list[Row]  # the first rows of data
    first_line: int  # the line after the title and the header
    width: int  # without empty columns at the end
    cell_counts: frozenset[int]  # how many cells a row may have, with those empty columns or without
    notes: list[str]

    @property
    def place(self) -> str:
        return f"{self.source.path}:{(self.header or self.sample[0]).line}"

    @property
    def names(self) -> list[str]:
        return self.header.cells[: self.width] if self.header else []

    def label(self, column: int) -> str:
        return f"column {column + 1}" + (f" ({self.names[column]})" if self.header and self.names[column] else "")

    def named(self, keys: Collection[str]) -> list[int]:
        return [column for column, name in enumerate(self.names) if name_key(name) in keys]

    def find(self, option: str, given: str | None, usual: Collection[str] = ()) -> int | None:
        """The column that `option` names or, if it is not given, the one with a usual name."""
        found = self.named(usual if given is None else [name_key(given)])
        if len(found) > 1 and given is not None and self.names.count(given) == 1:
            return self.names.index(given)
        if len(found) > 1:
            raise InputError(
                f"{self.place}: {option} could be {' or '.join(map(self.label, found))}; "
                f"choose one, as in {option}: {found[0] + 1}"
            )
        if found or given is None:
            return found[0] if found else None
        if re.fullmatch(r"[0-9]{1,9}", given.strip()):
            if 1 <= int(given) <= self.width:
                return int(given) - 1
            advice = f"the columns are numbered from 1 to {self.width}"
        else:
            advice = suggestion(given, filter(None, self.names)) if self.header else "there is no header: give a number"
        raise InputError(f"{self.place}: {option} is {shown(given)}, but there is no such column; {advice}")

    def missing(self, what: str, options: str) -> InputError:
        """The error for columns that neither an option nor a usual name points to."""
        if self.header:
            cause, how = f"the header {shown(*self.names)} has no usual name for {what}", "name or number"
        else:
            cause, how = (
                f"{shown(*self.sample[0].cells)} is not a header, so nothing says where to find {what}",
                "number",
            )
        return InputError(f"{self.place}: {cause}; set {options} (a column's {how}, counting from 1)")


def find_layout(
    path: Path,
    names: Iterable[str | None],
    encoding: str | None,
    delimiter: Delimiter | None,
    header: bool | None,
    skip_lines: int,
) -> Layout:
    """Reads the top of a table. `names` are the column names by which its header can be recognised."""
    source = open_source(path, encoding)
    lines = _top_lines(source, skip_lines)
    notes = source.notes + ([f"skipped the first {skip_lines:,} line(s), as skip_lines asks"] if skip_lines else [])
    mark = _DELIMITERS[delimiter] if delimiter else None
    if lines and (hint := re.fullmatch(r'"?sep=([^"\n])"?[,;\t ]*\n', lines[0], re.IGNORECASE)):
        mark, lines, skip_lines = mark or hint[1], lines[1:], skip_lines + 1
    splits = {each: _split(source, lines, each, skip_lines) for each in ([mark] if mark else _DELIMITERS.values())}
    keys = {name_key(name) for name in names if name and not name.strip().isdigit()}
    mark = mark or _likeliest_delimiter(path, splits, keys)
    rows = splits[mark]
    if not rows:
        raise InputError(f"{path}: the file is empty, or blank where its table should start (line {skip_lines + 1})")
    if all(len(row.cells) < 2 for row in rows):
        raise InputError(
            f"{path}:{rows[0].line}: {shown(*rows[0].cells)} is one column, but at least two are needed; "
            f"set delimiter to what separates them: {', '.join(_DELIMITERS)}"
        )

    top = None if header is False else _named_header(path, rows, keys)
    if top is None:
        top = next((index for index, row in enumerate(rows) if not _is_title(row)), 0)
        if header is None and (header := _is_header(path, rows[top:], keys)):
            notes.append(f"line {rows[top].line} is read as the header; set header: false if it is data")
    else:
        header = True
    if top:
        notes.append(f"skipped {top} title row(s) above line {rows[top].line}, starting {shown(*_used(rows[0]))}")
    sample = rows[top + 1 if header else top :]
    if not sample:
        raise InputError(f"{path}:{rows[top].line}: there is a header, but no rows below it")

    usual_count, _ = _commonest_count(sample)
    if header:
        names_row = rows[top]
        if mark == " " and names_row.cells[0] == "#":  # as numpy.savetxt writes it
            names_row = names_row._replace(cells=names_row.cells[1:])
        width = len(_used(names_row))
        counts = {width, len(names_row.cells), max(width, usual_count)}
        first_line = names_row.line + 1 + names_row.extra_lines
        return Layout(source, mark, names_row, sample, first_line, width, frozenset(counts), notes)
    width = max(len(_used(row)) for row in sample if len(row.cells) == usual_count)
    notes.append(f"there is no header: line {sample[0].line} is read as data")
    return Layout(source, mark, None, sample, sample[0].line, width, frozenset({width, usual_count}), notes)


def _top_lines(source: Source, skip: int) -> list[str]:
    """The lines after the first `skip`: enough of them for a sample, and no more than a block."""
    lines: list[str] = []
    filled, characters = 0, 0
    for line in islice((line for block in source.blocks() for line in block[:-1].split("\n")), skip, None):
        blank = not line.strip(source.padding + ",;|")
        lines.append("\n" if blank else line.lstrip("\ufeff") + "\n")
        filled += not blank
        characters += len(line) + 1
        if filled == _SAMPLE_ROWS or characters > BLOCK:
            break
    return lines


def _split(source: Source, lines: list[str], delimiter: str, skipped: int) -> list[Row]:
    """The rows that are not blank. Faulty quotes are let through here, and reported when the data is read."""
    reader = split_quoted(lines, delimiter, strict=False)
    rows, done = [], 0
    try:
        for cells in reader:
            trimmed = [cell.strip(source.padding) for cell in cells]
            if any(trimmed):
                rows.append(Row(skipped + done + 1, trimmed, reader.line_num - done - 1))
            done = reader.line_num
    except csv.Error:  # a cell too long for the csv module
        rows.append(Row(skipped + done + 1, [lines[done]]))
    return rows


def _commonest_count(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return counts.most_common(1)[0] if counts else (1, 0)


def _likeliest_delimiter(path: Path, splits: dict[str, list[Row]], keys: set[str]) -> str:
    """The one that reveals a header, or else that splits the most rows alike. Spaces are the last resort."""
    alike = {mark: _commonest_count(rows)[1] for mark, rows in splits.items()}
    marks = [mark for mark in splits if mark != " "]
    headed = [mark for mark in marks if any(_known_names(row, keys) >= 2 for row in splits[mark])]
    best = max(headed or marks, key=alike.__getitem__)
    if headed:
        return best
    if not alike[best] or (alike[best] == 1 and alike[" "] > 2):
        return " "
    rivals = {mark for mark in marks if 2 * alike[mark] > alike[best]}
    if len(rivals) > 1 and not (best in "\t;" and rivals == {best, ","}):  # there, commas are decimal marks
        choices = " or ".join(name for name, mark in _DELIMITERS.items() if mark in rivals)
        raise InputError(f"{path}: the rows can be split in more than one way; set delimiter to {choices}")
    return best


def _known_names(row: Row, keys: set[str]) -> int:
    return len(keys.intersection(map(name_key, row.cells)))


def _used(row: Row) -> list[str]:
    """A row's cells without the empty ones at its end."""
    return row.cells[: max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)]


def _numeric(row: Row) -> list[bool]:
    return [bool(_NUMBER_OR_DATE.fullmatch(cell)) for cell in _used(row)]


def _is_title(row: Row) -> bool:
    return row.cells[0].startswith("# ") or (len(_used(row)) == 1 and not any(_numeric(row)))


def _named_header(path: Path, rows: list[Row], keys: set[str]) -> int | None:
    """The index of the first row with the most known column names, if it has at least two."""
    known = [_known_names(row, keys) for row in rows]
    if max(known) < 2:
        return None
    index = known.index(max(known))
    line, data = rows[index].line, _numeric(rows[min(index + 1, len(rows) - 1)])
    for above in rows[:index]:
        if _numeric(above) == data and not _is_title(above) and (any(data) or all(_used(above))):
            raise InputError(
                f"{path}:{above.line}: {shown(*above.cells)} looks like data, but line {line} looks like the header; "
                f"set skip_lines: {line - 1} if the table starts there, or header: false if it has none"
            )
    return index


def _is_header(path: Path, rows: list[Row], keys: set[str]) -> bool:
    """Whether the first row is a header, judging by where the numbers are."""
    first = rows[0]
    counts_columns = _used(first) == [str(column) for column in range(len(first.cells))]  # as pandas writes it
    numeric, known = any(_numeric(first)), _known_names(first, keys)
    if numeric and not counts_columns and not known:
        return False
    if not numeric and all(any(_numeric(row)) for row in rows[1:]) and (rows[1:] or known):
        return True
    raise InputError(
        f"{path}:{first.line}: {shown(*first.cells)} could be a header or data; set header to true or false"
    )
