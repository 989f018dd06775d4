"""Changing a document without touching the original: one mechanism for `extends`, `--set` and sweeps."""

from typing import Any

from simulator.errors import InputError, suggestion
from simulator.scenario.choices import is_bare_number
from simulator.scenario.document import OFF, ON, Text
from simulator.scenario.schema import as_list

_CHOICES = {"layout", "placement", "mobility", "eviction", "overhearing", "requests"}
_CHOICES |= {"erasure", "report_loss", "report_delay", "outage", "scheduler"}


def merge(old: Any, new: Any, key: str = "") -> Any:
    """`new` laid over `old`, both found under `key`: mappings merge key by key, and anything else is replaced."""
    if not isinstance(new, dict):
        if key in ("name", "model") and isinstance(new, Text) and isinstance(old, str):
            new = Text.at(new.place, new, new.quoted)
            new.replaces = old.casefold()
        return new
    old = _as_mapping(old, key)
    kept = {inner: value for inner, value in old.items() if inner not in new}
    return kept | {inner: merge(old.get(inner), value, inner) for inner, value in new.items()}


def _as_mapping(value: Any, key: str) -> dict[Text, Any]:
    """A model chosen by its bare name becomes a mapping that can take options."""
    if isinstance(value, dict):
        return value
    if key in _CHOICES and isinstance(value, Text) and not is_bare_number(value) and value.casefold() not in ON + OFF:
        return {Text.at(value.place, "model" if key == "requests" else "name"): value}
    return {}


def assign(document: dict[Text, Any], key: Text, value: Any) -> dict[Text, Any]:
    """The document with a dotted key set. A scheduler is named by its label or position: `schedulers.tabu.moves`."""
    steps = [Text.at(key.place, step.strip()) for step in key.split(".")]
    if steps[0] == "schedulers" and len(steps) > 1:
        schedulers = list(as_list(document.get(steps[0], Text.at(key.place, "onc-broadcast"))))
        index, steps = scheduler_step(schedulers, key)
        schedulers[index] = merge(schedulers[index], _nested(steps, value), "scheduler")
        return merge(document, {Text.at(key.place, "schedulers"): schedulers})
    return merge(document, _nested(steps, value))


def scheduler_step(schedulers: list[Any], key: Text) -> tuple[int, list[Text]]:
    """Which scheduler a key under `schedulers` means, and the steps that are left. Labels may hold dots."""
    rest = key.partition(".")[2]
    entries = [entry if isinstance(entry, dict) else {"name": entry} for entry in schedulers]
    names = [entry.get("label") or entry.get("name") for entry in entries]
    labels = [str(getattr(name, "__name__", name)).casefold() for name in names]
    matches = [
        (index, rest.removeprefix(name))
        for index, label in enumerate(labels)
        for name in (label, str(index), label.rpartition("/")[2])
        if f"{rest}.".startswith(f"{name}.")
    ]
    if len({index for index, _ in matches}) != 1:
        hint = "use its label, or its position from 0" if matches else suggestion(rest.rpartition(".")[0], labels)
        raise InputError(f"{key.place}: {key} does not name exactly one of the scenario's schedulers; {hint}")
    index, left = matches[0]
    return index, [Text.at(key.place, step) for step in left.split(".")[1:]]


def _nested(steps: list[Text], value: Any) -> Any:
    for step in reversed(steps):
        value = {step: value}
    return value


def mentions(document: Any, key: str) -> bool:
    """Whether a document gives a value to a dotted key, or replaces something above it."""
    for step in key.split("."):
        if not isinstance(document, dict):
            return True
        if step not in document:
            return False
        document = document[step]
    return True
