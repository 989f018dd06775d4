"""Pin a release: in its checkout, run `python -m tests.release.pin VERSION`, and keep the new folder unchanged.

With `corrected` for the version, it pins the tables that now differ from the last release's.
"""

import io
import json
import shutil
import sys
from pathlib import Path

import pandas as pd

import simulator
from tests.release import interface

HERE = Path(__file__).parent
RELEASES = ("0.1.0", "0.2.0", "0.3.0")
SCENARIOS = sorted(path.stem for path in HERE.glob("scenarios/*.yaml"))
TABLES = ("epochs", "summary", "differences", "transmissions", "requests")


def tables(scenario):
    """The scenario's tables, with each list of names as one text."""
    results = simulator.run(HERE / "scenarios" / f"{scenario}.yaml")
    found = {name: getattr(results, name) for name in TABLES}
    lists = ("files", "clients", "outcomes", "overheard_by")
    found["transmissions"] = results.transmissions.assign(
        **{name: results.transmissions[name].map(" ".join) for name in lists}
    )
    return found


def as_stored(table):
    return pd.read_csv(io.StringIO(table.to_csv(index=False)))


def assert_same(now, pinned, name=""):
    """SciPy 1.15 has Student's quantile only to 2e-11, which a limit close to 0 magnifies. Estimates need none."""
    pd.testing.assert_frame_equal(now, pinned, check_dtype=False, rtol=1e-7, atol=1e-12, obj=name)
    estimates = [column for column in pinned if "_ci_" not in column]
    pd.testing.assert_frame_equal(now[estimates], pinned[estimates], check_dtype=False, rtol=1e-9, atol=1e-12, obj=name)


def store(table, path):
    table.to_csv(path, index=False, compression={"method": "gzip", "mtime": 0})


def pin_release(folder):
    folder.mkdir()
    sections = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        for part, content in interface.describe().items()
    ]
    (folder / "interface.json").write_text("{" + "\n},\n".join(sections) + "\n}}\n")
    for scenario in SCENARIOS:
        for name, table in tables(scenario).items():
            store(table, folder / f"{scenario}.{name}.csv.gz")


def pin_corrections(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for scenario in SCENARIOS:
        for name, table in tables(scenario).items():
            released = pd.read_csv(HERE / RELEASES[-1] / (file := f"{scenario}.{name}.csv.gz"))
            table = table[list(released)].head(len(released) if name == "differences" else len(table))
            try:
                assert_same(as_stored(table), released)
            except AssertionError:
                store(table, folder / file)


if __name__ == "__main__":
    (pin_corrections if sys.argv[1] == "corrected" else pin_release)(HERE / sys.argv[1])
