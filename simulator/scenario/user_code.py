"""Users' own functions: read from their files, carried to workers as source, and named when they fail."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from simulator.errors import FemtosimError, SimulationError, suggestion


@dataclass(frozen=True)
class UserFunction:
    """A function in a user's file. It holds the file's content, so a worker needs no access to the file."""

    path: Path
    source: bytes
    name: str

    @classmethod
    def read(cls, path: Path, name: str) -> "UserFunction":
        """Raises ValueError, with the reason, if the file does not give such a function."""
        try:
            function = cls(path, path.read_bytes(), name)
        except OSError as error:
            raise ValueError(f"{path} cannot be read: {error.strerror}") from None
        try:
            names = vars(_module(path, function.source))
        except (Exception, SystemExit) as error:
            raise ValueError(f"loading it raised {describe(error, str(path))}") from None
        if not callable(names.get(name)):
            known = [key for key, value in names.items() if getattr(value, "__module__", None) == names["__name__"]]
            raise ValueError(f"{path.name} has no function {name}; {suggestion(name, known)}")
        return function

    def load(self) -> Callable[..., Any]:
        return getattr(_module(self.path, self.source), self.name)


@lru_cache(maxsize=64)
def _module(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"femtosim_user_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look their module up there
    exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    return module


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

    def guarded_call(*arguments: Any) -> Any:
        try:
            result = call(*arguments)
        except (Exception, SystemExit) as error:
            raise failure(error) from error
        return guarded_steps(result) if isinstance(result, Iterator) else result

    return guarded_call
