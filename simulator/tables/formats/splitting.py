"""What separates a text table's cells, judging by its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from simulator.documents.text import is_word
from simulator.tables.formats.rows import Dialect, Row, restored, split_lines
from simulator.tables.formats.source import Source
from simulator.tables.layout import name_key
from simulator.tables.options import Form

# In order of preference: in 1,5;2,5 the commas are as regular as the semicolon.
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_RARE = ("::", "\x01", "\x1f")  # tried if no usual one splits the rows
_NEED_A_HEADER = (":", "^", "~")  # too common inside cells to be trusted without one


class Top(NamedTuple):
    """The first lines of a table, split. Comments are kept apart, by their line, as one of them may be the header."""

    dialect: Dialect
    rows: list[Row]
    comments: dict[int, str]


def split_top(source: Source, keys: set[str]) -> Top:
    """`keys` are the column names by which a header can be recognised."""
    form, lines = source.form, source.top
    skipped, mark = form.skip_lines, given_delimiter(form)
    if lines and (hint := re.fullmatch(r'"?sep=([^"\n])"?[,;\t ]*\n', lines[0], re.IGNORECASE)):
        mark, lines, skipped = mark or hint[1], lines[1:], skipped + 1
    comment = "" if form.comment is not None and is_word(form.comment, "none") else form.comment
    marks = [mark] if mark else [*DELIMITERS.values(), *_RARE, *_NEED_A_HEADER]
    tops = {each: _split_by(source, lines, Dialect(each, form.quotes, comment), skipped) for each in marks}
    return tops[mark or _likeliest_delimiter(source, tops, keys)]


def given_delimiter(form: Form) -> str | None:
    if not form.delimiter:
        return None
    mark = DELIMITERS.get(form.delimiter.casefold(), form.delimiter.replace("\\t", "\t"))
    if re.search(r'["\r\n\0]', mark):
        raise form.error("delimiter cannot hold a quote or a line break; write what separates the cells")
    return mark


def _split_by(source: Source, lines: list[str], dialect: Dialect, skipped: int) -> Top:
    unmarked = ["\n" if dialect.comment_mark and line.startswith(dialect.comment_mark) else line for line in lines]
    count, alike = commonest_count(split(source, unmarked, dialect, skipped))
    counts = [count] if alike else []
    comments = {number: line for number, line in enumerate(lines, skipped + 1) if dialect.is_comment(line, counts)}
    lines = ["\n" if number in comments else line for number, line in enumerate(lines, skipped + 1)]
    rows = split(source, lines, dialect, skipped)
    if dialect.rarely_quotes and any(row.extra_lines for row in rows):  # a stray quote may have swallowed the sample
        plain = split(source, lines, replace(dialect, quotes=False), skipped)
        rows = plain if commonest_count(plain)[1] == len(plain) else rows
    return Top(dialect, rows, comments)


def split(source: Source, lines: list[str], dialect: Dialect, skipped: int) -> list[Row]:
    """The rows that are not blank. Faulty quotes are let through here, and reported when the data is read."""
    reader = split_lines(lines, dialect, strict=False)
    rows, done = [], 0
    try:
        for cells in reader:
            trimmed = [cell.strip(source.padding) for cell in restored(cells, dialect)]
            if any(trimmed):
                rows.append(Row(skipped + done + 1, trimmed, reader.line_num - done - 1))
            done = reader.line_num
    except csv.Error:  # a cell too long for the csv module
        rows.append(Row(skipped + done + 1, [lines[done]]))
    return rows


def commonest_count(rows: Iterable[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return counts.most_common(1)[0] if counts else (1, 0)


def _is_whole(row: Row) -> bool:
    """Whether no cell is the first half of a point such as `SRID=4326;POINT(1 2)`, or of a quoted cell."""
    return not any(re.search(r'(SRID=[0-9]+|[,;|\t]"[^"]*)$', cell) for cell in row.cells[:-1])


def known_names(row: Row, keys: set[str]) -> int:
    return len(keys.intersection(map(name_key, row.cells)))


def _likeliest_delimiter(source: Source, tops: dict[str, Top], keys: set[str]) -> str:
    """The one that reveals a header, or else that splits the most rows alike. Spaces are the last resort."""
    shapes = {mark: commonest_count(filter(_is_whole, top.rows)) for mark, top in tops.items()}
    alike = {mark: rows for mark, (_, rows) in shapes.items()}

    def is_headed(mark: str) -> bool:
        comments = split(source, list(tops[mark].comments.values()), replace(tops[mark].dialect, quotes=False), 0)
        return bool(alike[mark]) and any(known_names(row, keys) >= 2 for row in tops[mark].rows + comments)

    marks = [mark for mark in DELIMITERS.values() if mark != " "]
    for group in (marks, _RARE, _NEED_A_HEADER):
        if headed := list(filter(is_headed, group)):
            return max(headed, key=alike.__getitem__)
    best = max(marks, key=alike.__getitem__)
    # An IPv6 address holds :: too, so that must split more rows or make more cells than any other.
    rare = max((best, " ", *_RARE), key=lambda mark: shapes[mark][::-1])
    if rare in _RARE and (alike[rare] > alike[best] or shapes[rare][0] > shapes[best][0] + 1):
        return rare
    if not alike[best] or (alike[best] == 1 and alike[" "] > 2):
        return " "
    rivals = {mark for mark in marks if 2 * alike[mark] > alike[best]}
    if len(rivals) > 1 and not (best in "\t;" and rivals == {best, ","}):  # there, commas are decimal marks
        choices = " or ".join(name for name, mark in DELIMITERS.items() if mark in rivals)
        raise source.form.error(f"the rows can be split in more than one way; set delimiter to {choices}")
    return best
