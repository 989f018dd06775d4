"""Choosing a scheduler or model in a scenario: `name`, `{name: ..., option: ...}`, `mine.py:function` or a function."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, SerializationInfo, ValidationError
from pydantic_core import CoreSchema, core_schema

from simulator.errors import suggestion
from simulator.registry import Registry
from simulator.scenario.document import ON, Text, resolve_path
from simulator.scenario.options import REQUIRED, Option, options_of, write_path
from simulator.scenario.user_code import UserFunction, guarded
from simulator.scenario.validation import Invalid, Problem, problems_in, shown, unknown_key


@dataclass(frozen=True)
class Choice:
    """A chosen function with its validated options.

    Attributes:
        options: a value for each of the function's options.
        shared: a value for each key that all functions of its kind take, such as a scheduler's label.
        given: the options that the scenario set, the rest being defaults.
        from_python: whether it was passed as an object, so that nothing tells when it has changed.
    """

    kind: str
    name: str
    target: Callable[..., Any] | UserFunction
    options: Mapping[str, Any]
    shared: Mapping[str, Any]
    given: tuple[str, ...]
    from_python: bool

    @property
    def function(self) -> Callable[..., Any]:
        return self.target.load() if isinstance(self.target, UserFunction) else self.target

    @property
    def label(self) -> str:
        return self.shared.get("label") or self.name

    def bind(self, rng: Callable[[], np.random.Generator]) -> Callable[..., Any]:
        """The function with its options, and its random stream if it takes one, ready for the simulator's arguments."""
        function = self.function
        random = {"rng": rng()} if _takes_rng(function) else {}
        filename = getattr(getattr(function, "__code__", None), "co_filename", None)
        return guarded(partial(function, **self.options, **random), f"{self.kind} {self.label}", filename)


@lru_cache(maxsize=256)
def _takes_rng(function: Callable[..., Any]) -> bool:
    return "rng" in inspect.signature(function).parameters


