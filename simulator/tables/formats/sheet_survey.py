"""What openpyxl does not tell before it reads a sheet: how far its values reach, and which formulas have none."""

import zipfile
from collections import defaultdict
from pathlib import Path
from xml.parsers import expat

from simulator.errors import InputError

MAX_CELLS = 100_000_000
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own


class Survey:
    """Reads a sheet's XML without keeping it.

    Attributes:
        rows, columns: the last of each that holds a value or a formula.
        unsaved: by row, the columns of the formulas that have no value.
    """

    def __init__(self, path: Path, is_stale: bool) -> None:
        from openpyxl.utils import column_index_from_string

        self.path, self.is_stale, self.number_of = path, is_stale, column_index_from_string
        self.rows = self.columns = self.row = self.column = self.cells_in_row = 0
        self.unsaved: dict[int, list[int]] = defaultdict(list)
        self.formula: str | None = None  # the value so far, while in a cell with a formula
        self.tag, self.is_text = "", False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.tag = name.rpartition(" ")[2] if "spreadsheetml" in name else ""
        if self.tag == "row":
            self.row, self.column, self.cells_in_row = int(float(attributes.get("r", self.row + 1))), 0, 0
        elif self.tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = self.number_of(letters) if letters else self.column + 1
            self.is_text, self.cells_in_row = attributes.get("t") == "str", self.cells_in_row + 1
        elif self.tag in ("v", "is", "f") and self.cells_in_row:
            self.rows, self.columns = max(self.rows, self.row), max(self.columns, self.column)
            self.formula = "" if self.tag == "f" else self.formula
        if self.row > _MOST_ROWS or self.cells_in_row > _MOST_COLUMNS:
            raise InputError(
                f"{self.path}: row {self.row:,} is beyond Excel's limit of {_MOST_ROWS:,} rows of {_MOST_COLUMNS:,} "
                "cells; save the table again, or as CSV"
            )

    def text(self, text: str) -> None:
        if self.formula is not None and self.tag == "v":
            self.formula += text.strip()

    def end(self, name: str) -> None:
        if self.formula is not None and name.endswith(" c"):
            if not (self.formula or self.is_text) or (self.is_stale and self.formula == "0"):
                self.unsaved[self.row].append(self.column)
            self.formula = None


def survey_sheets(path: Path, archive: zipfile.ZipFile) -> dict[str, Survey]:
    """By the name of each sheet's part."""
    # XlsxWriter saves 0 for each formula, and asks the spreadsheet program to work them out.
    is_stale = "xl/workbook.xml" in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    surveys = {}
    for name in archive.namelist():
        if name.endswith(".xml") and "sheet" in name.lower():
            surveys[name] = survey = Survey(path, is_stale)
            parser = expat.ParserCreate(namespace_separator=" ")
            parser.StartElementHandler, parser.EndElementHandler = survey.start, survey.end
            parser.CharacterDataHandler, parser.EntityDeclHandler = survey.text, _refuse_entity
            with archive.open(name) as part:
                parser.ParseFile(part)
    return surveys


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares an XML entity")
