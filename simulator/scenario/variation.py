"""A sweep's later points, from its first: only the settings that it reaches are validated again, each value once."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from simulator.choices.options import PathWriter
from simulator.documents.text import Document, Text
from simulator.errors import InputError
from simulator.scenario import sweep_labels
from simulator.scenario.defaults import choices_among
from simulator.scenario.editing import with_values
from simulator.scenario.inputs import Inputs
from simulator.scenario.point import Cell
from simulator.scenario.schema import Settings, sections

Setting = tuple[str, ...]
"""A key at the top of a scenario, or a section and one of its keys."""


class Variation:
    """`first` are the settings of a valid point, which is `base` with the swept `keys` set."""

    def __init__(
        self, base: Document, keys: Sequence[Text], first: Settings, inputs: Inputs, write_path: PathWriter
    ) -> None:
        self.base, self.keys, self.first, self.inputs, self.write_path = base, keys, first, inputs, write_path
        self.reached: dict[Setting, list[int]] = {}  # the places in `keys` that change each setting
        for place, key in enumerate(keys):
            steps = [step.strip() for step in key.split(".")]
            self.reached.setdefault(tuple(steps[: 2 if steps[0] in sections() else 1]), []).append(place)
        self.known: dict[tuple, tuple[Any, list[Cell]]] = {}

    def at(self, values: Sequence[Any]) -> tuple[Settings, list[Cell]] | None:
        """The settings and the table's cells for these values of the keys; None if it takes a whole validation.

        It does to word what is wrong, and where classes of clients inherit from the requests.
        """
        if self.first.clients.classes or ("clients",) in self.reached or ("clients", "classes") in self.reached:
            return None
        changes, cells = dict[Setting, Any](), list[Any](values)
        for setting, places in self.reached.items():
            if (identity := (setting, *[id(values[place]) for place in places])) not in self.known:
                try:
                    self.known[identity] = self._read(setting, {self.keys[place]: values[place] for place in places})
                except (ValidationError, InputError):
                    return None
            changes[setting], own = self.known[identity]
            for place, cell in zip(places, own, strict=True):
                cells[place] = cell
        return self._changed(changes), cells

    def _read(self, setting: Setting, swept: Document) -> tuple[Any, list[Cell]]:
        typed: Any = with_values({key: value for key, value in self.base.items() if key == setting[0]}, swept)
        for step in setting:
            typed = typed[step]
        value = _reader(setting).validate_python(typed)
        for choice in choices_among([value]):
            self.inputs.add_checksums(choice)
        if type(value) in (int, float):
            return value, [sweep_labels.as_cell(value)]
        return value, sweep_labels.cells(self._changed({setting: value}), swept, self.write_path)

    def _changed(self, changes: dict[Setting, Any]) -> Settings:
        top: dict[str, Any] = {}
        for (name, *inner), value in changes.items():
            top[name] = top.get(name, getattr(self.first, name)).changed({inner[0]: value}) if inner else value
        return self.first.changed(top)


@cache
def _reader(setting: Setting) -> TypeAdapter:
    field = (sections()[setting[0]] if len(setting) > 1 else Settings).model_fields[setting[-1]]
    return TypeAdapter(Annotated[(field.annotation, *field.metadata, None)])  # type: ignore[arg-type]
