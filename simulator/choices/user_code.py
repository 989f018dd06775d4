"""Users' own functions: read from their files, carried to workers as source, and named when they fail."""

import faulthandler
import re
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from simulator.choices.imports import forget_edited, imported_names
from simulator.choices.user_modules import Sources, program
from simulator.documents.encoding import marked_encoding
from simulator.errors import FemtosimError, SimulationError, suggestion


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
        if forget_edited([name for _, source in function.sources for name in imported_names(source)]):
            program.cache_clear()
        was_reporting = faulthandler.is_enabled()
        try:
            if not was_reporting:  # should compiled code crash Python now, its last words name the file and line
                faulthandler.enable(2, all_threads=False)
            names = vars(function._module())
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise ValueError(f"loading it raised {describe(error, str(path))}") from None
        finally:
            if not was_reporting:
                faulthandler.disable()
        if not callable(names.get(name)):
            known = [key for key, value in names.items() if getattr(value, "__module__", None) == names["__name__"]]
            raise ValueError(f"{path.name} has no function {name}; {suggestion(name, known)}")
        return function

    def load(self) -> Callable[..., Any]:
        return getattr(self._module(), self.name)

    def _module(self) -> ModuleType:
        return program(self.sources).module(self.path.stem)


def _with_neighbours(path: Path) -> Sources:
    sources, waiting = {}, [path]
    while waiting:
        if (file := waiting.pop()) not in sources:
            sources[file] = _read_source(file)
            neighbours = (path.with_name(f"{name}.py") for name in imported_names(sources[file]))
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
        except (KeyboardInterrupt, GeneratorExit):
            raise
        except BaseException as error:
            raise failure(error) from error
        raise SimulationError(f"{title} stopped yielding before the last epoch")

    def guarded_call(*arguments: Any, **offered: Any) -> Any:
        try:
            result = call(*arguments, **offered)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # such as SystemExit, or asyncio's CancelledError
            raise failure(error) from error
        return guarded_steps(result) if isinstance(result, Iterator) else result

    return guarded_call
