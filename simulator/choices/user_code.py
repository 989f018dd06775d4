"""Users' own functions: read from their files, carried to workers as source, and named when they fail."""

import ast
import builtins
import hashlib
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from simulator.documents.encoding import marked_encoding
from simulator.errors import FemtosimError, SimulationError, suggestion

Sources = tuple[tuple[Path, bytes], ...]


@dataclass(frozen=True)
class UserFunction:
    """A function in a user's file. It holds the source, so a worker needs no access to the file.

    Attributes:
        sources: the file, and then the files beside it that it imports, each with its content.
    """

    sources: Sources
    name: str

    @property
    def path(self) -> Path:
        return self.sources[0][0]

    @classmethod
    def read(cls, path: Path, name: str) -> "UserFunction":
        """Raises ValueError, with the reason, if the file does not give such a function."""
        try:
            function = cls(_with_neighbours(path), name)
        except OSError as error:
            raise ValueError(f"{error.filename} cannot be read: {error.strerror}") from None
        try:
            names = vars(_module(function.sources))
        except (Exception, SystemExit) as error:
            raise ValueError(f"loading it raised {describe(error, str(path))}") from None
        if not callable(names.get(name)):
            known = [key for key, value in names.items() if getattr(value, "__module__", None) == names["__name__"]]
            raise ValueError(f"{path.name} has no function {name}; {suggestion(name, known)}")
        return function

    def load(self) -> Callable[..., Any]:
        return getattr(_module(self.sources), self.name)


def _with_neighbours(path: Path) -> Sources:
    sources, waiting = {}, [path]
    while waiting:
        if (file := waiting.pop()) not in sources:
            sources[file] = _read_source(file)
            neighbours = (path.with_name(f"{name}.py") for name in _imported_names(sources[file]))
            waiting += filter(Path.is_file, neighbours)
    return tuple(sources.items())


def _read_source(path: Path) -> bytes:
    """Python cannot compile UTF-16, which is what PowerShell's `>` writes, so that is turned into UTF-8."""
    source = path.read_bytes()
    if (encoding := marked_encoding(source)) in (None, "utf-8-sig"):
        return source
    try:
        text = source.decode(encoding or "utf-8")
    except UnicodeError:
        raise ValueError(f"{path.name} is not whole {encoding} text; save it as UTF-8") from None
    # A coding line, which only the first two can be, no longer holds.
    return re.sub(r"\A((?:.*\n)??[ \t]*#.*?coding[:=][ \t]*)[-\w.]+", r"\1utf-8", text).encode()


@lru_cache(maxsize=64)
def _imported_names(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # reported when the file is run
        return []
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return sorted(names | {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module})


@lru_cache(maxsize=64)
def _module(sources: Sources) -> ModuleType:
    """Run the first file. Its neighbours are imported from their sources here, never from the disk."""
    prefix = f"femtosim_user_{hashlib.sha256(repr(sources).encode()).hexdigest()[:16]}"
    files, modules = {path.stem: (path, source) for path, source in sources}, dict[str, ModuleType]()

    main = sources[0][0].stem  # a file called numpy.py or simulator.py still means the package by that name

    def import_module(name: str, *arguments: Any, **options: Any) -> ModuleType:
        return run(name) if name in files and name != main else builtins.__import__(name, *arguments, **options)

    def run(name: str) -> ModuleType:
        if name not in modules:
            (path, source), modules[name] = files[name], ModuleType(f"{prefix}_{len(modules)}")
            sys.modules[modules[name].__name__] = modules[name]  # dataclasses and pickle look their module up there
            vars(modules[name]).update(__file__=str(path), __builtins__=vars(builtins) | {"__import__": import_module})
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(modules[name]))
        return modules[name]

    if not any(name.partition(".")[0] == "numba" for _, source in sources for name in _imported_names(source)):
        return run(main)
    from simulator.coding.kernel_cache import caching_safely

    with caching_safely(prefix):
        return run(main)


def describe(error: BaseException, filename: str | None = None) -> str:
    """An exception on one line, with the last line that ran in `filename` (by default, in any file)."""
    while type(error.__cause__) is type(error):  # SimPy raises a copy of what a process raised
        error = error.__cause__ or error
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if filename in (None, frame.filename)]
    place = f" ({Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def guarded(call: Callable[..., Any], title: str, filename: str | None) -> Callable[..., Any]:
    """`call`, raising a SimulationError that starts with `title` if it, or the generator it returns, fails."""

    def failure(error: BaseException) -> SimulationError:
        cause = f"failed: {error}" if isinstance(error, FemtosimError) else f"raised {describe(error, filename)}"
        return SimulationError(f"{title} {cause}")

    def guarded_steps(steps: Iterator[Any]) -> Iterator[Any]:
        try:
            yield from steps
        except Exception as error:
            raise failure(error) from error
        raise SimulationError(f"{title} stopped yielding before the last epoch")

    def guarded_call(*arguments: Any, **offered: Any) -> Any:
        try:
            result = call(*arguments, **offered)
        except (Exception, SystemExit) as error:
            raise failure(error) from error
        return guarded_steps(result) if isinstance(result, Iterator) else result

    return guarded_call
