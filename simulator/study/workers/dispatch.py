"""Getting runs done, here or by workers. Outcomes come back in any order; results do not depend on it."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait

from simulator.errors import FemtosimError
from simulator.study.identity import versions
from simulator.study.workers.dask_pool import DaskPool
from simulator.study.workers.local_pool import LocalPool, WorkerDiedError, available_cores
from simulator.study.workers.one_run import Outcome, Run, as_task, execute

_WORTH_WORKERS = 5.0
"""Seconds of work above which starting worker processes pays."""
_SECONDS_PER_REQUEST = 1e-5
_LARGEST_BATCH = 256

Pool = LocalPool | DaskPool
Done = list[tuple[Run, Outcome]]


class Dispatcher:
    """With `jobs` None, it works in this process until the work proves big enough for all cores.

    With `isolate` or a `timeout` it uses a worker process even for one job, since only that can be stopped.
    """

    def __init__(self, jobs: int | None, dask: str | None, timeout: float | None = None, isolate: bool = False) -> None:
        self.jobs, self.timeout, self.isolate = jobs, timeout, isolate or timeout is not None
        self.pool: Pool | None = DaskPool(dask, timeout) if dask else None

    def close(self) -> None:
        if self.pool:
            self.pool.close()

    def execute(self, runs: Sequence[Run], on_progress: Callable[[float], object]) -> Iterator[Done]:
        """`on_progress` is told the finished shares of the runs that are under way, added up."""
        queue = deque(runs)
        work = sum(run.point.settings.clients.count * run.point.settings.epochs for run in runs) * _SECONDS_PER_REQUEST
        timed_from = 0.0
        while queue and not self.pool:
            is_worth_it = (work > _WORTH_WORKERS or self.isolate) and len(queue) > 1
            jobs = self.jobs or (available_cores() if is_worth_it else 1)
            if jobs > 1 or self.isolate:
                self.pool = LocalPool(jobs, self.timeout)
                break
            run = queue.popleft()
            yield [(run, execute(run, on_progress))]
            if timed_from:  # the first run also loads the kernels, so it says little
                work = (time.perf_counter() - timed_from) / (len(runs) - len(queue) - 1) * len(queue)
            timed_from = timed_from or time.perf_counter()
        if self.pool:
            try:
                yield from _share_out(queue, self.pool, on_progress)
            except (OSError, CancelledError, RuntimeError, ImportError) as error:
                if isinstance(self.pool, DaskPool):
                    self.pool.check()
                raise FemtosimError(
                    f"the workers failed ({type(error).__name__}: {error}); are they up, with femtosim installed?"
                ) from error


def _share_out(queue: deque[Run], pool: Pool, on_progress: Callable[[float], object]) -> Iterator[Done]:
    """Keep every worker busy with batches, whose size follows how many runs fit in a task's time."""

    def first_done(futures: Iterable[Future]) -> set[Future]:
        while not (done := wait(futures, timeout=0.25, return_when=FIRST_COMPLETED).done):
            pool.workers()  # which raises if a cluster has gone
            on_progress(pool.under_way())
        return done

    software, in_flight, suspects, size = versions(), dict[Future, list[Run]](), list[Run](), 1
    while queue or in_flight:
        while queue and not suspects and len(in_flight) < 2 * pool.workers():
            batch = [queue.popleft() for _ in range(min(size, 1 + len(queue) // (4 * pool.workers())))]
            in_flight[pool.submit(as_task(software, batch))] = batch
        for future in first_done(in_flight):
            batch = in_flight.pop(future)
            if isinstance(future.exception(), pool.crash):
                suspects += batch
                continue
            outcomes = future.result()
            queue.extendleft(reversed(batch[len(outcomes) :]))
            size = min(len(outcomes) * (2 if len(outcomes) == len(batch) else 1), _LARGEST_BATCH)
            yield list(zip(batch, outcomes, strict=False))
        while suspects and not in_flight:  # a run whose worker died has failed only if it also kills one when alone
            run = suspects.pop(0)
            (future,) = first_done([pool.submit(as_task(software, [run]))])
            error = future.exception()
            how = f" with {error}" if isinstance(error, WorkerDiedError) else ""
            death = f"its worker process died{how}: the code crashed or exited, or memory ran out"
            yield [(run, death if isinstance(error, pool.crash) else future.result()[0])]
