"""The files that a scenario names, each read once however many sweep points use it."""

import hashlib
from collections.abc import Callable, Hashable
from keyword import iskeyword
from pathlib import Path
from typing import Any, TypeVar

from simulator.choices.choice import Choice
from simulator.choices.user_code import UserFunction
from simulator.errors import InputError

Made = TypeVar("Made")


class Inputs:
    """A cache of what has been read, and of what has been worked out from it.

    Attributes:
        checksums: the SHA-256 of each file seen so far.
        notes: what was assumed or left out in reading them, for the user.
    """

    def __init__(self) -> None:
        self.checksums: dict[Path, str] = {}
        self.notes: dict[str, None] = {}
        self._made: dict[Hashable, Any] = {}

    def note(self, *lines: str) -> None:
        self.notes.update(dict.fromkeys(lines))

    def add_checksums(self, choice: Choice) -> None:
        for path, source in choice.target.sources if isinstance(choice.target, UserFunction) else ():
            if path not in self.checksums:
                self.checksums[path] = hashlib.sha256(source).hexdigest()
        for path in choice.paths():
            if path not in self.checksums:
                try:
                    with path.open("rb") as file:
                        self.checksums[path] = hashlib.file_digest(file, "sha256").hexdigest()
                except OSError as error:
                    raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    def table(self, choice: Choice) -> Any:
        """The trace, positions or tracks that a `trace` or `file` model reads."""
        table = self.once(("table", choice.name, *choice.options.items()), lambda: _read(choice))
        if isinstance(table, InputError):
            raise table
        self.note(*(f"{choice.options['path'].name}: {note}" for note in table.notes))
        return table

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` gave when the key was first seen. A key may hold the `id` of anything that is kept here."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]


def _read(choice: Choice) -> Any:
    """The table, or else the error, so that a faulty file is also read only once."""
    try:
        return choice.function(**{f"{key}_" if iskeyword(key) else key: value for key, value in choice.options.items()})
    except InputError as error:
        return error
    except MemoryError:
        problem = "there is not enough memory to read it; use a part of it, or save it as CSV or Parquet"
        return InputError(f"{choice.options['path']}: {problem}")
