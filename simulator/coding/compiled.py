"""How hot loops are compiled. Importing Numba takes a while, so kernel modules are imported where they are called."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code on disk.

    Numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    """
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        warnings.warn("no folder can hold compiled code, so every run compiles; set NUMBA_CACHE_DIR", stacklevel=1)
        return cast(Function, numba.njit(nogil=True)(function))
