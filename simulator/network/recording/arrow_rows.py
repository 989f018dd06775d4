"""Rows that become compressed Arrow bytes as they come, so that a long run holds few Python objects."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa


class ArrowRows:
    def __init__(self, schema: pa.Schema) -> None:
        self.schema, self.sink = schema, pa.BufferOutputStream()
        options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
        self.writer = pa.ipc.new_stream(self.sink, schema, options=options)

    def write(self, columns: Mapping[str, Any]) -> None:
        self.writer.write_batch(pa.RecordBatch.from_pydict(columns, self.schema))

    def finish(self) -> bytes:
        """The Arrow stream."""
        self.writer.close()
        return self.sink.getvalue().to_pybytes()
