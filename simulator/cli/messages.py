"""Standard error: warnings, errors with their exit status, and the progress bar."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from simulator.cli.signals import INTERRUPTED, stopping_promptly
from simulator.errors import FemtosimError, InputError


def say(message: object) -> None:
    print(message, file=sys.stderr)


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"{'warning' if record.levelno > logging.INFO else 'note'}: {record.getMessage()}")


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """Exit with status 2 for bad input and 1 for any other failure, without a traceback."""
    logger, handler = logging.getLogger("femtosim"), _Remarks()
    logger.addHandler(handler)
    level = logger.level
    logger.setLevel(logging.INFO)
    try:
        yield
    except FemtosimError as error:
        say(error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say("out of memory; try fewer clients, files or jobs")
        sys.exit(1)
    except OSError as error:
        say(f"{error.filename or 'error'}: {error.strerror or error}")
        sys.exit(1)
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, int], object]]:
    """A bar on a terminal; in a log file, a line now and then."""
    from simulator.study.progress import terminal_bar

    try:
        with stopping_promptly(), terminal_bar(title) as update:
            yield update
    except KeyboardInterrupt:
        raise FemtosimError(INTERRUPTED) from None
