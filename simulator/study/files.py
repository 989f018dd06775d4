"""Results on disk: writing a folder, and loading one."""

import json
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from simulator.errors import InputError
from simulator.network.measures import COLUMNS
from simulator.network.recorder import SCHEMAS
from simulator.study.folder import MANIFEST, SCENARIO, STORE, TABLES, atomically, replace_report, write_bytes
from simulator.study.results import FORMAT_VERSION, Results

_LABELS = ("scheduler", "versus", "scheme")
_ROW_GROUP_BYTES = 8_000_000


def _as_text(value: Any) -> str:
    """A cell as it is written. An apostrophe keeps a spreadsheet from taking text for a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@'")) else str(value)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """The same bytes on every system, with every float exact."""
    texts = {name: column.map(_as_text) for name, column in table.items() if column.dtype.kind == "O"}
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


def recorded_paths(folder: Path) -> dict[str, Path]:
    return {name: folder / f"{name}.parquet" for name in SCHEMAS}


def load_results(folder: str | PathLike[str]) -> Results:
    """Open the results that a run stored in a folder."""
    folder = Path(folder)
    if not (folder / MANIFEST).is_file():
        unfinished = "its run has not finished; give the same command again to finish it"
        raise InputError(
            f"{folder} holds no results: {unfinished if (folder / STORE).is_file() else f'there is no {MANIFEST}'}"
        )
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} is in format {manifest['format_version']}, from a later femtosim; upgrade to open it"
            )
        tables = []
        for name in TABLES:
            tables.append(_read_csv(path := folder / f"{name}.csv", manifest["points"]))
            if "scheduler" not in tables[-1]:
                raise ValueError("it has no column scheduler")
            if len(tables[-1]) != manifest["rows"][name]:
                raise ValueError(f"it has {len(tables[-1])} rows, not {manifest['rows'][name]}")
        scenario_yaml = (path := folder / SCENARIO).read_text(encoding="utf-8")
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is missing or has been changed ({error}); run the scenario again to rewrite it"
        ) from None
    epochs, summary, differences = tables
    return Results(epochs, summary, differences, manifest, scenario_yaml, folder, recorded_paths(folder))


def _read_csv(path: Path, points: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """By Arrow's reader, which gives back every float exactly."""
    texts = dict.fromkeys([*points[0], *_LABELS], pa.string())
    options = csv.ParseOptions(newlines_in_values=True), csv.ConvertOptions(column_types=texts, null_values=[""])
    table = csv.read_csv(path, None, *options).to_pandas()
    dtypes = {name: column.dtype for name, column in COLUMNS.items() if "epoch" in table}
    dtypes |= {"replication": "int64", "runs": "int64"}
    for name, column in table.items():
        if name not in texts:
            table[name] = column.astype(dtypes.get(name, "float64"))
            continue
        if name in _LABELS:
            values = {text: text.removeprefix("'") for text in column.unique()}
        else:
            values = {_as_text(point[name]): point[name] for point in points}
        table[name] = pd.Series([values[text] for text in column], dtype=object)
    return table.infer_objects()
