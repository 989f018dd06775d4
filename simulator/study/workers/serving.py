"""The life of a local worker process: it executes the batches that it is sent, and tells its parent how they go."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from simulator.errors import FemtosimError
from simulator.study.workers.one_run import execute, runs_of

STARTED, PROGRESS, COMPILING, LOGGED, OUTCOME, ENDED = range(6)
"""The kinds of message. Each comes with its content."""

_PR_SET_PDEATHSIG = 1
_SECONDS_BETWEEN_REPORTS = 0.2

Tell = Callable[[int, Any], None]


def serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to deal with
    _die_with_parent()
    reported = 0.0

    def tell(kind: int, content: Any) -> None:
        connection.send((kind, content))

    def on_progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
            tell(PROGRESS, share)
            reported = time.monotonic()

    _pass_on_events(tell)
    with suppress(EOFError, ConnectionError):
        while True:
            task, trouble = connection.recv_bytes(), None
            try:
                for run in runs_of(task):
                    tell(STARTED, None)
                    outcome = execute(run, on_progress)
                    sys.stdout.flush()  # what a scheduler printed, since this process is ended without warning
                    tell(OUTCOME, outcome)
            except FemtosimError as error:
                trouble = str(error)
            tell(ENDED, trouble)


def _die_with_parent() -> None:
    """Linux can end the process even while compiled code holds the interpreter; elsewhere a thread has to."""

    def watch() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(0)

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=watch, daemon=True).start()


def _pass_on_events(tell: Tell) -> None:
    from numba.core import event

    class Compiling(event.Listener):
        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(COMPILING, True)

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(COMPILING, False)

    class Logged(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(LOGGED, (record.levelno, record.getMessage()))

    event.register("numba:compiler_lock", Compiling())
    logger = logging.getLogger("femtosim")
    logger.addHandler(Logged())
    logger.setLevel(logging.INFO)
    logger.propagate = False
