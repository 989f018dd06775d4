"""How often a 95% interval holds the true value: the tables in docs/studies.md.

python -m benchmarks.coverage [skew] [steady] [find] [--studies N] [--network]

By default the plain queue of plain_queue.py stands in for the network in the queues' studies; `--network` runs the
network itself, which takes far longer.
"""

import argparse
import logging
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

import simulator
from benchmarks.plain_queue import counting_epochs
from simulator.measures.statistics import ratio_interval
from simulator.theory import lru_hit_ratio, queue_latency

RUNS, DRAWS, REPLICATIONS = 2000, 5000, (5, 10, 30, 100)
CELL = {"epochs": 1, "replications": RUNS, "radio": True, "schedulers": "onc-broadcast", "record": "none"}
AUTO = {"warmup": "auto", "record": "none", "schedulers": "unicast", "femtocaches": {"count": 0}}
LRU = AUTO | {"epochs": 20, "library": {"files": 100}, "clients": {"count": 5, "storage": 20, "initial_files": 0}}
LRU |= {"requests": {"model": "zipf", "exponent": 0.8, "repeats": True}, "headline": "local_hit_ratio"}
RANGE, WITHIN = (0.1, 5), 0.1


def queue(channels: int, clients: int, load: float | str = "none") -> dict[str, Any]:
    """Packets take 1 s, and so do epochs."""
    return AUTO | {
        "lockstep": False,
        "epoch_length": 1,
        "epochs": 130,
        "library": {"files": 1000, "file_size": "100 Mbit"},
        "macrocell": {"max_channels": channels},
        "clients": {"count": clients, "storage": 0},
        "requests": {"load": load, "queue": "unlimited"},
    }


def binomial_d_1(load: float, clients: int = 30) -> tuple[dict[str, Any], str, float]:
    """A scenario, a measure and its true value, which here is by Pollaczek and Khinchine's formula in slotted time."""
    return queue(1, clients, load), "latency", 1 + load * (1 - 1 / clients) / (2 * (1 - load))


STEADY_CASES = {
    **{f"Binomial/D/1, load {load}": binomial_d_1(load) for load in (0.7, 0.9, 0.95)},
    "M/D/4, load 0.9": (queue(4, 1000, 3.6), "latency", queue_latency(load=3.6, airtime=1, channels=4)),
    "LRU from cold": (LRU, "local_hit_ratio", lru_hit_ratio(np.arange(1, 101) ** -0.8, 20)),
}


class Study(NamedTuple):
    """`cost` is in epochs, of all runs at all lengths."""

    results: simulator.Results
    cost: int


def studies(scenario: dict[str, Any], count: int, plain: bool) -> Iterator[Study]:
    for seed in range(count):
        with counting_epochs(plain and scenario.get("lockstep") is False) as epochs:
            yield Study(simulator.run(scenario | {"seed": seed}), sum(epochs.values()))


def holds(table: Any, column: str, true: float) -> bool:
    return bool(table[f"{column}_ci_low"][0] <= true <= table[f"{column}_ci_high"][0])


def search_for(latency: float) -> tuple[dict[str, Any], float]:
    """The search for the most load on the M/D/4 queue with this mean latency, and its true answer."""
    find = {"most": "requests.load", "between": RANGE, "at_most": {"latency": latency}, "within": WITHIN}
    true = brentq(lambda load: queue_latency(load=load, airtime=1, channels=4) - latency, RANGE[0], 3.96)
    return queue(4, 1000) | {"find": find}, true


def grid_cost(seed: int, plain: bool) -> int:
    """Of a sweep with `warmup: auto` over the search's range, with only 10 replications.

    Its steps are `within`, so it is as precise as the search only if at most one of its points is too close to call.
    """
    loads = {"from": RANGE[0], "to": RANGE[1], "factor": 1 + WITHIN}
    with counting_epochs(plain) as epochs:
        simulator.run(
            queue(4, 1000) | {"seed": seed, "sweep": {"requests.load": loads}, "precision": {"max_replications": 10}}
        )
    return sum(epochs.values())


def steady(count: int, plain: bool) -> None:
    print("| Case | Hold the true value | Steady | Median epochs of a run |\n|---|--:|--:|--:|")
    for name, (scenario, measure, true) in (STEADY_CASES | {"Binomial/D/1, load 1.05": binomial_d_1(1.05)}).items():
        rows = [study.results.summary for study in studies(scenario, count, plain)]
        states, epochs = Counter(row.state[0] for row in rows), np.median([row.run_epochs[0] for row in rows])
        held = f"{np.mean([holds(row, measure, true) for row in rows]):.0%}" if true > 0 else ""
        print(f"| {name} | {held} | {dict(states)} | {epochs:,.0f} |", flush=True)


def find(count: int, plain: bool) -> None:
    grid = np.mean([grid_cost(seed, plain) for seed in range(max(count // 20, 1))])
    print("| Target | True load | Hold it | Outcomes | Mean cost, against the grid |\n|---|--:|--:|--:|--:|")
    for latency in (1.2, 1.5, 3):
        scenario, true = search_for(latency)
        found, costs = zip(*((each.results.found, each.cost) for each in studies(scenario, count, plain)), strict=True)
        held, outcomes = np.mean([holds(each, "value", true) for each in found]), Counter(e.outcome[0] for e in found)
        print(f"| {latency} s | {true:.2f} | {held:.0%} | {dict(outcomes)} | {np.mean(costs) / grid:.0%} |", flush=True)


def skew(count: int, plain: bool) -> None:
    """Studies are drawn from the runs with replacement, so the ratio over all runs is exactly their true value."""
    print("| Replications |", " | ".join(map(str, REPLICATIONS)), "|\n|---|" + "--:|" * len(REPLICATIONS))
    for clients in (20, 150):
        results = simulator.run(CELL | {"clients": {"count": clients}})
        for name in ("mbs_channels", "mbs_airtime", "unserved_share"):
            top, bottom = map(np.asarray, results.measures[name].parts(results.epochs))
            true, shares = top.sum() / bottom.sum(), []
            for replications in REPLICATIONS:
                draws = np.random.default_rng(0).integers(RUNS, size=(DRAWS, replications))
                _, low, high = np.array([ratio_interval(top[runs], bottom[runs]) for runs in draws]).T
                shares.append(f"{np.mean((low <= true) & (true <= high)):.0%}")
            print(f"| `{name}`, {clients} clients | {' | '.join(shares)} |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (skew, steady, find)}
    parser = argparse.ArgumentParser()
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--network", action="store_true")
    asked = parser.parse_args()
    logging.getLogger("femtosim").disabled = True
    for table in asked.tables:
        tables[table](asked.studies, not asked.network)
