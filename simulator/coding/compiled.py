"""How hot loops are compiled. Importing Numba takes a while, so kernel modules are imported where they are called.

A kernel's annotations are its one signature. An array whose type starts with `Read` may be read-only.
"""

import inspect
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints
from zlib import crc32

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted
from numba.types import Array, NamedUniTuple, Tuple, boolean, float64, int64, uint8

from simulator.coding.kernel_cache import SafeCache

Function = TypeVar("Function", bound=Callable[..., Any])

Ints = Annotated[np.ndarray, Array(int64, 1, "C")]
IntRows = Annotated[np.ndarray, Array(int64, 2, "C")]
Floats = Annotated[np.ndarray, Array(float64, 1, "C")]
FloatRows = Annotated[np.ndarray, Array(float64, 2, "C")]
ReadInts = Annotated[np.ndarray, Array(int64, 1, "C", readonly=True)]
ReadIntRows = Annotated[np.ndarray, Array(int64, 2, "C", readonly=True)]
ReadFloats = Annotated[np.ndarray, Array(float64, 1, "C", readonly=True)]
ReadFloatRows = Annotated[np.ndarray, Array(float64, 2, "C", readonly=True)]
ReadBools = Annotated[np.ndarray, Array(boolean, 1, "C", readonly=True)]
ReadBoolRows = Annotated[np.ndarray, Array(boolean, 2, "C", readonly=True)]
ReadByteRows = Annotated[np.ndarray, Array(uint8, 2, "C", readonly=True)]

READY: list[Callable[..., Any]] = []
"""The kernels that this process has compiled, or loaded from disk."""


def kernel(function: Function, is_inner: bool = False) -> Function:
    """Compile `function` when it is first needed, and keep the machine code on disk.

    Numba keeps it beside the source or, for a read-only install, in the user's cache folder.
    """
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, no_cpython_wrapper=is_inner)(function)
    if not is_jitted(compiled):  # NUMBA_DISABLE_JIT is set. Words are to wrap around, as they do when compiled.
        return np.errstate(over="ignore")(function)
    compiled.femtosim_checksum = _checksum_of_imports(function)
    try:
        compiled._cache = SafeCache(function, compiled.femtosim_checksum)
    except RuntimeError:
        warnings.warn("no folder can hold compiled code, so every run compiles; set NUMBA_CACHE_DIR", stacklevel=1)

    def compile_once(_: object) -> Any:
        """Compile the annotated signature only. Numba would add one for each constant or read-only array given."""
        hints, names = get_type_hints(function, include_extras=True), inspect.getfullargspec(function).args
        with global_compiler_lock:
            if not compiled.overloads:
                type(compiled).compile(compiled, tuple(_type(hints[name]) for name in names))
                compiled.disable_compile()
                READY.append(function)
        return compiled

    compiled.compile = compile_once
    if is_inner:  # a call from Python then raises a TypeError, where it would crash
        compiled._insert = lambda *_: None
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels can call. It compiles much sooner."""
    return kernel(function, is_inner=True)


@cache
def compile_now(*modules: ModuleType) -> None:
    """Compile or load these modules' kernels, ahead of a time limit."""
    for each in (each for module in modules for each in vars(module).values() if is_jitted(each)):
        if not each.targetoptions["no_cpython_wrapper"]:
            each.compile(())


def _type(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):  # a named tuple of arrays
        return NamedUniTuple(int64[::1], len(annotation._fields), annotation)
    if get_origin(annotation) is tuple:
        return Tuple([_type(each) for each in get_args(annotation)])
    return {int: int64, float: float64, bool: boolean}.get(annotation) or annotation.__metadata__[0]


def _checksum_of_imports(function: Callable[..., Any]) -> int:
    """A checksum of what Numba does not watch: the module's constants, and the source of the kernels it imports."""
    checksum = 0
    for name, value in function.__globals__.items():
        if is_jitted(value) and value.__module__ != function.__module__:
            source = Path(inspect.getfile(value.py_func)).read_bytes()
            checksum = crc32(f"{getattr(value, 'femtosim_checksum', '')}".encode() + source, checksum)
        elif isinstance(value, int | float):
            checksum = crc32(f"{name}={value}".encode(), checksum)
    return checksum
