"""A graph in the DIMACS format of colouring programs, as the instance whose conflict graph it is."""

import re
from pathlib import Path

import numpy as np

from simulator.coding.instance import Instance
from simulator.documents.encoding import marked_encoding
from simulator.documents.validation import shown
from simulator.documents.yaml_reader import INSTANCE
from simulator.errors import InputError
from simulator.limits import MAX_CLIENT_FILES
from simulator.tables.formats.packing import unpacked

_PROBLEM_LINE = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*$", re.MULTILINE)


def dimacs_text(path: Path) -> str | None:
    """The file's text, if its name or its `p` line says that it is a DIMACS graph."""
    if not path.is_file() or path.suffix.casefold() in (".yaml", ".yml", ".json"):
        return None
    with unpacked(path) as file:
        data = file.read(INSTANCE.max_bytes + 1)
    text = data.decode(marked_encoding(data) or "utf-8", "replace")
    named = {".col", ".dimacs", ".clq"} & {suffix.casefold() for suffix in path.suffixes}
    # The name alone does not decide, as save_instance writes YAML under any name.
    if not _PROBLEM_LINE.search(text, 0, 100_000) and not (named and re.match(r"\s*([cpe]\s|\d|$)", text)):
        return None
    if len(data) > INSTANCE.max_bytes:
        raise InputError(f"{path}: the graph is larger than the limit of {INSTANCE.max_bytes // 10**6} MB")
    if re.match(r"\d+\s*\n[cp]\s", text):
        raise InputError(f"{path}: this is the binary DIMACS format, which is not read; use the graph's text form")
    return text


def read_dimacs(path: Path, text: str) -> tuple[Instance, list[str]]:
    """Vertex k is the client uk, who wants fk and holds the files of all but its neighbours. Also gives notes."""
    has, declared, listed, loops, weights = None, 0, 0, 0, 0
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        match line.split():
            case ["e", first, second] if has is not None and _are_numbers(first, second):
                a, b = int(first) - 1, int(second) - 1
                if not (0 <= a < len(has) and 0 <= b < len(has)):
                    raise InputError(f"{path}:{number}: {shown(line)}, but the vertices are from 1 to {len(has)}")
                has[a, b] = has[b, a] = False
                listed, loops = listed + 1, loops + (a == b)
            case ["p", "edge" | "edges" | "col", vertices, edges] if has is None and _are_numbers(vertices, edges):
                if int(vertices) ** 2 > MAX_CLIENT_FILES:
                    most = int(MAX_CLIENT_FILES**0.5)
                    raise InputError(
                        f"{path}:{number}: there are {int(vertices):,} vertices, but the limit is {most:,}"
                    )
                has, declared = np.ones((int(vertices), int(vertices)), bool), int(edges)
                np.fill_diagonal(has, False)
            case ["n", _, _]:
                weights += 1
            case [word, *_] if not word.startswith("c"):
                form = "p edge VERTICES EDGES" if has is None else "e VERTEX VERTEX"
                raise InputError(f"{path}:{number}: this is {shown(line)}, but a DIMACS graph needs {form} here")
    if has is None:
        raise InputError(f"{path}: a DIMACS graph needs a line p edge VERTICES EDGES, and this has none")
    distinct = (has.size - len(has) - np.count_nonzero(has)) // 2
    if declared not in (listed, distinct, 2 * distinct):  # published graphs count an edge once, or from both ends
        raise InputError(
            f"{path}: the p line announces {declared:,} edges, but {listed:,} are listed; "
            "copy the file again if it is cut short, or correct that line"
        )
    notes = [f"skipped {loops:,} edge(s) from a vertex to itself"] if loops else []
    notes += [f"skipped {weights:,} weight(s) of vertices"] if weights else []
    if declared not in (listed, distinct):
        notes.append(
            f"the p line announces {declared:,} edges, which is read as counting the {distinct:,} from both ends"
        )
    return Instance.from_arrays(np.arange(len(has)), has), notes


def _are_numbers(first: str, second: str) -> bool:
    return first.isdecimal() and second.isdecimal() and len(first) + len(second) < 40
