"""The errors that users are meant to read: each is shown as its message, without a traceback."""

import difflib
from collections.abc import Iterable


class FemtosimError(Exception):
    """A failure whose message says what went wrong and where."""


class InputError(FemtosimError, ValueError):
    """Bad input (exit status 2). Holds every problem found, one a line."""

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ScheduleError(FemtosimError):
    """A scheduler failed, or its schedule breaks the model."""


class SimulationError(FemtosimError):
    """A run cannot go on: a packet did not decode, or a model gave an impossible answer."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, or else the choices."""
    names = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), names, n=1):
        return f"did you mean {names[nearest[0]]}?"
    if not names:
        return "there are none to choose from"
    shown = list(names.values())
    return "choose from " + ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")
