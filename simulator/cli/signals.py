"""Ctrl-C and SIGTERM end a command within two seconds, whatever it is doing."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = "interrupted; finished runs are kept, and the same command does the rest"
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_GRACE = 1.2
"""The seconds that the program gets to stop by itself."""


@contextmanager
def stopping_promptly() -> Iterator[None]:
    """Python acts on a signal only between its own steps, and one step of a solver can take minutes.

    So a thread hears of the signal too, and ends the process if it has not stopped in time. Stored runs survive that.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    stopped = threading.Event()

    def watch() -> None:
        while heard := reader.recv(1):
            if heard[0] in _SIGNALS and not stopped.wait(_GRACE):
                _kill_children()
                show_cursor = "\033[?25h\n" * sys.stderr.isatty()
                print(show_cursor + INTERRUPTED, file=sys.__stderr__, flush=True)
                os._exit(1)

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    descriptor = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        stopped.set()
        signal.set_wakeup_fd(descriptor)
        signal.signal(signal.SIGTERM, handler)
        writer.close()
        watcher.join()
        reader.close()


def _kill_children() -> None:
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()


@contextmanager
def dying_at_once() -> Iterator[None]:
    """For a step that has nothing to save, and may run a user's compiled loop, which would keep any thread waiting."""
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if is_main else None
    try:
        yield
    finally:
        if is_main:
            signal.signal(signal.SIGINT, handler)
