"""Assembling one document from a scenario file, the files that it extends, and overrides."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.scenario.document import Place, Text, from_python, resolve_path
from simulator.scenario.editing import assign, mentions, merge
from simulator.scenario.sweep import dotted, is_group
from simulator.scenario.yaml_reader import MAX_DEPTH, SCENARIO, read_file, read_text

Document = dict[Text, Any]
Overrides = Mapping[str, Any] | Iterable[str]


def read_scenario(path: Path, problems: list[str], children: tuple[Path, ...] = ()) -> Document:
    document = read_file(path, SCENARIO, problems)
    if not isinstance(document, dict):
        found = "is empty" if document is None else "is not a scenario"
        raise InputError(*problems, f"{path}:1: the file {found}; it takes lines such as epochs: 20")
    return with_parent(document, problems, (*children, path.resolve()))


def with_parent(document: Document, problems: list[str], children: tuple[Path, ...] = ()) -> Document:
    """The document laid over the one that it extends. Keys that start with `x-` only hold anchors, and are dropped."""
    own = {key: value for key, value in document.items() if key != "extends" and not key.startswith("x-")}
    if "extends" not in document:
        return own
    place = next(key for key in document if key == "extends").place
    if not isinstance(name := document["extends"], str):  # type: ignore[index]
        raise InputError(*problems, f"{place}: extends takes the path of one scenario file")
    if not (path := resolve_path(name)).is_file():
        raise InputError(*problems, f"{place}: extends is {name}, but there is no file {path}")
    if path in children or len(children) > MAX_DEPTH:
        raise InputError(
            *problems, f"{place}: extends is {name}, which goes round in a circle or over {MAX_DEPTH} files"
        )
    parent = read_scenario(
        path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path, problems, children
    )
    inherited = {key: value for key, value in parent.items() if key not in ("name", "description")}
    return merge(_without_overridden_sweep(inherited, own), own)


def apply_overrides(document: Document, overrides: Overrides, folder: Path, problems: list[str]) -> Document:
    """Set dotted keys, given as a mapping or as `KEY=VALUE` texts."""
    for key, value in parse_overrides(overrides, folder, problems).items():
        try:
            change = {} if key.startswith("schedulers.") else assign({}, key, value)
            if key.startswith("sweep."):  # the rest is one dotted key
                document = merge(document, {Text.at(key.place, "sweep"): {Text.at(key.place, key[6:]): value}})
            else:
                document = assign(_without_overridden_sweep(document, change, key), key, value)
        except InputError as error:
            problems += error.problems
    return document


def parse_overrides(overrides: Overrides, folder: Path, problems: list[str]) -> Document:
    if isinstance(overrides, Mapping):
        return from_python(overrides, Place("overrides", folder))
    parsed = {}
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals or not key.strip():
            problems.append(f"--set {override}: write it as KEY=VALUE, such as clients.count=50")
            continue
        # As in the file, a path is relative to the scenario; one that a shell completed, to the working folder.
        typed = re.sub(r":\w+$", "", text)
        from_here = len(typed) < 200 and not (folder / typed).exists() and Path(typed).is_file()
        place = Place("--set", Path.cwd() if from_here else folder)
        try:
            parsed[Text.at(place, key.strip().casefold())] = read_text(text, place, SCENARIO, problems)
        except InputError as error:
            problems += [problem.replace("--set:", f"--set {key}:", 1) for problem in error.problems]
    return parsed


def _without_overridden_sweep(document: Document, change: Document, key_set: str = "") -> Document:
    """A key that is given one value is no longer swept, and a new sweep replaces the old one whole."""
    key = next((key for key in document if key == "sweep"), None)
    if key is None or not isinstance(document[key], dict):
        return document

    def kept(block: Document) -> Document:
        return {
            name: kept(values) if is_group(name) and isinstance(values, dict) else values
            for name, values in dotted(block).items()
            if name != key_set and not mentions(change, name)
        }

    axes = {} if "sweep" in change else kept(document[key])
    return document | {key: {name: values for name, values in axes.items() if values != {}}}
