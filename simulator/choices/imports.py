"""The files that users' code has imported from the disk, apart from installed packages. Results depend on them too."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

PREFIX = "femtosim_user_"
"""How the names start of the modules that are run from a scenario's own copy of their source."""

_STANDARD = [
    Path(folder).resolve() for folder in (*map(sysconfig.get_path, ("stdlib", "platstdlib")), f"{sys.base_prefix}/DLLs")
]
_checksums: dict[Path, str] = {}  # as each file was when it was first seen, which is the code that runs
_unnamed: dict[str, Path] = {}  # modules that users' code brought in, though none of its import statements names them
_last: list[Any] = []  # the modules as `_loaded` last saw them, and what it found


@lru_cache(maxsize=256)
def imported_names(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # reported when the file is run
        return []
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return sorted(names | {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module})


def checksum(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""


def own_file(module: object) -> Path | None:
    """The file of a module that is neither installed nor femtosim's."""
    # Asking a lazy module for an attribute in the usual way would load it.
    names = object.__getattribute__(module, "__dict__") if isinstance(module, ModuleType) else {}
    name, file = names.get("__name__"), names.get("__file__")
    return _own_path(name, file) if isinstance(name, str) and isinstance(file, str) else None


@cache
def _own_path(name: str, file: str) -> Path | None:
    if name.partition(".")[0] in ("simulator", "__main__", "__mp_main__") or name.startswith(PREFIX):
        return None
    if {"site-packages", "dist-packages"} & set(Path(file).parts):
        return None
    path = Path(file).resolve()
    return path if path.is_file() and not any(map(path.is_relative_to, _STANDARD)) else None


def _loaded() -> dict[str, Path]:
    """Users' modules by name. One that was loaded by its path is found only in the variable that holds it."""
    if not _last or _last[0] != sys.modules:  # each run asks twice, and the modules seldom change
        modules = dict(sys.modules)
        own = {name: path for name, module in modules.items() if (path := own_file(module))}
        _last[:] = modules, own, [module for name, module in modules.items() if name.startswith(PREFIX)]
    _, own, holders = _last
    held = [each for holder in holders for each in vars(holder).values() if type(each) is ModuleType]
    return own | {each.__name__: path for each in held if (path := own_file(each))}


def _reached(names: Iterable[str], loaded: dict[str, Path]) -> dict[str, Path]:
    """The loaded modules in the packages with these names, and in those that they import in turn."""
    reached: dict[str, Path] = {}
    waiting = list(names)
    while waiting:
        package = waiting.pop().partition(".")[0]
        for name in [name for name in loaded if name.partition(".")[0] == package and name not in reached]:
            reached[name] = loaded[name]
            waiting += _imports_of(loaded[name])
    return reached


@cache
def _imports_of(path: Path) -> list[str]:
    return imported_names(path.read_bytes()) if path.suffix == ".py" and path.is_file() else []


@contextmanager
def noticing(names: list[str]) -> Iterator[dict[str, tuple[Path, str]]]:
    """Gives, once the block has ended, the file and checksum of each module that code with these imports has used."""
    before, used = _loaded(), dict[str, tuple[Path, str]]()
    try:
        yield used
    finally:
        loaded = _loaded()
        named = _reached(names, loaded)
        _unnamed.update({name: path for name, path in loaded.items() if name not in before and name not in named})
        for name, path in (_reached(_unnamed, _unnamed | loaded) | named).items():
            if path not in _checksums:
                _checksums[path] = checksum(path)
            used[name] = path, _checksums[path]


def forget_edited(names: list[str]) -> bool:
    """Python imports a file once. If one has been edited since, as beside a notebook, all are to be imported anew."""
    modules = _reached([*names, *_unnamed], _unnamed | _loaded())
    if not any(map(_is_edited, modules.values())):
        return False
    for name in [*modules, *(name for name in sys.modules if name.startswith(PREFIX) and _unnamed)]:
        sys.modules.pop(name, None)
    for path in modules.values():
        _checksums.pop(path, None)
    _unnamed.clear()
    _imports_of.cache_clear()
    return True


def _is_edited(path: Path) -> bool:
    import psutil

    if path in _checksums:
        return checksum(path) != _checksums[path]
    return not path.is_file() or path.stat().st_mtime > psutil.Process().create_time()
