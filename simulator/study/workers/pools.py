"""Where batches of runs execute: on local processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
import time
import warnings
from abc import ABC, abstractmethod
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection

from simulator.errors import FemtosimError, InputError

_log = logging.getLogger("femtosim")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(ABC):
    """Workers behind an executor. `crash` is the error that a task gets when its worker dies."""

    executor: Executor
    crash: type[Exception]

    @abstractmethod
    def workers(self) -> int:
        """How many tasks can execute at once."""

    @abstractmethod
    def recover(self) -> None:
        """Be ready for tasks again after a crash."""

    @abstractmethod
    def close(self) -> None:
        """Stop at once, dropping unfinished tasks."""


class LocalPool(Pool):
    """Spawned processes, which behave alike on every system."""

    crash = BrokenProcessPool

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.lifeline = context.Pipe(duplex=False)
        self.executor = ProcessPoolExecutor(self.jobs, context, initializer=_serve_parent, initargs=(self.lifeline[0],))

    def workers(self) -> int:
        return self.jobs

    def recover(self) -> None:
        self.close()
        self._start()
        if self.executor.submit(int).exception():
            raise FemtosimError(
                'worker processes cannot start; in a script, call run() under if __name__ == "__main__":'
            )

    def close(self) -> None:
        self.lifeline[1].close()
        self.executor.shutdown(cancel_futures=True)
        self.lifeline[0].close()


def _serve_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and exit as soon as it closes the lifeline or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class DaskPool(Pool):
    """A running cluster. Dask itself moves the tasks of a lost worker to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--dask needs the dask extra: pip install "dask[distributed]"') from None
        try:
            self.client = distributed.Client(address, timeout=10, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--dask {address}: not an address such as tcp://127.0.0.1:8786 ({error})") from None
        except OSError:
            raise FemtosimError(f"no Dask scheduler answers at {address}; start one with: dask scheduler") from None
        # A task carries its input data, so that it can run on any worker, even one that joins later.
        warnings.filterwarnings("ignore", "Sending large graph")
        self.executor, self.crash = self.client.get_executor(pure=False), distributed.KilledWorker
        self.threads, self.counted_at = 0, -float("inf")
        if not self.client.nthreads():
            _log.warning("the cluster has no workers yet; start one with: dask worker %s --nthreads 1", address)

    def workers(self) -> int:
        if time.monotonic() > self.counted_at + 2:
            self.threads, self.counted_at = sum(self.client.nthreads().values()), time.monotonic()
        return max(self.threads, 1)

    def recover(self) -> None:
        """The cluster restarts its own workers."""

    def close(self) -> None:
        self.client.close()
