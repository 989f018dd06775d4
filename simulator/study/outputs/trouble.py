"""What a check finds, and how the findings of many series become one warning."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from simulator.measures.sample import Sample
from simulator.study.plan import Series


class Trouble(NamedTuple):
    """`size` ranks the findings of one check."""

    text: str
    size: float = 0.0


Check = Callable[[Series, Sample], Trouble | None]
"""Says what is the matter with one series, if anything."""


def worst(troubles: Iterable[tuple[Series, Trouble | None]]) -> Iterator[str]:
    """It stands for the others. A mild case in its place would make them all seem harmless."""
    checked = list(troubles)
    if found := [(series, trouble) for series, trouble in checked if trouble]:
        series, trouble = max(found, key=lambda each: each[1].size)
        who, cases = series.describe(), 1
        beside = [theirs for other, theirs in checked if other.index == series.index]
        if len(beside) > 1 and all(theirs == trouble for theirs in beside):  # naming one would blame it
            who, cases = ", ".join(filter(None, [series.point.describe(), "every scheduler"])), len(beside)
        yield f"{who}{f' (the worst of {len(found):,} cases)' * (len(found) > cases)}: {trouble.text}"
