"""The options that traces, positions and tracks share, in groups. None leaves the matter to the file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Any, Literal, TypeVar

from simulator.errors import InputError
from simulator.quantities import Count

System = Literal["metres", "feet", "web-mercator", "lat-lon", "lon-lat"]
Read = TypeVar("Read")


@dataclass(frozen=True, kw_only=True)
class Form:
    """Which file it is, and how it is written."""

    path: Path
    decimal: Literal["point", "comma"] | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_lines: Count = 0
    encoding: str | None = None
    quotes: bool | None = None
    comment: str | None = None
    member: str | None = None
    sheet: str | None = None
    skip_empty: bool = False

    def at(self, line: int, noun: str = "line") -> str:
        """A place in the file, as messages start. Line 0 is the file as a whole."""
        return (
            str(self.path) if not line else f"{self.path}:{line}" if noun == "line" else f"{self.path}, {noun} {line}"
        )

    def error(self, problem: str, line: int = 0, noun: str = "line") -> InputError:
        return InputError(f"{self.at(line, noun)}: {problem}")


@dataclass(frozen=True, kw_only=True)
class Clock:
    """Which column holds the time, and how it is written."""

    time: str | None = None
    time_unit: Literal["ns", "us", "ms", "s", "min", "h", "d"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


@dataclass(frozen=True, kw_only=True)
class Axes:
    """Which columns hold the position, and in which system."""

    x: str | None = None
    y: str | None = None
    latitude: str | None = None
    longitude: str | None = None
    point: str | None = None
    coordinates: System | None = None

    @property
    def columns(self) -> dict[str, str | None]:
        return {option: column for option, column in vars(self).items() if option != "coordinates"}


def with_options(read: Callable[..., Read]) -> Callable[..., Read]:
    """Makes a reader take each field of its positional parameters, which are such groups, as an option of its own."""
    parameters = signature(read).parameters.values()
    groups = {p.annotation: signature(p.annotation).parameters for p in parameters if p.kind is not p.KEYWORD_ONLY}

    @wraps(read)
    def reader(**options: Any) -> Read:
        given = [group(**{key: options.pop(key) for key in keys if key in options}) for group, keys in groups.items()]
        return read(*given, **options)

    own = [p for p in parameters if p.kind is p.KEYWORD_ONLY]
    offered = own + [p for keys in reversed(groups.values()) for p in keys.values()]
    reader.__signature__ = Signature(sorted(offered, key=lambda p: p.name != "path"))  # type: ignore[attr-defined]
    return reader
