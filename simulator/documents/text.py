"""A document: dicts and lists of `Text`, each piece of which remembers where it was typed.

Scalars stay text until the schema says what they are. That keeps `no` and `010` usable as names, and lets an error
name its line even after files have been merged and overridden.
"""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_SPELLINGS = {"true": ("true", "on", "yes"), "none": ("none", "false", "off", "no", "unlimited")}
_SPELLINGS["unlimited"] = _SPELLINGS["none"]


class Place(NamedTuple):
    """Where something was typed, and the folder that its paths are relative to."""

    source: str
    folder: Path
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


class Text(str):
    """A key or a scalar. A key is in lower case, and `given` is what it was before."""

    __slots__ = ("given", "place", "quoted")
    place: Place
    quoted: bool
    given: Any

    @classmethod
    def at(cls, place: Place, value: str, quoted: bool = False) -> "Text":
        text = cls(value)
        text.place, text.quoted = place, quoted
        return text

    @classmethod
    def key(cls, place: Place, given: Any) -> "Text":
        text = cls.at(place, str(given).casefold(), getattr(given, "quoted", False))
        text.given = given
        return text


Document = dict[Text, Any]


def overlaps(key: str, other: str) -> bool:
    """Whether two dotted keys are the same, or one lies under the other."""
    return f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.")


def is_word(value: Any, word: str) -> bool:
    """Whether a value is a word such as `auto`, in any case. `none` and `true` have other spellings too."""
    spellings = _SPELLINGS.get(word, (word,))
    return isinstance(value, str | bool | None) and str(value).casefold() in spellings


def from_python(value: Any, place: Place) -> Any:
    """Settings given in Python, as a document. Numbers, arrays and functions stay as they are."""
    if isinstance(value, Mapping):
        return {Text.key(place, key): from_python(item, place) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [from_python(item, place) for item in value]
    if isinstance(value, str | Path) and not isinstance(value, Text):
        return Text.at(place, str(value), quoted=True)
    return value.item() if isinstance(value, np.generic) else value


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of part of a document, with `change` applied to each key and scalar."""
    if isinstance(value, dict):
        return {change(key): mapped(item, change) for key, item in value.items()}
    return [mapped(item, change) for item in value] if isinstance(value, list) else change(value)


def as_typed(value: Any) -> Any:
    """Part of a document with Python's numbers and truth values as text, which is how they come from a file."""
    return mapped(value, lambda each: str(each).lower() if isinstance(each, int | float) else each)


def with_given_keys(value: Any) -> Any:
    """Part of a document with its keys as they were given: inside an option's value, they are the user's data."""
    return mapped(value, lambda each: getattr(each, "given", each) if isinstance(each, Text) else each)


def guess_types(value: Any) -> Any:
    """A document as plain values, where no schema gives the types: numbers, true and false, and otherwise text."""
    return mapped(value, _guess_type)


def _guess_type(value: Any) -> Any:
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


def resolve_path(text: str, place: Place | None = None) -> Path:
    """A typed path, relative to the file that it was typed in."""
    place = text.place if isinstance(text, Text) else place
    path = os.path.expanduser(text.replace("\\", "/").replace("\0", ""))  # noqa: PTH111 - Path's own can raise
    return ((place.folder if place else Path()) / path).resolve()


def typed_path(text: Text) -> tuple[Path, str]:
    """The file that `data.csv` or `mine.py:function` would name, and the `:function` that follows it."""
    file = re.sub(r":\w+$", "", text)
    return resolve_path(file, text.place), text.removeprefix(file)
