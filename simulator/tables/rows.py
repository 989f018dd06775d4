"""Splits text into rows of cells, keeping the line on which each row starts."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simulator.errors import InputError
from simulator.tables.source import Source


class Row(NamedTuple):
    line: int
    cells: list[str]
    extra_lines: int = 0  # line breaks inside quoted cells


@dataclass(frozen=True)
class Batch:
    """Consecutive rows. Row i starts on line `lines[i]` and holds `cells[offsets[i]:offsets[i + 1]]`, at least one."""

    cells: Any  # a pyarrow array of trimmed strings
    offsets: np.ndarray
    lines: np.ndarray
    last_line: int

    def row(self, index: int) -> Row:
        return Row(int(self.lines[index]), self.cells[self.offsets[index] : self.offsets[index + 1]].to_pylist())


def shown(*cells: str) -> str:
    """Cells as a message quotes them: on one line, and not too long."""
    text = ", ".join(repr(cell if len(cell) <= 50 else cell[:47] + "...") for cell in cells[:12])
    return text + (", ..." if len(cells) > 12 else "")


def split_quoted(lines: Iterable[str], delimiter: str, *, strict: bool) -> Any:
    """A `csv.reader` that allows spaces around a quoted cell."""
    after_quote = re.compile(rf'(?<!")((?:"")*") +(?={re.escape(delimiter)}|$)')
    tidy = (after_quote.sub(r"\1", line) if '" ' in line else line for line in lines)
    return csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=strict)


def batches(source: Source, delimiter: str, first_line: int) -> Iterator[Batch]:
    """Every row from `first_line` on. Blocks without quotes are split by pyarrow, which is several times faster."""
    import pyarrow as pa
    import pyarrow.compute as pc

    blocks = source.blocks()
    line = 1
    for block in blocks:
        if line < first_line:
            skipped = min(first_line - line, block.count("\n"))
            block, line = block.split("\n", skipped)[-1], line + skipped
            if not block:
                continue
        if '"' in block or delimiter == " ":
            parts = _split_with_csv(source, block, blocks, delimiter, line)
        else:
            rows = pc.split_pattern(pc.split_pattern(pa.array([block[:-1]]), "\n").flatten(), delimiter)
            parts = iter([(rows.flatten(), rows.offsets.to_numpy(), np.arange(len(rows) + 1) + line)])
        for cells, offsets, lines in parts:
            line = int(lines[-1])
            yield Batch(pc.utf8_trim(cells, source.padding), offsets, lines[:-1].astype(np.int32), line - 1)


def _split_with_csv(
    source: Source, block: str, later_blocks: Iterator[str], delimiter: str, line: int
) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
    """Splits `block`, and as many later ones as it takes to end outside a quoted cell.

    Yields about a block at a time: the cells, and the first cell and line of each row and of the row after the last.
    """
    import pyarrow as pa

    available = block.count("\n")

    def lines() -> Iterator[str]:
        nonlocal available
        yield from io.StringIO(block)
        for text in later_blocks:
            available += text.count("\n")
            yield from io.StringIO(text)

    reader = split_quoted(lines(), delimiter, strict=True)
    while reader.line_num < (end := available):
        cells: list[str] = []
        offsets, starts = [0], [reader.line_num]
        try:
            for row in reader:
                cells += row or [""]
                offsets.append(len(cells))
                starts.append(reader.line_num)
                if starts[-1] >= end:
                    break
        except csv.Error as error:
            raise InputError(
                f"{source.path}:{line + starts[-1]}: a quoted cell does not end where it should ({error}); "
                'close it with ", and write a quote inside it as ""'
            ) from None
        yield pa.array(cells, pa.string()), np.array(offsets), line + np.array(starts)
