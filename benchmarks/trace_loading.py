"""Peak memory and time to load a trace of ten million rows. Run with `python -m benchmarks.trace_loading`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.memory import in_fresh_process, peak_bytes
from simulator.tables import read_trace

ROWS = 10_000_000
ROWS_AT_A_TIME = 250_000
CLIENTS = 200_000
FILES = 1_000_000
FORMS = {  # how a client, a file and a time are written; None stands for seconds since 1970
    "numeric ids, epoch seconds": ("{}", "{}", None),
    "text ids, ISO dates": ("subscriber-{:08x}", "/videos/clip-{:07}.mp4", "%Y-%m-%dT%H:%M:%S+01:00"),
    "quoted text ids, US dates": ('"subscriber-{:08x}"', '"Clip {:07}, The"', "%m/%d/%Y %I:%M:%S %p"),
}


def write_trace(path: Path, client_form: str, file_form: str, time_form: str | None) -> None:
    """A month of unsorted requests, with a long tail of rarely requested files."""
    rng = np.random.default_rng(0)
    clients = pa.array([client_form.format(client) for client in range(CLIENTS)])
    files = pa.array([file_form.format(file) for file in range(FILES)])
    seconds = 1_700_000_000 + np.arange(30 * 86_400)
    if time_form:
        times = pa.array(pd.to_datetime(seconds, unit="s").strftime(time_form).tolist())
    else:
        times = pa.array(seconds).cast(pa.string())
    with path.open("w", encoding="utf-8", newline="") as output:
        output.write("user,item,timestamp\n")
        for _ in range(ROWS // ROWS_AT_A_TIME):
            rows = pc.binary_join_element_wise(
                clients.take(rng.integers(CLIENTS, size=ROWS_AT_A_TIME)),
                files.take((FILES * rng.random(ROWS_AT_A_TIME) ** 4).astype(int)),
                times.take(rng.integers(len(times), size=ROWS_AT_A_TIME)),
                ",",
            )
            output.write("\n".join(rows.to_pylist()) + "\n")


def load(path: Path, with_pandas: bool) -> tuple[float, int]:
    """CPU seconds and peak bytes."""
    start = time.process_time()
    rows = len(pd.read_csv(path) if with_pandas else read_trace(path=path, epochs_by="time", window=3600).clients)
    seconds = time.process_time() - start
    if rows != ROWS:
        raise SystemExit(f"{rows:,} rows were loaded, not {ROWS:,}")
    return seconds, peak_bytes()


def main() -> None:
    print("### Loading a trace\n")
    print(f"| Trace of {ROWS:,} rows | File | Peak memory | Peak of `pandas.read_csv` | CPU time / `pandas.read_csv` |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        for name, form in FORMS.items():
            write_trace(path, *form)
            seconds, peak = in_fresh_process(load, path, False)
            pandas_seconds, pandas_peak = in_fresh_process(load, path, True)
            sizes = " | ".join(f"{size / 1e9:.2f} GB" for size in (path.stat().st_size, peak, pandas_peak))
            print(f"| {name} | {sizes} | {seconds / pandas_seconds:.1f} |", flush=True)
    print()


if __name__ == "__main__":
    main()
