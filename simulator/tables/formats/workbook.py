"""Excel workbooks. A sheet becomes lines of text, one for each row, as it can have titles and notes like any table."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from simulator.errors import InputError, suggestion
from simulator.tables.formats.packing import check_bytes, seekable, unpacked
from simulator.tables.formats.sheet_survey import MAX_CELLS, Survey, survey_sheets
from simulator.tables.formats.source import Source, check_size
from simulator.tables.layout import UNSAVED
from simulator.tables.options import Form

_ROWS_AT_A_TIME = 20_000
_ERROR = re.compile(r"#(NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A|SPILL!|CALC!)")
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "mimetype": "an OpenDocument file",
    "word/document.xml": "a Word document",
}


@dataclass(frozen=True)
class _Sheet(Source):
    rows: list[str]  # cells between tabs, without the empty ones at the end

    def _all_blocks(self) -> Iterator[str]:
        tabs = max((row.count("\t") for row in self.rows), default=0)
        for start in range(0, len(self.rows), _ROWS_AT_A_TIME):
            rows = self.rows[start : start + _ROWS_AT_A_TIME]
            yield "".join(row + "\t" * (tabs - row.count("\t")) + "\n" for row in rows)


def read_sheet(form: Form) -> tuple[Source, list[str]]:
    """The chosen sheet with tabs between its cells, and a note that names it."""
    import openpyxl

    with unpacked(form.path, form.member) as packed, seekable(form.path, packed) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        archive = zipfile.ZipFile(file)
        check_bytes(form.path, sum(entry.file_size for entry in archive.infolist()))
        if other := next((kind for name, kind in _OTHER_DOCUMENTS.items() if name in archive.namelist()), None):
            raise form.error(f"this is {other}, which is not read; save the table as .xlsx or CSV")
        try:
            surveys = survey_sheets(form.path, archive)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = {sheet: surveys[sheet._worksheet_path] for sheet in book.worksheets}
            sheet = _choose(form, sheets)
            rows = list(_lines(form, sheet, sheets[sheet]))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part raises
            raise form.error(f"this cannot be read as an Excel workbook ({error}); save it again, or as CSV") from None
    while rows and not rows[-1]:
        rows.pop()
    as_text = _Sheet(replace(form, delimiter="tab", quotes=False), "utf-8", None, rows)
    return as_text, [f"the sheet {sheet.title} is read; its rows count as lines"]


def _choose(form: Form, sheets: dict[Any, Survey]) -> Any:
    if form.sheet is None:
        filled = [each for each, survey in sheets.items() if any(_lines(form, each, survey))]
        if len(filled) > 1:
            titles = suggestion("", [each.title for each in filled])
            raise form.error(f"the workbook has {len(filled)} sheets with content; set sheet, and {titles}")
        return next(iter(filled or sheets))
    named = {str(number): each for number, each in enumerate(sheets, 1)}
    named |= {each.title.strip().casefold(): each for each in sheets}
    if (found := named.get(form.sheet.strip().casefold())) is None:
        hint = suggestion(form.sheet, [each.title for each in sheets])
        raise form.error(f"sheet is {form.sheet}, but there is no such sheet; {hint}")
    return found


def _lines(form: Form, sheet: Any, survey: Survey) -> Iterator[str]:
    """Goes by the survey, since some programs declare too few rows, and others format millions of empty cells."""
    if survey.rows * survey.columns > MAX_CELLS:
        raise form.error(
            f"the sheet {sheet.title} spans {survey.rows:,} rows and {survey.columns:,} columns, but the "
            f"limit is {MAX_CELLS:,} cells; delete any stray cells, or save it as CSV"
        )
    characters = 0
    rows = sheet.iter_rows(1, survey.rows, 1, survey.columns, values_only=True) if survey.rows else ()
    for row, values in enumerate(rows, 1):
        cells = list(map(_text, values))
        for column in survey.unsaved.get(row, ()):
            cells[column - 1] = UNSAVED
        line = "\t".join(cells)
        check_size(form, characters := characters + len(line), row)
        yield line.rstrip("\t")


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):  # an error such as #N/A is no name
        return "" if _ERROR.fullmatch(value) else re.sub(r"[\t\r\n]", " ", value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():  # its clock may be in another column
        return str(value.date())
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
