"""Getting runs done, here or by workers. Outcomes come back in any order; results do not depend on it."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait

import cloudpickle

from simulator.errors import FemtosimError
from simulator.study.identity import versions
from simulator.study.workers.one_run import Outcome, Run, execute, execute_batch
from simulator.study.workers.pools import DaskPool, LocalPool, Pool, available_cores

_WORTH_WORKERS = 5.0
"""Seconds of work above which starting worker processes pays."""
_SECONDS_PER_REQUEST = 1e-5
_LARGEST_BATCH = 256

Done = list[tuple[Run, Outcome]]


class Dispatcher:
    """With `jobs` None, it works in this process until the work proves big enough for all cores."""

    def __init__(self, jobs: int | None, dask: str | None) -> None:
        self.jobs = jobs
        self.pool: Pool | None = DaskPool(dask) if dask else None

    def close(self) -> None:
        if self.pool:
            self.pool.close()

    def execute(self, runs: Sequence[Run], on_progress: Callable[[float], object]) -> Iterator[Done]:
        """`on_progress` is told the finished share of a run that executes in this process."""
        queue = deque(runs)
        work = sum(run.point.settings.clients.count * run.point.settings.epochs for run in runs) * _SECONDS_PER_REQUEST
        timed_from = 0.0
        while queue and not self.pool:
            jobs = self.jobs or (available_cores() if work > _WORTH_WORKERS and len(queue) > 1 else 1)
            if jobs > 1:
                self.pool = LocalPool(min(jobs, 61))  # Windows allows no more
                break
            run = queue.popleft()
            yield [(run, execute(run, on_progress))]
            if timed_from:  # the first run also loads the kernels, so it says little
                work = (time.perf_counter() - timed_from) / (len(runs) - len(queue) - 1) * len(queue)
            timed_from = timed_from or time.perf_counter()
        if self.pool:
            try:
                yield from _share_out(queue, self.pool)
            except (OSError, CancelledError, RuntimeError, ImportError) as error:
                raise FemtosimError(
                    f"the workers failed ({type(error).__name__}: {error}); are they up, with femtosim installed?"
                ) from error


def _share_out(queue: deque[Run], pool: Pool) -> Iterator[Done]:
    """Keep every worker busy with batches, whose size follows how many runs fit in a task's time."""
    in_flight: dict[Future, list[Run]] = {}
    suspects: list[Run] = []
    size = 1
    while queue or in_flight:
        while queue and not suspects and len(in_flight) < 2 * pool.workers():
            batch = [queue.popleft() for _ in range(min(size, 1 + len(queue) // (4 * pool.workers())))]
            in_flight[_submit(pool, batch)] = batch
        for future in wait(in_flight, timeout=2, return_when=FIRST_COMPLETED).done:
            batch = in_flight.pop(future)
            if isinstance(future.exception(), pool.crash):
                suspects += batch
                continue
            outcomes = future.result()
            queue.extendleft(reversed(batch[len(outcomes) :]))
            size = min(len(outcomes) * (2 if len(outcomes) == len(batch) else 1), _LARGEST_BATCH)
            yield list(zip(batch, outcomes, strict=False))
        if suspects and not in_flight:
            yield from _one_at_a_time(suspects, pool)
            suspects = []


def _one_at_a_time(suspects: list[Run], pool: Pool) -> Iterator[Done]:
    """A worker died while these were under way. Only a run that also kills its worker when alone has failed."""
    pool.recover()
    for run in suspects:
        future = _submit(pool, [run])
        if isinstance(future.exception(), pool.crash):
            yield [(run, "its worker process died: it crashed, or ran out of memory")]
            pool.recover()
        else:
            yield [(run, future.result()[0])]


def _submit(pool: Pool, batch: list[Run]) -> Future:
    try:
        return pool.executor.submit(execute_batch, versions(), cloudpickle.dumps(batch))
    except pool.crash as error:  # a worker has died since the last look
        failed: Future = Future()
        failed.set_exception(error)
        return failed
    except TypeError as error:
        raise FemtosimError(f"a function passed in Python cannot be sent to workers ({error}); use jobs=1") from error
