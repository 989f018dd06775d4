"""Reading what can still be read of a damaged SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path, PurePath
from urllib.parse import quote

_MOST_UNREADABLE = 10_000
"""After so many unreadable rows on end, the rest of a table is given up."""


def sqlite_address(path: PurePath) -> str:
    """SQLite takes no host in a URI, so the server of a Windows network path has to be a part of its path."""
    text = path.as_posix()
    if text.startswith("//?/"):  # how Windows writes a long path
        text = "/" + text[7:] if text[4:8].upper() == "UNC/" else text[4:]
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def application_id(path: Path) -> int:
    with path.open("rb") as file:
        return int.from_bytes(file.read(72)[68:])


def copy_readable_rows(path: Path, target: sqlite3.Connection) -> None:
    """Copy each row that can still be read into the target's table of the same name."""
    with closing(sqlite3.connect(f"{sqlite_address(path.absolute())}?immutable=1", uri=True)) as source, target:
        source.execute("PRAGMA writable_schema = ON")  # so that a file shorter than its header says is still read
        for (table,) in target.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            columns = [column[1] for column in target.execute(f"PRAGMA table_info({table})")]
            insert = f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(columns))})"
            target.executemany(insert, _readable(source, table, ", ".join(columns)))


def _readable(source: sqlite3.Connection, table: str, columns: str) -> Iterator[list]:
    query, rowid, failures = f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT 1", 0, 0
    while failures < _MOST_UNREADABLE:
        with suppress(sqlite3.DatabaseError):
            if (found := source.execute(query, (rowid,)).fetchone()) is None:
                return
            if found[0] > rowid:  # a page that was cut short gives rows of zeros
                (rowid, *row), failures = found, 0
                yield row
                continue
        rowid, failures = rowid + 1, failures + 1
