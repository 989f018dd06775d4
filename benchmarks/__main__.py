"""Write every measured figure to results/benchmarks.md: python -m benchmarks"""

import platform
from contextlib import redirect_stdout
from pathlib import Path

from benchmarks import (
    airtime,
    colouring,
    compile_time,
    d2d,
    idle_clients,
    interference,
    on_demand,
    pieces,
    quickest,
    real_time,
    report_time,
    scheduler_quality,
    scheduler_speed,
    studies,
    trace_loading,
    waiting,
    whole_run,
)
from simulator.study.identity import package_version
from simulator.study.workers.local_pool import available_cores

SCHEDULERS = scheduler_speed, scheduler_quality, waiting, quickest, airtime, interference, d2d, colouring
RUNS = whole_run, report_time, idle_clients, real_time, pieces, on_demand, studies, trace_loading, compile_time

if __name__ == "__main__":
    versions = ", ".join(f"{name} {package_version(name)}" for name in ("numpy", "scipy", "numba", "simpy", "networkx"))
    machine = f"{platform.system()} {platform.machine()}, {available_cores()} cores"
    (path := Path("results/benchmarks.md")).parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8") as file:
        print(f"{machine}, Python {platform.python_version()}, {versions}\n", file=file)
        for benchmark in (*SCHEDULERS, *RUNS):
            print(f"{benchmark.__name__}, into {path}", flush=True)
            with redirect_stdout(file):
                benchmark.main()
