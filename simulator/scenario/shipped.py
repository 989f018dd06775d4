"""The scenarios that come with the product, and the files that they need."""

import os
import re
from pathlib import Path

from simulator.errors import InputError, suggestion

_GROUPS = {
    "Start here": "quickstart worked-example own-scheduler trace-replay",
    "Classic experiments": "femtocaching lru coded-caching coded-caching-explicit idnc rate-aware d2d queue",
    "The paper's networks": "small-network large-network side-info-growth finite-storage packet-loss",
    "Beyond the paper": "patience learning radio latency-load capacity planning file-sizes unlike-nodes realistic-cell",
}
_OTHERS, _REPRODUCED = "Beyond the paper", "Run by reproduce"


def shipped_folder() -> Path:
    """`scenarios/` in a checkout; an installed package has it inside, as `shipped/`."""
    package = Path(__file__).parent.parent
    return package / "shipped" if (package / "shipped").is_dir() else package.parent / "scenarios"


def shipped_files() -> dict[str, Path]:
    """The shipped files by name. A scenario's name has no suffix, and any other file's keeps it."""
    folder = shipped_folder()
    paths = sorted(folder.glob("*.*")) + sorted(folder.glob("paper/*.*"))
    return {
        path.relative_to(folder).as_posix().removesuffix(".yaml"): path
        for path in paths
        if path.suffix in (".yaml", ".csv", ".py")
    }


def shipped_file(name: str) -> Path:
    files = shipped_files()
    if (key := name.casefold().removesuffix(".yaml")) not in files:
        raise InputError(f"there is no example {name}; {suggestion(name, files)}")
    return files[key]


def grouped_examples() -> dict[str, dict[str, Path]]:
    """The YAML files under their headings, in the order in which a newcomer should meet them."""
    left = {name: path for name, path in shipped_files().items() if path.suffix == ".yaml"}
    groups = {group: {name: left.pop(name) for name in names.split()} for group, names in _GROUPS.items()}
    for name, path in left.items():
        groups.setdefault(_REPRODUCED if name.startswith("paper/") else _OTHERS, {})[name] = path
    return groups


def needed_files(path: Path) -> list[Path]:
    """The shipped files that a shipped scenario names outside its comments, and those that they need."""
    text = re.sub("#.*", "", path.read_text(encoding="utf-8")) if path.suffix == ".yaml" else ""
    named = [Path(os.path.normpath(path.parent / word)) for word in re.findall(r"[\w./-]+\.[a-z]+", text)]
    return list(dict.fromkeys(each for file in named if file.is_file() for each in (file, *needed_files(file))))
