"""A trace of requests: who asked for which file, and when."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from simulator.documents.text import is_word
from simulator.quantities import TIME, PositiveSeconds
from simulator.tables.cells.times import read_times, window_numbers
from simulator.tables.layout import shown
from simulator.tables.loader import find_layout, read_table
from simulator.tables.meanings.sizes import file_sizes
from simulator.tables.meanings.time_columns import check_guessed_time, check_one_day, check_order
from simulator.tables.meanings.trace_columns import TRACE_NAMES, choose_columns
from simulator.tables.options import Clock, Form, with_options


@dataclass(frozen=True)
class Trace:
    """One entry for each row of data, sorted by client, then by time, with ties in the order of the file."""

    client_names: list[str]  # in order of first request; empty if the table has no clients, until it is `dealt`
    file_names: list[str]  # most requested first, with ties in order of first request
    clients: np.ndarray
    files: np.ndarray
    epochs: np.ndarray  # the earliest epoch in which each request may be made
    notes: tuple[str, ...]  # what was skipped or assumed
    sizes: np.ndarray | None = None  # in whole bytes, one for each file and not for each row
    start_time: float | None = None  # with `epochs_by: time`, the earliest, in seconds on the table's own clock

    def dealt(self, names: list[str]) -> "Trace":
        """A trace without clients, with its requests given to these in turn."""
        clients = np.arange(len(self.files), dtype=np.int32) % len(names)
        rows = _stable_order(clients)
        return replace(
            self, client_names=names, clients=clients[rows], files=self.files[rows], epochs=self.epochs[rows]
        )


@with_options
def read_trace(
    form: Form,
    clock: Clock,
    *,
    client: str | None = None,
    file: str | None = None,
    size: str | None = None,
    epochs_by: Literal["order", "time"] = "order",
    window: PositiveSeconds | None = None,
) -> Trace:
    """Replay the requests in a table with a column for the file and, optionally, the client, the time and the size."""
    time = clock.time
    if epochs_by == "time" and window is None:
        raise form.error("epochs_by: time needs the length of an epoch, as in window: 1 h")
    if epochs_by == "order" and window is not None:
        raise form.error("window has no effect with epochs_by: order; set epochs_by: time, or leave it out")
    one_column = client is not None and is_word(client, "none")
    layout = find_layout(form, [client, file, time, size], TRACE_NAMES, one_column=one_column)
    timed = bool(window or clock.time_unit or clock.date_order)
    if timed and layout.is_none(time):
        raise form.error("time is none, so leave out epochs_by: time, window, time_unit and date_order")
    chosen = choose_columns(layout, client, file, time, size, timed)
    if timed and "time" not in chosen:
        raise layout.missing("the time", "time")
    table = read_table(layout, chosen)
    clients, client_names = table.ids("client") if "client" in chosen else (np.zeros_like(table.lines), [])
    table.release("client")
    files, file_names = table.ids("file")
    table.release("file")
    if len(client_names) == 1 < len(clients):
        table.notes.append(f"every row has the client {shown(*client_names)}; if that is a proxy, set client")
    sizes = file_sizes(table, files, file_names) if "size" in chosen else None
    table.release("size")

    epochs, start_time = np.zeros(len(clients), np.int32), None
    if "time" in chosen:
        times = read_times(table, clock)
        check_one_day(table, times, clients)
        if time is None:
            check_guessed_time(table, times, files)
        if window is not None:
            epochs = window_numbers(table, times, window)
            start_time = float(times.values.min()) * float(TIME.units[str(times.unit)])
        table.release("time")
        by_time = _stable_order(times.values)
        clients, files, epochs = clients[by_time], files[by_time], epochs[by_time]
        del times, by_time
    elif time is None and "time" in layout.roles:
        table.notes.append(f"requests are in the order of the file; set time: {layout.roles['time'] + 1} to sort them")
    elif time is None:
        check_order(layout, chosen.values())
        table.notes.append("there is no time column, so requests are in the order of the file; set time if it has one")

    if client_names:
        clients, client_names = _renumber(clients, client_names, np.argsort(_first_rows(clients)))
    by_popularity = np.lexsort((_first_rows(files), -np.bincount(files)))
    files, file_names = _renumber(files, file_names, by_popularity)
    sizes = None if sizes is None else sizes[by_popularity]
    rows = _stable_order(clients)
    notes = tuple(table.notes)
    return Trace(client_names, file_names, clients[rows], files[rows], epochs[rows], notes, sizes, start_time)


def _stable_order(values: np.ndarray) -> np.ndarray:
    """A stable `argsort`. Sorting whole numbers with the row in their low bits is several times faster."""
    bits = len(values).bit_length()
    if values.dtype.kind != "i" or (int(values.max()) - int(values.min())).bit_length() + bits > 63:
        return np.argsort(values, kind="stable")
    keys = np.subtract(values, values.min(), dtype=np.int64)
    keys <<= bits
    keys |= np.arange(len(values), dtype=np.int32)
    keys.sort()
    keys &= (1 << bits) - 1
    return keys


def _first_rows(codes: np.ndarray) -> np.ndarray:
    first = np.full(codes.max() + 1, len(codes), np.int32)
    np.minimum.at(first, codes, np.arange(len(codes), dtype=np.int32))
    return first


def _renumber(codes: np.ndarray, names: list[str], order: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Gives code 0 to `order[0]`, and so on."""
    return np.argsort(order).astype(np.int32)[codes], [names[code] for code in order.tolist()]
