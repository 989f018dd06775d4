"""What a file in any format is found to hold: its columns, and which one an option or a usual name points to."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simulator.documents.text import is_word
from simulator.errors import InputError, suggestion
from simulator.tables.options import Form

TableParts = Iterator[tuple[list[Any], np.ndarray]]
"""A part of the table at a time: a pyarrow array of text for each column asked for, and the number of each row."""

BLANK, COMMENT = "skipped {:,} blank row(s)", "skipped {:,} comment line(s)"
UNSAVED = "(a formula without a saved value)"
"""What stands in such a cell of a workbook."""

PROTOCOL = r" +(?:(?i:HTTPS?)/\S*|HTTP|[A-Z]{3,8}/V?[0-9]\.[0-9]) *$"
"""What follows the file's name in a request such as `GET /a HTTP/1.1`."""

_NUMBER = r"-?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?"
POINT = re.compile(
    r"(?P<wkt>(?i:(?:SRID=(?P<srid>[0-9]{1,9});)?(?:MULTI)?POINT ?Z?M?))? ?[(\[]{0,2} *"
    rf"\+?(?P<x>{_NUMBER})(?: *[,;] *| +)\+?(?P<y>{_NUMBER})(?:[, ] *{_NUMBER})? *[)\]]{{0,2}}"
)
"""Both coordinates in one cell, and perhaps a height: `48.85, 2.34`, `[2.34, 48.85]` or `POINT (2.34 48.85)`."""
DEGREE_SRIDS = [4326, 4979, 4258, 4269, 4283, 7844]  # WGS 84, and those within metres of it


def name_words(name: str) -> list[str]:
    """The words of a column name such as `ap_lat`, `Start Time` or `rateMbps`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))


def name_key(name: str) -> str:
    """A column name without case, spaces or punctuation: `User ID`, `user_id` and `userId` are one name."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold()) or name


def usual_names(words: str, endings: str = "") -> frozenset[str]:
    """The keys of these words, alone and with each ending."""
    return frozenset(word + ending for word in words.split() for ending in ("", *endings.split()))


def shown(*cells: str) -> str:
    """Cells as a message quotes them: on one line, and not too long."""
    text = ", ".join(repr(cell if len(cell) <= 50 else cell[:47] + "...") for cell in cells[:12])
    return text + (", ..." if len(cells) > 12 else "")


class Oddities(dict[str, tuple[int, int]]):
    """Harmless oddities of a table: for each note, how many rows have it, and the line of the first."""

    def add(self, note: str, lines: np.ndarray | Sequence[int]) -> None:
        """`note` has a place for the count, and any advice after a semicolon."""
        if len(lines):
            count, first = self.get(note, (0, int(lines[0])))
            self[note] = count + len(lines), first

    def notes(self, noun: str = "line") -> list[str]:
        return [re.sub(r"^[^;]*", rf"\g<0>, the first on {noun} {at}", key.format(n)) for key, (n, at) in self.items()]


@dataclass(frozen=True)
class Layout:
    """A table's columns, and the way to read them.

    Attributes:
        names: of the columns. They are empty if there is no header.
        read: gives the columns with these numbers, and counts the rows that it skips.
        noun: what its rows are called in messages.
        roles: the column that an option means if it is not given, where the format says so.
        doubts: why an option must be given after all.
        units: of the columns whose format states one.
        is_plan: whether the rows are worked out from a plan of movements, and so are in order and complete.
        sample, top_line, delimiter: of a text table: its first rows of data, where it starts, and what parts its cells.
        read_unquoted: what to try if `read` finds faulty quotes, which may be plain text.
    """

    form: Form
    names: list[str]
    read: Callable[[list[int], Oddities], TableParts]
    notes: list[str]
    noun: str = "line"
    roles: Mapping[str, int] = field(default_factory=dict)
    doubts: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[int, str] = field(default_factory=dict)
    is_plan: bool = False
    sample: Sequence[list[str]] = ()
    top_line: int = 0
    delimiter: str = ""
    read_unquoted: Callable[[list[int], Oddities], TableParts] | None = None

    @property
    def header(self) -> bool:
        return any(self.names)

    @property
    def width(self) -> int:
        return len(self.names)

    def error(self, problem: str, line: int = 0) -> InputError:
        """Without a line, the error is about the table's top."""
        return self.form.error(problem, line or self.top_line, self.noun)

    def label(self, column: int) -> str:
        return f"column {column + 1}" + (f" ({self.names[column]})" if self.names[column] else "")

    def named(self, keys: Collection[str]) -> list[int]:
        return [column for column, name in enumerate(self.names) if name and name_key(name) in keys]

    def with_word(self, words: Collection[str]) -> list[int]:
        return [at for at, name in enumerate(self.names) if any(word.casefold() in words for word in name_words(name))]

    def sampled(self, column: int) -> list[str]:
        """The column's first cells that are not empty, if the table is text."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def is_none(self, given: str | None) -> bool:
        """Whether an option says that there is no such column. A column that is called No is still a column."""
        return given is not None and is_word(given, "none") and not self.named([name_key(given)])

    def find(self, option: str, given: str | None, *usual: Collection[str], by_word: bool = False) -> int | None:
        """The column that `option` names or else has a usual name, from the first group of those that any column has.

        `by_word` lets a name of the last group be a part of the column's.
        """
        if given is None and option in self.doubts:
            raise self.error(self.doubts[option])
        if given is None and option in self.roles:
            return self.roles[option]
        found = next(filter(None, map(self.named, usual if given is None else [[name_key(given)]])), [])
        if by_word and given is None and not found:
            found = self.with_word(usual[-1])
        if len(found) > 1 and given is not None and self.names.count(given) == 1:
            return self.names.index(given)
        if len(found) > 1:
            choices = " or ".join(map(self.label, found))
            raise self.error(f"{option} could be {choices}; choose one, as in {option}: {found[0] + 1}")
        if found or given is None:
            return found[0] if found else None
        if re.fullmatch(r"[0-9]{1,9}", given.strip()):
            if 1 <= int(given) <= self.width:
                return int(given) - 1
            advice = f"the columns are numbered from 1 to {self.width}"
        else:
            advice = suggestion(given, filter(None, self.names)) if self.header else "there is no header: give a number"
        raise self.error(f"{option} is {shown(given)}, but there is no such column; {advice}")

    def missing(self, what: str, options: str, otherwise: str = "") -> InputError:
        """The error for columns that neither an option nor a usual name points to."""
        cause, how = f"the header {shown(*self.names)} has no usual name for {what}", "name or number"
        if self.sample and not self.header:
            cause, how = f"{shown(*self.sample[0])} is not a header, so nothing says where to find {what}", "number"
        return self.error(f"{cause}; set {options} (a column's {how}, counting from 1){otherwise}")
