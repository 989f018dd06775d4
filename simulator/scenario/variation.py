"""A sweep's later points, from its first: only the settings that it reaches are validated again, each value once."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from simulator.choices.options import PathWriter
from simulator.documents.text import Document, Text
from simulator.errors import InputError
from simulator.scenario import sweep_labels
from simulator.scenario.defaults import choices_among, with_key
from simulator.scenario.editing import value_under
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
        reaches_classes = not self.reached.keys().isdisjoint([("clients",), ("clients", "classes")])
        self.has_classes = reaches_classes or bool(first.clients.classes)
        self.known: dict[tuple, tuple[Any, dict[int, Cell]]] = {}  # a setting's value, and its cells by place

    def at(self, values: Sequence[Any]) -> tuple[Settings, list[Cell]] | None:
        """The settings and the table's cells for these values of the keys; None if it takes a whole validation.

        It does to word what is wrong, and where classes of clients inherit from the requests.
        """
        if self.has_classes:
            return None
        top, cells = dict[str, Any](), list[Any](values)
        for setting, places in self.reached.items():
            identity = setting, *map(id, map(values.__getitem__, places))
            if not (known := self.known.get(identity)):
                try:
                    value, own = self._read(setting, {self.keys[place]: values[place] for place in places})
                except (ValidationError, InputError):
                    return None
                known = self.known[identity] = value, dict(zip(places, own, strict=True))
            top[setting[0]] = self._with(top, setting, known[0])
            for place, cell in known[1].items():
                cells[place] = cell
        return self.first.changed(top), cells

    def _read(self, setting: Setting, swept: Document) -> tuple[Any, list[Cell]]:
        value = _reader(setting).validate_python(value_under(self.base, swept, setting))
        for choice in choices_among([value]):
            self.inputs.add_checksums(choice)
        if type(value) in (int, float):
            return value, [sweep_labels.as_cell(value)]
        return value, sweep_labels.cells(
            self.first.changed({setting[0]: self._with({}, setting, value)}), swept, self.write_path
        )

    def _with(self, top: dict[str, Any], setting: Setting, value: Any) -> Any:
        """The setting's key at the top once it has this value, given the `top` keys that have changed so far."""
        if len(setting) == 1:
            return value
        return self.inputs.once(with_key, top.get(setting[0]) or getattr(self.first, setting[0]), setting[1], value)


@cache
def _reader(setting: Setting) -> TypeAdapter:
    field = (sections()[setting[0]] if len(setting) > 1 else Settings).model_fields[setting[-1]]
    return TypeAdapter(Annotated[(field.annotation, *field.metadata, None)])  # type: ignore[arg-type]
