"""Studies: the gain from a second job, and a hundred thousand tiny runs."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

import psutil

import simulator
from benchmarks.measure import Row, duration, print_table

ROOT = Path(__file__).parent.parent
TINY_RUNS = 100_000


def command_seconds(replications: int, jobs: int) -> float:
    """Wall-clock time of the whole command, starting the workers and writing the tables included."""
    settings = [
        "schedulers=gvs-ggc,onc-broadcast",
        "sweep.femtocaches.radius=[50,100,200]",
        f"replications={replications}",
    ]
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            ROOT / "run.py",
            ROOT / "scenarios/large-network.yaml",
            "--no-report",
            "--out",
            folder,
        ]
        start = time.perf_counter()
        subprocess.run(
            [*map(str, command), f"--jobs={jobs}", *(f"--set={s}" for s in settings)], check=True, capture_output=True
        )
        return time.perf_counter() - start


def second_job() -> Iterator[Row]:
    """Two commands at once, each with half of the work, show what the machine's second core gives by itself."""
    command_seconds(1, 1)
    half = round(30 * 60 / command_seconds(60, 1))  # replications for half a minute
    rounds = []
    for _ in range(3):
        one, two = (command_seconds(2 * half, jobs) for jobs in (1, 2))
        with ThreadPoolExecutor() as threads:
            rounds.append((one / two, one, one / max(threads.map(command_seconds, [half, half], [1, 1]))))
    gain, one, ceiling = map(statistics.median, zip(*rounds, strict=True))
    measured = f"{gain:.2f} times as fast (1 job: {duration(one)})"
    yield Row("2 jobs against 1, on the sweep", measured)
    yield Row("Two separate commands, with half of the sweep each", f"{ceiling:.2f} times as fast")


def tiny_runs() -> Iterator[Row]:
    scenario = {"epochs": 1, "replications": TINY_RUNS, "library": {"files": 10}}
    scenario |= {"femtocaches": {"count": 2, "radius": "full"}, "clients": {"count": 10}}
    memory: dict[int, int] = {}

    def sample(done: float, total: int) -> None:
        if (tenth := int(10 * done / total)) not in memory and done:
            memory[tenth] = max(child.memory_info().rss for child in psutil.Process().children())

    with tempfile.TemporaryDirectory() as folder:
        results = simulator.run(scenario, folder, jobs=2, report=False, progress=sample)
        files = len(list(Path(folder).rglob("*")))
    what = f"{len(results.epochs):,} one-epoch runs on 2 jobs"
    yield Row(f"{what}: time", duration(results.manifest["timings"]["seconds"]))
    yield Row(f"{what}: files", str(files))
    measured = f"{memory[1] / 1e6:.0f} MB after a tenth of them, {memory[10] / 1e6:.0f} MB after all"
    yield Row(f"{what}: a worker's memory", measured)


def main() -> None:
    print_table("Studies", chain(second_job(), tiny_runs()))


if __name__ == "__main__":
    main()
