"""The results folder: whose it is, who may write to it, and writing a file so that it is whole or absent."""

import errno
import logging
import os
import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from simulator.errors import FemtosimError, InputError

STORE, LOCK, MANIFEST, SCENARIO = "runs.sqlite", ".lock", "manifest.json", "scenario.yaml"
TABLES = ("epochs", "summary", "differences")
FOUND = "found.csv"
"""Only a study with `find` has it."""
PARQUET_TABLES = ("transmissions", "instances", "requests", "timings")
_REPORT_INDEX = ".report"
_CLUTTER = {LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep"}
HOW_TO_GO_ON = "choose another folder with --out, or add --force"


def safe_name(name: str) -> str:
    """A user's text as the name of one file or folder, on any system."""
    safe = re.sub(r"[^\w.+-]+", "-", name).strip(".-").encode()[:100].decode(errors="ignore").rstrip(".") or "unnamed"
    return f"_{safe}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe) else safe


def refuse_foreign(folder: Path, mark: str, force: bool) -> None:
    """Raise an InputError if the folder holds files but not `mark`, the file that shows it to be ours."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; results need a folder, so choose one with --out")
    if force or not folder.exists() or (folder / mark).exists():
        return
    if others := sorted(path.name for path in folder.iterdir() if path.name not in _CLUTTER):
        raise InputError(
            f"{folder} holds other files, such as {others[0]}; {HOW_TO_GO_ON} to write beside or over them"
        )


def refuse_overwriting_inputs(folder: Path, inputs: Iterable[Path | None]) -> None:
    """Not even `force` lets results replace a file that they are made from, unless a run wrote it there."""
    outputs = {folder.resolve() / name for name in (SCENARIO, FOUND, *(f"{table}.csv" for table in TABLES))}
    for path in inputs:
        if path and path.resolve() in outputs and not (folder / STORE).exists() and not (folder / MANIFEST).exists():
            raise InputError(
                f"the results would overwrite {path}, which the scenario needs; choose another folder with --out"
            )


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Be the only writer. The system frees the lock however this process ends. Gives False if it has no locks."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (lock := _acquired(folder / LOCK)) and _has_locks(folder):
            raise InputError(f"another run is writing to {folder}; wait for it, or choose another folder with --out")
    except OSError as error:
        raise FemtosimError(f"cannot write to {folder}: {error.strerror}") from None
    if not lock:
        logging.getLogger("femtosim").warning("the file system of %s has no locks; start only one run there", folder)
    try:
        yield lock is not None
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FemtosimError(
            f"cannot write to {folder}: {cause}. Finished runs are kept; mend that, and give the same command again"
        ) from error
    finally:
        if lock:
            lock.release()


def _acquired(path: Path) -> BaseFileLock | None:
    try:
        (lock := FileLock(path.absolute(), timeout=0)).acquire()
    except (Timeout, NotImplementedError):
        return None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
        return None
    return lock


def _has_locks(folder: Path) -> bool:
    """Whether a file that nobody else knows of can be locked."""
    probe = folder / f"{LOCK}-{os.urandom(8).hex()}"
    if lock := _acquired(probe):
        lock.release()
    probe.unlink(missing_ok=True)
    return lock is not None


def set_aside(folder: Path) -> Path:
    """Move the results and their report into a new folder inside this one, where they still open."""
    target = next(path for number in count(1) if not (path := folder / f"earlier-{number}").exists())
    target.mkdir()
    tables = [*(f"{table}.csv" for table in TABLES), *(f"{table}.parquet" for table in PARQUET_TABLES)]
    for name in (MANIFEST, *tables, FOUND, SCENARIO, "report.html", "figures", _REPORT_INDEX, STORE):
        if (folder / name).exists():
            (folder / name).rename(target / name)
    return target


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A temporary path that replaces `path` once it has been written."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomically(path) as partial:
        partial.write_bytes(content)


def replace_report(folder: Path, files: Mapping[str, bytes]) -> None:
    """Put these figures and pages, by relative path, in place of the last report's. Nobody else's files are removed."""
    index = folder / _REPORT_INDEX
    for name in index.read_text(encoding="utf-8").splitlines() if index.exists() else ():
        if re.fullmatch(r"report\.html|figures/[\w.+-]+\.(png|pdf|csv)", name):
            (folder / name).unlink(missing_ok=True)
    index.unlink(missing_ok=True)
    if files:
        write_bytes(index, "\n".join(files).encode())
    for name, content in files.items():
        write_bytes(folder / name, content)
