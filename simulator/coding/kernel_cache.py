"""Numba's cache of compiled code, made safe: whatever is wrong with its files costs a recompile, and nothing else."""

import logging
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from zlib import crc32

import numba
from numba.core import caching, dispatcher, serialize

_SUBJECTS = {
    "greedy.gvs_kernels": "the paper's schedulers",
    "helpers.kernels": "the choice of helpers",
    "search.channels_kernels": "tabu search",
    "search.airtime_kernels": "tabu search on airtime",
    "exact.groups_kernels": "the exact schedulers",
    "waiting.annealing_kernels": "patient",
    "waiting.queue_kernels": "quickest",
    "coding.kernels": "the rules of coding",
}
"""What a module's kernels are for, until that has been announced. The other modules compile in a moment."""


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba writes an index and then the code. If the second write fails, the index points to older code.

    So the code carries a label of what it was compiled from, and a checksum.
    """

    def _label(self, key: Any) -> str:
        return repr((numba.__version__, self._source_stamp, key))

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps(data)
        super().save(key, (self._label(key), crc32(content), content))

    def load(self, key: Any) -> Any:
        label, checksum, content = super().load(key) or (None, None, b"")
        return pickle.loads(content) if (label, checksum) == (self._label(key), crc32(content)) else None


class SafeCache(caching.FunctionCache):
    """`depends_on` stands for the code in other files that the function calls, which Numba does not watch."""

    def __init__(self, function: Callable[..., Any], depends_on: object) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), depends_on
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:
            compiled = None
            with suppress(OSError):
                self.flush()
        module = ".".join(self._py_func.__module__.split(".")[-2:])
        is_part_of_another = len(context.typing_context.callstack) > 0
        if compiled is None and not is_part_of_another and (subject := _SUBJECTS.pop(module, None)):
            logging.getLogger("femtosim").info(f"compiling {subject}, which takes a few seconds and is done only once")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


@contextmanager
def caching_safely(module_prefix: str) -> Iterator[None]:
    """Give this cache to the `@njit(cache=True)` functions in a user's modules, whose names follow their source."""

    def make(function: Callable[..., Any]) -> Any:
        if not function.__module__.startswith(module_prefix):
            return usual(function)
        try:
            return SafeCache(function, module_prefix)
        except (RuntimeError, OSError):  # a cluster's worker has the source, but not the file
            return caching.NullCache()

    usual, dispatcher.FunctionCache = dispatcher.FunctionCache, make  # type: ignore[attr-defined]
    try:
        yield
    finally:
        dispatcher.FunctionCache = usual  # type: ignore[attr-defined]
