"""One run, the unit of work: a scheduler at a sweep point, in one replication."""

import json
import logging
import math
import pickle
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import ClassVar, NamedTuple

import cloudpickle
import numpy as np

from simulator.choices.choice import Choice
from simulator.choices.scheduling import checked_scheduler
from simulator.choices.user_code import describe
from simulator.coding import Schedule, View
from simulator.errors import FemtosimError
from simulator.garbage import rarer_garbage_collection
from simulator.measures.details import details_of
from simulator.measures.meter import Meter
from simulator.measures.own import column_of, finished_epoch
from simulator.measures.stretch import Stretch
from simulator.network.cell import Cell
from simulator.network.clock import Epoch
from simulator.network.recording.journal import MOST_EPOCHS
from simulator.scenario import Point
from simulator.study.identity import versions
from simulator.study.workers.imported import Imported, noting_imports, own_code
from simulator.study.workers.packed_rows import PackedRows

BATCH_SECONDS = 0.5
_MOST_SINGLES = 30_000
"""Bounds the stretches of one epoch that wait to be joined, each counted as 100 more than its clients."""
_LARGE_CELL = 20_000_000
"""A cell that takes over a second to set up, in links. A client's process counts as 1,000 of them."""


class Run(NamedTuple):
    """`key` identifies the point and the scheduler; with the replication, it identifies the run."""

    key: str
    replication: int
    point: Point
    scheduler: Choice
    recorded: bool


class Finished(NamedTuple):
    """A run's result as it is stored.

    Attributes:
        rows: `PackedRows` of each measure and then the scheduler's CPU seconds, with the run's details.
        schemes: a JSON list.
        recording: an Arrow stream for each recorded table.
        imports: the further files that the user's code imported.
    """

    rows: bytes
    schemes: str
    seconds: float
    recording: Mapping[str, bytes] = {}
    imports: Sequence[Imported] = ()


Outcome = Finished | str
"""A run's result, or the cause of its failure."""


def execute(run: Run, on_progress: Callable[[float], object] | None = None) -> Outcome:
    try:
        with rarer_garbage_collection(), noting_imports(own_code(run.point, run.scheduler)) as imports:
            finished = _simulate(run, on_progress)
        return finished._replace(imports=imports)
    except FemtosimError as error:
        return str(error)
    except Exception as error:  # one run's failure must not take the others with it
        return describe(error)


def _simulate(run: Run, on_progress: Callable[[float], object] | None) -> Finished:
    start = time.perf_counter()
    settings = run.point.settings
    if settings.clients.count * (settings.femtocaches.count + 1000) > _LARGE_CELL and run.replication == 0:
        logging.getLogger("femtosim").info("setting up a cell of %s clients", f"{settings.clients.count:,}")
    cell, recorder = Cell(run.point, run.replication), None
    scheduler = _Timed(checked_scheduler(run.scheduler, lambda: cell.streams.rng("scheduler")), run.scheduler)
    meter = meter_for(cell)
    if run.recorded:
        from simulator.network.recording.recorder import Recorder

        recorder = Recorder(cell)
    rows, journal, schemes, seconds = PackedRows(), cell.journal, list[str](), list[float]()
    singles: list[Stretch] = []
    for epoch in cell.epochs(scheduler, 1 if meter.own else MOST_EPOCHS):
        if recorder:
            recorder.watch(epoch)
        schedule, count = epoch and epoch.schedule, journal.epoch - len(schemes)
        schemes += [str(schedule.scheme) if schedule else ""] * count
        seconds += [scheduler.seconds if schedule else math.nan] * count
        if meter.own:
            singles.append(measured_alone(cell, meter, epoch))
        if cell.done or journal.is_full or len(singles) * (100 + settings.clients.count) > _MOST_SINGLES:
            stretch = Stretch.joined(singles) if singles else journal.take()
            if recorder:
                recorder.record(stretch)
            columns = np.vstack([meter.columns(stretch), seconds])
            rows.add(columns, details_of(stretch, run.replication, journal.carried if cell.done else None))
            seconds, singles = [], []
        if on_progress:
            on_progress(journal.epoch / settings.epochs)
    recording = recorder.finish() if recorder else {}
    cell.close()
    return Finished(rows.finish(), json.dumps(schemes), time.perf_counter() - start, recording)


