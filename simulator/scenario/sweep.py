"""The `sweep:` block: axes of values, each for one key or for several keys that move together."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from simulator.documents.text import Text, from_python, is_word, overlaps
from simulator.errors import InputError, suggestion
from simulator.quantities import FREQUENCY, GAIN, LENGTH, POWER, RATE, SIZE, TIME, split_quantity

MAX_POINTS = 10_000
_FIXED = ("name", "description", "extends", "sweep", "measures", "headline")


@dataclass(frozen=True)
class Axis:
    """Keys, and a row of their values for each step along the axis."""

    keys: tuple[Text, ...]
    rows: tuple[tuple[Any, ...], ...]

    @classmethod
    def of(cls, columns: dict[Text, list[Any]]) -> "Axis":
        return cls(tuple(columns), tuple(zip(*columns.values(), strict=True)))

    def columns(self) -> dict[Text, list[Any]]:
        return {key: values for key, *values in zip(self.keys, *self.rows, strict=True)}


def sweep_block(axes: Sequence[Axis]) -> dict[Text, Any]:
    """The block that reads back as these axes."""
    block: dict[Text, Any] = {}
    for number, axis in enumerate(axes, 1):
        group = Text.at(axis.keys[0].place, f"together-{number}")
        block |= axis.columns() if len(axis.keys) == 1 else {group: axis.columns()}
    return block


def read_sweep(key: Text, block: Any, problems: list[str]) -> list[Axis]:
    """The axes that could be read; what is wrong with the others is added to `problems`."""
    if is_word(block, "none"):
        return []
    if not isinstance(block, dict):
        problems.append(f"{key.place}: sweep takes keys with lists of values, such as clients.count: [50, 150]")
        return []
    axes: list[Axis] = []
    for name, values in _dotted(block).items():
        try:
            group = values if _is_group(name) else {name: values}
            axes.append(_axis(name, group, [swept for axis in axes for swept in axis.keys]))
        except InputError as error:
            problems += error.problems
    if (points := math.prod(len(axis.rows) for axis in axes)) > MAX_POINTS:
        problems.append(f"{key.place}: sweep has {points:,} points, but the limit is {MAX_POINTS:,}")
        return []
    return axes


def _is_group(key: str) -> bool:
    """Keys that move together stand under `together`; a further group, under `together-2` or any such name."""
    return key.startswith("together")


def _dotted(block: dict[Text, Any], prefix: str = "") -> dict[Text, Any]:
    """Keys typed in nested form, as dotted keys."""
    flat: dict[Text, Any] = {}
    for key, value in block.items():
        nested = isinstance(value, dict) and value and not _is_group(key) and not value.keys() & {"from", "to"}
        entries = _dotted(value, f"{prefix}{key}.") if nested else {Text.at(key.place, prefix + key): value}
        if twice := entries.keys() & flat.keys():
            raise InputError(f"{key.place}: sweep has the key {twice.pop()} twice")
        flat |= entries
    return flat


def _axis(name: Text, group: Any, swept: list[Text]) -> Axis:
    if not isinstance(group, dict) or not group:
        raise InputError(f"{name.place}: sweep.{name} takes keys with equally long lists of values")
    columns = {key: _values(key, values) for key, values in _dotted(group).items()}
    for key in columns:
        if key.partition(".")[0] in _FIXED or key in ("find", "find.most", "find.least"):
            raise InputError(f"{key.place}: {key} cannot be swept")
        for other in swept:
            if overlaps(key, other):
                raise InputError(f"{key.place}: sweep.{key} overlaps sweep.{other}; sweep each key once")
        swept.append(key)
    if len({len(values) for values in columns.values()}) > 1:
        lengths = ", ".join(f"{key} has {len(values)}" for key, values in columns.items())
        raise InputError(f"{name.place}: keys that move together need equally many values, but {lengths}")
    return Axis.of(columns)


def _values(key: Text, values: Any) -> list[Any]:
    values = from_python(values.tolist(), key.place) if isinstance(values, np.ndarray) else values
    if isinstance(values, list) and values:
        return values
    try:
        if isinstance(values, dict):
            return [Text.at(key.place, value) for value in _range(values)]
        raise ValueError("it needs a list of values, or a range such as {from: 50, to: 150, step: 25}")
    except ValueError as error:
        raise InputError(f"{key.place}: sweep.{key}: {error}") from None


def _range(bounds: dict[Text, Any]) -> list[str]:
    """From `from` up or down as far as `to`, adding `step` or multiplying by `factor`. Decimals stay exact."""
    known = ("from", "to", "step", "factor")
    for key in bounds:
        if key not in known:
            raise ValueError(f"{key} is not a key of a range; {suggestion(key, known)}")
    if not {"from", "to"} <= bounds.keys() or {"step", "factor"} <= bounds.keys():
        raise ValueError("a range takes from, to, and either step or factor")
    parts = {str(key): split_quantity(value) for key, value in bounds.items()}
    parts |= _in_one_unit({key: part for key, part in parts.items() if key != "factor"})
    (value, unit), last = parts["from"], parts["to"][0]
    if unit and len(parts) == 2:
        raise ValueError("give from, to and step all in the same unit")
    if len(parts) == 2 and (value != int(value) or last != int(last)):
        raise ValueError("a range needs a step, unless it counts whole numbers")
    step = parts.get("step", (Decimal(1),))[0]
    advance: Callable[[Decimal], Decimal] = parts["factor"][0].__mul__ if "factor" in parts else step.__add__
    if value != last and ((advance(value) - value) * (last - value) <= 0 or parts.get("factor", (1,))[0] <= 0):
        raise ValueError(f"the range never gets from {value} to {last}")
    low, high = sorted((value, last))
    values: list[str] = []
    while low <= value <= high and not (values and low == high):
        if len(values) == MAX_POINTS:
            raise ValueError(f"the range has more values than the limit of {MAX_POINTS:,} sweep points")
        values.append(f"{value:f} {unit}".strip())
        value = advance(value)
    return values


def _in_one_unit(parts: dict[str, tuple[Decimal, str]]) -> dict[str, tuple[Decimal, str]]:
    """Unlike units of one kind become its base unit. A step between powers is then in dB."""
    if len({unit for _, unit in parts.values()}) == 1:
        return parts
    if all(unit or not number for number, unit in parts.values()):  # only 0 is the same in any unit
        for kind in (LENGTH, TIME, SIZE, RATE, FREQUENCY, GAIN, POWER):
            kinds = {key: GAIN if (key, kind) == ("step", POWER) else kind for key in parts}
            with suppress(ValueError):
                values = {key: kinds[key].parse(f"{number} {unit}") for key, (number, unit) in parts.items()}
                if kind is not POWER or ("step" in parts and all(unit for _, unit in parts.values())):
                    return {key: (Decimal(repr(value)).normalize(), kind.base) for key, value in values.items()}
    raise ValueError("give from, to and step all in the same unit")
