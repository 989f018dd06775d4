"""Rows that become compressed Arrow bytes as they come, so that a long run holds few Python objects."""

from typing import Any

import pyarrow as pa


class ArrowRows:
    def __init__(self, schema: pa.Schema) -> None:
        self.schema, self.sink = schema, pa.BufferOutputStream()
        self.writer = pa.ipc.new_stream(
            self.sink, schema, options=pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
        )
        self.rows: list[tuple[Any, ...]] = []

    def flush(self, at_least: int) -> None:
        if len(self.rows) >= at_least:
            columns = zip(*self.rows, strict=True)
            arrays = [pa.array(column, field.type) for column, field in zip(columns, self.schema, strict=True)]
            self.writer.write_batch(pa.record_batch(arrays, schema=self.schema))
            self.rows = []

    def finish(self) -> bytes:
        """The Arrow stream."""
        self.flush(1)
        self.writer.close()
        return self.sink.getvalue().to_pybytes()
