"""The options of a scheduler or model: its function's own parameters, validated by their annotations."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BeforeValidator, PlainSerializer, PydanticUserError, SerializationInfo, TypeAdapter

from simulator.quantities import Integer, Number
from simulator.registry import Registry
from simulator.scenario.document import guess_types, resolve_path

REQUIRED = inspect.Parameter.empty


def _existing_file(value: Any) -> Path:
    if not isinstance(value, str):
        raise ValueError("a file's path is needed")
    if not (path := resolve_path(value)).is_file():
        raise ValueError(f"there is no file {path}")
    return path


def write_path(path: Path, info: SerializationInfo) -> str:
    """A path in dumped settings: the dump's context may hold a function that says how to write it."""
    return info.context(path) if info.context else str(path)


def lower_case(value: Any) -> Any:
    return value.casefold() if isinstance(value, str) else value


_TYPED = {
    int: Integer,
    float: Number,
    Path: Annotated[Path, BeforeValidator(_existing_file), PlainSerializer(write_path)],
}
_UNTYPED = Annotated[Any, BeforeValidator(guess_types)]


@dataclass(frozen=True)
class Option:
    adapter: TypeAdapter
    default: Any = REQUIRED

    @classmethod
    def of(cls, parameter: inspect.Parameter) -> "Option":
        """Without an annotation, the type is guessed from what was typed."""
        annotation = parameter.annotation
        words = [
            word
            for part in (annotation, *get_args(annotation))
            if get_origin(part) is Literal
            for word in get_args(part)
        ]
        if words and all(word == lower_case(word) for word in words):
            annotation = Annotated[annotation, BeforeValidator(lower_case)]
        elif annotation in (REQUIRED, Any):
            annotation = _UNTYPED
        elif isinstance(annotation, type):
            annotation = _TYPED.get(annotation, annotation)
        try:
            return cls(TypeAdapter(annotation), parameter.default)
        except PydanticUserError:  # a class that pydantic does not know
            return cls(TypeAdapter(_UNTYPED), parameter.default)

    def describe(self, name: str) -> str:
        if self.default is REQUIRED:
            return f"{name} (required)"
        return name if self.default is None else f"{name}={self.adapter.dump_python(self.default, mode='json')}"


def options_of(registry: Registry, function: Callable[..., Any]) -> dict[str, Option]:
    """Raises ValueError if the function cannot take the arguments that the simulator passes."""
    try:
        if function not in registry.values():  # those that read a table take options only
            signature = inspect.signature(function)
            signature.bind_partial(*registry.arguments, **({"rng": None} if "rng" in signature.parameters else {}))
    except TypeError:
        raise ValueError(f"a {registry.kind} must take ({', '.join(registry.arguments)}) first") from None
    try:
        return {parameter.name: Option.of(parameter) for parameter in registry.options(function)}
    except (NameError, AttributeError) as error:
        raise ValueError(f"one of its annotations cannot be read: {error}") from None
