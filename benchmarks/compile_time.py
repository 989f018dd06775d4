"""How long the first use of a scheduler compiles, and that later processes compile nothing."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import simulator
from benchmarks.measure import Row, duration, print_table

# Prints the CPU seconds from importing Numba to a checked schedule, and how many functions were compiled.
PROGRAM = """
import json, sys, time
import numpy as np
from simulator.coding import Instance, check_schedule
from simulator.schedulers import SCHEDULERS, no_fc

start = time.process_time()
from numba.core.event import install_recorder

instance = Instance.from_arrays(np.arange(3), np.zeros((3, 3), bool), np.ones((1, 3), bool))
scheduler = SCHEDULERS[sys.argv[1]]
options = {"rng": np.random.default_rng(0)} if "rng" in scheduler.__annotations__ else {}
with install_recorder("numba:compile") as recorder:
    no_fc(instance)
    check_schedule(instance, scheduler(instance, **options))
print(json.dumps([time.process_time() - start, sum(event.is_start for _, event in recorder.buffer)]))
"""


def install(folder: Path, read_only: bool) -> None:
    """Copy the package without its compiled code."""
    source, copy = Path(simulator.__file__).parent, folder / "simulator"
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    if read_only:
        # Permissions do not bind an administrator, but nobody can make a folder where a file has its name.
        for package in list(copy.rglob("__init__.py")):
            package.with_name("__pycache__").touch()


def use(folder: Path, scheduler: str) -> tuple[float, int]:
    """Run PROGRAM in a new process, on the copy in `folder`."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(folder), "XDG_CACHE_HOME": str(folder / "user-cache")}
    command = [sys.executable, "-c", PROGRAM, scheduler]
    return tuple(json.loads(subprocess.check_output(command, cwd=folder, env=environment)))


def rows() -> Iterator[Row]:
    for scheduler, read_only in (("onc-broadcast", False), ("tabu", False), ("optimal", False), ("optimal", True)):
        with tempfile.TemporaryDirectory() as name:
            install(Path(name), read_only)
            (cold, first), (warm, second) = use(Path(name), scheduler), use(Path(name), scheduler)
        what = f"`{scheduler}`{', read-only install' if read_only else ''}"
        yield Row(f"{what}, first process", f"{duration(cold)}, {first} functions compiled")
        measured = f"{duration(warm)}, {second} functions compiled"
        yield Row(f"{what}, second process", measured)


def main() -> None:
    print_table("Compile time", rows())


if __name__ == "__main__":
    main()
