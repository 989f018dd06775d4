"""A document: dicts and lists of `Text`, each piece of which remembers where it was typed.

Scalars stay text until the schema says what they are. That keeps `no` and `010` usable as names, and lets an error
name its line even after files have been merged and overridden.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

ON, OFF = ("true", "on", "yes"), ("none", "false", "off", "no", "unlimited")
"""The words that switch a model on with its defaults, and that switch a model or a limit off."""


class Place(NamedTuple):
    """Where something was typed, and the folder that its paths are relative to."""

    source: str
    folder: Path
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


class Text(str):
    """A key or a scalar. `replaces` is the model's name that this one has overridden, if any."""

    __slots__ = ("place", "quoted", "replaces")
    place: Place
    quoted: bool
    replaces: str | None

    @classmethod
    def at(cls, place: Place, value: str, quoted: bool = False) -> "Text":
        text = cls(value)
        text.place, text.quoted, text.replaces = place, quoted, None
        return text


def from_python(value: Any, place: Place) -> Any:
    """Settings given in Python, as a document. Numbers and functions stay as they are."""
    if isinstance(value, Mapping):
        return {Text.at(place, str(key).casefold()): from_python(item, place) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [from_python(item, place) for item in value]
    if isinstance(value, str | Path) and not isinstance(value, Text):
        return Text.at(place, str(value), quoted=True)
    return value.item() if isinstance(value, np.generic) else value


def guess_types(value: Any) -> Any:
    """A document as plain values, where no schema gives the types: numbers, true and false, and otherwise text."""
    if isinstance(value, dict):
        return {str(key): guess_types(item) for key, item in value.items()}
    if isinstance(value, list):
        return [guess_types(item) for item in value]
    if not isinstance(value, Text):
        return value
    if not value.quoted:
        if re.fullmatch(r"[-+]?(0|[1-9]\d{0,50}(_\d+)*)", value):
            return int(value)
        if re.fullmatch(r"[-+]?(\d+\.\d*|\.\d+|\d+(?=[eE]))([eE][-+]?\d+)?", value):
            return float(value)
        if value.casefold() in ("true", "false"):
            return value.casefold() == "true"
    return str(value)


def resolve_path(text: str) -> Path:
    """A typed path, relative to the file that it was typed in."""
    folder = text.place.folder if isinstance(text, Text) else Path()
    return (folder / Path(text.replace("\\", "/")).expanduser()).resolve()
