"""Building the result tables from the store, in an order that does not depend on when each run finished."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from simulator.measures.catalogue import BUILT_IN
from simulator.measures.sample import Sample, difference_row, interval_columns, summary_row
from simulator.network.recorder import SCHEMAS
from simulator.study.finished_runs import Store
from simulator.study.plan import Series

Samples = Mapping[Series, Sample]
_NULLABLE = ("Int64", "boolean")


def _keys(planned: Sequence[Series], swept: Sequence[str], rows: Any = 1) -> dict[str, pd.Series]:
    """The swept keys and the scheduler, repeated for each series' `rows`."""
    columns = {key: [series.point.values[key] for series in planned] for key in swept}
    columns["scheduler"] = [series.scheduler.label for series in planned]
    return {key: pd.Series(np.repeat(np.array(values, object), rows), dtype=object) for key, values in columns.items()}


def epochs_table(samples: Samples, swept: Sequence[str]) -> pd.DataFrame:
    columns: dict[str, Any] = _keys(list(samples), swept, [len(sample.replications) for sample in samples.values()])
    columns["replication"] = np.concatenate([sample.replications for sample in samples.values()])
    for name, column in BUILT_IN.columns.items():
        values = np.concatenate([sample.columns[name] for sample in samples.values()])
        columns[name] = pd.array(values, column.dtype) if column.dtype in _NULLABLE else values.astype(column.dtype)
    columns["scheme"] = pd.Series([scheme for sample in samples.values() for scheme in sample.schemes], dtype=object)
    return pd.DataFrame(columns, copy=False)


def summary_table(samples: Samples, swept: Sequence[str]) -> pd.DataFrame:
    return _joined(
        _keys(list(samples), swept), [summary_row(sample) for sample in samples.values()], BUILT_IN.summarised
    )


def differences_table(samples: Samples, swept: Sequence[str]) -> pd.DataFrame:
    """Each scheduler against each that comes before it in the scenario."""
    pairs = [pair for _, group in groupby(samples, lambda series: series.index) for pair in combinations(group, 2)]
    keys = _keys([later for _, later in pairs], swept)
    keys["versus"] = pd.Series([earlier.scheduler.label for earlier, _ in pairs], dtype=object)
    return _joined(
        keys, [difference_row(samples[later], samples[earlier]) for earlier, later in pairs], BUILT_IN.compared
    )


def _joined(keys: dict[str, pd.Series], rows: list[dict[str, float]], measures: Sequence[str]) -> pd.DataFrame:
    numbers = {name: np.array([row[name] for row in rows], float) for name in interval_columns(measures)}
    return pd.DataFrame(keys | numbers | {"runs": np.array([row["runs"] for row in rows], np.int64)})


def recorded_table(name: str, samples: Samples, swept: Sequence[str], store: Store) -> pa.RecordBatchReader:
    """`transmissions` or `instances` of every recorded run, read one run at a time."""
    fields = {key: _arrow_type([series.point.values[key] for series in samples]) for key in swept}
    fields |= {"point": pa.int32(), "scheduler": pa.string(), "replication": pa.int32()}
    schema = pa.schema([*fields.items(), *SCHEMAS[name]])

    def batches() -> Iterator[pa.RecordBatch]:
        for series, sample in samples.items():
            for replication in filter(series.is_recorded, np.unique(sample.replications).tolist()):
                values = [*series.point.values.values(), series.index, series.scheduler.label, replication]
                keys = [
                    pa.scalar(str(v) if t == pa.string() else v, t)
                    for v, t in zip(values, fields.values(), strict=True)
                ]
                if stream := store.recording(series.key, replication, name):
                    for batch in pa.ipc.open_stream(stream):
                        yield pa.record_batch(
                            [pa.repeat(key, len(batch)) for key in keys] + batch.columns, schema=schema
                        )

    return pa.RecordBatchReader.from_batches(schema, batches())


def _arrow_type(values: list[Any]) -> pa.DataType:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return pa.bool_()
    return pa.int64() if kinds == {int} else pa.float64() if kinds <= {int, float} else pa.string()
