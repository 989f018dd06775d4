"""The scenarios that come with the product, and the files that they need."""

from pathlib import Path

from simulator.errors import InputError, suggestion


def shipped_folder() -> Path:
    """`scenarios/` in a checkout; an installed package has it inside, as `shipped/`."""
    package = Path(__file__).parent.parent
    return package / "shipped" if (package / "shipped").is_dir() else package.parent / "scenarios"


def shipped_files() -> dict[str, Path]:
    """By name: a scenario's has no suffix, and any other file's keeps it."""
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
