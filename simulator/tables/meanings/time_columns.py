"""Which column of a table is the time, and when a guess at that, or at the order of the rows, cannot be trusted."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from simulator.errors import InputError
from simulator.tables.cells.table import Table
from simulator.tables.cells.times import Times, read_times
from simulator.tables.layout import Layout, name_key, shown, usual_names
from simulator.tables.loader import read_table
from simulator.tables.options import Clock

TIME_NAMES = usual_names("time timestamp date datetime ts unixtime requesttime eventtime", "utc s ms us ns")
NO_CLIENT_ADVICE = ", or client: none if there is no such column, to deal the rows to clients.count clients in turn"
_SERVERS_NAMES = ("timelocal", "timeiso8601")
_TIME_WORDS = ("t", "time", "timestamp", "timestep", "ts", "date", "datetime", "when", "start", "started")
_HALF_DAY = 43_200e9  # ns
_DATE = r"\[?\d{1,4}([-/.])\w{1,3}\1\d{1,4}"
DATE_OR_EPOCH = re.compile(rf"{_DATE}\b(?!\.\d).*|\d{{9,}}([.,]\d+)?|\d{{4}}-\d\d-\d\dT.*")


def choose_time(layout: Layout, time: str | None) -> dict[str, int]:
    """The column of the time, if there is one, and that of the time of day if it stands apart."""
    if time is None and sorted(name_key(layout.names[at]) for at in layout.named(TIME_NAMES)) == ["date", "time"]:
        time = "date+time"
    parts = time.split("+", 1) if time and time not in layout.names else [time]
    found = [layout.find("time", part, TIME_NAMES, _SERVERS_NAMES) for part in parts]
    return {option: at for option, at in zip(("time", "time of day"), found, strict=False) if at is not None}


def time_columns(layout: Layout, used: Collection[int]) -> Iterator[tuple[int, Times | None]]:
    """Each further column that has a name or the look of a time, with its values if they can be read."""
    named, lenient = layout.with_word(_TIME_WORDS), replace(layout, form=replace(layout.form, skip_empty=True))
    for column in sorted(set(range(layout.width)).difference(used, layout.units)):
        if (like_times := _holds_times(layout, column)) or column in named:
            try:
                if not (times := read_times(read_table(lenient, {"time": column}), Clock())).lack_dates:
                    yield column, times
            except InputError:
                if like_times:
                    yield column, None


def _holds_times(layout: Layout, column: int) -> bool:
    """Long numbers could be ids, so they count only under a name that speaks of time."""
    name, cells = name_key(layout.names[column]), layout.sampled(column)
    if not layout.sample:  # only a text table has one
        return bool(re.search(r"stamp|epoch|edat$|starttime|datetime", name))
    named = re.search(r"time|stamp|date|epoch|(ed|s)at$|start", name)
    return bool(cells) and all(DATE_OR_EPOCH.fullmatch(cell) and (named or not cell[:9].isdigit()) for cell in cells)


def check_one_day(table: Table, times: Times, owners: np.ndarray) -> None:
    """Refuses times without dates that may be of several days. `owners` are the rows' clients, or their tracks."""
    layout, column = table.layout, table.chosen["time"]
    if not times.lack_dates or times.values.max() > 2 * _HALF_DAY:
        return
    for other in sorted(set(range(layout.width)) - set(table.chosen.values())):
        cells = layout.sampled(other)
        if all(re.fullmatch(_DATE, cell) for cell in cells) if cells else other in layout.with_word(["date"]):
            advice = f"set time: {other + 1}+{column + 1} to join it to {layout.label(other)}"
            raise table.error("time", 0, f"has no date; {advice}")
    steps, changes = np.diff(times.values), np.diff(owners)
    past_midnight = (steps < -_HALF_DAY) & (np.diff(np.sort(times.values)).max(initial=0) > _HALF_DAY)
    if (changes >= 0).all() and 2 * np.count_nonzero(changes) < len(owners):  # each owner's rows are together
        steps[changes > 0] = 0
    if (turns := past_midnight | (steps * (-1 if np.sign(steps).sum() < 0 else 1) < -60e9)).any():
        advice = "give the times their dates, or sort the rows by time if they are all of one day"
        raise table.error("time", turns.argmax() + 1, f"is out of order, so it may be of another day; {advice}")


def check_guessed_time(table: Table, times: Times, files: np.ndarray) -> None:
    """Refuses a column of numbers that no option named, if it may well be a size or a day of the month."""
    layout, values, first = table.layout, times.values, table.columns["time"][0].as_py()
    column = table.chosen["time"]
    if column in layout.units or not first.replace(".", "", 1).replace(",", "", 1).isdigit():
        return
    ascending = bool((values[1:] >= values[:-1]).all())
    if not layout.header:
        each_files = np.zeros(files.max() + 1, values.dtype)
        each_files[files] = values
        like_sizes = len(each_files) < len(files) and np.array_equal(each_files[files], values)
        if not ascending and (times.unit is None or like_sizes or values.min() < 1e8):
            raise layout.error(
                f"there is no header, and column 3 could be a time or a size; set client, file and "
                f"time (a column's number, counting from 1){NO_CLIENT_ADVICE}"
            )
    elif values.max() < 1e7:  # too small for a date or a time since 1970
        like_days = name_key(layout.names[column]) == "date" and values.min() >= 1 and values.max() <= 31
        rivals = [other for other in range(layout.width) if other != column and _holds_times(layout, other)]
        if (like_days and rivals) or (not ascending and (like_days or rivals)):
            others = "".join(f"time: {other + 1} for {layout.label(other)}, " for other in rivals)
            raise layout.error(
                f"{layout.label(column)} holds numbers such as {shown(first)}, "
                f"which could be {'days of the month' if like_days else 'durations'}; set {others}time: {column + 1} "
                "if they are the time, or time: none to keep the order of the file"
            )


def check_order(layout: Layout, used: Collection[int]) -> None:
    """Refuses to go by the order of the file if a column that may be the time says otherwise."""
    against = []
    for column, times in time_columns(layout, used):
        name = name_key(layout.names[column])
        if times and not times.unit and not re.search("start|stamp|arriv", name):  # as likely a duration
            continue
        if times and (times.values[1:] >= times.values[:-1]).all():
            return
        against.append(column)
    if against:
        choices = "".join(f"time: {column + 1} to sort them by {layout.label(column)}, " for column in against)
        raise layout.error(
            f"no column has a usual name for the time, and the rows may not be in order of time; "
            f"set {choices}or time: none to keep the order of the file"
        )