def measured_alone(cell: Cell, meter: Meter, epoch: Epoch | None) -> Stretch:
    """Take the epoch that has just finished, or been slept through, and show it to users' measures."""
    stretch, view = cell.journal.take(), epoch.view if epoch else None
    empty_view = partial(cell.scheduling.empty_view, cell.journal.epoch - 1, stretch.epochs.start_time.item())
    shown = empty_view if view is None else lambda: view
    meter.call_users(finished_epoch(stretch, shown, epoch.schedule if epoch else None, epoch.packets if epoch else ()))
    return stretch


def meter_for(cell: Cell) -> Meter:
    own = {column_of(each): cell.streams.bind(each, "measures", n) for n, each in enumerate(cell.settings.measures)}
    return Meter(own, cell.point.classes)


class _Timed:
    """A scheduler, and the CPU seconds of its last call, with the check of its answer.

    They are NaN where there was nothing to schedule, for the first call in a process, and for any other that imported
    or compiled code.
    """

    loaded: ClassVar[set[str]] = set()

    def __init__(self, scheduler: Callable[[View], Schedule], choice: Choice) -> None:
        from simulator.coding.compiled import READY

        self.scheduler, self.name, self.seconds = scheduler, choice.label, math.nan
        self.code_so_far = lambda: len(READY) + len(sys.modules)

    def __call__(self, view: View) -> Schedule:
        code, start = self.code_so_far(), time.process_time()
        schedule = self.scheduler(view)
        is_warm = self.name in self.loaded and code == self.code_so_far()
        self.seconds = time.process_time() - start if view.listed and is_warm else math.nan
        if len(schedule.channels):
            self.loaded.add(self.name)
        return schedule


def as_task(software: dict[str, str], runs: list[Run]) -> bytes:
    """A batch for a worker. The runs are pickled apart, as only the same software can be trusted to load them."""
    try:
        return pickle.dumps((software, cloudpickle.dumps(runs)))
    except (TypeError, pickle.PicklingError) as error:
        raise FemtosimError(f"a function passed in Python cannot be sent to workers ({error}); use jobs=1") from error


def runs_of(task: bytes) -> Iterator[Run]:
    """A task's runs, until BATCH_SECONDS have passed, so that little is ever at risk."""
    wanted, pickled_runs = pickle.loads(task)
    for name, version in versions().items():
        if version != wanted[name]:
            advice = "restart Python" if "edited" in wanted[name] else "install the same on all machines"
            raise FemtosimError(f"a worker has {name} {version}, not {wanted[name]}; {advice}")
    end = time.perf_counter() + BATCH_SECONDS
    for run in pickle.loads(pickled_runs):
        yield run
        if time.perf_counter() > end:
            return


def execute_batch(task: bytes, timeout: float | None) -> list[Outcome]:
    """For a worker that cannot be stopped from outside, and so looks at the clock after each epoch."""

    start, is_cold = 0.0, False

    def watch(share: float) -> None:
        nonlocal start, is_cold
        if is_cold:  # its first epoch in this process loaded the code
            start, is_cold = time.monotonic(), False
        if timeout and time.monotonic() > start + timeout:
            raise FemtosimError(out_of_time(timeout))

    outcomes = []
    for run in runs_of(task):
        start, is_cold = time.monotonic(), run.scheduler.label not in _Timed.loaded
        outcomes.append(execute(run, watch))
    return outcomes


def out_of_time(timeout: float) -> str:
    return f"it was stopped at the timeout of {timeout:g} s"
