"""Saving results to a folder."""

import filecmp
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from simulator.errors import FemtosimError
from simulator.results.folder import FOUND, MANIFEST, SCENARIO, atomically, replace_report

_STAGING = ".new-results"
_ROW_GROUP_BYTES, ROWS_AT_ONCE = 2_000_000, 20_000
"""Tables are written in parts, so that a long one is not in memory twice."""


def as_text(value: Any) -> str:
    """A cell as it is written. An apostrophe keeps a spreadsheet from taking text for a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@'")) else str(value)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    with atomically(path) as partial:
        _write_csv(table, partial)


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """The same bytes on every system, with every float exact.

    Libraries are given open files, here and in loading: they would take a path for a URI, or expand its `~`.
    """
    with path.open("wb") as file:
        for first in range(0, max(len(table), 1), ROWS_AT_ONCE):
            part = table.iloc[first : first + ROWS_AT_ONCE]
            part = part.assign(**{name: cells.map(as_text) for name, cells in part.items() if cells.dtype.kind == "O"})
            part.to_csv(file, header=not first, index=False, lineterminator="\n", encoding="utf-8")


def write_results(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    recorded: Mapping[str, pa.RecordBatchReader],
    scenario_yaml: str,
    manifest: Mapping[str, Any],
) -> None:
    """All files are replaced, or none. A folder that has a manifest is whole, however the program stopped."""
    shutil.rmtree(staging := folder / _STAGING, ignore_errors=True)
    staging.mkdir()
    had_found = (folder / MANIFEST).is_file() and b'"found": ' in (folder / MANIFEST).read_bytes()
    try:
        for name, table in tables.items():
            _write_csv(table, staging / f"{name}.csv")
        for name, reader in recorded.items():
            _write_parquet(reader, staging / f"{name}.parquet")
        (staging / SCENARIO).write_bytes(scenario_yaml.encode())
        (staging / MANIFEST).write_bytes(json.dumps(manifest, indent=1, ensure_ascii=False).encode())
        _move_in(staging, folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    if had_found and "found" not in tables:
        (folder / FOUND).unlink(missing_ok=True)
    replace_report(folder, {})


def _move_in(staging: Path, folder: Path) -> None:
    """The manifest goes first and comes back last. If a file cannot be replaced, those before it are put back."""
    names = sorted(path.name for path in staging.iterdir() if path.name != MANIFEST and not _is_in(path, folder))
    for name in (MANIFEST, *names):
        if (folder / name).is_file():
            _keep_copy(folder / name, staging / f"old-{name}")
    (folder / MANIFEST).unlink(missing_ok=True)
    for done, name in enumerate([*names, MANIFEST]):
        try:
            (staging / name).replace(folder / name)
        except OSError as error:
            for earlier in (*names[:done], MANIFEST):
                if (old := staging / f"old-{earlier}").exists():
                    old.replace(folder / earlier)
            raise FemtosimError(
                f"cannot replace {folder / name}: {error.strerror}. If it is open in another program, close it, and "
                "give the same command again: the finished runs are kept, and so are the earlier results"
            ) from error


def _is_in(path: Path, folder: Path) -> bool:
    """Whether the folder has this very content under this name, so that it does not matter who has it open."""
    filecmp.clear_cache()
    return (folder / path.name).is_file() and filecmp.cmp(path, folder / path.name, shallow=False)


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copyfile(path, copy)


def _write_parquet(reader: pa.RecordBatchReader, path: Path) -> None:
    with path.open("wb") as file, parquet.ParquetWriter(file, reader.schema, compression="zstd") as writer:
        group, size = [], 0
        for batch in reader:
            group.append(batch)
            if (size := size + batch.nbytes) > _ROW_GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(group))
                group, size = [], 0
        writer.write_table(pa.Table.from_batches(group, reader.schema))
