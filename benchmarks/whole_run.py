"""Whole runs, from a scenario to its tables: against bare SimPy, at 10,000 clients, and over ten times the epochs."""

import gc
import math
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
import simpy
from simpy.events import ProcessGenerator

import simulator
from benchmarks.measure import Row, duration, print_table, side_by_side, ten_times, timed
from benchmarks.memory import in_fresh_process, peak_bytes

CLIENTS, EPOCHS = 150, 60
LARGE = {"epochs": EPOCHS, "clients": {"count": CLIENTS}}
STEADY = {"clients": {"initial_files": 30, "storage": 30, "eviction": "fifo"}}  # every epoch is like any other
CITY = {
    "epochs": 20,
    "library": {"files": 10_000},
    "macrocell": {"radius": 350 * math.sqrt(500 / 32)},
    "femtocaches": {"count": 500},
    "clients": {"count": 10_000},
}


def bare_simpy(replications: int) -> None:
    def client(env: simpy.Environment) -> ProcessGenerator:
        for _ in range(EPOCHS):
            yield env.timeout(1)
            yield env.timeout(1)
            yield env.timeout(1)

    for _ in range(replications):
        env = simpy.Environment()
        for _ in range(CLIENTS):
            env.process(client(env))
        env.run()


def whole_run(replications: int) -> None:
    simulator.run(LARGE | {"replications": replications})


def against_simpy(replications: int, what: str) -> Row:
    bare, whole = side_by_side([bare_simpy, whole_run], [replications], rounds=7)
    requests = replications * CLIENTS * EPOCHS
    measured = f"{whole / bare:.1f} times bare SimPy ({duration(whole / requests)} against {duration(bare / requests)})"
    return Row(f"Large network, per request, {what}", measured)


def with_radio() -> Row:
    off, on = side_by_side([partial(changed_run, {"radio": radio}) for radio in (False, True)], [5], rounds=7)
    return Row("Large network with `radio: true`", f"{on / off:.2f} times a run without it")


def stepping(clients: int) -> Row:
    def step_through(scenario: dict) -> None:
        episode = simulator.start(scenario)
        while not episode.done:
            episode.step()

    scenario = STEADY | {"epochs": 200, "record": "none"}
    scenario["clients"] = scenario["clients"] | {"count": clients}
    whole, stepped = side_by_side([simulator.run, step_through], [scenario], rounds=5)
    return Row(
        f"Stepping, with {clients} clients", f"{stepped / whole:.1f} times a run ({duration(stepped / 200)} a step)"
    )


def changed_run(changes: dict, replications: int) -> None:
    simulator.run(LARGE | changes | {"replications": replications})


def city(cache: int, initial_files: int) -> tuple[float, float, int]:
    """CPU seconds per request of the large network and of the city, and the peak memory."""
    (large,) = side_by_side([whole_run], [1], rounds=9)
    scenario = simulator.load_scenario(CITY, {"femtocaches.cache": cache, "clients.initial_files": initial_files})
    results, seconds = timed(simulator.run, scenario)
    return large / (CLIENTS * EPOCHS), seconds / results.epochs.requests.sum(), peak_bytes()


def state_growth() -> Row:
    """The Python memory that a running cell holds, apart from any results."""
    scenario = simulator.load_scenario(STEADY | {"epochs": 1000})
    simulator.run(STEADY)
    tracemalloc.start()
    held = {}
    episode = simulator.start(scenario)
    while not episode.done:
        if (epochs := episode.step()["epoch"] + 1) in (100, 1000):
            gc.collect()
            held[epochs] = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    measured = f"{held[100] / 1e6:.2f} MB after 100 epochs, {held[1000] / 1e6:.2f} MB after 1,000"
    return Row("The simulation's own memory", measured)


def steady(record: str, thousands: int) -> dict:
    return STEADY | {"record": record, "epochs": 1000 * thousands}


def memory_of_run(epochs: int, record: str) -> tuple[int, int]:
    """The peak memory, and the bytes of the result rows once they are loaded."""
    with tempfile.TemporaryDirectory() as folder:
        results = simulator.run(STEADY | {"record": record, "epochs": epochs}, folder, report=False)
        return peak_bytes(), sum(
            table.memory_usage(deep=True).sum() for table in (results.epochs, results.transmissions)
        )


def rows() -> Iterator[Row]:
    yield against_simpy(1, "1 replication, recorded")
    yield against_simpy(10, "10 replications, the first recorded")
    yield with_radio()
    yield from map(stepping, (15, CLIENTS))
    for cache, initial_files in ((50, 10), (5000, 1000)):
        large, per_request, peak = in_fresh_process(city, cache, initial_files)
        what = f"10,000 clients, {cache:,} files a cache and {initial_files:,} a client"
        measured = f"{per_request / large:.1f} times the large network ({duration(per_request)})"
        yield Row(f"{what}: per request", measured)
        yield Row(f"{what}: peak memory", f"{peak / 1e6:.0f} MB")
    for record in ("none", "first"):
        what = f"10,000 epochs against 1,000, `record: {record}`"
        ratio = ten_times(partial(steady, record))
        yield Row(f"{what}: time", f"{ratio:.1f} times")
        growth, added = np.subtract(*(in_fresh_process(memory_of_run, epochs, record) for epochs in (10_000, 1000)))
        yield Row(f"{what}: peak memory", f"{growth / 1e6:.0f} MB more, for {added / 1e6:.1f} MB more of result rows")
    yield state_growth()


def main() -> None:
    print_table("Whole runs", rows())


if __name__ == "__main__":
    main()
