"""What the benchmarks share: timing, tables, and instances to measure on."""

import csv
import json
import math
import os
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import yaml

import simulator
from simulator.coding import Instance, Schedule, View, check_schedule
from simulator.models.coverage import Coverage
from simulator.models.layout import grid, uniform_in_cell
from simulator.models.placement import systematic
from simulator.schedulers import SCHEDULERS
from simulator.schedulers.problem import Problem
from simulator.schedulers.search.fewest_channels import TabuSearch

INSTANCES = Path(__file__).parent.parent / "tests" / "instances"


class Row(NamedTuple):
    """A line of a benchmark's table."""

    what: str
    measured: str


def print_table(title: str, rows: Iterable[Row]) -> None:
    """Print a Markdown table, a row as soon as it is measured."""
    print(f"### {title}\n\n| What | Measured |\n|---|---|", flush=True)
    for what, measured in rows:
        print(f"| {what} | {measured} |", flush=True)
    print()


def duration(seconds: float) -> str:
    """Three figures and a unit."""
    unit, factor = ("s", 1) if seconds >= 0.9995 else ("ms", 1e3) if seconds >= 0.9995e-3 else ("us", 1e6)
    return f"{seconds * factor:.3g} {unit}"


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """A call's result, and the seconds of CPU time that it took."""
    start = time.process_time()
    result = function(*arguments, **options)
    return result, time.process_time() - start


def side_by_side(functions: Sequence[Callable[[Any], Any]], inputs: Sequence[Any], rounds: int = 3) -> list[float]:
    """Each function's mean CPU seconds for an input, warm: the median of rounds in which the functions take turns."""

    def call_on_all(function: Callable[[Any], Any]) -> None:
        for each in inputs:
            function(each)

    for function in functions:
        function(inputs[0])
    times = [[timed(call_on_all, function)[1] for function in functions] for _ in range(rounds)]
    return [statistics.median(column) / len(inputs) for column in zip(*times, strict=True)]


def ten_times(scenario: Callable[[int], dict]) -> float:
    """How many times as long `scenario(10)` takes as `scenario(1)`.

    Short runs go before and after the long one, and take as long in all, so that the machine's moods cancel.
    """
    _, *seconds = [timed(simulator.run, scenario(times))[1] for times in [1] * 6 + [10] + [1] * 5]
    return seconds.pop(5) / statistics.mean(seconds)


def solve(instance: Instance, scheduler: str, seed: int = 0, **options: Any) -> Schedule:
    """Call a scheduler directly, without the checks of `simulator.solve`."""
    function = SCHEDULERS[scheduler]
    if isinstance(function, type):
        return function(**options)(instance, View.of(instance))
    if "rng" in function.__annotations__:
        options["rng"] = np.random.default_rng(seed)
    if "view" in function.__annotations__:
        options["view"] = View.of(instance)
    return function(instance, **options)


def fresh_instance(
    seed: int, *, clients: int = 150, held: int = 10, radius: float = 100, femtocaches: int = 32, files: int = 100
) -> Instance:
    """A draw of the paper's large network. With more femtocaches the cell grows, so as to keep their density."""
    rng = np.random.default_rng(seed)
    cell = 350 * math.sqrt(femtocaches / 32)
    covers = Coverage(uniform_in_cell(clients, cell, rng), grid(femtocaches, cell), radius).in_range.T
    caches = np.zeros((femtocaches, files), bool)
    np.put_along_axis(caches, systematic(np.ones(files), covers, files // 2), True, axis=1)
    wants, has = np.zeros(clients, np.int64), np.zeros((clients, files), bool)
    for client in range(clients):
        drawn = rng.choice(files, held + 1, replace=False)
        wants[client], has[client, drawn[1:]] = drawn[0], True
    return Instance.from_arrays(wants, has, caches, covers)


def search_until(instance: Instance, goal: int, moves: int, seed: int) -> Schedule:
    """What `tabu` does with this budget, except that it stops on reaching `goal` MBS channels."""
    search = TabuSearch(Problem.of(instance), solve(instance, "onc-broadcast").channels, np.random.default_rng(seed))
    search.run(moves, enough=goal)
    schedule = Schedule(instance, search.best)
    check_schedule(instance, schedule)
    return schedule


def graph_instance(graph: nx.Graph) -> Instance:
    """The instance with this conflict graph: each vertex wants a file of its own, and holds its non-neighbours'."""
    adjacent = nx.to_numpy_array(graph, dtype=bool)
    return Instance.from_arrays(np.arange(len(graph)), ~adjacent & ~np.eye(len(graph), dtype=bool))


def reference_rows() -> list[dict[str, str]]:
    """The rows of expected.csv."""
    with (INSTANCES / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reference_content(name: str) -> dict:
    """The content of one of the instance files that expected.csv names."""
    text = (INSTANCES / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else yaml.safe_load(text)


def public_data() -> Path:
    """The folder of public data sets, which may not exist."""
    return Path(os.environ.get("FEMTOSIM_DATA", "data"))
