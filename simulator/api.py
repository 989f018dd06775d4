"""Running a scenario and solving an instance: what the command line and Python users both call."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.build import is_edited
from simulator.choices.scheduling import checked_scheduler, choose_scheduler
from simulator.coding import Instance, Schedule, View
from simulator.errors import InputError
from simulator.quantities import TIME

if TYPE_CHECKING:
    from simulator.results.results import Results
    from simulator.scenario import Scenario

_log = logging.getLogger("femtosim")
_MOST_WARNINGS = 3


def solve(
    instance: Instance | View,
    scheduler: str | Callable[..., Schedule] = "onc-broadcast",
    *,
    seed: int | np.random.Generator = 1,
    **options: Any,
) -> Schedule:
    """A checked schedule for one instance, or for a View.

    `scheduler` is a name, `"mine.py:function"` or a function; `options` are its own, such as `moves=100_000`.
    `seed` can also be a generator to draw from, such as a scheduler's own `rng`.
    """
    choice = choose_scheduler(scheduler, options, "solve")
    return checked_scheduler(choice, lambda: np.random.default_rng(seed))(instance)


def run(
    scenario: "Scenario | str | PathLike[str] | Mapping[str, Any]",
    out: str | PathLike[str] | None = None,
    *,
    schedulers: Sequence[Any] | None = None,
    jobs: int | None = 1,
    dask: str | None = None,
    force: bool = False,
    fresh: bool = False,
    report: bool = True,
    progress: Callable[[float, int], object] | bool | None = None,
    timeout: float | str | None = None,
    isolate: bool = False,
    redo: bool = False,
) -> "Results":
    """Run a scenario. Raises RunsFailed, after finishing and storing the other runs, if some fail.

    Args:
        scenario: a Scenario, or what `load_scenario` takes.
        out: a folder to store the results in and to resume from. Without it, nothing is written.
        schedulers: names, dicts or functions, in place of the scenario's.
        jobs: worker processes; None for all cores when that pays. With more than 1, a script needs a main guard.
        dask: the address of a Dask scheduler, to use in place of local processes.
        force: write to `out` even if it holds other results or files.
        fresh: do every run again, even if it is stored.
        report: also draw the figures and the page in `out`.
        progress: True or False to show a bar or not; by default only a notebook shows one. A function is called
            instead, with the runs done so far and the runs needed.
        timeout: the seconds after which a run is stopped and counts as failed. It implies `isolate`.
        isolate: use a worker process even for one job, so that a crash fails only its run and Ctrl-C acts at once.
        redo: if `out` was made with other software or another scenario, first move its results into a folder inside it.
    """
    from simulator.results import folder
    from simulator.results.results import RunsFailed
    from simulator.scenario import Scenario, load_scenario
    from simulator.study import completion, ownership, plan
    from simulator.study.finished_runs import opened_store
    from simulator.study.outputs.assembly import assemble
    from simulator.study.progress import shown_progress
    from simulator.study.search import Search
    from simulator.study.workers.dispatch import Dispatcher

    start, out = time.perf_counter(), None if out is None else Path(out)
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if schedulers is not None:
        scenario = scenario.with_values({"schedulers": schedulers})
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}, but it must be at least 1")
    if out:
        folder.refuse_overwriting_inputs(out, [scenario.path, *scenario.points[0].checksums])

    if is_edited():
        _log.warning("femtosim's source has changed since it was imported; restart Python to run it, and to reuse runs")
    planned = plan.plan(scenario)
    searches = [Search(series, scenario.searched[series.index]) for series in planned if scenario.searched]
    outdated = (lambda store: ownership.is_foreign(store, planned, scenario.name)) if redo else None
    with (
        closing(Dispatcher(jobs, dask, _seconds(timeout), isolate)) as dispatcher,
        opened_store(out, force, outdated) as store,
    ):
        ownership.claim(store, planned, scenario.name, out, force, fresh)
        with shown_progress(progress, scenario.name) as tell:
            account = completion.complete(planned, searches, store, dispatcher, tell)
        results = assemble(scenario, planned, searches, store, account, time.perf_counter() - start, out)
        if out and report:
            from simulator.report import render_report

            folder.replace_report(out, render_report(results))
    leading = [each for each in results.manifest["warnings"] if each not in results.manifest["caveats"]]
    for warning in leading[:_MOST_WARNINGS]:
        _log.warning(warning)
    if (more := len(leading) - _MOST_WARNINGS) > 0:
        _log.info("the page and the manifest have %d more", more)
    if results.failures:
        raise RunsFailed(results)
    return results


def _seconds(timeout: float | str | None) -> float | None:
    try:
        if timeout is not None and not 0 < TIME.parse(timeout) < 1e6:
            raise ValueError("it must be above 0 and below 1,000,000 s")
    except ValueError as error:
        raise InputError(f"timeout is {timeout}, but {error}") from None
    return None if timeout is None else TIME.parse(timeout)
