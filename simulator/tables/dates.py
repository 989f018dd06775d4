"""Dates as people write them, in nanoseconds since 1970.

Ten million dates have only a few shapes, such as `00/00/0000 0:00 PM`. Each shape is parsed once, and says where the
digits of each field lie in all the dates that have it.
"""

import re
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from simulator.errors import InputError
from simulator.tables.table import Table

DateOrder = Literal["dmy", "mdy", "ymd"]

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_CLOCK = (
    r"(?P<hour>00?)(?::(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9})0*)?)?|(?=\s*[ap]\.?m))"
    r"(?:\s*(?P<half>[ap])\.?m\.?)?"
)
_COMPACT_CLOCK = r"(?:t?(?P<hour>00)(?:(?P<minute>00)(?:(?P<second>00)(?:\.(?P<fraction>0{1,9})0*)?)?)?)?"
_ZONE = r"\s*(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?:\s\(.*\)|\[.*\])?)?"
_TIME = rf"(?:(?:t|:|,?\s+(?:at\s)?){_CLOCK}{_ZONE})?"
_FORMS = (
    rf"(?P<year>0000)[-/.](?P<month>00?)[-/.]{_DAY}{_TIME}",
    rf"(?P<first>00?)[-/.](?P<middle>00?)[-/.](?P<last>0000|00?){_TIME}",
    rf"{_DAY}\.?[-/\s]*{_NAME},?[-/\s]*(?P<year>0000|00){_TIME}",
    rf"{_NAME}[-/\s]+{_DAY},?[-/\s]+(?P<year>0000|00){_TIME}",
    rf"(?P<year>0000)[-/\s]{_NAME}[-/\s]{_DAY}{_TIME}",
    rf"{_NAME}\s+{_DAY}\s{_CLOCK}{_ZONE}\s(?P<year>0000)",  # as the date command prints it
    rf"(?P<year>0000)(?P<month>00)(?P<day>00){_COMPACT_CLOCK}{_ZONE}",
)
_FIELDS = {"d": "day", "m": "month", "y": "year"}
_YEARS = (1700, 2250)  # within 64-bit nanoseconds
_NO_SUCH_DATE = f"is not a real date and time between the years {_YEARS[0]} and {_YEARS[1]}"


class _UnreadableError(Exception):
    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = row, problem


def read_dates(table: Table, date_order: DateOrder | None) -> np.ndarray:
    """The time column. The order of day and month is the one that fits every row, if only one does."""
    readings: dict[str, np.ndarray] = {}
    faults: dict[str, _UnreadableError] = {}
    for order in [date_order] if date_order else ["dmy", "mdy", "ymd"]:
        reader = _Reader(order)
        try:
            readings[order] = reader.read(table.columns["time"])
        except _UnreadableError as fault:
            faults[order] = fault
            continue
        zoned = reader.zoned
        if not reader.order_matters:
            break
        if len(readings) == 1:
            table.notes.append(f"dates are read in the order {'/'.join(_FIELDS[letter] for letter in order)}")
    if not readings:
        raise _unreadable(table, faults)
    first, *others = readings.values()
    for other in others:
        if not np.array_equal(first - first[0], other - other[0]):  # a shift of all times changes nothing
            advice = f"can be read in more than one order, as can every date; set date_order to {' or '.join(readings)}"
            raise table.error("time", int(np.argmax(first != other)), advice)
    if not zoned:
        table.notes.append("dates have no time zone, so they are read as written, without daylight saving")
    return first


def _unreadable(table: Table, faults: dict[str, _UnreadableError]) -> InputError:
    """Blames the cell that ends the longest readable run."""
    order = max(faults, key=lambda order: faults[order].row)
    row, problem = faults[order].row, faults[order].problem
    rival = faults.get("mdy" if order == "dmy" else "dmy")
    if problem == _NO_SUCH_DATE and rival and rival.row < row:
        problem += f" in the order {order}, which {table.line(rival.row)} has; write all dates in one order"
    elif problem == _NO_SUCH_DATE and not rival:
        problem += f" with date_order: {order}"
    return table.error("time", row, problem)


