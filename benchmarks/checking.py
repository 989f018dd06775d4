"""The whole `check` command on 10,000 sweep points, against version 0.1.0, which validated each point from scratch."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measure import Row, duration, print_table

ROOT, RELEASE = Path(__file__).parent.parent, "f71f134"
SCENARIOS = {
    "100 by 100 points": "sweep: {clients.count: {from: 1, to: 100}, femtocaches.radius: {from: 1, to: 100}}",
    "10,000 values of one key": "sweep: {femtocaches.radius: {from: 1, to: 10000}}",
    "no sweep": "epochs: 20",
}


def seconds_to_check(checkout: Path, scenario: Path) -> float:
    """By the wall clock. Python keeps its bytecode, as it does for an installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(scenario.parent / "bytecode")}
    start = time.perf_counter()
    command = [sys.executable, checkout / "run.py", "check", scenario]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def rows() -> Iterator[Row]:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        yield Row("Not measured", f"it needs a git clone that has the commit {RELEASE}")
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(release := Path(folder, "release"), filter="data")
        scenario = Path(folder, "sweep.yaml")
        for name, text in SCENARIOS.items():
            scenario.write_text(text)
            rounds = [[seconds_to_check(checkout, scenario) for checkout in (ROOT, release)] for _ in range(12)][1:]
            now, then = map(median, zip(*rounds, strict=True))
            share = median(ours / theirs for ours, theirs in rounds)
            yield Row(
                f"`check`, {name}", f"{share:.2f} of version 0.1.0's time ({duration(now)} against {duration(then)})"
            )


def main() -> None:
    print_table("Checking a sweep", rows())


if __name__ == "__main__":
    main()
