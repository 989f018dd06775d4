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
    key TEXT, replication INTEGER, rows BLOB, schemes TEXT, seconds REAL, transmissions BLOB, instances BLOB,
    PRIMARY KEY (key, replication)
);
"""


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
            self.database.executemany("DELETE FROM runs WHERE key = ?", ((key,) for key in keys))

    def add(self, runs: Iterable[tuple[str, int, Finished]]) -> None:
        with self.database:
            rows = ((key, replication, *finished) for key, replication, finished in runs)
            self.database.executemany("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def finished(self, key: str) -> dict[int, bool]:
        """A series' finished replications, and whether each was recorded."""
        return dict(self.database.execute("SELECT replication, length(instances) > 0 FROM runs WHERE key = ?", (key,)))

    def runs(self, key: str, replications: int) -> Iterator[tuple[int, Finished]]:
        """The finished ones among a series' first replications, in order, without their recordings."""
        query = "SELECT replication, rows, schemes, seconds FROM runs WHERE key = ? AND replication < ? ORDER BY 1"
        for replication, *result in self.database.execute(query, (key, replications)):
            yield replication, Finished(*result)

    def recording(self, key: str, replication: int, table: str) -> bytes | None:
        query = f"SELECT {table} FROM runs WHERE key = ? AND replication = ?"
        return self.database.execute(query, (key, replication)).fetchone()[0]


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
