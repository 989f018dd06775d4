"""A scenario as YAML again, with its defaults filled in."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from simulator.choices.options import PathWriter
from simulator.documents.text import Document, Text, overlaps, typed_path
from simulator.scenario.point import Point
from simulator.scenario.schema import Settings, sections
from simulator.scenario.sweep import Axis, sweep_block


def relative_to(folder: Path) -> PathWriter:
    """Write paths so that they hold in a scenario file in `folder`."""

    def write(path: Path) -> str:
        try:
            return Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    return write


def filled_in(points: Sequence[Point], document: Document, axes: Sequence[Axis], folder: Path) -> dict[str, Any]:
    """The values that all points share. What a sweep reaches into stays as typed, since its values merge onto it."""
    write_path, inputs = relative_to(folder), points[0].checksums
    shared = first = _by_setting(_dump(points[0].settings, write_path))
    for point in points[1:]:
        others = _by_setting(_dump(point.settings, write_path))
        shared = {key: value for key, value in shared.items() if others[key] == value}
    typed = _by_setting({key: value for key, value in document.items() if key != "sweep"})
    swept = [key for axis in axes for key in axis.keys]

    content: dict[str, Any] = {}
    for key in first:
        reached = any(overlaps(key, other) for other in swept)
        if key in (source := typed if reached or key not in shared else shared):
            section, _, name = key.rpartition(".")
            value = _as_typed(source[key], inputs, write_path)
            (content.setdefault(section, {}) if section else content)[name] = value
    return content | ({"sweep": _as_typed(sweep_block(axes), inputs, write_path)} if axes else {})


def _dump(settings: Settings, write_path: PathWriter) -> dict[str, Any]:
    plain = settings.model_dump(mode="json", context=write_path)
    for written, scheduler in zip(plain["schedulers"], settings.schedulers, strict=True):
        if scheduler.label != written["name"]:
            written["label"] = scheduler.label
    return plain


def _by_setting(content: dict[Any, Any]) -> dict[str, Any]:
    """Settings with each section's keys dotted. A model stays one value."""
    flat: dict[str, Any] = {}
    for key, value in content.items():
        flat |= {f"{key}.{name}": item for name, item in (value or {}).items()} if key in sections() else {key: value}
    return flat


def _as_typed(value: Any, inputs: Collection[Path], write_path: PathWriter) -> Any:
    """A copy of part of a document, with the paths of `inputs` rewritten."""
    if isinstance(value, dict):
        return {getattr(key, "given", key): _as_typed(item, inputs, write_path) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_typed(item, inputs, write_path) for item in value]
    if isinstance(value, Text) and inputs:
        path, function = typed_path(value)
        if path in inputs:
            return write_path(path) + function
    return value
