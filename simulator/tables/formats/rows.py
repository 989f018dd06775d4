"""Splits text into rows of cells, keeping the line on which each row starts."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pa, pc
from simulator.tables.formats.source import Source

_SURE_COMMENT = re.compile(r"#+(\s|$)|#[A-Z][\w-]+: ")  # the second, as in a W3C log's "#Version: 1.0"
_CELLS_AT_A_TIME = 150_000
_STAND_IN = "\ufdd0"  # for a long delimiter, as the csv module takes one character; Unicode keeps this one unused


class QuoteError(InputError):
    """A fault that would not be one if quotes were plain text."""


@dataclass(frozen=True)
class Dialect:
    """How lines are split. Where `quotes` and `comment` are None, the user has not said."""

    delimiter: str
    quotes: bool | None = None
    comment: str | None = None  # "" if no line is a comment

    @property
    def rarely_quotes(self) -> bool:
        """Such files are mostly written by joining cells, so a quote in them may be just a character."""
        return self.quotes is None and self.delimiter not in (",", ";", " ")

    @property
    def comment_mark(self) -> str:
        return "#" if self.comment is None else self.comment

    def is_comment(self, line: str, cell_counts: Collection[int] = ()) -> bool:
        """An id can start with #, so unless the user has said otherwise, such a line is a row if it could be one."""
        if not self.comment_mark or not line.startswith(self.comment_mark):
            return False
        if self.comment or _SURE_COMMENT.match(line):
            return True
        cells = line.split(None if self.delimiter == " " else self.delimiter)
        return bool(cell_counts) and '"' not in line and len(cells) not in cell_counts


class Row(NamedTuple):
    line: int
    cells: list[str]
    extra_lines: int = 0  # line breaks inside quoted cells


class Stretch(NamedTuple):
    """Consecutive rows. Row i holds `cells[offsets[i]:offsets[i + 1]]`, and the lines `lines[i]` to `lines[i + 1]`."""

    cells: Any  # a pyarrow array of trimmed strings, at least one for each row
    offsets: np.ndarray
    lines: np.ndarray
    comments: list[int]  # lines that were comments, and are blank rows here

    def row(self, index: int) -> Row:
        return Row(int(self.lines[index]), self.cells[self.offsets[index] : self.offsets[index + 1]].to_pylist())


def split_lines(lines: Iterable[str], dialect: Dialect, *, strict: bool) -> Any:
    """A `csv.reader` that allows spaces around a quoted cell. Its cells need `restored`."""
    delimiter = dialect.delimiter
    if len(delimiter) > 1:
        lines, delimiter = (line.replace(dialect.delimiter, _STAND_IN) for line in lines), _STAND_IN
    if dialect.quotes is False:
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, quoting=csv.QUOTE_NONE)
    after_quote = re.compile(rf'(?<!")((?:"")*") +(?={re.escape(delimiter)}|$)')
    tidy = (after_quote.sub(r"\1", line) if '" ' in line else line for line in lines)
    return csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=strict)


def restored(cells: list[str], dialect: Dialect) -> list[str]:
    return [cell.replace(_STAND_IN, dialect.delimiter) for cell in cells] if len(dialect.delimiter) > 1 else cells


def stretches(source: Source, dialect: Dialect, line: int, cell_counts: Collection[int]) -> Iterator[Stretch]:
    """Every row from `line` on. Until there is a quote, pyarrow splits them, which is several times faster."""
    for block in (blocks := source.blocks(line)):
        if ('"' in block and dialect.quotes is not False) or dialect.delimiter == " ":
            yield from _split_with_csv(source, chain([block], blocks), dialect, line, cell_counts)
            return
        if comments := _comments(block, dialect, line, cell_counts):
            block = "".join("\n" if at in comments else text for at, text in enumerate(io.StringIO(block), line))
        rows = pc.split_pattern(pc.split_pattern(pa.array([block[:-1]]), "\n").flatten(), dialect.delimiter)
        lines = np.arange(line, (line := line + len(rows)) + 1, dtype=np.int32)
        yield Stretch(pc.utf8_trim(rows.flatten(), source.padding), rows.offsets.to_numpy(), lines, sorted(comments))


def _comments(block: str, dialect: Dialect, first_line: int, cell_counts: Collection[int]) -> set[int]:
    """The lines of a block that are comments, unless they lie inside a quoted cell."""
    if not ((mark := dialect.comment_mark) and mark in block and (block.startswith(mark) or f"\n{mark}" in block)):
        return set()
    return {at for at, text in enumerate(io.StringIO(block), first_line) if dialect.is_comment(text, cell_counts)}


def _split_with_csv(
    source: Source, blocks: Iterator[str], dialect: Dialect, line: int, cell_counts: Collection[int]
) -> Iterator[Stretch]:
    starts, comments = [line], list[int]()

    def lines(first: int) -> Iterator[str]:
        for block in blocks:
            marked = _comments(block, dialect, first, cell_counts)
            for at, text in enumerate(io.StringIO(block), first):
                if at in marked and at == starts[-1]:  # a row starts here, so this is not inside a quoted cell
                    comments.append(at)
                    text = "\n"
                yield text
            first = at + 1

    reader = split_lines(lines(line), dialect, strict=True)
    while True:
        cells, offsets, starts, comments = list[str](), [0], starts[-1:], []
        try:
            for row in islice(reader, _CELLS_AT_A_TIME // max(cell_counts) + 1):
                cells += row or [""]
                offsets.append(len(cells))
                starts.append(line + reader.line_num)
        except csv.Error as error:
            if dialect.quotes is False:
                raise source.form.error(f"a cell is too long ({error}); shorten it", starts[-1]) from None
            raise QuoteError(
                f"{source.form.at(starts[-1])}: a quoted cell does not end where it should ({error}); "
                'close it with ", and write a quote inside it as "", or set quotes: false if quotes are plain text'
            ) from None
        if not cells:
            return
        texts = pc.utf8_trim(pa.array(restored(cells, dialect), pa.string()), source.padding)
        yield Stretch(texts, np.array(offsets), np.array(starts, np.int32), comments)
