"""Building the result tables from the store, in an order that does not depend on when each run finished."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from simulator.measures.measure import Catalogue
from simulator.measures.meter import built_in_column
from simulator.measures.sample import Sample, difference, difference_row, interval_columns, summary_row
from simulator.network.recording.tables import SCHEMAS
from simulator.results.overview import STATE_COLUMNS, Overview
from simulator.results.rivals import rival_key
from simulator.results.rows import rows_of
from simulator.results.saving import ROWS_AT_ONCE
from simulator.study.finished_runs import Store
from simulator.study.plan import Series, by_point

Samples = Mapping[Series, Sample]
_WORST_FIRST = ("overloaded", "unsettled", "steady", "")
_NULLABLE = ("Int64", "boolean")


def _keys(planned: Sequence[Series], swept: Sequence[str], rows: Any = 1) -> dict[str, pd.Series]:
    """The swept keys and the scheduler, repeated for each series' `rows`."""
    columns = {key: [series.point.values[key] for series in planned] for key in swept}
    columns["scheduler"] = [series.label for series in planned]
    return {key: pd.Series(np.repeat(np.array(values, object), rows), dtype=object) for key, values in columns.items()}


def _measures(samples: Samples) -> Catalogue:
    """The measures of all series together, as sweep points can differ in their classes."""
    first, *others = {id(series.measures): series.measures for series in samples}.values()
    return first.extended(measure for measures in others for measure in measures.values())


def _run_keys(samples: Samples, swept: Sequence[str]) -> dict[str, Any]:
    """The first columns of a table with a row for each epoch."""
    columns: dict[str, Any] = _keys(list(samples), swept, [len(sample.replications) for sample in samples.values()])
    return columns | {"replication": np.concatenate([sample.replications for sample in samples.values()])}


def listed_runs(samples: Samples) -> Samples:
    """What `epochs.csv` and `timings.parquet` hold. All the runs of `warmup: auto` or `find` would take gigabytes."""

    def recorded(series: Series, sample: Sample) -> Sample:
        kept = np.isin(sample.replications, [*filter(series.is_recorded, range(series.replications))])
        return replace(
            sample,
            columns={name: column[kept] for name, column in sample.columns.items()},
            replications=sample.replications[kept],
            schemes=[*compress(sample.schemes, kept)],
            cpu_seconds=sample.cpu_seconds[kept],
        )

    return {
        series: recorded(series, sample) if series.is_auto or series.point.settings.find else sample
        for series, sample in samples.items()
    }


def epochs_table(samples: Samples, swept: Sequence[str]) -> pd.DataFrame:
    """The samples give up their own columns for parts of the table's, so that the rows are in memory only once."""
    columns, measures = _run_keys(samples, swept), _measures(samples)
    ends = np.cumsum([len(sample.replications) for sample in samples.values()])
    for name in measures.in_table_order(measures.columns):
        column = measures[name]
        values = np.concatenate([_column(sample, name) for sample in samples.values()])
        columns[name] = pd.array(values, column.dtype) if column.dtype in _NULLABLE else values.astype(column.dtype)
        for sample, end in zip(samples.values(), ends, strict=True):
            if name in sample.columns and column.dtype not in _NULLABLE:
                sample.columns[name] = columns[name][end - len(sample.replications) : end]
    schemes = pd.Series([scheme for sample in samples.values() for scheme in sample.schemes], dtype=object)
    return _inserted(columns, "end_time", "scheme", schemes)


def _column(sample: Sample, name: str) -> np.ndarray:
    return sample.columns[name] if name in sample.columns else np.full(len(sample.replications), np.nan)


def summary_table(samples: Samples, swept: Sequence[str], states: Sequence[str]) -> pd.DataFrame:
    rows = [
        summary_row(sample, samples[series.control] if series.control else None) for series, sample in samples.items()
    ]
    measures = _measures(samples)
    table = _joined(_keys(list(samples), swept), rows, measures.in_table_order(measures.summarised), "proven")
    used = states, [series.point.settings.epochs for series in samples], [each.warmup for each in samples.values()]
    names = (built_in_column(name, measures) for name in STATE_COLUMNS)
    return table.assign(**dict(zip(names, used, strict=True)))


def compared_pairs(samples: Samples) -> list[tuple[Series, Series]]:
    """Each scheduler against each that comes before it in the scenario, and then each against its control."""
    pairs: list[tuple[Series, Series]] = []
    for group in by_point(samples):
        pairs += combinations([series for series in group if not series.point.is_control], 2)
        pairs += [(series.control, series) for series in group if series.control]
    return pairs


