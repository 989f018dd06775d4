"""How hot loops are compiled. Importing Numba takes a while, so kernel modules are imported where they are called."""

import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
from numba.extending import is_jitted

from simulator.coding.kernel_cache import SafeCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, *signature: Any) -> Function:
    """Compile `function` on its first call, and keep the machine code on disk.

    Numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    """
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    if not is_jitted(compiled):  # NUMBA_DISABLE_JIT is set
        return function
    compiled.femtosim_checksum = _checksum_of_imports(function)
    try:
        compiled._cache = SafeCache(function, compiled.femtosim_checksum)
    except RuntimeError:
        warnings.warn("no folder can hold compiled code, so every run compiles; set NUMBA_CACHE_DIR", stacklevel=1)
    if signature:
        compiled.compile(*signature)
        compiled.disable_compile()
    return cast(Function, compiled)


def typed_kernel(*argument_types: Any) -> Callable[[Function], Function]:
    """A kernel that is compiled once, on import, and not again for each constant or read-only array it is given."""
    return lambda function: kernel(function, argument_types)


def _checksum_of_imports(function: Callable[..., Any]) -> int:
    """Of the constants that `function`'s module has so far, and the kernels that it imports, with their own imports."""
    checksum = 0
    for name, value in function.__globals__.items():
        if is_jitted(value) and value.__module__ != function.__module__:
            source = Path(inspect.getfile(value.py_func)).read_bytes()
            checksum = crc32(f"{getattr(value, 'femtosim_checksum', '')}".encode() + source, checksum)
        elif isinstance(value, int | float):
            checksum = crc32(f"{name}={value}".encode(), checksum)
    return checksum
