"""Finished runs, in one SQLite file: each is there whole or not at all, however the program stopped.

The store only serves resuming under the same build. What later versions read is the tables made from it.
"""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import reduce
from pathlib import Path
from typing import Any
from zlib import crc32

import pyarrow as pa

from simulator.errors import InputError
from simulator.results.folder import STORE, atomically, locked, refuse_foreign, set_aside
from simulator.study import salvage
from simulator.study.workers.imported import Imported
from simulator.study.workers.one_run import Finished

_log = logging.getLogger("femtosim")

APPLICATION_ID = 0x66656D74  # "femt"

_SETUP = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS series (key TEXT PRIMARY KEY, point TEXT, scenario TEXT, description TEXT);
CREATE TABLE IF NOT EXISTS runs (
    key TEXT, replication INTEGER, rows BLOB, schemes BLOB, seconds REAL, PRIMARY KEY (key, replication)
);
CREATE TABLE IF NOT EXISTS recordings (key TEXT, replication INTEGER, name TEXT, piece BLOB);
CREATE TABLE IF NOT EXISTS checksums (
    key TEXT, replication INTEGER, result INTEGER, recording INTEGER, PRIMARY KEY (key, replication)
);
CREATE TABLE IF NOT EXISTS imports (
    key TEXT, module TEXT, path TEXT, checksum TEXT, PRIMARY KEY (key, module, path, checksum)
);
CREATE INDEX IF NOT EXISTS recordings_by_run ON recordings (key, replication, name);
"""
_PIECE_BYTES = 64_000_000  # SQLite takes no value over 1 GB
_OF_A_FAMILY = "(key = ?1 OR key BETWEEN ?1 || '/' AND ?1 || '/~')"


def family_key(key: str) -> str:
    """A series that `find` or `warmup: auto` derives from another is kept, checked and discarded with that one."""
    return key.partition("/")[0]


def variant_key(key: str, variant: str) -> str:
    return f"{family_key(key)}/{variant}"


def _packed(text: bytes) -> bytes:
    return len(text).to_bytes(8) + pa.compress(text, "zstd", asbytes=True)


def _unpacked(packed: bytes) -> bytes:
    return pa.decompress(memoryview(packed)[8:], int.from_bytes(packed[:8]), "zstd", asbytes=True)


def _checksum(parts: Iterable[Any]) -> int:
    return reduce(lambda checksum, part: crc32(part if isinstance(part, bytes) else b"?", checksum), parts, 0)


class Store:
    """Runs by series, which is one scheduler at one point, and replication. Without a path, it lives in memory."""

    def __init__(self, path: Path | None, has_locks: bool = True) -> None:
        address = (
            salvage.sqlite_address(path.absolute()) + ("" if has_locks else "?nolock=1") if path else "file::memory:"
        )
        self.database = sqlite3.connect(address, uri=True)
        try:
            # An exclusive lock lets the write-ahead log work without shared memory, as on a network drive.
            self.database.execute("PRAGMA locking_mode = EXCLUSIVE")
            if self._one("SELECT count(*) FROM sqlite_master") and self._one("PRAGMA application_id") != APPLICATION_ID:
                raise sqlite3.DatabaseError("it is another program's database")
            if self._one("PRAGMA quick_check(1)") != "ok":
                raise sqlite3.DatabaseError("it is damaged")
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
        with_runs = {family_key(key) for (key,) in self.database.execute("SELECT DISTINCT key FROM runs")}
        every = self.database.execute("SELECT key, point, scenario FROM series")
        return {key: (point, scenario) for key, point, scenario in every if key in with_runs}

    def description(self, key: str) -> dict[str, Any]:
        return json.loads(self.database.execute("SELECT description FROM series WHERE key = ?", (key,)).fetchone()[0])

    def imports(self, key: str) -> list[Imported]:
        query = f"SELECT DISTINCT module, path, checksum FROM imports WHERE {_OF_A_FAMILY}"
        return [Imported(*row) for row in self.database.execute(query, (key,))]

    def announce(self, series: Iterable[tuple[str, str, str, str]]) -> None:
        with self.database:
            self.database.executemany("INSERT OR REPLACE INTO series VALUES (?, ?, ?, ?)", series)

    def discard(self, keys: Iterable[str]) -> None:
        with self.database:
            for key in keys:
                for table in ("runs", "recordings", "checksums", "imports"):
                    self.database.execute(f"DELETE FROM {table} WHERE {_OF_A_FAMILY}", (key,))

    def add(self, runs: Iterable[tuple[str, int, Finished]]) -> None:
        with self.database:
            for key, replication, (rows, schemes, seconds, recording, imports) in runs:
                packed_schemes = _packed(schemes.encode())
                query = "INSERT OR IGNORE INTO imports VALUES (?, ?, ?, ?)"
                self.database.executemany(query, [(key, *each) for each in imports])
                query = "INSERT OR REPLACE INTO runs (key, replication, rows, schemes, seconds) VALUES (?, ?, ?, ?, ?)"
                self.database.execute(query, (key, replication, rows, packed_schemes, seconds))
                pieces = (
                    (key, replication, name, memoryview(stream)[start : start + _PIECE_BYTES])
                    for name, stream in recording.items()
                    for start in range(0, len(stream), _PIECE_BYTES)
                )
                self.database.executemany("INSERT INTO recordings VALUES (?, ?, ?, ?)", pieces)
                checksums = _checksum([rows, packed_schemes]), _checksum(recording.values())
                self.database.execute(
                    "INSERT OR REPLACE INTO checksums VALUES (?, ?, ?, ?)", (key, replication, *checksums)
                )

    def drop_unsound(self, keys: Iterable[str]) -> None:
        """SQLite notices damage to its structure, but not to the bytes that it holds."""
        query = (
            "SELECT key, replication, rows, CAST(schemes AS BLOB), result, recording "
            f"FROM runs LEFT JOIN checksums USING (key, replication) WHERE {_OF_A_FAMILY}"
        )
        pieces = "SELECT piece FROM recordings WHERE key = ? AND replication = ? ORDER BY rowid"
        unsound = [
            (key, replication)
            for family in keys
            for key, replication, rows, schemes, result, recording in self.database.execute(query, (family,))
            if _checksum([rows, schemes]) != result
            or _checksum(piece for (piece,) in self.database.execute(pieces, (key, replication))) != recording
        ]
        with self.database:
            self.database.executemany("DELETE FROM runs WHERE key = ? AND replication = ?", unsound)
            self.database.execute(
                "DELETE FROM recordings WHERE (key, replication) NOT IN (SELECT key, replication FROM runs)"
            )
        if unsound:
            _log.warning("%d stored run(s) were damaged, and are done again", len(unsound))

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
        for replication, rows, schemes, seconds in self.database.execute(query, (key, replications)):
            yield replication, Finished(rows, _unpacked(schemes).decode(), seconds)

    def recording(self, key: str, replication: int, table: str) -> bytes:
        query = "SELECT piece FROM recordings WHERE key = ? AND replication = ? AND name = ? ORDER BY rowid"
        return b"".join(piece for (piece,) in self.database.execute(query, (key, replication, table)))


@contextmanager
def opened_store(
    folder: Path | None, force: bool, outdated: Callable[[Store], object] | None = None
) -> Iterator[Store]:
    """The folder's store, locked; without a folder, one in memory. Results that are `outdated` are first set aside."""
    if folder is None:
        with closing(Store(None)) as store:
            yield store
        return
    refuse_foreign(folder, STORE, force)
    with locked(folder) as has_locks:
        try:
            store = _sound_store(folder / STORE, has_locks)
            if outdated and outdated(store):
                store.close()
                _log.info("the earlier results are now in %s", set_aside(folder))
                store = Store(folder / STORE, has_locks)
            with closing(store):
                yield store
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.OperationalError):
                raise
            raise InputError(
                f"{folder / STORE} cannot be used ({error}); delete it and add --force to start again"
            ) from None


def _sound_store(path: Path, has_locks: bool) -> Store:
    try:
        return Store(path, has_locks)
    except sqlite3.DatabaseError as error:
        if isinstance(error, sqlite3.OperationalError) or salvage.application_id(path) != APPLICATION_ID:
            raise
    _log.warning("%s is damaged; its sound runs are kept, and the others are done again", path)
    with atomically(path) as partial:
        partial.unlink(missing_ok=True)
        with closing(Store(partial, has_locks)) as store:
            salvage.copy_readable_rows(path, store.database)
    return Store(path, has_locks)