def differences_table(samples: Samples, results: Overview) -> pd.DataFrame:
    """A headline that is not usually compared comes after the other measures. Where models are the rivals, their
    pairs come last, with the other model as `versus`.
    """
    planned, pairs = list(samples), compared_pairs(samples)
    key, headline = rival_key(results), results.manifest["headline"]
    versus = [earlier.label for earlier, _ in pairs]
    for later, earlier in results.manifest["model_pairs"]:
        pairs.append((planned[earlier], planned[later]))
        versus.append(str(planned[earlier].point.values[key]))
    keys = _keys([later for _, later in pairs], results.swept) | {"versus": pd.Series(versus, dtype=object)}
    rows = [difference_row(samples[later], samples[earlier]) for earlier, later in pairs]
    measures = _measures(samples)
    names = measures.in_table_order(measures.compared)
    if headline in measures.estimated and headline not in names:
        # The columns of format 4 go after it, as it was there before them.
        names = sorted([*names, headline], key=lambda name: measures[name].since >= 4)
        for row, (earlier, later) in zip(rows, pairs, strict=True):
            if headline in earlier.measures and headline in later.measures:  # a sweep point may lack a class
                gap = difference(samples[later], samples[earlier], headline)
                row.update(zip(interval_columns([headline]), gap, strict=True))
    states = {series: row.state for series, row in zip(planned, rows_of(results), strict=True)}
    worst = [min((states[one], states[other]), key=_WORST_FIRST.index) for one, other in pairs]
    return _joined(keys, rows, names, "wait").assign(**{results.built_in("state"): pd.Series(worst, dtype=object)})


def _joined(
    keys: dict[str, pd.Series], rows: list[dict[str, float]], measures: Sequence[str], before_runs: str
) -> pd.DataFrame:
    numbers = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in interval_columns(measures)}
    runs = np.array([row["runs"] for row in rows], np.int64)
    return _inserted(keys | numbers, f"{before_runs}_ci_high", "runs", runs)


def _inserted(columns: dict[str, Any], after: str, name: str, values: Any) -> pd.DataFrame:
    """Released columns keep their places, so one that used to end its table stands among the measures."""
    ordered = list(columns.items())
    ordered.insert(list(columns).index(after) + 1, (name, values))
    return pd.DataFrame(dict(ordered), copy=len(ordered) > 90)  # pandas warns of 100 columns that lie apart


def _run_fields(samples: Samples, swept: Sequence[str]) -> dict[str, pa.DataType]:
    fields = {key: _arrow_type([series.point.values[key] for series in samples]) for key in swept}
    return fields | {"point": pa.int32(), "scheduler": pa.string()}


def _labelled(series: Series, fields: Mapping[str, pa.DataType], rows: int) -> list[pa.Array]:
    """The columns that say which series some rows belong to."""
    values = zip([*series.point.values.values(), series.index, series.label], fields.values(), strict=True)
    return [pa.repeat(pa.scalar(str(value) if kind == pa.string() else value, kind), rows) for value, kind in values]


def timings_table(samples: Samples, swept: Sequence[str]) -> pa.RecordBatchReader:
    """The scheduler's CPU time in each epoch. It differs from run to run, so it stays out of the CSV files."""
    fields = _run_fields(samples, swept)
    timed = {"replication": pa.int32(), "epoch": pa.int32(), "cpu_seconds": pa.float64()}
    schema = pa.schema(fields | timed)

    def batches() -> Iterator[pa.RecordBatch]:
        for series, sample in samples.items():
            columns = sample.replications, sample.columns["epoch"], sample.cpu_seconds
            for first in range(0, len(sample.replications), ROWS_AT_ONCE):
                arrays = [pa.array(column[first : first + ROWS_AT_ONCE], from_pandas=True) for column in columns]
                yield pa.record_batch(_labelled(series, fields, len(arrays[0])) + arrays, schema.names).cast(schema)

    return pa.RecordBatchReader.from_batches(schema, batches())


def recorded_table(name: str, samples: Samples, swept: Sequence[str], store: Store) -> pa.RecordBatchReader:
    """One of the recorded tables, of every recorded run, read one run at a time."""
    fields = _run_fields(samples, swept)
    schema = pa.schema([*fields.items(), ("replication", pa.int32()), *SCHEMAS[name]])

    def batches() -> Iterator[pa.RecordBatch]:
        for series, sample in samples.items():
            for replication in filter(series.is_recorded, np.unique(sample.replications).tolist()):
                stream = store.recording(series.key, replication, name)
                for batch in pa.ipc.open_stream(stream) if stream else ():
                    numbers = pa.repeat(pa.scalar(replication, pa.int32()), len(batch))
                    yield pa.record_batch(
                        [*_labelled(series, fields, len(batch)), numbers, *batch.columns], schema=schema
                    )

    return pa.RecordBatchReader.from_batches(schema, batches())


def _arrow_type(values: list[Any]) -> pa.DataType:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return pa.bool_()
    return pa.int64() if kinds == {int} else pa.float64() if kinds <= {int, float} else pa.string()
