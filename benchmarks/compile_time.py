"""How long schedulers take to compile, that each kernel compiles once, and that later processes compile nothing."""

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

# Runs every scheduler on each kind of scenario, and prints the CPU seconds that compiling took, and its kernels.
PROGRAM = """
import json, logging, sys, time
from numba.core import event
import simulator
from simulator.schedulers import SCHEDULERS

class Clock(event.Listener):
    depth, seconds, kernels = 0, 0.0, []
    def on_start(self, event):
        self.depth, self.seconds = self.depth + 1, self.seconds - (not self.depth) * time.process_time()
        function = event.data["dispatcher"].py_func
        self.kernels += [f"{function.__module__}.{function.__name__}"] * function.__module__.startswith("simulator")
    def on_end(self, event):
        self.depth, self.seconds = self.depth - 1, self.seconds + (self.depth == 1) * time.process_time()

event.register("numba:compile", clock := Clock())
logging.getLogger("femtosim").setLevel(logging.ERROR)
cell = {"epochs": 3, "library": {"files": 20}, "macrocell": {"radius": 100}, "femtocaches": {"count": 4, "radius": 60}}
cell["clients"] = {"count": 25, "initial_files": 6}
names = ("tabu", "optimal", "max-weight", "patient")
every = [*SCHEDULERS, *({"name": name, "objective": "airtime", "label": name + "-air"} for name in names)]
real_time = {"lockstep": False, "epoch_length": 1, "macrocell.max_channels": 2, "d2d": True, "radio": True}
for kind in ({}, {"radio": True}, {"d2d": True}, real_time) if sys.argv[1] == "all" else [{"schedulers": sys.argv[1]}]:
    changes = {"requests": {"patience": 2, "queue": 3}, "schedulers": every} | kind
    simulator.run(simulator.load_scenario(cell, changes), report=False)
print(json.dumps([clock.seconds, clock.kernels]))
"""


def install(folder: Path, read_only: bool) -> None:
    """Copy the package without its compiled code."""
    source, copy = Path(simulator.__file__).parent, folder / "simulator"
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    if read_only:
        # Permissions do not bind an administrator, but nobody can make a folder where a file has its name.
        for package in list(copy.rglob("__init__.py")):
            package.with_name("__pycache__").touch()


def use(folder: Path, scheduler: str) -> tuple[float, list[str]]:
    """Run PROGRAM in a new process, on the copy in `folder`."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(folder), "XDG_CACHE_HOME": str(folder / "user-cache")}
    command = [sys.executable, "-c", PROGRAM, scheduler]
    return tuple(json.loads(subprocess.check_output(command, cwd=folder, env=environment)))


def rows() -> Iterator[Row]:
    for scheduler, read_only in (("onc-broadcast", False), ("quickest", False), ("all", False), ("tabu", True)):
        with tempfile.TemporaryDirectory() as name:
            install(Path(name), read_only)
            (seconds, first), (_, second) = use(Path(name), scheduler), use(Path(name), scheduler)
        what = "Every scheduler on every kind of scenario" if scheduler == "all" else f"`{scheduler}`"
        compiled = f"{len(first)} compilations of {len(set(first))} kernels, and {len(second)} in the next process"
        yield Row(what + ", read-only install" * read_only, f"{duration(seconds)}; {compiled}")


def main() -> None:
    print_table("Compile time", rows())


if __name__ == "__main__":
    main()