class _Reader:
    """Reads a column with one order of day, month and year."""

    def __init__(self, order: str) -> None:
        self.order = order
        self.order_matters = False
        self.zoned: bool | None = None  # as the first row is
        self.forms = [re.compile(_WEEKDAY + form, re.IGNORECASE) for form in _FORMS]

    def read(self, column: Any) -> np.ndarray:
        times = np.empty(len(column), np.int64)
        done = 0
        for chunk in column.chunks:
            faults: list[_UnreadableError] = []
            for shape, rows, text, starts in _by_shape(chunk):
                if faults and done + rows[0] > min(fault.row for fault in faults):
                    break
                try:
                    times[done + rows] = self._read_shape(shape, text, starts)
                except _UnreadableError as fault:
                    faults.append(_UnreadableError(done + int(rows[fault.row]), fault.problem))
            if faults:
                raise min(faults, key=lambda fault: fault.row)
            done += len(chunk)
        return times

    def _match(self, shape: str) -> tuple[dict[str, str], dict[str, range]]:
        """The fields of a shape: the text of each, and the bytes that it takes up."""
        match = next(filter(None, (form.fullmatch(shape) for form in self.forms if len(shape) < 100)), None)
        if not match:
            raise _UnreadableError(0, _advice(shape))
        names = {name: name for name, text in match.groupdict().items() if text}
        if "first" in names:
            self.order_matters = True
            names |= zip(("first", "middle", "last"), (_FIELDS[letter] for letter in self.order), strict=True)
        texts = {field: match[name].lower() for name, field in names.items()}
        spans = {field: range(*(len(shape[:at].encode()) for at in match.span(name))) for name, field in names.items()}
        zoned = "utc" in texts or "sign" in texts
        if self.zoned is None:
            self.zoned = zoned
        if zoned != self.zoned:
            problem = f"has {'a' if zoned else 'no'} time zone, unlike the first row; give every row a zone, or none"
            raise _UnreadableError(0, problem)
        return texts, spans

    def _read_shape(self, shape: str, text: np.ndarray, starts: np.ndarray) -> np.ndarray:
        texts, spans = self._match(shape)

        def number(field: str) -> np.ndarray:
            value = np.zeros(len(starts), np.int64)
            for at in spans.get(field, ()):
                value = 10 * value + (text[starts + at] - ord("0"))
            return value

        year, day, hour, minute, second = map(number, ("year", "day", "hour", "minute", "second"))
        month = _month(texts["name"]) if "name" in texts else number("month")
        if len(texts["year"]) == 2:
            year += np.where(year < 69, 2000, 1900)  # as POSIX has it
        zone_hour, zone_minute = number("zone_hour"), number("zone_minute")
        month_start = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        date = month_start.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
        real = (_YEARS[0] <= year) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
        real &= date.astype("datetime64[M]") == month_start
        real &= (hour <= (12 if "half" in texts else 23)) & (minute < 60) & (second <= 60)
        real &= (zone_hour <= 14) & (zone_minute < 60)
        if not real.all():
            raise _UnreadableError(int(np.argmin(real)), _NO_SUCH_DATE)
        if "half" in texts:
            hour = hour % 12 + 12 * (texts["half"] == "p")
        zone = (60 * zone_hour + zone_minute) * (-1 if texts.get("sign") == "-" else 1)
        seconds = ((date.astype(np.int64) * 24 + hour) * 60 + minute - zone) * 60 + second
        return seconds * 10**9 + number("fraction") * 10 ** (9 - len(texts.get("fraction", "")))


def _by_shape(chunk: Any) -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray]]:
    """Each shape as it first appears, with its rows, the bytes of the chunk and where those rows start in them."""
    import pyarrow as pa

    _, offsets, data = chunk.buffers()
    text = np.frombuffer(data, np.uint8)
    starts = np.frombuffer(offsets, np.int32)[chunk.offset :]
    zeroed = pa.py_buffer(data.to_pybytes().translate(bytes.maketrans(b"123456789", b"000000000")))
    shapes = pa.StringArray.from_buffers(len(chunk), offsets, zeroed, offset=chunk.offset).dictionary_encode()
    codes = shapes.indices.to_numpy()
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(shapes.dictionary.to_pylist(), groups, strict=True):
        yield shape, rows, text, starts[rows].astype(np.intp)


def _month(name: str) -> int:
    for month, full_name in enumerate(_MONTHS.split(), 1):
        if full_name.startswith(name):
            return month
    raise _UnreadableError(0, "has a month name that is not English; write the month as a number")


def _advice(shape: str) -> str:
    if re.fullmatch(_CLOCK + _ZONE, shape, re.IGNORECASE):
        return "has no date; if that is in another column, join the two, as in time: date+time"
    if re.search(r":00 (?:[AP]M )?(?![AP]M|UTC|GMT)[A-Z]{2,5}\b", shape):
        return "names its zone by letters, which differ between countries; write an offset such as +01:00"
    return "is not a date; write every time like 2024-01-31 18:30:00, or every time as a number"
