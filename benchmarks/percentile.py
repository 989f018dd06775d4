"""How often the interval of `latency_p95`, and of its paired difference, holds the true value."""

import numpy as np

import simulator
from simulator.measures.percentile import Percentile, Times, percentile_difference

STUDIES, REPLICATIONS = 400, (5, 10, 30, 100)
CELL = {"radio": True, "femtocaches": {"count": 0}, "clients": {"count": 20}, "record": "all"}
QUEUE = {"lockstep": False, "epochs": 60, "warmup": 20, "epoch_length": "10 s", "requests": {"interval": "60 s"}}
CASES = {
    "One epoch": CELL | {"epochs": 1, "replications": 1500, "schedulers": ["unicast", "no-fc"]},
    "Real time": CELL | QUEUE | {"replications": 150, "schedulers": ["unicast", "no-fc"]},
}


def runs_of(results: simulator.Results, scheduler: str, warmup: int) -> list[list[np.ndarray]]:
    """For each run, the seconds of the requests that ended, are unserved, and were left over from the warm-up."""
    epochs = results.epochs[results.epochs.scheduler == scheduler].groupby("replication")
    starts, ends = epochs.start_time.nth(warmup).to_numpy(), epochs.end_time.last().to_numpy()
    runs = []
    for run, requests in results.requests[results.requests.scheduler == scheduler].groupby("replication"):
        asked, served = requests.asked_time.to_numpy(), requests.served_time.to_numpy()
        counts, is_pending = served > starts[run], np.isnan(served)
        left_over = starts[run] - asked[(counts | is_pending) & (asked < starts[run])]
        runs.append([(served - asked)[counts], ends[run] - asked[is_pending], left_over])
    return runs


def percentile(runs: list[list[np.ndarray]]) -> Percentile:
    def times(each: tuple[np.ndarray, ...]) -> Times:
        run = np.arange(len(each)).repeat([len(seconds) for seconds in each])
        return Times(np.concatenate(each), np.ones(len(run)), run)

    return Percentile(0.95, len(runs), *map(times, zip(*runs, strict=True)))


def coverage(first: list[list[np.ndarray]], second: list[list[np.ndarray]], replications: int) -> list[str]:
    """Studies are drawn from the runs with replacement, so the estimate from all runs is their true value."""
    true, other = percentile(first).estimate, percentile(second).estimate
    found = []
    for study in np.random.default_rng(0).integers(len(first), size=(STUDIES, replications)):
        one, two = (percentile([runs[run] for run in study]) for runs in (first, second))
        found.append([one.interval(), percentile_difference(one, two)])
    _, low, high = np.array(found).T
    values = np.array([[true], [true - other]])
    given, held = (~np.isnan(low)).sum(axis=1), ((low <= values) & (values <= high)).sum(axis=1)
    return [f"{a / b:.0%} ({1 - b / STUDIES:.0%})" if b else "(100%)" for a, b in zip(held, given, strict=True)]


def main() -> None:
    print("Of the intervals given, the share that holds the true value; in brackets, the share left empty.\n")
    print("| Replications |", " | ".join(map(str, REPLICATIONS)), "|\n|---|" + "--:|" * len(REPLICATIONS))
    for name, case in CASES.items():
        results = simulator.run(case, jobs=1)
        first, second = (runs_of(results, each, case.get("warmup", 0)) for each in case["schedulers"])
        rows = zip(*(coverage(first, second, replications) for replications in REPLICATIONS), strict=True)
        for what, row in zip(("`latency_p95`", "its difference"), rows, strict=True):
            print(f"| {name}, {what} |", " | ".join(row), "|")


if __name__ == "__main__":
    main()
