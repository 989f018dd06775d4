"""Settings as plain values again: for `scenario.yaml`, and for the swept keys' columns."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import yaml

from simulator.scenario.choices import is_bare_number
from simulator.scenario.document import Text, guess_types, resolve_path
from simulator.scenario.editing import scheduler_step
from simulator.scenario.point import Cell
from simulator.scenario.schema import Settings
from simulator.scenario.sweep import Axis

PathWriter = Callable[[Path], str]


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def represent_text(self, text: Text) -> yaml.Node:
        """As it was typed: whether a scalar is quoted decides the type of an option that has no annotation."""
        if text.quoted:
            return self.represent_scalar("tag:yaml.org,2002:str", str(text), style="'")
        return self.represent_scalar(self.resolve(yaml.ScalarNode, str(text), (True, False)), str(text))


_Dumper.add_representer(Text, _Dumper.represent_text)


def to_yaml(content: Any) -> str:
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def relative_to(folder: Path) -> PathWriter:
    """Write paths so that they hold in a scenario file in `folder`."""

    def write(path: Path) -> str:
        try:
            return Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    return write


def dump(settings: Settings, write_path: PathWriter) -> dict[str, Any]:
    """Settings as they would be typed, with units."""
    plain = settings.model_dump(mode="json", context=write_path)
    for written, scheduler in zip(plain["schedulers"], settings.schedulers, strict=True):
        if scheduler.label != written["name"]:
            written["label"] = scheduler.label
    return plain


def cells(settings: Settings, swept: dict[Text, Any]) -> dict[str, Cell]:
    """The swept keys' values for the tables: numbers in base units, words, or `name(option=value)`."""
    if not swept:
        return {}
    plain = settings.model_dump(include={key.partition(".")[0] for key in swept}, context=lambda path: path.name)
    return {str(key): _as_cell(_as_given(_value_at(plain, key, typed), typed)) for key, typed in swept.items()}


def _value_at(plain: dict[str, Any], key: Text, typed: Any) -> Any:
    value: Any = plain
    steps: Sequence[str] = key.split(".")
    if steps[0] == "schedulers" and len(steps) > 1:
        index, steps = scheduler_step(plain["schedulers"], key)
        value = plain["schedulers"][index]
    for step in steps:
        options = {name.casefold(): item for name, item in value.items()} if isinstance(value, dict) else {}
        if step not in options:  # an option that this point's model lacks
            return guess_types(typed)
        value = options[step]
    return value


def _as_given(value: Any, typed: Any) -> Any:
    """A validated value without the defaults that validation added to it."""
    if isinstance(value, list) and isinstance(typed, list):
        return [_as_given(item, given) for item, given in zip(value, typed, strict=True)]
    if isinstance(value, list):
        return [_as_given(item, typed) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(typed, dict):
        kept = {key for key in value if key in ("name", "model") or key.casefold() in typed}
        return {key: _as_given(item, typed.get(key.casefold())) for key, item in value.items() if key in kept}
    name, *options = value.values()
    return options[0] if is_bare_number(typed) else name


def _as_cell(value: Any) -> Cell:
    if isinstance(value, dict):
        options = dict(value)
        name = options.pop("name", None) or options.pop("model", "")
        listed = ", ".join(f"{key}={_as_cell(item)}" for key, item in options.items())
        return f"{name}({listed})" if name and listed else name or listed
    if isinstance(value, list | tuple):
        return " + ".join(str(_as_cell(item)) for item in value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, Cell) else str(value)


def as_typed(value: Any, inputs: Collection[Path], write_path: PathWriter) -> Any:
    """Part of a document as plain values, with the paths of `inputs` rewritten."""
    if isinstance(value, dict):
        return {str(key): as_typed(item, inputs, write_path) for key, item in value.items()}
    if isinstance(value, list):
        return [as_typed(item, inputs, write_path) for item in value]
    if isinstance(value, Text) and inputs and len(value) < 1000:
        file = re.sub(r":\w+$", "", value)
        if (path := resolve_path(Text.at(value.place, file))) in inputs:
            return write_path(path) + value.removeprefix(file)
    return getattr(value, "__name__", value)


def sweep_block(axes: Sequence[Axis]) -> dict[str, Any]:
    """The sweep as it was typed, but with its ranges listed."""
    block: dict[str, Any] = {}
    for number, axis in enumerate(axes):
        columns = {key: values for key, *values in zip(axis.keys, *axis.rows, strict=True)}
        block |= columns if len(columns) == 1 else {f"together-{number + 1}": columns}
    return block


def with_swept_models(common: Any, typed: Any) -> Any:
    """Where a model's name is swept, put back the typed model: its options hold only at the points that choose it."""
    if isinstance(common, list) and isinstance(typed, list) and len(common) == len(typed):
        return [with_swept_models(*pair) for pair in zip(common, typed, strict=True)]
    if not (isinstance(common, dict) and isinstance(typed, dict)):
        return common
    if typed.keys() & {"name", "model"} and not common.keys() & {"name", "model"}:
        return typed | common
    return {key: with_swept_models(value, typed.get(key)) for key, value in common.items()}


def common_part(first: Any, second: Any) -> Any:
    """What two points' dumped settings share. The rest was swept, or follows from what was."""
    if isinstance(first, dict) and isinstance(second, dict):
        shared = {key: common_part(first[key], second[key]) for key in first if key in second}
        return {key: value for key, value in shared.items() if value not in (None, {})}
    if first == second:
        return first
    alike = isinstance(first, list) and isinstance(second, list) and len(first) == len(second)
    if alike and all(isinstance(item, dict) for item in first + second):
        return [common_part(a, b) for a, b in zip(first, second, strict=True)]
    return None
