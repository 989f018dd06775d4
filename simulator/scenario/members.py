"""The clients or the femtocaches one by one: each has its section's values, unless its class or its row has others."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.documents.validation import Invalid, Section
from simulator.errors import suggestion
from simulator.scenario.node_keys import MOST_CLASSES, NodeClass


@dataclass(frozen=True, eq=False)
class Members:
    """All the clients, or all the femtocaches.

    Attributes:
        usual: the section's values, by key.
        classes: the values that each class overrides, by its name.
        class_of: each member's class; empty if there are no classes.
        columns: each member's value from a positions file, by key.
    """

    count: int
    usual: Mapping[str, Any]
    classes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    class_of: Sequence[str] = ()
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    @cached_property
    def varied(self) -> Set[str]:
        """The keys in which members can differ."""
        return set(self.columns).union(*self.classes.values())

    def is_overridden_by_all(self, key: str) -> bool:
        return key in self.columns or all(key in self.classes[name] for name in set(self.class_of))

    def each(self, key: str) -> Sequence[Any]:
        """Every member's value."""
        if key not in self.varied:
            return [self.usual[key]] * self.count
        return self.columns.get(key) or [self.classes[name].get(key, self.usual[key]) for name in self.class_of]

    def groups(self, *keys: str) -> Iterator[tuple[list[Any], np.ndarray]]:
        """Each combination of values that these keys take, with the numbers of the members that have it."""
        if self.varied.isdisjoint(keys):
            yield [self.usual[key] for key in keys], np.arange(self.count)
            return
        groups: dict[tuple, tuple[list[Any], list[int]]] = {}
        for member, values in enumerate(zip(*map(self.each, keys), strict=True)):
            identity = tuple(id(value) if isinstance(value, Choice) else value for value in values)
            groups.setdefault(identity, (list(values), []))[1].append(member)
        yield from ((values, np.array(members)) for values, members in groups.values())

    def values(self, key: str) -> list[Any]:
        """The distinct values of a key."""
        return [value for (value,), _ in self.groups(key)] if key in self.varied else [self.usual[key]]


def members_of(name: str, section: Section, columns: Mapping[str, Sequence[Any]], extra: Mapping[str, Any]) -> Members:
    """The members of a section whose count is filled in. `extra` are further usual values. Raises Invalid."""
    usual, columns = {**vars(section), **extra}, dict(columns)
    listed: list[NodeClass] = usual["classes"]
    classes = _sharing_models({each.name: each.overrides for each in listed}, usual)
    is_sized = listed and (listed[0].share, listed[0].count) != (None, None)
    if class_of := columns.pop("class", ()):
        if is_sized:
            raise Invalid.at(f"{name}.classes", "have shares or counts, but the positions file says who is in which")
        classes = classes or {each: {} for each in class_of}
        if unknown := [each for each in class_of if each not in classes]:
            message = f"names the class {unknown[0]}, which is not in {name}.classes; {suggestion(unknown[0], classes)}"
            raise Invalid.at(f"{name}.layout.class", message)
        if len(classes) > MOST_CLASSES:
            raise Invalid.at(f"{name}.layout.class", f"names {len(classes)} classes, but the limit is {MOST_CLASSES}")
    elif is_sized:
        class_of = _dealt(list(classes), _sizes(listed, usual["count"]))
    elif listed:
        raise Invalid.at(f"{name}.classes", "need a share or a count each, or a positions file with a class column")
    return Members(usual["count"], usual, classes, class_of, columns)


def _sharing_models(classes: Mapping[str, Mapping[str, Any]], usual: Mapping[str, Any]) -> dict[str, Any]:
    """Equal models become one object, so that their members are laid out together and not on top of each other."""
    known = [value for value in usual.values() if isinstance(value, Choice)]

    def shared(value: Any) -> Any:
        if isinstance(value, Choice):
            known.append(value)
            return next(other for other in known if other is value or _is_same(other, value))
        return value

    return {name: {key: shared(value) for key, value in values.items()} for name, values in classes.items()}


def _is_same(first: Choice, second: Choice) -> bool:
    try:
        return (first.target, first.options, first.shared) == (second.target, second.options, second.shared)
    except ValueError:  # an option is an array
        return False


def _sizes(classes: Sequence[NodeClass], count: int) -> list[int]:
    """How many each class has. Shares are rounded down, and the places left go to the largest remainders."""
    if classes[0].share is None:
        return [each.count or 0 for each in classes]
    shares = np.array([each.share for each in classes])
    exact = (count * shares / shares.sum()).round(9)
    sizes = exact.astype(int)
    sizes[np.argsort(sizes - exact, kind="stable")[: count - sizes.sum()]] += 1
    return sizes.tolist()


def _dealt(names: Sequence[str], sizes: Sequence[int]) -> list[str]:
    """Each member's class. Classes are interleaved, because a member's number sets its place in grids and first fit."""
    turns = np.concatenate([(np.arange(size) + 0.5) / max(size, 1) for size in sizes])
    return np.repeat(np.array(names, object), sizes)[turns.argsort(kind="stable")].tolist()
