"""Dates as people write them, in nanoseconds since 1970.

Ten million dates have only a few shapes, such as `00/00/0000 0:00 PM`. Each shape is parsed once, and says where the
digits of each field lie in all the dates that have it.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from simulator.errors import InputError
from simulator.tables.arrow import pa
from simulator.tables.cells.table import Table

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_CLOCK = (
    r"(?P<hour>0{1,4})(?::(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9})0*)?)?|(?=\s*[ap]\.?m))"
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
_UNDATED = rf"(?:(?P<days>0{{1,5}})(?::(?=00:00:00)|\sdays?,?\s))?{_CLOCK}{_ZONE}"  # as in SUMO's 1:06:30:00
_FIELDS = {"d": "day", "m": "month", "y": "year"}
_YEARS = (1700, 2250)  # within 64-bit nanoseconds
_NO_DATE = "is not a date; write every time like 2024-01-31 18:30:00, or like 18:30:00, or as a number"
_NAMED_ZONE = "names its zone by letters, which differ between countries; write an offset such as +01:00"
_NO_SUCH_DATE = f"is not a real date and time between the years {_YEARS[0]} and {_YEARS[1]}"


class _UnreadableError(Exception):
    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = row, problem


def read_dates(table: Table, date_order: str | None) -> tuple[np.ndarray, bool]:
    """The time column, and whether it has dates, and not only times of day.

    The order of day and month is the one that fits every row, if only one does.
    """
    readings, faults = {}, {}
    for order in [date_order] if date_order else ["dmy", "mdy", "ymd"]:
        reader = _Reader(order)
        try:
            readings[order] = reader.read(table.columns["time"])
        except _UnreadableError as fault:
            faults[order] = fault
            continue
        has = reader.has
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
            raise table.error("time", np.argmax(first != other), advice)
    if not has["date"]:
        table.notes.append("times have no date, and are read as hours:minutes or hours:minutes:seconds after midnight")
    elif not has["time zone"]:
        table.notes.append("dates have no time zone, so they are read as written, without daylight saving")
    return first, has["date"]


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
        self.order, self.order_matters = order, False
        self.has: dict[str, bool] = {}  # whether the first row has a date, and a time zone
        forms = [_UNDATED, *(_WEEKDAY + form for form in _FORMS)]
        self.forms = [re.compile(rf"\[?{form}\]?", re.IGNORECASE) for form in forms]  # logs put them in brackets

    def read(self, column: Any) -> np.ndarray:
        times, done, faults = np.empty(len(column), np.int64), 0, list[tuple[int, str]]()
        for chunk in column.chunks:
            for shape, rows, text, starts in _by_shape(chunk):
                if faults and done + rows[0] > min(faults)[0]:
                    break
                try:
                    times[done + rows] = self._read_shape(shape, text, starts)
                except _UnreadableError as fault:
                    faults.append((done + int(rows[fault.row]), fault.problem))
            if faults:
                raise _UnreadableError(*min(faults))
            done += len(chunk)
        return times

    def _match(self, shape: str) -> tuple[dict[str, str], dict[str, range]]:
        """The fields of a shape: the text of each, and the bytes that it takes up."""
        match = next(filter(None, (form.fullmatch(shape) for form in self.forms if len(shape) < 100)), None)
        if not match:
            is_named = re.search(r":00 (?:[AP]M )?(?![AP]M|UTC|GMT)[A-Z]{2,5}\b", shape)
            raise _UnreadableError(0, _NAMED_ZONE if is_named else _NO_DATE)
        names = {name: name for name, text in match.groupdict().items() if text}
        if "first" in names:
            self.order_matters = True
            names |= zip(("first", "middle", "last"), (_FIELDS[letter] for letter in self.order), strict=True)
        texts = {field: match[name].lower() for name, field in names.items()}
        spans = {field: range(*(len(shape[:at].encode()) for at in match.span(name))) for name, field in names.items()}
        for part, has in (("date", "year" in texts), ("time zone", "utc" in texts or "sign" in texts)):
            if has != self.has.setdefault(part, has):
                problem = f"has {'a' if has else 'no'} {part}, unlike the first row; give every row one, or none"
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
        months = [at for at, name in enumerate(_MONTHS.split(), 1) if name.startswith(texts.get("name", ""))]
        if not months:
            raise _UnreadableError(0, "has a month name that is not English; write the month as a number")
        month = months[0] if "name" in texts else number("month")
        if not (dated := "year" in texts):
            year, month, day = year + 1970, 1, day + 1
        elif len(texts["year"]) == 2:
            year += np.where(year < 69, 2000, 1900)  # as POSIX has it
        zone_hour, zone_minute = number("zone_hour"), number("zone_minute")
        month_start = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        date = month_start.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
        real = (_YEARS[0] <= year) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
        real &= date.astype("datetime64[M]") == month_start
        real &= (hour <= (12 if "half" in texts else 23 if dated else 9999)) & (minute < 60) & (second <= 60)
        real &= (zone_hour <= 14) & (zone_minute < 60)
        if not real.all():
            raise _UnreadableError(int(np.argmin(real)), _NO_SUCH_DATE)
        if "half" in texts:
            hour = hour % 12 + 12 * (texts["half"] == "p")
        zone = (60 * zone_hour + zone_minute) * (-1 if texts.get("sign") == "-" else 1)
        seconds = (((date.astype(np.int64) + number("days")) * 24 + hour) * 60 + minute - zone) * 60 + second
        return seconds * 10**9 + number("fraction") * 10 ** (9 - len(texts.get("fraction", "")))


def _by_shape(chunk: Any) -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray]]:
    """Each shape as it first appears, with its rows, the bytes of the chunk and where those rows start in them."""
    _, offsets, data = chunk.buffers()
    text = np.frombuffer(data, np.uint8)
    starts = np.frombuffer(offsets, np.int32)[chunk.offset :]
    zeroed = pa.py_buffer(data.to_pybytes().translate(bytes.maketrans(b"123456789", b"000000000")))
    shapes = pa.StringArray.from_buffers(len(chunk), offsets, zeroed, offset=chunk.offset).dictionary_encode()
    codes = shapes.indices.to_numpy()
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(shapes.dictionary.to_pylist(), groups, strict=True):
        yield shape, rows, text, starts[rows].astype(np.intp)
