"""From one sweep point's document to its Point, or to every problem that it has."""

from difflib import get_close_matches

from pydantic import ValidationError

from simulator.documents.text import Document, Place, overlaps
from simulator.documents.validation import Invalid, KeyPath, KeyProblem, problems_in
from simulator.errors import InputError
from simulator.scenario.consistency import inconsistencies
from simulator.scenario.defaults import choices_in, resolve
from simulator.scenario.inputs import Inputs
from simulator.scenario.point import Point
from simulator.scenario.schema import Settings, sections

_SOURCES_OF_COUNTS = [
    "epoch_length",
    "lockstep",
    "library.files",
    "requests",
    "macrocell",
    "femtocaches.layout",
    "clients.layout",
    "clients.classes",
    "femtocaches.classes",
]


def checked_point(document: Document, place: Place, inputs: Inputs) -> tuple[Settings, Point]:
    """Settings as given, and their point. Keys that fail go back to their defaults, so that the rest is checked too."""
    found: list[KeyProblem] = []
    try:
        settings = Settings.model_validate(document)
    except ValidationError as error:
        found = problems_in(error)
        settings = Settings.model_validate(_without(document, [problem.path for problem in found]))
    failed = [".".join(map(str, problem.path)) for problem in found]

    unreadable: tuple[str, ...] = ()
    try:
        for choice in choices_in(settings):
            inputs.add_checksums(choice)
        point = resolve(settings, inputs)
        found += [problem for problem, keys in inconsistencies(point) if not _rests_on(keys, failed)]
    except Invalid as error:
        found += [problem for problem in error.problems if not _rests_on(_SOURCES_OF_COUNTS, failed)]
    except InputError as error:
        unreadable = error.problems
    if found or unreadable:
        raise InputError(*(problem.describe(document, place) for problem in found), *unreadable)
    return settings, point


def _without(document: Document, paths: list[KeyPath]) -> Document:
    """The document less the key on each path: a whole model or list, or one key of a section."""
    kept = dict(document)
    for key in document:
        for path in paths:
            if path[0] == key:
                if len(path) > 1 and key in sections():
                    kept[key] = {inner: value for inner, value in kept[key].items() if inner != path[1]}
                else:
                    kept.pop(key, None)
    return kept


def _rests_on(keys: list[str], failed: list[str]) -> bool:
    """Whether a failed key is one of `keys`, lies above or below one, or looks like a misspelling of one."""
    return any(overlaps(key, bad) or _misspells(bad, key) for key in keys for bad in failed)


def _misspells(bad: str, key: str) -> bool:
    *section, word = bad.split(".")
    steps = key.split(".")
    return steps[: len(section)] == section and bool(get_close_matches(word, steps[len(section) :][:1]))
