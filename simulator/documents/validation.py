"""Problems in a document: collecting them from pydantic, and wording them with their file, line and key."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from simulator.documents.text import Place, Text, is_word
from simulator.errors import suggestion

KeyPath = tuple[str | int, ...]

MOST_PROBLEMS = 50


class KeyProblem(NamedTuple):
    """What is wrong at `path`. The message continues a sentence that starts with the key."""

    path: KeyPath
    message: str

    def describe(self, document: Any, place: Place) -> str:
        """The whole sentence, placed at the deepest part of the path that was typed."""
        for step in self.path:
            if isinstance(document, dict) and step in document:
                place = next(key for key in document if key == step).place
            elif not (isinstance(document, list) and isinstance(step, int) and step < len(document)):
                break
            document = document[step]  # type: ignore[index]
            if isinstance(document, Text):
                place = document.place
        return f"{place}: {'.'.join(map(str, self.path)) or 'the file'} {self.message}"


class Invalid(ValueError):
    """Several problems under the key that is being validated."""

    def __init__(self, problems: Iterable[KeyProblem]) -> None:
        self.problems = list(problems)

    @classmethod
    def at(cls, key: str, message: str) -> "Invalid":
        return cls([KeyProblem(tuple(key.split(".")), message)])


def in_file_order(problems: Iterable[str]) -> list[str]:
    """Described problems, sorted by file and line."""

    def place(problem: str) -> tuple[str, int]:
        match = re.match(r"(.*?):(\d+): ", problem)
        return (match[1], int(match[2])) if match else ("", 0)

    return sorted(problems, key=place)


def shown(value: Any) -> str:
    """A value, short enough for a message."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if isinstance(value, float):
        return f"{value:.15g}"
    text = "empty" if value is None or value == "" else " ".join(str(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def unknown_key(key: str, known: Iterable[str], noun: str = "a known key") -> KeyProblem:
    hint = "put a space after the colon" if ":" in key else suggestion(key, known)
    return KeyProblem((key,), f"is not {noun}; {hint}")


_REASONS = {
    "greater_than": "it must be above {gt:,.15g}",
    "greater_than_equal": "it must be at least {ge:,.15g}",
    "less_than": "it must be below {lt:,.15g}",
    "less_than_equal": "it must be at most {le:,.15g}",
    "literal_error": "it must be {expected}",
    "too_short": "it needs at least {min_length} item(s)",
    "too_long": "it takes at most {max_length} item(s)",
    "string_too_long": "it takes at most {max_length} characters",
    "string_too_short": "some text is needed",
    "string_type": "text is needed",
    "list_type": "a list such as [a, b] is needed",
    "bool_parsing": "true or false is needed",
    "value_error": "{error}",
}


def problems_in(error: ValidationError, prefix: KeyPath = ()) -> list[KeyProblem]:
    problems = []
    for detail in error.errors():
        path, context = prefix + detail["loc"], detail.get("ctx", {})
        if isinstance(nested := context.get("error"), Invalid):
            problems += [KeyProblem(path + inner.path, inner.message) for inner in nested.problems]
        elif detail["type"] == "missing":
            problems.append(KeyProblem(path, "is required"))
        else:
            reason = _REASONS[detail["type"]].format(**context) if detail["type"] in _REASONS else detail["msg"]
            problems.append(KeyProblem(path, f"is {shown(detail['input'])}, but {reason.replace('Input', 'it', 1)}"))
    return problems


class Section(BaseModel):
    """A frozen group of keys that reports each unknown key, with the nearest right one, among its other problems."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, coerce_numbers_to_str=True)

    @model_validator(mode="wrap")
    @classmethod
    def _known_keys_only(cls, value: Any, validate: Any) -> Any:
        value = {} if value is None else value
        if not isinstance(value, dict):
            raise ValueError(f"it takes lines of the form key: value, with keys from {', '.join(cls.model_fields)}")
        problems = [unknown_key(key, cls.model_fields) for key in value if key not in cls.model_fields]
        try:
            section = validate({key: item for key, item in value.items() if key in cls.model_fields})
        except ValidationError as error:
            problems += problems_in(error)
        if problems:
            raise Invalid(problems)
        return section


def typed_default(default: Any) -> Any:
    """A default that is written as users would type it."""
    return Field(default, validate_default=True)


@dataclass(frozen=True)
class Or:
    """`Annotated` metadata for a key that also takes one word, such as `full` or `auto`, which is read as None."""

    word: str

    def _read(self, value: Any, validate: Any) -> Any:
        if is_word(value, self.word):
            return None
        if value is None:
            raise ValueError(f"a number is needed, or the word {self.word}")
        try:
            return validate(value)
        except ValidationError as error:
            raise Invalid(map(self._offer_word, problems_in(error))) from None

    def _offer_word(self, problem: KeyProblem) -> KeyProblem:
        needs_number = not problem.path and problem.message.endswith("a number is needed")
        return problem._replace(message=f"{problem.message}, or the word {self.word}") if needs_number else problem

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        write = core_schema.wrap_serializer_function_ser_schema(
            lambda value, serialize: self.word if value is None else serialize(value), schema=schema
        )
        return core_schema.no_info_wrap_validator_function(self._read, schema, serialization=write)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"anyOf": [handler(schema), {"const": self.word}]}
