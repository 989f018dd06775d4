"""The Scenario, and loading one: every sweep point is validated before any runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, product
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.documents.overrides import Overrides
from simulator.documents.text import Document, Place, Text, from_python
from simulator.documents.validation import MOST_PROBLEMS, KeyProblem, in_file_order
from simulator.documents.yaml_writer import to_yaml
from simulator.errors import InputError
from simulator.garbage import rarer_garbage_collection
from simulator.limits import MAX_ROWS
from simulator.scenario import sweep_labels, writing
from simulator.scenario.checking import checked_point
from simulator.scenario.editing import by_position, with_class_requests, with_values
from simulator.scenario.inputs import Inputs
from simulator.scenario.notes import notes_on
from simulator.scenario.point import Point, SweptValue
from simulator.scenario.schema import Settings
from simulator.scenario.searched import Searched, read_searched
from simulator.scenario.size_limits import most_rows
from simulator.scenario.sources import Remarks, apply_overrides, find_key, read_scenario, with_parent
from simulator.scenario.sweep import Axis, read_sweep


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A validated study.

    Attributes:
        points: every combination of the swept values, the last key changing fastest; one point without a sweep.
        notes: what was assumed or left out in reading the input files.
        path: the file that it was loaded from, if any.
        searched: with `find`, what it varies at each point.
    """

    points: tuple[Point, ...]
    notes: tuple[str, ...]
    path: Path | None
    _document: Document
    _axes: tuple[Axis, ...]
    searched: tuple[Searched, ...] = ()

    @property
    def settings(self) -> Settings:
        """The settings of the first point."""
        return self.points[0].settings

    @property
    def name(self) -> str:
        """Its name, which is also its default folder under `results/`."""
        return self.settings.name

    @property
    def swept(self) -> list[str]:
        """The swept keys, such as `clients.count`."""
        return list(self.points[0].values)

    @property
    def swept_units(self) -> dict[str, str]:
        """For the swept keys that count epochs but were given as times, what their columns hold."""
        columns = (values for axis in self._axes for values in axis.columns().values())
        units = map(sweep_labels.unit_of_times, self.swept, columns)
        timed = {each.column: "s" for each in self.searched if each.is_time}
        return {key: unit for key, unit in zip(self.swept, units, strict=True) if unit} | timed

    @property
    def runs(self) -> int:
        """How many runs it makes, before any that `precision`, `find` or `warmup: auto` add later."""
        return sum(point.settings.first_replications * point.settings.series for point in self.points)

    @property
    def has_own_code(self) -> bool:
        """Whether any scheduler, model or measure comes from a user's `.py` file."""
        return any(path.suffix.casefold() == ".py" for path in self.points[0].checksums)

    def with_values(self, overrides: Overrides) -> "Scenario":
        """A new scenario with dotted keys set, such as `{"clients.count": 50}`."""
        return _build(self._document, overrides, self.path, Remarks())

    def to_yaml(self, folder: Path = Path()) -> str:
        """The scenario with its defaults filled in, for a file in `folder`. It runs again to the same results."""
        points = [each.point(end) for each in self.searched for end in each.ends] or self.points
        return to_yaml(writing.filled_in(points, self._document, self._axes, folder))

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.points)} sweep points, {self.runs} runs>"


def load_scenario(source: str | PathLike[str] | Mapping[str, Any], overrides: Overrides = ()) -> Scenario:
    """Load a scenario from a YAML file, or from a dict of the same keys.

    `overrides` sets dotted keys, as `{"clients.count": 50}` or `["clients.count=50"]`.
    Raises an InputError that lists every problem found.
    """
    remarks = Remarks()
    if isinstance(source, Mapping):
        return _build(with_parent(from_python(source, _place(None)), remarks), overrides, None, remarks)
    path = Path(source)
    name = {Text.at(_place(path), "name"): Text.at(_place(path), path.stem[:200])}
    document = read_scenario(path, remarks)
    return _build(document if "name" in document else name | document, overrides, path, remarks)


def _place(path: Path | None) -> Place:
    return Place(str(path), path.resolve().parent, 1) if path else Place("scenario", Path.cwd())


@rarer_garbage_collection()
def _build(document: Document, overrides: Overrides, path: Path | None, remarks: Remarks) -> Scenario:
    place, inputs = _place(path), Inputs()
    document = apply_overrides(document, overrides, place.folder, remarks)
    base, problems = {key: value for key, value in document.items() if key != "sweep"}, remarks.problems
    axes = read_sweep(sweep, document[sweep], problems) if (sweep := find_key(document, "sweep")) else []
    keys = _swept_keys(base, axes, problems)
    names = [sweep_labels.column_name(key) for axis in axes for key in axis.keys]
    write_path = sweep_labels.short_paths(axes)
    points: dict[tuple[SweptValue, ...], Point] = {}
    searched: list[Searched] = []
    for rows in product(*(axis.rows for axis in axes)):
        swept = dict(zip(keys, chain(*rows), strict=True))
        try:
            given, point = checked_point(with_class_requests(here := with_values(base, swept)), place, inputs)
            searched += [read_searched(given, here, point, keys, inputs)] if given.find else []
        except InputError as error:
            problems = list(dict.fromkeys([*problems, *error.problems]))
            if len(problems) >= MOST_PROBLEMS:
                break
            continue
        values = tuple(map(sweep_labels.as_swept_value, sweep_labels.validated(given, swept, write_path)))
        point.values.update(zip(names, values, strict=True))
        if points.setdefault(values, point) is not point:
            raise InputError(*problems, f"{keys[0].place}: sweep has the point {point.describe()} twice")
        for each in map(searched[-1].point, searched[-1].ends) if given.find else [point]:
            remarks.notes += [note for note in dict.fromkeys(notes_on(each)) if note not in remarks.notes]
    if (rows_in_all := sum(map(most_rows, points.values()))) > MAX_ROWS:
        message = f"times epochs, schedulers and sweep points is {rows_in_all:,} rows, but the limit is {MAX_ROWS:,}"
        problems.append(KeyProblem(("replications",), message).describe(document, place))
    if problems:
        raise InputError(*in_file_order(problems))
    return Scenario(
        tuple(points.values()), (*remarks.notes, *inputs.notes), path, document, tuple(axes), tuple(searched)
    )


def _swept_keys(base: Document, axes: list[Axis], problems: list[str]) -> list[Text]:
    """The swept keys, with schedulers named by position, which no swept name or label can change."""
    try:
        keys = [by_position(base, key) for axis in axes for key in axis.keys]
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(*problems, f"{twice[-1].place}: sweep has the key {twice[-1]} twice")
    return keys
