"""What a study compares: its schedulers at each sweep point; or, with only one, the models that its sweep names."""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd

from simulator.results.overview import Overview
from simulator.results.rows import rows_of
from simulator.results.wording import describe_values, is_number, value_in_words
from simulator.scenario.schema import CONTROL

SCHEDULER = "scheduler"
_MOST_PAIRED = 30
"""More models than this are each paired only with the first."""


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


def naming_keys(results: Overview) -> list[str]:
    """The keys whose words name a model: the `rival_key`, and any others of only words that move together with it."""
    if (key := rival_key(results)) == SCHEDULER:
        return []
    moving = (other for other in results.swept if other not in held_keys(results, key))
    return [other for other in moving if not any(is_number(point[other]) for point in results.points)]


def rivals(results: Overview) -> list[Rival]:
    """A model's name includes the keys that move together with it, as they share the credit."""
    naming, contests, found = naming_keys(results), dict[tuple[Any, ...], int](), []
    held = held_keys(results, rival_key(results)) if naming else results.swept
    for series in results.manifest["series"]:
        point = results.points[series["point"]]
        name, values = series[SCHEDULER], {other: point[other] for other in held}
        if naming:
            name = " + ".join(value_in_words(key, point[key]) for key in naming)
            numbers = {other: value for other, value in point.items() if other not in naming + held}
            name += f" ({describe_values(numbers, results.units)})" * bool(numbers)
            name += CONTROL * bool(series.get("control"))
        found.append(Rival(contests.setdefault(tuple(values.values()), len(contests)), name, values))
    return found


def model_pairs(results: Overview) -> list[tuple[int, int]]:
    """Where models are the rivals: each row of the summary with each that comes before it. `none` comes first."""
    key, contests = rival_key(results), defaultdict[int, list[int]](list)
    for place, (row, rival) in enumerate(zip(rows_of(results), rivals(results), strict=True)):
        if key != SCHEDULER and not row.control:
            contests[rival.contest].insert(0 if results.points[row.point][key] == "none" else place, place)
    return [
        (later, earlier)
        for rows in contests.values()
        for earlier, later in combinations(rows, 2)
        if len(rows) <= _MOST_PAIRED or earlier == rows[0]
    ]


def summary_rows(results: Overview, table: pd.DataFrame, column: str = SCHEDULER) -> list[int]:
    """For each row of another table, the row of the summary with its swept values and the scheduler in its `column`."""
    rows = {(*results.points[row.point].values(), row.scheduler): place for place, row in enumerate(rows_of(results))}
    return [rows[*key] for key in table[[*results.swept, column]].to_numpy(object).tolist()]


def compared_rows(results: Overview) -> list[tuple[int, int]]:
    """For each row of the differences, the two rows of the summary that it compares. Those of models come last."""
    of_models = [(one, other) for one, other in results.manifest.get("model_pairs", ())]
    named = results.differences.head(len(results.differences) - len(of_models))
    return [*zip(summary_rows(results, named), summary_rows(results, named, "versus"), strict=True), *of_models]
