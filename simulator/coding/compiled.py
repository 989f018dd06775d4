"""How hot loops are compiled. Importing Numba takes a while, so kernel modules are imported where they are called."""

import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, *signature: Any) -> Function:
    """Compile `function` on its first call, and keep the machine code on disk.

    Numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    """
    # Numba files the code under this name, and by itself notices only changes to the function's own file.
    function.__qualname__ += f"_{_imported_kernels_checksum(function):08x}"
    options = {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(*signature, cache=True, **options)(function))
    except RuntimeError:
        warnings.warn("no folder can hold compiled code, so every run compiles; set NUMBA_CACHE_DIR", stacklevel=1)
        return cast(Function, numba.njit(*signature, **options)(function))


def typed_kernel(*argument_types: Any) -> Callable[[Function], Function]:
    """A kernel that is compiled once, on import, and not again for each constant or read-only array it is given."""
    return lambda function: kernel(function, argument_types)


def _imported_kernels_checksum(function: Callable[..., Any]) -> int:
    """A checksum of the kernels that `function`'s module imports: their files and, by their names, their imports."""
    checksum = 0
    for value in function.__globals__.values():
        if is_jitted(value) and value.__module__ != function.__module__:
            source = Path(inspect.getfile(value.py_func)).read_bytes()
            checksum = crc32(value.py_func.__qualname__.encode() + source, checksum)
    return checksum
