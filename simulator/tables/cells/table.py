"""The chosen columns of a table, as text, and the names in them."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pa, pc
from simulator.tables.layout import PROTOCOL, Layout, shown

NO_VALUE = ["", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "\\N", "POINT EMPTY"]
"""What stands for a missing number, time or point. As names, they are fine."""

_REQUEST = rf"^[A-Z]{{3,10}} +(\S.*?){PROTOCOL}"


@dataclass(frozen=True)
class Table:
    """Columns of text, by the option that chose them. Only a size or a type may be empty.

    Readers add to `notes` what they assume, to `warnings` what they doubt, and to `decimal_marks` any that is proved.
    """

    layout: Layout
    columns: dict[str, Any]  # pyarrow chunked arrays
    lines: np.ndarray
    notes: list[str]
    chosen: dict[str, int]
    warnings: list[str] = field(default_factory=list)
    decimal_marks: set[str] = field(default_factory=set)

    def take(self, rows: np.ndarray) -> "Table":
        columns = {option: column.take(rows) for option, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows])

    def release(self, option: str) -> None:
        """Gives back the memory of a column that has been read: its text is most of what a long trace needs."""
        self.columns.pop(option, None)
        pa.default_memory_pool().release_unused()

    def name(self, option: str) -> str:
        """The header of an option's column, which is empty if there is none."""
        return self.layout.names[self.chosen[option]]

    def error(self, option: str, row: int | np.integer, problem: str) -> InputError:
        """The error for one cell; `problem` follows its value."""
        return self.layout.error(f"{option} {shown(self.columns[option][int(row)].as_py())} {problem}", self.lines[row])

    def line(self, row: int | np.integer) -> str:
        """Where a row is, as in `line 7`."""
        return f"{self.layout.noun} {self.lines[row]}"

    def note_rows(self, note: str, rows: np.ndarray) -> None:
        """Notes how many rows there are, and where the first is, if there are any."""
        if len(rows):
            self.notes.append(f"{note.format(len(rows))}, the first on {self.line(rows[0])}")

    def ids(self, option: str) -> tuple[np.ndarray, list[str]]:
        """A code for each row, and the id of each code. Ids are text, equal if they are the same letters."""
        chunks = self.columns[option].dictionary_encode().chunks  # they share one dictionary
        codes = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
        distinct = chunks[-1].dictionary
        names = spelled = distinct.to_pylist()
        if not (is_ascii := pc.all(pc.string_is_ascii(distinct)).as_py()):
            spelled = [unicodedata.normalize("NFC", name) for name in names]  # macOS parts an accent from its letter
        text = memoryview(distinct.buffers()[2] or b"")  # far quicker to search than the names one by one
        if option == "file" and re.search(b" ", text) and pc.any(pc.match_substring_regex(distinct, _REQUEST)).as_py():
            spelled = [re.sub(_REQUEST, r"\1", name) for name in spelled]
            self.notes.append("the method and protocol, as in GET /a HTTP/1.1, are no part of a file's name")
        odd_spaces = not is_ascii or re.search(b"  ", text) or re.search(b"\t", text)
        if spelled is not names:
            merged: dict[str, int] = {}
            recoded = [merged.setdefault(name, len(merged)) for name in spelled]
            codes, names = np.array(recoded, np.int32)[codes], list(merged)
            distinct = pa.array(names)
        if len(pc.utf8_lower(distinct).unique()) < len(names):
            self.notes.append(f"some {option} names differ only in case; they are kept apart")
        if odd_spaces:
            visible = pc.replace_substring_regex(distinct, r"[\x{200b}\x{2060}\x{feff}]", "")
            if len(pc.replace_substring_regex(visible, r"[\s\p{Z}]+", " ").unique()) < len(names):
                self.notes.append(f"some {option} names differ only in their spaces; they are kept apart")
        return codes, names
