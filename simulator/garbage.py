"""Python's garbage collector, at a pace that suits work with many objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def rarer_garbage_collection() -> Iterator[None]:
    """An epoch's events, or a sweep's points, outlive the usual threshold, and scanning them can take half the time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000 if usual[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
