"""The Scenario, and loading one: every sweep point is validated before any runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simulator.errors import InputError
from simulator.scenario import writing
from simulator.scenario.consistency import MAX_ROWS, inconsistencies, most_rows
from simulator.scenario.defaults import resolve
from simulator.scenario.document import Place, Text, from_python
from simulator.scenario.editing import assign
from simulator.scenario.inputs import Inputs
from simulator.scenario.point import Cell, Point
from simulator.scenario.schema import Settings
from simulator.scenario.sources import Document, Overrides, apply_overrides, read_scenario, with_parent
from simulator.scenario.sweep import Axis, read_sweep
from simulator.scenario.validation import MOST_PROBLEMS, Invalid, KeyPath, Problem, Section, in_file_order, problems_in

_SOURCES_OF_COUNTS = ["library.files", "requests", "macrocell", "femtocaches.layout", "clients.layout"]


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A validated study.

    Attributes:
        points: every combination of the swept values, the last key changing fastest; one point without a sweep.
        notes: what was assumed or left out in reading the input files.
        path: the file that it was loaded from, if any.
    """

    points: tuple[Point, ...]
    notes: tuple[str, ...]
    path: Path | None
    _document: Document
    _axes: tuple[Axis, ...]

    @property
    def settings(self) -> Settings:
        """The settings of the first point."""
        return self.points[0].settings

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def swept(self) -> list[str]:
        return list(self.points[0].values)

    @property
    def runs(self) -> int:
        """How many runs it makes, before any that `precision` adds."""
        return sum(point.settings.replications * len(point.settings.schedulers) for point in self.points)

    def with_values(self, overrides: Overrides) -> "Scenario":
        """A new scenario with dotted keys set, such as `{"clients.count": 50}`."""
        return _build(self._document, overrides, self.path, [])

    def to_yaml(self, folder: Path = Path()) -> str:
        """The scenario with its defaults filled in, for a file in `folder`. It runs again to the same results."""
        write_path = writing.relative_to(folder)
        content = writing.dump(self.settings, write_path)
        for point in self.points[1:]:
            content = writing.common_part(content, writing.dump(point.settings, write_path))
        if self._axes:
            parts = [self._document, writing.sweep_block(self._axes)]
            typed, sweep = writing.as_typed(parts, self.points[0].checksums, write_path)
            content = writing.with_swept_models(content, typed) | {"sweep": sweep}
        return writing.to_yaml(content)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.points)} sweep points, {self.runs} runs>"


def load_scenario(source: str | PathLike[str] | Mapping[str, Any], overrides: Overrides = ()) -> Scenario:
    """Load a scenario from a YAML file, or from a dict of the same keys.

    `overrides` sets dotted keys, as `{"clients.count": 50}` or `["clients.count=50"]`.
    Raises an InputError that lists every problem found.
    """
    problems: list[str] = []
    if isinstance(source, Mapping):
        return _build(with_parent(from_python(source, _place(None)), problems), overrides, None, problems)
    path = Path(source)
    document = {Text.at(_place(path), "name"): Text.at(_place(path), path.stem[:200])} | read_scenario(path, problems)
    return _build(document, overrides, path, problems)


def _place(path: Path | None) -> Place:
    return Place(str(path), path.resolve().parent, 1) if path else Place("scenario", Path.cwd())


def _build(document: Document, overrides: Overrides, path: Path | None, problems: list[str]) -> Scenario:
    place, inputs = _place(path), Inputs()
    document = apply_overrides(document, overrides, place.folder, problems)
    base = {key: value for key, value in document.items() if key != "sweep"}
    axes = [axis for key in document if key == "sweep" for axis in read_sweep(key, document[key], problems)]

    points: dict[tuple[Cell, ...], Point] = {}
    for rows in product(*(axis.rows for axis in axes)):
        swept = {
            key: value for axis, row in zip(axes, rows, strict=True) for key, value in zip(axis.keys, row, strict=True)
        }
        try:
            point = _point(base, swept, place, inputs)
        except InputError as error:
            problems = list(dict.fromkeys([*problems, *error.problems]))
            if len(problems) >= MOST_PROBLEMS:
                break
            continue
        if points.setdefault(tuple(point.values.values()), point) is not point:
            raise InputError(*problems, f"{axes[0].keys[0].place}: sweep has the point {point.describe()} twice")
    if (rows_in_all := sum(map(most_rows, points.values()))) > MAX_ROWS:
        message = f"times epochs, schedulers and sweep points is {rows_in_all:,} rows, but the limit is {MAX_ROWS:,}"
        problems.append(Problem(("replications",), message).describe(document, place))
    if problems:
        raise InputError(*in_file_order(problems))
    return Scenario(tuple(points.values()), tuple(inputs.notes), path, document, tuple(axes))


def _point(document: Document, swept: Document, place: Place, inputs: Inputs) -> Point:
    """One sweep point. Keys that fail are put back to their defaults, so that the rest can still be checked."""
    for key, value in swept.items():
        document = assign(document, key, value)
    found: list[Problem] = []
    try:
        settings = Settings.model_validate(document)
    except ValidationError as error:
        found = problems_in(error)
        settings = Settings.model_validate(_without(document, [problem.path for problem in found]))
    failed = [".".join(map(str, problem.path)) for problem in found]

    unreadable: tuple[str, ...] = ()
    try:
        point = resolve(settings, {} if found else writing.cells(settings, swept), inputs)
        found += [problem for problem, keys in inconsistencies(point) if not _rests_on(keys, failed)]
    except Invalid as error:
        found += [problem for problem in error.problems if not _rests_on(_SOURCES_OF_COUNTS, failed)]
    except InputError as error:
        unreadable = error.problems
    if found or unreadable:
        raise InputError(*(problem.describe(document, place) for problem in found), *unreadable)
    return point


def _without(document: Document, paths: list[KeyPath]) -> Document:
    """The document less the key on each path: a whole model or list, or one key of a section."""
    kept = dict(document)
    for key in document:
        for path in paths:
            if path[0] == key:
                section = getattr(Settings.model_fields.get(key), "annotation", None)
                if len(path) > 1 and isinstance(section, type) and issubclass(section, Section):
                    kept[key] = {inner: value for inner, value in kept[key].items() if inner != path[1]}
                else:
                    kept.pop(key, None)
    return kept


def _rests_on(keys: list[str], failed: list[str]) -> bool:
    """Whether a failed key is one of `keys`, lies above or below one, or looks like a misspelling of one."""
    return any(
        f"{key}.".startswith(f"{bad}.") or bad.startswith(f"{key}.") or _misspells(bad, key)
        for key in keys
        for bad in failed
    )


def _misspells(bad: str, key: str) -> bool:
    *section, word = bad.split(".")
    steps = key.split(".")
    return steps[: len(section)] == section and bool(get_close_matches(word, steps[len(section) :][:1]))
