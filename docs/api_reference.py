"""The Python reference, made from the docstrings. `generate.py` writes it into api.md."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any

import simulator
import simulator.coding
import simulator.gym
import simulator.models
from simulator.results.recording import RecordedEpoch, Recording


def exports() -> dict[str, dict[str, Any]]:
    """By heading and name."""
    modules = (simulator, simulator.report, simulator.theory, simulator.gym)
    found = {f"`{module.__name__}`": {name: getattr(module, name) for name in module.__all__} for module in modules}
    found["`simulator.models`"] = {"Popularity": simulator.models.Popularity}
    found["What a `View` gives"] = {"Link": simulator.coding.Link, "Draft": simulator.coding.Draft}
    return found | {"What `results.recording()` gives": {"Recording": Recording, "RecordedEpoch": RecordedEpoch}}


def call(name: str, function: Any) -> str:
    """Its parameters and defaults, without their annotations."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for key, parameter in inspect.signature(function).parameters.items()
        if key != "self" and not key.startswith("_")
    ]
    return name + re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(parameters)))


def item(name: str, text: str) -> str:
    """A line of a list. A text that starts with the name, as in "`has[client, file]` is", needs no label."""
    if text.startswith(f"`{name}["):
        return f"- {text}"
    return f"- `{name}`" + (f": {text}" if text else "")


def prose(docstring: str) -> Iterator[str]:
    """Paragraphs, with each `Args:` or `Attributes:` block as a list."""
    for paragraph in docstring.split("\n\n"):
        if re.match(r"(Args|Attributes):\n", paragraph):
            entries = re.findall(r"^    (\w[\w, ]*): (.*(?:\n        .*)*)", paragraph, re.MULTILINE)
            yield "\n".join(item(names.replace(", ", "`, `"), " ".join(text.split())) for names, text in entries)
        else:
            yield " ".join(paragraph.split())


def members(kind: type) -> Iterator[str]:
    """Its methods and properties, and then the attributes that no docstring explains."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("simulator")]
    for name, member in {name: member for base in ours for name, member in vars(base).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property | classmethod) or inspect.isfunction(member):
            is_called = not isinstance(member, property | cached_property)
            text = " ".join(prose(inspect.getdoc(getattr(kind, name)) or ""))
            yield item(call(name, getattr(kind, name)) if is_called else name, text)
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else getattr(kind, "_fields", ())
    explained = inspect.getdoc(kind) or ""
    if others := [
        name for name in names if name[0] != "_" and not re.search(rf"^    [\w, ]*\b{name}\b.*:", explained, re.M)
    ]:
        yield "- " + ", ".join(f"`{name}`" for name in others)


def entry(name: str, value: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if inspect.ismodule(value):
        yield f"The module `{value.__name__}`, below."
    elif isinstance(value, str):
        yield "The version of femtosim."
    else:
        if inspect.isfunction(value) or name in ("DeliveryEnv", "Instance", "Schedule", "Network", "Popularity"):
            yield f"`{call(name, value)}`"
        yield from prose(inspect.getdoc(value) or "")
        if inspect.isclass(value) and (listed := "\n".join(members(value))):
            yield listed


def reference() -> str:
    parts = []
    for heading, names in exports().items():
        parts += [f"## {heading}", *(part for name, value in names.items() for part in entry(name, value))]
    return "\n\n".join(parts)
