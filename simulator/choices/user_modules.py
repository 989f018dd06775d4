"""Running a user's files from a copy of their source, under names that child processes can import too."""

import builtins
import hashlib
import importlib
import sys
import tempfile
from contextlib import suppress
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from simulator.choices.imports import PREFIX, imported_names, noticing

Sources = tuple[tuple[Path, bytes], ...]

_STAND_IN = """\
import sys
from pathlib import Path
from simulator.choices.user_modules import program
sys.modules[__name__] = program(tuple((Path(path), source) for path, source in {sources!r})).module({stem!r})
"""


class Program:
    """A file and its neighbours, which are imported from their sources here, never from the disk."""

    def __init__(self, sources: Sources) -> None:
        self.sources, self.prefix = sources, PREFIX + hashlib.sha256(repr(sources).encode()).hexdigest()[:16]
        self.files, self.modules = {path.stem: (path, source) for path, source in sources}, dict[str, ModuleType]()
        self.main = sources[0][0].stem
        self.imports = sorted({name for _, source in sources for name in imported_names(source)})

    def module(self, stem: str) -> ModuleType:
        if stem not in self.modules:
            path, source = self.files[stem]
            self.modules[stem] = module = ModuleType(f"{self.prefix}_{list(self.files).index(stem)}")
            sys.modules[module.__name__] = module  # dataclasses and pickle look their module up there
            vars(module).update(__file__=str(path), __builtins__=vars(builtins) | {"__import__": self._import})
            self._leave_stand_in(module.__name__, stem)
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        return self.modules[stem]

    def _import(self, name: str, *arguments: Any, **options: Any) -> ModuleType:
        if name in self.files and name != self.main:  # a file called numpy.py still means the package by that name
            return self.module(name)
        return builtins.__import__(name, *arguments, **options)

    def _leave_stand_in(self, name: str, stem: str) -> None:
        """multiprocessing sends a function by its module's name, and gives its children this process's `sys.path`."""
        if not PathFinder.find_spec(name):
            with suppress(OSError):
                sources = [(str(path), source) for path, source in self.sources]
                Path(_folder().name, f"{name}.py").write_text(_STAND_IN.format(sources=sources, stem=stem), "utf-8")
                sys.path += [_folder().name] if _folder().name not in sys.path else []
                importlib.invalidate_caches()


@cache
def _folder() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory(prefix="femtosim-", ignore_cleanup_errors=True)


@lru_cache(maxsize=64)
def program(sources: Sources) -> Program:
    """Run the first of these files. Any code that Numba caches for it is tied to the files that it imports."""
    made = Program(sources)
    if not any(name.partition(".")[0] == "numba" for name in made.imports):
        with noticing(made.imports):
            made.module(made.main)
        return made
    from simulator.coding.kernel_cache import SafeCache, caching_safely

    with noticing(made.imports) as used, caching_safely(made.prefix):
        made.module(made.main)
    for value in [value for module in made.modules.values() for value in vars(module).values()] if used else ():
        if isinstance(getattr(value, "_cache", None), SafeCache) and value.__module__.startswith(made.prefix):
            value._cache = SafeCache(value.py_func, (made.prefix, sorted(used.items())))  # it may call into those
    return made