@dataclass(frozen=True, eq=False)
class OneOf:
    """`Annotated` metadata that reads a Choice from a registry.

    Attributes:
        usual: the name to assume where only options are given, or just `true`.
        shorthand: the option of `usual` that a bare number sets.
    """

    registry: Registry
    usual: str | None = None
    shorthand: str | None = None
    name_key: str = "name"
    shared: Mapping[str, Option] = field(default_factory=dict)

    def options(self, function: Callable[..., Any]) -> dict[str, Option]:
        return _options(self, function)

    def describe_options(self, function: Callable[..., Any]) -> list[str]:
        """The function's own options, each with its default."""
        return [option.describe(key) for key, option in self.options(function).items() if key not in self.shared]

    def read(self, value: Any) -> Choice:
        if self.shorthand and is_bare_number(value):
            value = {self.shorthand: value}
        elif str(value).casefold() in ON:
            value = {}
        given = dict(value) if isinstance(value, dict) else {self.name_key: value}
        if self.name_key not in given and "name" in given:
            given[self.name_key] = given.pop("name")
        name = given.pop(self.name_key, self.usual)
        try:
            title, target = self._find(name)
            options = self.options(target.load() if isinstance(target, UserFunction) else target)
        except ValueError as error:
            path = (self.name_key,) if isinstance(value, dict) else ()
            raise Invalid([Problem(path, f"is {shown(getattr(name, '__name__', name))}, but {error}")]) from None
        if isinstance(name, Text) and name.replaces and name.replaces in self.registry:
            # The options of a model that has been replaced go with it.
            outdated = self.options(self.registry[name.replaces]).keys() - options.keys()
            given = {key: item for key, item in given.items() if key not in outdated}
        values = self._validate(title, options, given)
        own = {key: item for key, item in values.items() if key not in self.shared}
        shared = {key: values[key] for key in self.shared}
        chosen = tuple(key for key in own if key.casefold() in given)
        return Choice(self.registry.kind, title, target, own, shared, chosen, callable(name))

    def _find(self, name: Any) -> tuple[str, Callable[..., Any] | UserFunction]:
        if callable(name):
            return getattr(name, "__name__", type(name).__name__), name
        if not isinstance(name, str):
            raise ValueError(f"the name of a {self.registry.kind} is needed; {suggestion('', self.registry)}")
        if (known := re.sub(r"[ _]", "-", name.casefold())) in self.registry:
            return known, self.registry[known]
        if match := re.fullmatch(r"(?i)(.+\.py):(\w+)", name):
            path = resolve_path(Text.at(name.place, match[1]) if isinstance(name, Text) else match[1])
            return f"{path.name}:{match[2]}", UserFunction.read(path, match[2])
        hint = f"name the function too, as in {name}:function" if ".py" in name else suggestion(name, self.registry)
        raise ValueError(f"there is no such {self.registry.kind}; {hint}")

    def _validate(self, title: str, options: dict[str, Option], given: dict[str, Any]) -> dict[str, Any]:
        known = {key.casefold() for key in options}
        problems = [unknown_key(key, options, f"an option of {title}") for key in given if key not in known]
        values = {key: option.default for key, option in options.items()}
        for key, option in options.items():
            if (typed := key.casefold()) in given and not (given[typed] is None and option.default is None):
                try:
                    values[key] = option.adapter.validate_python(given[typed])
                except ValidationError as error:
                    problems += problems_in(error, (typed,))
            elif option.default is REQUIRED:
                problems.append(Problem((key,), f"is required by {title}"))
        if problems:
            raise Invalid(problems)
        return values

    def write(self, choice: Choice, info: SerializationInfo) -> dict[str, Any]:
        name = choice.name
        if isinstance(choice.target, UserFunction):
            name = f"{write_path(choice.target.path, info)}:{choice.target.name}"
        written = {self.name_key: name}
        options = self.options(choice.function)
        mode: Literal["json", "python"] = "json" if info.mode_is_json() else "python"
        for key, value in {**choice.options, **choice.shared}.items():
            # A default that YAML cannot hold, such as a tuple or a function, is left to the signature.
            if key in choice.given or isinstance(value, str | int | float):
                written[key] = options[key].adapter.dump_python(value, mode=mode, context=info.context)
        return written

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(self.write, info_arg=True)
        return core_schema.no_info_plain_validator_function(self.read, serialization=write)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        own_file = {"type": "string", "pattern": r"\.py:\w+$"}
        forms: list[dict[str, Any]] = [{"enum": list(self.registry)}, own_file]
        if self.usual:
            forms.append({"const": True})
        if self.shorthand:
            forms.append({"type": ["number", "string"], "pattern": r"^[.\d]"})
        for name, function in self.registry.items():
            properties = {key: option.adapter.json_schema() for key, option in self.options(function).items()}
            forms.append(
                {
                    "type": "object",
                    "description": summary_of(function),
                    "properties": {self.name_key: {"const": name}} | properties,
                    "required": [] if name == self.usual else [self.name_key],
                    "additionalProperties": False,
                }
            )
        return {
            "anyOf": [*forms, {"type": "object", "properties": {self.name_key: own_file}, "required": [self.name_key]}]
        }


@lru_cache(maxsize=256)
def _options(kind: OneOf, function: Callable[..., Any]) -> dict[str, Option]:
    own = options_of(kind.registry, function)
    if reserved := own.keys() & {kind.name_key, *kind.shared}:
        raise ValueError(f"its parameter {reserved.pop()} has a name that scenarios reserve; rename it")
    return own | dict(kind.shared)


def summary_of(function: Callable[..., Any]) -> str:
    """The first line of a function's docstring."""
    return (inspect.getdoc(function) or "").partition("\n")[0]


def is_bare_number(value: Any) -> bool:
    """Whether a model was given by its one number, as in `erasure: 10%`."""
    return bool(re.fullmatch(r"[-+.\d][^:]*", str(value)))
