"""Saving results to a folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from simulator.results.folder import MANIFEST, SCENARIO, atomically, replace_report, write_bytes

_ROW_GROUP_BYTES = 8_000_000


def as_text(value: Any) -> str:
    """A cell as it is written. An apostrophe keeps a spreadsheet from taking text for a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@'")) else str(value)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """The same bytes on every system, with every float exact."""
    texts = {name: column.map(as_text) for name, column in table.items() if column.dtype.kind == "O"}
    with atomically(path) as partial:
        table.assign(**texts).to_csv(partial, index=False, lineterminator="\n", encoding="utf-8")


def write_results(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    recorded: Mapping[str, pa.RecordBatchReader],
    scenario_yaml: str,
    manifest: Mapping[str, Any],
) -> None:
    """The manifest goes first and comes back last, so a folder that has one is whole and consistent."""
    (folder / MANIFEST).unlink(missing_ok=True)
    replace_report(folder, {})
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    for name, reader in recorded.items():
        _write_parquet(reader, folder / f"{name}.parquet")
    write_bytes(folder / SCENARIO, scenario_yaml.encode())
    write_bytes(folder / MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False).encode())


def _write_parquet(reader: pa.RecordBatchReader, path: Path) -> None:
    with atomically(path) as partial, parquet.ParquetWriter(partial, reader.schema, compression="zstd") as writer:
        group, size = [], 0
        for batch in reader:
            group.append(batch)
            if (size := size + batch.nbytes) > _ROW_GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(group))
                group, size = [], 0
        writer.write_table(pa.Table.from_batches(group, reader.schema))
