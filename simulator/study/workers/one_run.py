"""One run, the unit of work: a scheduler at a sweep point, in one replication."""

import gc
import json
import pickle
import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from simulator.choices.choice import Choice
from simulator.choices.user_code import describe
from simulator.errors import FemtosimError
from simulator.measures.catalogue import BUILT_IN
from simulator.network.cell import Cell
from simulator.scenario import Point
from simulator.study.identity import versions

BATCH_SECONDS = 0.5


class Run(NamedTuple):
    """`key` identifies the point and the scheduler; with the replication, it identifies the run."""

    key: str
    replication: int
    point: Point
    scheduler: Choice
    recorded: bool


class Finished(NamedTuple):
    """A run's result as it is stored: rows of doubles, a JSON list of schemes, and Arrow streams if recorded."""

    rows: bytes
    schemes: str
    seconds: float
    transmissions: bytes | None = None
    instances: bytes | None = None


Outcome = Finished | str
"""A run's result, or the cause of its failure."""


def execute(run: Run, on_progress: Callable[[float], object] | None = None) -> Outcome:
    try:
        with _rarer_garbage_collection():
            finished = _simulate(run, on_progress)
    except FemtosimError as error:
        return str(error)
    except Exception as error:  # one run's failure must not take the others with it
        return describe(error)
    if finished.seconds > 1:
        gc.collect()  # a cell is full of cycles, and a large one should be gone before the next is built
    return finished


@contextmanager
def _rarer_garbage_collection() -> Iterator[None]:
    """An epoch's messages and events outlive Python's usual threshold, and scanning them can take half of a run."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000 if usual[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _simulate(run: Run, on_progress: Callable[[float], object] | None) -> Finished:
    start = time.perf_counter()
    cell = Cell(run.point, run.scheduler, run.replication)
    recorder = None
    if run.recorded:
        from simulator.network.recorder import Recorder

        recorder = Recorder(cell)
    rows, schemes = array("d"), []
    for epoch in cell.epochs():
        rows.extend(BUILT_IN.row(epoch))
        schemes.append(str(epoch.schedule.scheme))
        if recorder:
            recorder.record(epoch)
        if on_progress:
            on_progress((epoch.number + 1) / run.point.settings.epochs)
    tables = recorder.finish() if recorder else {}
    return Finished(rows.tobytes(), json.dumps(schemes), time.perf_counter() - start, **tables)


def execute_batch(wanted: dict[str, str], pickled_runs: bytes) -> list[Outcome]:
    """A worker's task. It hands back what it has once BATCH_SECONDS have passed, so that little is ever at risk."""
    for name, version in versions().items():
        if version != wanted[name]:
            raise FemtosimError(f"a worker has {name} {version}, not {wanted[name]}; install the same on all machines")
    outcomes, end = [], time.perf_counter() + BATCH_SECONDS
    for run in pickle.loads(pickled_runs):
        outcomes.append(execute(run))
        if time.perf_counter() > end:
            break
    return outcomes
