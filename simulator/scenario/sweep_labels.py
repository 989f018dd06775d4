"""How swept keys and their values stand in the result tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from simulator.choices.choice import is_bare_number
from simulator.choices.options import PathWriter
from simulator.documents.text import Document, Text, guess_types, typed_path
from simulator.quantities import split_quantity
from simulator.scenario.point import SweptValue
from simulator.scenario.schema import Settings
from simulator.scenario.sweep import Axis


def column_name(key: str) -> str:
    """The key itself, unless a table has another column of that name."""
    return {"requests": "requests.model", "clients": "clients.settings"}.get(key, str(key))


def unit_of_times(key: str, typed: Sequence[Any]) -> str | None:
    """The unit of a key that counts epochs, if some of its values are times; otherwise None. Zero fits both."""
    if key not in ("epochs", "warmup") and not key.endswith(("requests.patience", ".refresh", ".half_life")):
        return None
    quantities = [split_quantity(value) for value in typed if str(value).casefold() not in ("auto", "none")]
    if not any(unit for _, unit in quantities):
        return None
    return "s" if all(unit or not number for number, unit in quantities) else "s or epochs, as given"


def short_paths(axes: Sequence[Axis]) -> PathWriter:
    """Write a file's name, with as many of its folders as tell it from the other files in the sweep."""
    paths = {typed_path(text)[0] for axis in axes for text in _texts(axis.rows) if "/" in text or "\\" in text}

    def write(path: Path) -> str:
        depth = 1
        while any(other != path and other.parts[-depth:] == path.parts[-depth:] for other in paths):
            depth += 1
        return "/".join(path.parts[-depth:])

    return write


def _texts(value: Any) -> Iterator[Text]:
    if isinstance(value, Text):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def validated(settings: Settings, swept: Document, write_path: PathWriter) -> list[Any]:
    """What validation made of each of these keys' typed values. The keys name schedulers by position."""
    plain = settings.model_dump(include={key.partition(".")[0] for key in swept}, context=write_path)
    return [_as_given(_value_at(plain, key, typed), typed) for key, typed in swept.items()]


def _value_at(value: Any, key: str, typed: Any) -> Any:
    for step in ("requests.model" if key == "requests.name" else key).split("."):
        parts = dict(enumerate(value)) if isinstance(value, list) else value if isinstance(value, dict) else {}
        parts = {str(name).casefold(): part for name, part in parts.items()}
        if step not in parts:  # an option that this point's model lacks
            return guess_types(typed)
        value = parts[step]
    return value


def _as_given(value: Any, typed: Any) -> Any:
    """A validated value without the defaults that validation added to it."""
    if isinstance(value, list):
        items = typed if isinstance(typed, list) else [typed] * len(value)
        return [_as_given(item, given) for item, given in zip(value, items, strict=True)]
    if not isinstance(value, dict) or not value:
        return value
    if isinstance(typed, dict):
        kept = {key for key in value if key in ("name", "model") or str(key).casefold() in typed}
        return {key: _as_given(item, typed.get(str(key).casefold())) for key, item in value.items() if key in kept}
    if not value.keys() & {"name", "model"}:  # a group of keys that was switched on by a word
        return "true"
    name, *options = value.values()
    return options[0] if is_bare_number(typed) else name


def as_swept_value(value: Any) -> SweptValue:
    """A validated value as a number in base units, a word, or `name(option=value)`."""
    if isinstance(value, dict):
        options = dict(value)
        name = options.pop("name", None) or options.pop("model", "")
        listed = ", ".join(f"{key}={as_swept_value(item)}" for key, item in options.items())
        return f"{name}({listed})" if name and listed else name or listed
    if isinstance(value, list | tuple):
        return " + ".join(str(as_swept_value(item)) for item in value) or "none"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, SweptValue) else str(value)
