"""The life of a local worker process: it executes the batches that it is sent, and tells its parent how they go."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from simulator.choices.user_code import describe
from simulator.errors import FemtosimError
from simulator.study.workers import family
from simulator.study.workers.imported import own_code
from simulator.study.workers.one_run import execute, runs_of

STARTED, PROGRESS, LOADED, LOGGED, OUTCOME, ENDED = range(6)
"""The kinds of message. Each comes with its content, which for LOADED is the seconds just spent on loading code."""

_SECONDS_BETWEEN_LOOKS = 0.1
_LOADERS = ("importlib", "numba.core", "simulator.choices.user_modules")


def serve(connection: Connection, group: int | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to deal with
    family.join(group)
    share, pid, telling = 0.0, os.getpid(), threading.RLock()

    def tell(kind: int, content: object = None) -> None:
        if os.getpid() == pid:  # and not a fork that the user's code made
            with telling:
                connection.send((kind, content))

    def on_progress(done: float) -> None:
        nonlocal share
        share = done

    def pass_on(record: logging.LogRecord) -> bool:
        tell(LOGGED, (record.levelno, record.getMessage()))
        return False  # the parent logs it

    def watch() -> None:
        """Report on the main thread for as long as the parent lives. Compiled code that hangs silences this thread."""
        parent, looked = multiprocessing.parent_process(), time.monotonic()
        with suppress(ConnectionError):
            while parent and parent.is_alive():
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                before, looked = looked, time.monotonic()
                if _is_loading():
                    tell(LOADED, looked - before)
                if share:
                    tell(PROGRESS, share)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    logger = logging.getLogger("femtosim")
    logger.setLevel(logging.INFO)
    logger.addFilter(pass_on)
    with suppress(EOFError, ConnectionError):
        while True:
            task, trouble = connection.recv_bytes(), None
            try:
                for run in runs_of(task):
                    # Users' files load before the clock starts, since a long call into C would silence `watch`.
                    for function in own_code(run.point, run.scheduler):
                        with suppress(BaseException):  # the run meets the error again, and names it
                            function.load()
                    tell(STARTED)
                    try:
                        outcome = execute(run, on_progress)
                    except KeyboardInterrupt as error:  # no signal raises it here
                        outcome = describe(error)
                    share = 0.0
                    sys.stdout.flush()  # what a scheduler printed, since this process is ended without warning
                    tell(OUTCOME, outcome)
            except FemtosimError as error:
                trouble = str(error)
            tell(ENDED, trouble)


def _is_loading() -> bool:
    """Whether the main thread is importing or compiling, which is no part of a run's time."""
    was_collecting = gc.isenabled()
    gc.disable()  # Python 3.11 can deadlock if it collects garbage while it lists the frames (CPython's gh-106883)
    stack = traceback.walk_stack(sys._current_frames()[threading.main_thread().ident or 0])
    if was_collecting:
        gc.enable()
    return any(str(frame.f_globals.get("__name__")).startswith(_LOADERS) for frame, _ in stack)
