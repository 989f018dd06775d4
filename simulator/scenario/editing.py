"""Changing a document without touching the original: one mechanism for `extends`, `--set` and sweeps."""

from typing import Any

from simulator.choices.choice import OneOf
from simulator.choices.scheduling import SCHEDULER
from simulator.documents.text import Document, Text, is_word
from simulator.documents.validation import Section
from simulator.errors import InputError, suggestion
from simulator.scenario.schema import Settings, as_list, sections

_SECTIONS: dict[str, type[Section]] = {"": Settings} | {f"{name}.": section for name, section in sections().items()}
MODEL_KEYS = {
    prefix + name: kind
    for prefix, section in _SECTIONS.items()
    for name, field in section.model_fields.items()
    for kind in field.metadata
    if isinstance(kind, OneOf)
} | {"schedulers.entry": SCHEDULER}
"""The dotted keys that choose a model, with its kind."""


def merge(old: Any, new: Any, key: Text | None = None) -> Any:
    """`new` laid over `old`, both found under a dotted key. Mappings merge, and anything else is replaced.

    A model counts as a mapping however it was typed. One that is replaced takes its own options with it.
    """
    if key and (kind := MODEL_KEYS.get(key)) and not any(is_word(value, "none") for value in (old, new)):
        old, new = kind.as_mapping(old, key.place), kind.as_mapping(new, key.place)
        old = kind.without_outdated(old, new)
    if key in sections() and not isinstance(old, dict | None):
        return old  # a mistake, which must still be there to be reported
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    kept = {inner: value for inner, value in old.items() if inner not in new}
    return kept | {
        inner: merge(old.get(inner), value, Text.at(inner.place, f"{key}.{inner}" if key else inner))
        for inner, value in new.items()
    }


def assign(document: Document, key: Text, value: Any) -> Document:
    """The document with a dotted key set."""
    first, *steps = (Text.at(key.place, step.strip()) for step in by_position(document, key).split("."))
    if first != "schedulers" or not steps:
        return merge(document, _nested([first, *steps], value))
    schedulers, index = _schedulers(document, key), int(steps[0])
    schedulers[index] = merge(schedulers[index], _nested(steps[1:], value), Text.at(key.place, "schedulers.entry"))
    return merge(document, {first: schedulers})


def by_position(document: Document, key: Text) -> Text:
    """A key, with the scheduler that it names by label named by position: `schedulers.tabu.moves` may give `.1.`."""
    if not key.startswith("schedulers."):
        return key
    rest = key.removeprefix("schedulers.")
    entries: list[dict] = [SCHEDULER.as_mapping(entry, key.place) for entry in _schedulers(document, key)]
    names = [entry.get("label") or entry.get("name") for entry in entries]
    labels = [str(getattr(name, "__name__", name)).casefold() for name in names]
    matches = {
        index: rest.removeprefix(name)
        for index, label in enumerate(labels)
        for name in (label, str(index), label.rpartition("/")[2])  # labels may hold dots
        if f"{rest}.".startswith(f"{name}.")
    }
    if len(matches) != 1:
        hint = "use its label, or its position from 0" if matches else suggestion(rest.rpartition(".")[0], labels)
        raise InputError(f"{key.place}: {key} does not name exactly one of the scenario's schedulers; {hint}")
    index, left = matches.popitem()
    return Text.at(key.place, f"schedulers.{index}{left}")


def _schedulers(document: Document, key: Text) -> list[Any]:
    default = Text.at(key.place, ", ".join(Settings.model_fields["schedulers"].default))
    return list(as_list(document.get(Text.at(key.place, "schedulers"), default)))


def _nested(steps: list[Text], value: Any) -> Any:
    for step in reversed(steps):
        value = {step: value}
    return value
