"""Worker processes on this machine, each minded by a thread, so that one can be stopped without the others.

The standard library's pool and loky's cannot end a single task, and a worker that is stuck in compiled code outlives
their parent.
"""

import logging
import math
import multiprocessing
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

from simulator.errors import FemtosimError
from simulator.study.workers import serving
from simulator.study.workers.family import Family
from simulator.study.workers.one_run import Outcome, out_of_time

_LEEWAY = 0.5
"""The further seconds that a run gets, since its worker tells of loading code only afterwards."""


def available_cores() -> int:
    """Within a container's CPU quota."""
    from loky import cpu_count

    return cpu_count()


class WorkerDiedError(Exception):
    """Its message says how."""


class _Worker:
    """A spawned process, which behaves alike on every system."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.family, self.ending = Family(), threading.Lock()
        self.process = context.Process(target=serving.serve, args=(theirs, self.family.group))
        self.process.start()
        theirs.close()
        self.share, self.has_started = 0.0, False

    def call(self, task: bytes, timeout: float | None, said: set[str]) -> list[Outcome]:
        """The clock runs for one run at a time, and is put back by the time spent on importing or compiling."""
        outcomes: list[Outcome] = []
        deadline = math.inf
        self.connection.send_bytes(task)
        while self._has_spoken(deadline):
            kind, content = self.connection.recv()
            self.has_started = True
            if kind == serving.STARTED:
                deadline = time.monotonic() + (timeout or math.inf) + _LEEWAY
            elif kind == serving.LOADED:
                deadline += content
            elif kind == serving.PROGRESS:
                self.share = content
            elif kind == serving.LOGGED and content[1] not in said:
                said.add(content[1])
                logging.getLogger("femtosim").log(*content)
            elif kind == serving.OUTCOME:
                outcomes.append(content)
                deadline, self.share = math.inf, 0.0
            elif kind == serving.ENDED:
                if content:
                    raise FemtosimError(content)
                return outcomes
        self.kill()
        return [*outcomes, out_of_time(timeout or 0)]

    def _has_spoken(self, deadline: float) -> bool:
        """A child that the worker forked keeps the pipe open, so its death has to be looked for."""
        while not self.connection.poll(min(max(deadline - time.monotonic(), 0), 0.5)):
            if not self.process.is_alive():
                raise EOFError
            if time.monotonic() >= deadline:
                return False
        return True

    def kill(self) -> None:
        with self.ending:
            self.family.end(self.process.pid if self.process.is_alive() else None)
            self.process.join()
        self.share = 0.0


class LocalPool:
    """`crash` is the error that a task gets when its worker dies."""

    crash = WorkerDiedError

    def __init__(self, jobs: int, timeout: float | None) -> None:
        self.jobs, self.timeout, self.threads = jobs, timeout, ThreadPoolExecutor(jobs)
        self.by_thread: dict[int, _Worker] = {}
        self.said: set[str] = set()
        self.starting, self.is_closed = threading.Lock(), False

    def submit(self, task: bytes) -> Future[list[Outcome]]:
        return self.threads.submit(self._call, task)

    def _call(self, task: bytes) -> list[Outcome]:
        with self.starting:
            if self.is_closed:
                return []
            if not (worker := self.by_thread.get(threading.get_ident())) or not worker.process.is_alive():
                if worker:
                    worker.kill()
                worker = self.by_thread[threading.get_ident()] = _Worker()
        try:
            return worker.call(task, self.timeout, self.said)
        except (EOFError, OSError):
            worker.process.join(1)
            status = worker.process.exitcode
            worker.kill()
            if not worker.has_started and status == 1:
                raise FemtosimError(
                    'worker processes cannot start; in a script, call run() under if __name__ == "__main__":'
                ) from None
            raise WorkerDiedError(f"signal {-status}" if status and status < 0 else f"exit status {status}") from None

    def workers(self) -> int:
        return self.jobs

    def under_way(self) -> float:
        """The finished shares of the runs that are executing, added up."""
        return sum(worker.share for worker in list(self.by_thread.values()))

    def close(self) -> None:
        """Stop at once, dropping unfinished tasks."""
        with self.starting:
            self.is_closed = True
        for worker in self.by_thread.values():
            worker.kill()
        self.threads.shutdown(cancel_futures=True)
        for worker in self.by_thread.values():
            worker.connection.close()
