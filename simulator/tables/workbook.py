"""Excel workbooks. A sheet becomes lines of text, one for each row, as it can have titles and notes like any table."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from simulator.errors import InputError, suggestion
from simulator.tables.form import Form
from simulator.tables.packing import check_bytes, seekable, unpacked
from simulator.tables.source import Source, check_size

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

    def blocks(self) -> Iterator[str]:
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
            raise InputError(f"{form.path}: this is {other}, which is not read; save the table as .xlsx or CSV")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheet = _choose(form, book.worksheets)
            rows = _lines(form, sheet)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part raises
            raise InputError(
                f"{form.path}: this cannot be read as an Excel workbook ({error}); save it again as .xlsx, or as CSV"
            ) from None
    return _Sheet(form.path, None, "utf-8", None, rows), [f"the sheet {sheet.title} is read; its rows count as lines"]


def _choose(form: Form, sheets: list[Any]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare too few rows
    if form.sheet is None:
        filled = [each for each in sheets if any(any(map(_text, row)) for row in each.iter_rows(values_only=True))]
        if len(filled) > 1:
            titles = suggestion("", [each.title for each in filled])
            raise InputError(
                f"{form.path}: the workbook has {len(filled)} sheets with content; set sheet, and {titles}"
            )
        return (filled or sheets)[0]
    named = {str(number): each for number, each in enumerate(sheets, 1)}
    named |= {each.title.strip().casefold(): each for each in sheets}
    if (found := named.get(form.sheet.strip().casefold())) is None:
        hint = suggestion(form.sheet, [each.title for each in sheets])
        raise InputError(f"{form.path}: sheet is {form.sheet}, but there is no such sheet; {hint}")
    return found


def _lines(form: Form, sheet: Any) -> list[str]:
    rows: list[str] = []
    characters = widest = 0
    for cells in sheet.iter_rows(values_only=True):
        rows.append("\t".join(map(_text, cells)).rstrip("\t"))
        characters, widest = characters + len(rows[-1]), max(widest, rows[-1].count("\t"))
        check_size(form.path, characters + widest * len(rows), len(rows))
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):  # an error such as #N/A is no name
        return "" if _ERROR.fullmatch(value) else re.sub(r"[\t\r\n]", " ", value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():  # its clock may be in another column
        return str(value.date())
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
