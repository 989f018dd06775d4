"""Workers on a running Dask cluster. Dask itself moves the tasks of a lost worker to the others."""

import logging
import time
import warnings
from concurrent.futures import Future
from contextlib import suppress

from simulator.errors import FemtosimError, InputError
from simulator.study.workers.one_run import Outcome, execute_batch

_log = logging.getLogger("femtosim")
_PATIENCE = 10
"""The seconds that the scheduler gets to answer."""


class DaskPool:
    """It has the methods of a `LocalPool`."""

    def __init__(self, address: str, timeout: float | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--dask needs the dask extra: pip install "dask[distributed]"') from None
        try:
            self.client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--dask {address}: not an address such as tcp://127.0.0.1:8786 ({error})") from None
        except OSError:
            raise FemtosimError(f"no Dask scheduler answers at {address}; start one with: dask scheduler") from None
        # A task carries its input data, so that it can run on any worker, even one that joins later.
        warnings.filterwarnings("ignore", "Sending large graph")
        self.executor, self.crash = self.client.get_executor(pure=False), distributed.KilledWorker
        self.address, self.timeout, self.threads, self.counted_at = address, timeout, -1, -float("inf")

    def submit(self, task: bytes) -> Future[list[Outcome]]:
        return self.executor.submit(execute_batch, task, self.timeout)

    def workers(self) -> int:
        if time.monotonic() > self.counted_at + 2:
            self.check()
        return max(self.threads, 1)

    def under_way(self) -> float:
        return 0.0

    def check(self) -> None:
        """A scheduler that dies can leave a task's future unresolved for ever, so it is asked for a sign of life."""
        try:
            threads = sum(self.client.nthreads(callback_timeout=_PATIENCE).values())
        except Exception as error:  # which one depends on how far the client has got in noticing
            raise FemtosimError(
                f"the Dask scheduler at {self.address} has stopped answering. Finished runs are kept, and the same "
                "command does the rest"
            ) from error
        if not threads and self.threads:
            _log.warning("the cluster has no workers; start one with: dask worker %s --nthreads 1", self.address)
        self.threads, self.counted_at = threads, time.monotonic()

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=1)
