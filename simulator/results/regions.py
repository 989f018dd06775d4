"""Some of a sweep's points, in few words."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simulator.results.wording import Units, braced, is_number, listed, shortened, unit_of

Points = Sequence[Mapping[str, Any]]

_MOST_VALUES, _MOST_CLAUSES = 6, 3


def region(chosen: Points, every: Points, units: Units) -> str:
    """As in `clients.count = 5 and 10, and at clients.count = 20 with femtocaches.radius = 50 m`."""
    if len(chosen) == len(every):
        return "every sweep point"
    keys = list(every[0])
    ways = ([*_clauses(chosen, every, keys[first:] + keys[:first], units)] for first in range(len(keys)))
    if short := [", and at ".join(clauses) for clauses in ways if len(clauses) <= _MOST_CLAUSES]:
        return min(short, key=len)
    return f"{len(chosen):,} of the {len(every):,} sweep points"


def _clauses(chosen: Points, every: Points, keys: list[str], units: Units) -> Iterator[str]:
    """Values of the first key share a clause if the same words single out their points. No words are needed for all."""
    if len(chosen) == len(every):
        yield ""
        return
    key, values = keys[0], defaultdict(list)
    some, all_of = _by_value(chosen, key), _by_value(every, key)
    for value, points in some.items():
        for rest in _clauses(points, all_of[value], keys[1:], units):
            values[rest].append(value)
    for rest, alike in values.items():
        if len(alike) == len(all_of):
            yield rest
        else:
            for start in range(0, len(alike), _MOST_VALUES):
                yield _values(key, alike[start : start + _MOST_VALUES], units) + f" with {rest}" * bool(rest)


def _by_value(points: Points, key: str) -> Mapping[Any, Points]:
    found = defaultdict(list)
    for point in points:
        found[point[key]].append(point)
    return found


def _values(key: str, values: list[Any], units: Units) -> str:
    words = [shortened(braced(value), 60) for value in values]
    last_number = max((place for place, value in enumerate(values) if is_number(value)), default=0)
    words[last_number] += unit_of(key, values[last_number], units)
    return f"{key} = {listed(words)}"
