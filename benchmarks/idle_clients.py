"""A run should cost what happens in it: many idle clients, a sparse real trace, and a large timed trace."""

import logging
import math
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
import pandas as pd

import simulator
from benchmarks.measure import Row, duration, print_table, public_data, side_by_side, timed
from benchmarks.memory import fresh_process, in_fresh_process, peak_bytes
from benchmarks.whole_run import CLIENTS, EPOCHS, LARGE


def thirty_requests(clients: int, record: str) -> None:
    changes = {"epochs": 600, "record": record, "requests": {"probability": 30 / clients}}
    simulator.run(changes | {"clients": {"count": clients, "storage": 30}})


def large_network(record: str) -> float:
    """CPU seconds for each request."""
    return timed(simulator.run, LARGE | {"record": record, "replications": 3})[1] / (3 * CLIENTS * EPOCHS)


def against_large(scenario: simulator.Scenario, record: str) -> str:
    """The machine's speed wanders, so the run pauses now and then while another process times the large network."""
    with fresh_process() as other:
        other.submit(large_network, record).result()
        samples, due = [], 0.0

        def take_turn(done: float, needed: int) -> None:
            nonlocal due
            if time.process_time() >= due:
                samples.append(other.submit(large_network, record).result())
                due = time.process_time() + 1

        scenario, requests, seconds = scenario.with_values({"record": record}), 0, 0.0
        while seconds < 15:
            results, spent = timed(simulator.run, scenario, progress=take_turn)
            requests, seconds = requests + results.epochs.requests.sum(), seconds + spent
    each, large = seconds / requests, mean(samples)
    return f"{each / large:.1f} times the large network ({duration(each)} against {duration(large)})"


def movielens() -> dict:
    trace = {"model": "trace", "path": public_data() / "movielens/ratings.csv", "epochs_by": "time", "window": "1 d"}
    return {"library": {"files": 1000}, "requests": trace}


def metropolis(folder: Path) -> dict:
    """A million requests of 100,000 clients for 10,000 files (Zipf 0.8), at uniform times over 1,000 windows."""
    rng, rows, weights = np.random.default_rng(0), 10**6, np.arange(1, 10_001) ** -0.8
    columns = {
        "client": rng.permutation(rows) % 100_000,
        "file": rng.choice(10_000, rows, p=weights / weights.sum()),
        "time": rng.integers(0, 60_000, rows),
    }
    pd.DataFrame(columns).to_csv(path := folder / "trace.csv", index=False)
    return {
        "requests": {"model": "trace", "path": path, "epochs_by": "time", "window": "1 min", "time_unit": "s"},
        "macrocell": {"radius": 350 * math.sqrt(1000 / 32)},
        "femtocaches": {"count": 1000},
    }


def peak_with_report(scenario: dict, folder: Path) -> int:
    _silence_warnings()
    simulator.run(scenario, folder)
    return peak_bytes()


def empty_epoch(folder: Path, record: str) -> Row:
    """Each client asks once in the first 100 windows, and then nobody does for 10,000."""
    costs = []
    for clients in (150, 100_000):
        numbers = np.arange(clients + 1)
        times = np.append(numbers[:-1] % 100, 10_100)
        trace = pd.DataFrame({"client": numbers % clients, "file": numbers % 100, "time": times})
        trace.to_csv(path := folder / "pause.csv", index=False)
        requests = {"model": "trace", "path": path, "epochs_by": "time", "window": "1 s", "time_unit": "s"}
        ends: list[float] = []
        simulator.run(
            {"requests": requests, "record": record}, progress=lambda *_, ends=ends: ends.append(time.process_time())
        )
        costs.append(duration(np.diff(ends[-10_000:-10]).mean()))
    return Row(f"An epoch without requests, `record: {record}`", "{} with 150 clients, {} with 100,000".format(*costs))


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        traces = {"100,000 clients, 1,000 femtocaches, a million requests": (city := metropolis(Path(folder)))}
        if movielens()["requests"]["path"].exists():
            traces = {"MovieLens by the day": movielens()} | traces
        for record in ("none", "all"):
            few, many = side_by_side(
                [partial(thirty_requests, clients) for clients in (150, 15_000)], [record], rounds=7
            )
            what = f"30 requests an epoch, 15,000 clients against 150, `record: {record}`"
            yield Row(what, f"{many / few:.1f} times ({duration(many)} against {duration(few)})")
            yield empty_epoch(Path(folder), record)
            for name, scenario in traces.items():
                yield Row(
                    f"{name}, per request, `record: {record}`", against_large(simulator.load_scenario(scenario), record)
                )
        peak = in_fresh_process(peak_with_report, city, Path(folder, "results"))
        yield Row("The 100,000 clients, recorded and with the report: peak memory", f"{peak / 1e9:.2f} GB")


def _silence_warnings() -> None:
    """They would break up the table."""
    logging.getLogger("femtosim").setLevel(logging.ERROR)


def main() -> None:
    _silence_warnings()
    print_table("Idle clients", rows())


if __name__ == "__main__":
    main()
