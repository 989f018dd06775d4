"""Parquet files. Only the columns that are used are unpacked."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simulator.tables.arrow import pa, pc, pq
from simulator.tables.formats.packing import check_bytes, seekable, unpacked
from simulator.tables.formats.source import PADDING, check_size
from simulator.tables.layout import Layout, Oddities, TableParts
from simulator.tables.options import Form

_ROWS_AT_A_TIME = 250_000


def read_parquet(form: Form) -> Layout:
    with _opened(form) as file:
        parquet = pq.ParquetFile(file)
        metadata, schema, names = parquet.metadata, parquet.schema_arrow, parquet.schema_arrow.names
    check_size(form, 0, metadata.num_rows)

    def read(columns: list[int], oddities: Oddities) -> TableParts:
        chosen, characters, done = [names[column] for column in columns], 0, 0
        if twice := [name for name in chosen if names.count(name) > 1]:
            raise form.error(f"two columns are called {twice[0]}; rename one")
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        parts = (group.column(index) for group in groups for index in range(group.num_columns))
        check_bytes(form.path, sum(part.total_uncompressed_size for part in parts if part.path_in_schema in chosen))
        with _opened(form) as file:
            # As dictionaries, so that a long name that is repeated can be measured before it is spelled out.
            leaves = [column.path for column in metadata.schema if column.path in chosen]
            parquet = pq.ParquetFile(file, read_dictionary=leaves)
            for batch in parquet.iter_batches(_ROWS_AT_A_TIME, columns=chosen, use_threads=False):
                cells = []
                for name in chosen:
                    values, indices = _as_text(form, name, batch[name])
                    lengths = pc.binary_length(values)
                    characters += pc.sum(lengths if indices is None else lengths.take(indices)).as_py() or 0
                    check_size(form, characters, 0)
                    values = pc.utf8_trim(values, PADDING)
                    cells.append((values if indices is None else values.take(indices)).fill_null(""))
                yield cells, np.arange(done + 1, done + len(batch) + 1, dtype=np.int32)
                done += len(batch)

    units = {column: kind.unit for column, kind in enumerate(schema.types) if pa.types.is_duration(kind)}
    return Layout(form, names, read, [], "row", units=units)


@contextmanager
def _opened(form: Form) -> Iterator[Any]:
    with unpacked(form.path, form.member) as packed, seekable(form.path, packed) as file:
        try:
            yield file
        except (pa.ArrowException, OSError, UnicodeError) as error:
            cause = " ".join(str(error).split())
            raise form.error(f"the Parquet file is cut short or damaged ({cause}); copy or download it again") from None


def _as_text(form: Form, name: str, column: Any) -> tuple[Any, Any]:
    """A column's values and, if it is a dictionary, which of them each row has."""
    values, indices = (column.dictionary, column.indices) if pa.types.is_dictionary(column.type) else (column, None)
    if pa.types.is_timestamp(values.type) and values.type.tz:  # without the zone database, which Windows lacks
        plain = values.cast(pa.timestamp(values.type.unit)).cast(pa.string())
        return pc.binary_join_element_wise(plain, "Z", ""), indices
    if pa.types.is_floating(values.type):  # pandas marks a missing number so
        values = pc.if_else(pc.is_nan(values), None, values)
    try:
        return values.cast(pa.string()), indices
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        raise form.error(
            f"the column {name} holds {values.type}, but text, numbers or times are needed; choose another"
        ) from None
