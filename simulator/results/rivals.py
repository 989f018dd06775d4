"""What a study compares: its schedulers at each sweep point; or, with only one, the models that its sweep names."""

from typing import Any, NamedTuple

from simulator.results.overview import Overview
from simulator.results.wording import describe_values, is_number, value_in_words
from simulator.scenario.schema import CONTROL

SCHEDULER = "scheduler"


class Rival(NamedTuple):
    """A row of the summary. Rows compete if their other swept `values` are the same, and then share a `contest`."""

    contest: int
    name: str
    values: dict[str, Any]


def values_of(results: Overview, *keys: str) -> list[tuple[Any, ...]]:
    """The combinations of these keys' values that the sweep has, in its order."""
    return list(dict.fromkeys(tuple(point[key] for key in keys) for point in results.points))


def held_keys(results: Overview, key: str) -> list[str]:
    """The keys to hold still while `key` varies: all others, but for those that move together with it."""
    others, count = [other for other in results.swept if other != key], len(values_of(results, key))
    crossed = [
        other for other in others if len(values_of(results, key, other)) == count * len(values_of(results, other))
    ]
    return crossed if len(values_of(results, key, *crossed)) == len(results.points) else others


def rival_key(results: Overview) -> str:
    """The column that tells rivals apart. Of several swept keys that take only words, it is the last."""
    schedulers = {series[SCHEDULER] for series in results.manifest["series"] if not series.get("control")}
    for key in reversed(results.swept) if len(schedulers) == 1 else ():
        values = [value for (value,) in values_of(results, key)]
        is_varied = len(values_of(results, *held_keys(results, key))) < len(results.points)
        if is_varied and not any(map(is_number, values)):
            return key
    return SCHEDULER


def rivals(results: Overview) -> list[Rival]:
    """A model's name includes the keys that move together with it, as they share the credit."""
    key, contests, found = rival_key(results), dict[tuple[Any, ...], int](), []
    held = results.swept if key == SCHEDULER else held_keys(results, key)
    for series in results.manifest["series"]:
        point = results.points[series["point"]]
        name, values = series[SCHEDULER], {other: point[other] for other in held}
        if key != SCHEDULER:
            moving = {other: value for other, value in point.items() if other != key and other not in held}
            name = value_in_words(key, point[key]) + f" ({describe_values(moving, results.units)})" * bool(moving)
            name += CONTROL * bool(series.get("control"))
        found.append(Rival(contests.setdefault(tuple(values.values()), len(contests)), name, values))
    return found
