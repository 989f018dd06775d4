"""What makes two runs the same: a stored run is reused only if all of this is unchanged."""

import hashlib
import json
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from simulator.build import build
from simulator.choices.choice import Choice
from simulator.scenario import Point
from simulator.scenario.defaults import choices_in

PACKAGES = ("numpy", "scipy", "numba", "simpy", "networkx", "pandas", "pyarrow", "pydantic", "matplotlib")

MODEL_FILES = "the models' files"
_NOT_IN_A_RUN = {"name", "description", "replications", "warmup", "precision", "record", "control", "headline", "find"}


@cache
def package_version(name: str) -> str:
    return metadata.version(name)


def versions() -> dict[str, str]:
    """The software that results depend on.

    NumPy draws the random numbers, SciPy breaks the solver's ties, and Numba compiles the searches.
    """
    return {"femtosim": build()} | {name: package_version(name) for name in ("numpy", "scipy", "numba")}


def describe(point: Point, software: dict[str, str]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """All that a point's runs depend on, by dotted key, and the same for each of its schedulers.

    Files appear as their checksums.
    """
    settings = point.settings

    def checksum(path: Path) -> str:
        return f"file {point.checksums[path][:16]}"

    plain = settings.model_dump(exclude=_NOT_IN_A_RUN, context=checksum)
    schedulers = plain.pop("schedulers")
    for written, scheduler in zip(schedulers, settings.schedulers, strict=True):
        written |= {"label": scheduler.label if scheduler.from_python else None}
        written |= {"its files": [checksum(path) for path in scheduler.paths()]}
    models = [choice for choice in choices_in(settings) if choice.kind != "scheduler"]
    files = {MODEL_FILES: [checksum(path) for model in models for path in model.paths()]}
    return {f"{name}'s version": version for name, version in software.items()} | _flat(plain) | files, schedulers


def is_opaque(point: Point, scheduler: Choice) -> bool:
    """Whether a run uses a function passed in Python. Nothing tells when that has changed, so it is never reused."""
    return any(
        choice.from_python for choice in choices_in(point.settings) if choice is scheduler or choice.kind != "scheduler"
    )


def software_in(description: dict[str, Any]) -> dict[str, str]:
    """The versions that a point's description names."""
    return {key.removesuffix("'s version"): value for key, value in description.items() if key.endswith("'s version")}


def as_json(description: Any) -> str:
    return json.dumps(description, skipkeys=True, default=repr)


def fingerprint(description: Any) -> str:
    return hashlib.sha256(as_json(description).encode()).hexdigest()[:32]


def _flat(section: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in section.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat
