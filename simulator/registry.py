"""The names that a scenario can choose: one registry for schedulers, and one for each kind of model."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class Registry(dict[str, Callable[..., Any]]):
    """Functions of one kind, by name.

    The simulator calls each with `arguments`, by position, and gives a parameter named `rng` a numpy Generator.
    Every other parameter is an option that a scenario can set, validated by its annotation.
    """

    def __init__(self, kind: str, *arguments: str) -> None:
        super().__init__()
        self.kind = kind
        self.arguments = arguments

    def register(self, name: str) -> Callable[[Function], Function]:
        def add(function: Function) -> Function:
            self[name] = function
            return function

        return add

    def options(self, function: Callable[..., Any]) -> list[inspect.Parameter]:
        """The parameters of `function` that a scenario can set."""
        parameters = [p for p in inspect.signature(function, eval_str=True).parameters.values() if p.name != "rng"]
        positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        return positional[len(self.arguments) :] + [p for p in parameters if p.kind is p.KEYWORD_ONLY]
