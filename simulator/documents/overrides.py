"""Settings given beside a file: as a mapping in Python, or as `--set KEY=VALUE`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from simulator.documents.text import Document, Place, Text, from_python, typed_path
from simulator.documents.yaml_reader import SCENARIO, read_text
from simulator.errors import InputError

Overrides = Mapping[str, Any] | Iterable[str]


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
        places = [Place("--set", folder), Place("--set", Path.cwd())]
        place = next((p for p in places if len(text) < 200 and typed_path(Text.at(p, text))[0].is_file()), places[0])
        try:
            parsed[Text.at(place, key.strip().casefold())] = read_text(text, place, SCENARIO, problems)
        except InputError as error:
            problems += [problem.replace("--set:", f"--set {key}:", 1) for problem in error.problems]
    return parsed
