"""What waiting saves: `patient` against `tabu`, `max-weight` and a scheduler that serves only those who are due."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import t as student

import simulator
from benchmarks.measure import Row, duration, print_table
from simulator.choices.scheduling import checked_scheduler
from simulator.coding import Instance, Schedule, View
from simulator.network.cell import Cell
from simulator.study.workers.one_run import meter_for

SEED = 1000  # The prices were tuned on seeds below 100.
WARMUP, EPOCHS = 20, 120
PATIENCES = (1, 2, 4)
OTHER_CELLS: dict[str, dict[str, dict[str, Any]]] = {
    "Small cell": {
        "library": {"files": 10},
        "macrocell": {"radius": "60 m"},
        "femtocaches": {"count": 2, "cache": 7, "radius": "50 m"},
        "clients": {"count": 20, "initial_files": 3, "storage": 3},
    },
    "No FCs": {"femtocaches": {"count": 0}},
    "Zipf": {"requests": {"model": "zipf"}},
    "Probability 0.7": {"requests": {"probability": 0.7}},
    "10% erasures": {"faults": {"erasure": {"name": "independent", "probability": 0.1}}},
    "At most 5 channels": {"macrocell": {"max_channels": 5}},
}


class Run(NamedTuple):
    """One replication. `drained` also pays for the requests left at the end, at what `tabu` needs to serve them."""

    per_file: float
    drained: float
    late_share: float
    seconds: float


def lazy(instance: Instance, view: View, rng: np.random.Generator) -> Schedule:
    """Serve only those who can wait no longer."""
    return simulator.solve(view.instance(view.age >= view.patience), "tabu", seed=rng)


def cell(patience: int, **changes: Mapping[str, Any]) -> dict[str, Any]:
    """The large network, where clients hold 30 files and ask whatever they have pending."""
    sections: dict[str, dict[str, Any]] = {
        "clients": {"initial_files": 30, "storage": 30, "eviction": "fifo"},
        "requests": {"model": "uniform", "probability": 0.3, "queue": "unlimited", "patience": patience},
    }
    changed = {name: {**sections.get(name, {}), **keys} for name, keys in changes.items()}
    return {"seed": SEED, "epochs": EPOCHS} | sections | changed


def run(scenario: Mapping[str, Any], scheduler: str | Callable[..., Schedule], replication: int) -> Run:
    start, rows = time.process_time(), []
    episode = simulator.start({**scenario, "schedulers": [scheduler]}, replication)
    while not episode.done:
        view = episode.view
        schedule = simulator.solve(view, scheduler, seed=episode.rng)
        rows.append(episode.step(schedule))
    seconds, rows = time.process_time() - start, rows[WARMUP:]
    channels, late = sum(row["mbs_channels"] for row in rows), sum(row["late"] for row in rows)
    files = sum(row["served_fc"] + row["served_mbs"] for row in rows)

    left = np.ones(len(view), bool)
    left[view.requests_of(schedule.instance)] = False
    all_channels, all_files = channels, files + left.sum()
    while left.any():
        instance = view.instance(left)
        all_channels += simulator.solve(instance, "tabu").mbs_channels
        left[view.requests_of(instance)] = False
    return Run(channels / files, all_channels / all_files, late / files, seconds)


def compare(scenario: Mapping[str, Any], schedulers: list[Any], replications: int) -> list[Run]:
    """For each scheduler, a Run of tuples with an entry for each replication. The schedulers take turns."""
    runs = [[run(scenario, scheduler, number) for scheduler in schedulers] for number in range(replications)]
    return [Run(*zip(*column, strict=True)) for column in zip(*runs, strict=True)]


def interval(values: Any) -> str:
    """The mean and its 95% interval."""
    return f"{mean(values):.4f} ± {student.ppf(0.975, len(values) - 1) * stdev(values) / math.sqrt(len(values)):.4f}"


def headline(replications: int = 8) -> Iterator[Row]:
    for scheduler in ("patient", "max-weight", "tabu"):
        run(cell(1) | {"epochs": WARMUP + 1}, scheduler, 0)  # Loads the kernels.
    for patience in PATIENCES:
        ours, *others = compare(cell(patience), ["patient", "tabu", "max-weight", lazy], replications)
        what, ratio = f"Patience {patience}", sum(ours.seconds) / sum(others[0].seconds)
        measured = f"{interval(ours.per_file)}, {mean(ours.late_share):.1%} late"
        yield Row(f"{what}, `patient`", measured)
        yield Row(f"{what}, `patient`, paying for those left at the end", interval(ours.drained))
        for name, theirs in zip(("tabu", "max-weight", "lazy"), others, strict=True):
            yield Row(f"{what}, `{name}`", interval(theirs.per_file))
        yield Row(f"{what}, CPU", f"{duration(mean(ours.seconds))} a run, {ratio:.1f} times `tabu`'s")


def no_patience(replications: int = 3) -> Iterator[Row]:
    for held in (10, 30):
        scenario = cell(0, clients={"initial_files": held, "storage": held}, requests={"queue": 1, "probability": 1})
        ours, tabu = compare(scenario | {"epochs": 40}, ["patient", "tabu"], replications)
        excess = mean(ours.per_file) / mean(tabu.per_file) - 1
        yield Row(f"Patience 0, {held} files held", f"{excess:+.2%} against `tabu`")


def other_cells(replications: int = 3) -> Iterator[Row]:
    for name, changes in OTHER_CELLS.items():
        runs = compare(cell(2, **changes) | {"epochs": 80}, ["patient", "max-weight", lazy], replications)
        measured = "; ".join(
            f"`{label}` {interval(each.per_file)}, {mean(each.late_share):.1%} late"
            for label, each in zip(("patient", "max-weight", "lazy"), runs, strict=True)
        )
        yield Row(f"{name}, patience 2", measured)


def long_queues() -> Iterator[Row]:
    for initial in (10, 30, 60):
        view = simulator.start(cell(initial - 1, requests={"initial": initial, "probability": 0})).view
        start = time.process_time()
        schedule = simulator.solve(view, "patient")
        measured = f"{duration(time.process_time() - start)}, {schedule.mbs_channels} channels"
        yield Row(f"One epoch, {len(view):,} pending, every client served", measured)


def coded_caching(folder: Path, clients: int, copies: int, patience: int, seed: int) -> dict[str, Any]:
    """Maddah-Ali and Niesen's placement, with each piece at `copies` clients, and the requests in a random order."""
    rows = [
        (k, holders) for k in range(clients) for holders in combinations(range(clients), copies) if k not in holders
    ]
    rows = [rows[place] for place in np.random.default_rng(seed).permutation(len(rows))]
    names = [f"film{k}-" + "-".join(map(str, holders)) for k, holders in rows]
    path = folder / "pieces.csv"
    path.write_text("client,file\n" + "".join(f"u{k},{name}\n" for (k, _), name in zip(rows, names, strict=True)))
    held = [
        [name for (_, holders), name in zip(rows, names, strict=True) if client in holders]
        for client in dict.fromkeys(k for k, _ in rows)
    ]
    queue = {"queue": "unlimited", "initial": len(rows) // clients, "patience": patience}
    return {
        "seed": seed,
        "femtocaches": {"count": 0},
        "clients": {"placement": {"name": "explicit", "files": held}},
        "requests": {"model": "trace", "path": str(path)} | queue,
        "schedulers": ["patient"],
    }


def rows_of(scenario: Mapping[str, Any], replication: int = 0) -> list[dict[str, Any]]:
    """The epochs of one replication of the first scheduler. Measuring many at once is quicker than stepping."""
    point = (scenario if isinstance(scenario, simulator.Scenario) else simulator.load_scenario(scenario)).points[0]
    cell, rows = Cell(point, replication), list[dict[str, Any]]()
    meter = meter_for(cell)
    for _ in cell.epochs(checked_scheduler(point.settings.schedulers[0], lambda: cell.streams.rng("scheduler"))):
        if cell.done or cell.journal.is_full:
            rows += map(meter.measures.row, meter.columns(cell.journal.take()).T)
    return rows


def packets() -> Iterator[Row]:
    for clients, copies in ((4, 2), (6, 2), (8, 3)):
        least = math.comb(clients, copies + 1)
        with TemporaryDirectory() as name:
            cases = [(patience, seed) for patience in (least, 100, 1000) for seed in range(3)]
            runs = [rows_of(coded_caching(Path(name), clients, copies, *case)) for case in cases]
        sent = {sum(row["mbs_channels"] for row in rows) for rows in runs}
        late = sum(row["late"] for rows in runs for row in rows)
        measured = f"{', '.join(map(str, sorted(sent)))} packets, {late} late, at most {max(map(len, runs))} epochs"
        yield Row(f"Coded caching, K={clients}, t={copies}", measured)


def timed_runs(scenario: Mapping[str, Any], replications: int, *schedulers: tuple[str, str]) -> np.ndarray:
    """Airtime per file, share late and CPU seconds, by scheduler and objective and then by replication."""

    def measure(name: str, objective: str, replication: int, epochs: int) -> tuple[float, float, float]:
        start = time.process_time()
        changes = {"epochs": epochs, "schedulers": [{"name": name, "objective": objective}]}
        rows = rows_of({"radio": True, **scenario, **changes}, replication)[WARMUP:]
        files = sum(row["served_fc"] + row["served_mbs"] for row in rows)
        airtime, late = (sum(row[column] for row in rows) for column in ("mbs_airtime", "late"))
        return airtime / files, late / files, time.process_time() - start

    for scheduler in schedulers:
        measure(*scheduler, 0, WARMUP + 1)  # Loads the kernels.
    runs = [[measure(*each, number, scenario["epochs"]) for each in schedulers] for number in range(replications)]
    return np.array(runs).T


def airtime(replications: int = 8) -> Iterator[Row]:
    schedulers = ("patient", "airtime"), ("patient", "channels"), ("tabu", "airtime")
    per_file, late, seconds = timed_runs(cell(2), replications, *schedulers)
    for place, (name, objective) in enumerate(schedulers):
        what = f"Radio, patience 2, `{name}` on {objective}"
        measured = f"{interval(per_file[place])} s a file, {late[place].mean():.2%} late"
        yield Row(what, f"{measured}, {duration(seconds[place].mean())} of CPU a run")
        if place:
            excess = per_file[place] - per_file[0]
            yield Row(f"{what}, less `patient` on airtime", f"{interval(excess)} s")
    scenario = cell(0, requests={"queue": 1}) | {"epochs": 40}
    ours, tabu = timed_runs(scenario, 3, schedulers[0], schedulers[2])[0].mean(axis=1)
    yield Row("Radio, patience 0", f"{ours / tabu - 1:+.2%} against `tabu` on airtime")


def as_in_lockstep(instance: Instance, view: View, rng: np.random.Generator) -> Schedule:
    """`patient`, planning as if every packet ended with its epoch. It knows nothing of the busy senders."""
    blind = replace(view, epoch_length=None, _busy=None)
    schedule = simulator.solve(blind, "patient", seed=rng)
    return Schedule(view.instance(blind.requests_of(schedule.instance)), schedule.channels)


def real_time(replications: int = 3) -> Iterator[Row]:
    """A packet takes five epochs, or with the radio on three or more. Patience is a few packets."""
    quick = {"lockstep": False, "epoch_length": 0.5, "epochs": 320}
    cells = {
        "no cap": cell(10, requests={"probability": 0.06}) | quick,
        "8 channels": cell(10, requests={"probability": 0.06}, macrocell={"max_channels": 8}) | quick,
        "radio, 4 channels": cell(60, requests={"probability": 0.01}, macrocell={"max_channels": 4})
        | {"lockstep": False, "epoch_length": 2, "epochs": 620, "radio": True},
    }
    for name, scenario in cells.items():
        runs = compare(scenario, ["patient", as_in_lockstep], replications)
        for label, each in zip(("`patient`", "planning as in lock-step"), runs, strict=True):
            yield Row(f"Real time, {name}, {label}", f"{interval(each.per_file)}, {mean(each.late_share):.2%} late")


def main() -> None:
    parts = headline, no_patience, other_cells, long_queues, packets, airtime, real_time
    print_table("Waiting: MBS channels, or airtime, per file delivered", (row for part in parts for row in part()))


if __name__ == "__main__":
    main()
