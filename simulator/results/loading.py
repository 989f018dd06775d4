"""Loading results from a folder, in this format or an earlier one."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from simulator.errors import InputError
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.meter import built_in_column
from simulator.results.folder import MANIFEST, PARQUET_TABLES, SCENARIO, STORE, TABLES
from simulator.results.overview import STATE_COLUMNS
from simulator.results.results import FORMAT_VERSION, Results
from simulator.results.saving import as_text

_LABELS = ("scheduler", "versus", "scheme")


def recorded_paths(folder: Path) -> dict[str, Path]:
    return {name: folder.absolute() / f"{name}.parquet" for name in PARQUET_TABLES}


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
            tables.append(_read_csv(path := folder / f"{name}.csv", manifest))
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


def _read_csv(path: Path, manifest: Mapping[str, Any]) -> pd.DataFrame:
    """By Arrow's reader, which gives back every float exactly."""
    points, own = manifest["points"], manifest.get("measures", ())
    state, *lengths = (built_in_column(name, own) for name in STATE_COLUMNS)
    texts = dict.fromkeys([*points[0], *_LABELS, state], pa.string())
    options = csv.ParseOptions(newlines_in_values=True), csv.ConvertOptions(column_types=texts, null_values=[""])
    with path.open("rb") as file:
        table = csv.read_csv(file, None, *options).to_pandas()
    dtypes = {name: column.dtype for name, column in BUILT_IN.columns.items() if "epoch" in table and name not in own}
    dtypes |= dict.fromkeys(["replication", "runs", *lengths], "int64")
    for name, column in table.items():
        if name not in texts:
            table[name] = column.astype(dtypes.get(name, "float64"))
            continue
        if name in (*_LABELS, state):
            values = {text: text.removeprefix("'") for text in column.unique()}
        else:
            values = {as_text(point[name]): point[name] for point in points}
        table[name] = pd.Series([values[text] for text in column], dtype=object)
    return table.infer_objects().copy()  # in a few blocks, or pandas warns whoever adds a column
