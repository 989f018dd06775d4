"""Rows that become compressed Arrow bytes as they come, so that a long run holds few Python objects."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa


class ArrowRows:
    """In the columns that have `names`, rows hold numbers or lists of them, and the table gets their names."""

    def __init__(self, schema: pa.Schema, names: Mapping[str, pa.Array]) -> None:
        self.schema, self.names, self.sink = schema, names, pa.BufferOutputStream()
        self.writer = pa.ipc.new_stream(
            self.sink, schema, options=pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
        )
        self.rows: list[tuple[Any, ...]] = []

    def flush(self) -> None:
        if self.rows:
            columns = zip(self.schema, zip(*self.rows, strict=True), strict=True)
            self.writer.write_batch(pa.record_batch([self._array(*column) for column in columns], schema=self.schema))
            self.rows = []

    def _array(self, field: pa.Field, values: Sequence[Any]) -> pa.Array:
        if (names := self.names.get(field.name)) is None:
            return pa.array(values, field.type)
        if field.type == names.type:
            return names.take(pa.array(values, pa.int32()))
        lists = pa.array(values, pa.list_(pa.int32()))
        return pa.ListArray.from_arrays(lists.offsets, names.take(lists.values))

    def finish(self) -> bytes:
        """The Arrow stream."""
        self.flush()
        self.writer.close()
        return self.sink.getvalue().to_pybytes()
