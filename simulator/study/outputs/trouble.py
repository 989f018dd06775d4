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
    if found := [(series, trouble) for series, trouble in troubles if trouble]:
        series, trouble = max(found, key=lambda each: each[1].size)
        yield f"{series.describe()}{f' (the worst of {len(found):,} cases)' * (len(found) > 1)}: {trouble.text}"
