"""The key that `find` varies: its range, and the sweep point at any of its values."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from simulator.documents.text import Document, Text, overlaps
from simulator.errors import InputError
from simulator.quantities import Span
from simulator.scenario import sweep_labels
from simulator.scenario.checking import checked_point
from simulator.scenario.editing import assign, by_position, with_class_requests
from simulator.scenario.inputs import Inputs
from simulator.scenario.point import Point, SweptValue
from simulator.scenario.schema import Settings
from simulator.scenario.sources import find_key

_NOT_SEARCHED = ("seed", "epochs", "warmup", "replications", "precision", "find", "lockstep")


class Searched(NamedTuple):
    """The key that `find` varies at one sweep point. `ends` are its least and greatest value: ints, if it counts."""

    key: Text
    ends: tuple[float, float]
    document: Document
    values: Mapping[str, SweptValue]
    inputs: Inputs

    @property
    def column(self) -> str:
        return sweep_labels.column_name(self.key)

    @property
    def is_time(self) -> bool:
        """Whether it is a count of epochs that was given in seconds."""
        return isinstance(self.ends[1], Span)

    def point(self, value: float) -> Point:
        """The sweep point with the key set to this value."""
        typed = Text.at(self.key.place, f"{value!r} s" if self.is_time else repr(value))
        document = with_class_requests(assign(self.document, self.key, typed))
        point = checked_point(document, self.key.place, self.inputs)[1]
        point.values.update({**self.values, self.column: sweep_labels.as_swept_value(value)})
        return point


def read_searched(given: Settings, document: Document, point: Point, swept: list[Text], inputs: Inputs) -> Searched:
    """Both ends of the range are validated as values of the key, so their errors point to where they were typed."""
    content: dict[Any, Any] = document
    assert given.find is not None
    word = find_key(block := content["find"], "most" if given.find.most else "least")
    assert word is not None
    key, refusal = Text.at(word.place, given.find.key), f"{word.place}: find.{word} is {given.find.key}, "
    if key.partition(".")[0] in _NOT_SEARCHED:
        raise InputError(refusal + "which sets how the cell is studied; name a key of the cell, such as requests.load")
    if any(overlaps(by_position(document, key), other) for other in swept):
        raise InputError(refusal + "which is also swept; remove it from the sweep")
    if not point.measures_completion and any(each.measure.startswith("completion_") for each in given.find.targets):
        raise InputError(
            f"{word.place}: find has a target for completion, but only a batch completes; see requests.initial"
        )
    ends, place = [], (find_key(block, "between") or word).place
    for end in block["between"]:
        typed = end if isinstance(end, Text) else Text.at(place, str(end))
        try:
            settings, _ = checked_point(with_class_requests(assign(document, key, typed)), place, inputs)
        except InputError as error:  # an unknown key is placed at its value, which here stands on another line
            moved = (re.sub(r"^.*?: (?=\S+ is not an? )", lambda _: f"{key.place}: ", each) for each in error.problems)
            raise InputError(*moved) from None
        ends += sweep_labels.validated(settings, {by_position(document, key): typed}, str)
    if not all(isinstance(end, int | float) and not isinstance(end, bool) for end in ends):
        raise InputError(f"{place}: find.between must be two numbers, and {key} a key that takes them")
    if ends[0] == ends[1] or len({isinstance(end, Span) for end in ends if end}) > 1:
        raise InputError(f"{place}: find.between needs two different values of one kind, as in [0.1, 5]")
    return Searched(key, (min(ends), max(ends)), document, point.values, inputs)
