"""Finished runs, in one SQLite file: each is there whole or not at all, however the program stopped.

The store only serves resuming under the same build. What later versions read is the tables made from it.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.results.folder import STORE, locked, refuse_foreign
from simulator.study.workers.one_run import Finished

APPLICATION_ID = 0x66656D74  # "femt"

_SETUP = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS series (key TEXT PRIMARY KEY, point TEXT, scenario TEXT, description TEXT);
CREATE TABLE IF NOT EXISTS runs (
    key TEXT, replication INTEGER, rows BLOB, schemes TEXT, seconds REAL, PRIMARY KEY (key, replication)
);
CREATE TABLE IF NOT EXISTS recordings (key TEXT, replication INTEGER, name TEXT, piece BLOB);
CREATE INDEX IF NOT EXISTS recordings_by_run ON recordings (key, replication, name);
"""
_PIECE_BYTES = 64_000_000  # SQLite takes no value over 1 GB


class Store:
    """Runs by series, which is one scheduler at one point, and replication. Without a path, it lives in memory."""

    def __init__(self, path: Path | None) -> None:
        self.database = sqlite3.connect(path or ":memory:")
        try:
            # An exclusive lock lets the write-ahead log work without shared memory, as on a network drive.
            self.database.execute("PRAGMA locking_mode = EXCLUSIVE")
            if self._one("SELECT count(*) FROM sqlite_master") and self._one("PRAGMA application_id") != APPLICATION_ID:
                raise sqlite3.DatabaseError("it is another program's database")
            self.database.executescript(_SETUP)
        except sqlite3.Error:
            self.close()
            raise

    def _one(self, query: str) -> Any:
        return self.database.execute(query).fetchone()[0]

    def close(self) -> None:
        self.database.close()

    def series(self) -> dict[str, tuple[str, str]]:
        """For each series that has runs: its point's fingerprint, and the name of the scenario that last used it."""
        query = "SELECT key, point, scenario FROM series WHERE key IN (SELECT key FROM runs)"
        return {key: (point, scenario) for key, point, scenario in self.database.execute(query)}

    def description(self, key: str) -> dict[str, Any]:
        return json.loads(self.database.execute("SELECT description FROM series WHERE key = ?", (key,)).fetchone()[0])

    def announce(self, series: Iterable[tuple[str, str, str, str]]) -> None:
        with self.database:
            self.database.executemany("INSERT OR REPLACE INTO series VALUES (?, ?, ?, ?)", series)

    def discard(self, keys: Iterable[str]) -> None:
        with self.database:
            for key in keys:
                for table in ("runs", "recordings"):
                    self.database.execute(f"DELETE FROM {table} WHERE key = ?", (key,))

    def add(self, runs: Iterable[tuple[str, int, Finished]]) -> None:
        with self.database:
            for key, replication, (*result, recording) in runs:
                query = "INSERT OR REPLACE INTO runs (key, replication, rows, schemes, seconds) VALUES (?, ?, ?, ?, ?)"
                self.database.execute(query, (key, replication, *result))
                pieces = (
                    (key, replication, name, memoryview(stream)[start : start + _PIECE_BYTES])
                    for name, stream in recording.items()
                    for start in range(0, len(stream), _PIECE_BYTES)
                )
                self.database.executemany("INSERT INTO recordings VALUES (?, ?, ?, ?)", pieces)

    def finished(self, key: str) -> dict[int, bool]:
        """A series' finished replications, and whether each was recorded."""
        return {
            replication: table == "recordings"
            for table in ("runs", "recordings")
            for (replication,) in self.database.execute(f"SELECT replication FROM {table} WHERE key = ?", (key,))
        }

    def runs(self, key: str, replications: int) -> Iterator[tuple[int, Finished]]:
        """The finished ones among a series' first replications, in order, without their recordings."""
        query = "SELECT replication, rows, schemes, seconds FROM runs WHERE key = ? AND replication < ? ORDER BY 1"
        for replication, *result in self.database.execute(query, (key, replications)):
            yield replication, Finished(*result)

    def recording(self, key: str, replication: int, table: str) -> bytes:
        query = "SELECT piece FROM recordings WHERE key = ? AND replication = ? AND name = ? ORDER BY rowid"
        return b"".join(piece for (piece,) in self.database.execute(query, (key, replication, table)))


@contextmanager
def opened_store(folder: Path | None, force: bool) -> Iterator[Store]:
    """The folder's store, locked; without a folder, one in memory."""
    if folder is None:
        with closing(Store(None)) as store:
            yield store
        return
    refuse_foreign(folder, STORE, force)
    with locked(folder):
        try:
            with closing(Store(folder / STORE)) as store:
                yield store
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.OperationalError):
                raise
            raise InputError(
                f"{folder / STORE} cannot be used ({error}); delete it and add --force to start again"
            ) from None
