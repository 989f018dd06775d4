"""Changing a document without touching the original: one mechanism for `extends`, `--set` and sweeps."""

from typing import Any

from simulator.choices.choice import OneOf
from simulator.choices.scheduling import SCHEDULER
from simulator.documents.text import Document, Text, is_word
from simulator.documents.validation import Section
from simulator.errors import InputError, suggestion
from simulator.registry import spelled
from simulator.scenario.node_keys import ClientClass, FemtocacheClass
from simulator.scenario.schema import Settings, as_list, groups_of_keys, sections

_GROUPS: dict[str, type[Section]] = dict(groups_of_keys())
_GROUPS |= {"clients.classes.entry.": ClientClass, "femtocaches.classes.entry.": FemtocacheClass}
MODEL_KEYS = {
    prefix + name: kind
    for prefix, section in _GROUPS.items()
    for name, field in section.model_fields.items()
    for kind in field.metadata
    if isinstance(kind, OneOf)
} | {"schedulers.entry": SCHEDULER}
"""The dotted keys that choose a model, with its kind."""
_LISTS = ("schedulers", "clients.classes", "femtocaches.classes")
"""The lists into whose entries a dotted key can reach, by name or by position."""


def merge(old: Any, new: Any, key: Text | None = None) -> Any:
    """`new` laid over `old`, both found under a dotted key. Mappings merge, and anything else is replaced.

    A model counts as a mapping however it was typed. One that is replaced takes its own options with it.
    """
    if key and (kind := MODEL_KEYS.get(key)) and not any(is_word(value, "none") for value in (old, new)):
        old, new = kind.as_mapping(old, key.place), kind.as_mapping(new, key.place)
        old = kind.without_outdated(old, new)
    if key in ("radio", "d2d") and isinstance(old, dict) and is_word(new, "true"):
        return old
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
    steps = [Text.at(key.place, step.strip()) for step in by_position(document, key).split(".")]
    if not (listed := _list_reached(key)):
        return merge(document, _nested(steps, value))
    depth, entries = listed.count(".") + 1, _entries(document, listed, key)
    index, change = int(steps[depth]), _nested(steps[depth + 1 :], value)
    entries[index] = merge(entries[index], change, Text.at(key.place, f"{listed}.entry"))
    return merge(document, _nested(steps[:depth], entries))


def by_position(document: Document, key: Text) -> Text:
    """A key, with the entry that it names by label named by position: `schedulers.tabu.moves` may give `.1.`."""
    if not (listed := _list_reached(key)):
        return key
    rest = key.removeprefix(f"{listed}.")
    entries: list[dict] = [SCHEDULER.as_mapping(entry, key.place) for entry in _entries(document, listed, key)]
    names = [entry.get("label") or entry.get("name") for entry in entries]
    labels = [str(getattr(name, "__name__", name)).casefold() for name in names]
    for spell in (str, spelled):
        matches = {
            index: rest[len(name) :]
            for index, label in enumerate(labels)
            for name in (label, str(index), label.rpartition("/")[2])  # labels may hold dots
            if spell(f"{rest}.").startswith(spell(f"{name}."))
        }
        if matches:
            break
    if len(matches) != 1:
        hint = "use its label, or its position from 0" if matches else suggestion(rest.rpartition(".")[0], labels)
        raise InputError(f"{key.place}: {key} does not name exactly one of the scenario's {listed}; {hint}")
    index, left = matches.popitem()
    return Text.at(key.place, f"{listed}.{index}{left}")


def with_class_requests(document: Document) -> Document:
    """The document with each class's `requests` laid over the scenario's, so that it keeps what it does not set.

    The scenario's `load` is for many clients together, so no class inherits it; and a class's own replaces any pace.
    """
    content: dict[Any, Any] = document
    clients = content.get("clients")
    if "requests" not in content or not isinstance(clients, dict) or not isinstance(clients.get("classes"), list):
        return document

    def inherited_by(own: Any) -> Any:
        left_out = ("load", "interval", "probability") if isinstance(own, dict) and "load" in own else ("load",)
        if not isinstance(usual := content["requests"], dict):
            return usual
        return {key: value for key, value in usual.items() if key not in left_out}

    def laid_over(entry: Any) -> Any:
        keys = [key for key in entry if key == "requests"] if isinstance(entry, dict) else []
        return entry | {key: merge(inherited_by(entry[key]), entry[key], key) for key in keys} if keys else entry

    changed: dict[Any, Any] = {"clients": clients | {"classes": list(map(laid_over, clients["classes"]))}}
    return content | changed


def _list_reached(key: str) -> str | None:
    return next((listed for listed in _LISTS if key.startswith(f"{listed}.")), None)


def _entries(document: Document, listed: str, key: Text) -> list[Any]:
    found: Any = document
    for step in listed.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    if listed != "schedulers":
        return list(found) if isinstance(found, list) else []
    return list(as_list(found or Text.at(key.place, ", ".join(Settings.model_fields["schedulers"].default))))


def _nested(steps: list[Text], value: Any) -> Any:
    for step in reversed(steps):
        value = {step: value}
    return value


def with_values(document: Document, swept: Document) -> Document:
    """The document at a sweep point. Names are set last, so an option can be swept with a model that lacks it."""
    for key in sorted(swept, key=lambda key: key.endswith((".name", ".model"))):
        document = assign(document, key, swept[key])
    return document
