"""The rivals in each contest, ranked by the headline as far as their paired differences allow."""

import math
from collections import defaultdict
from typing import NamedTuple

from simulator.measures.statistics import Interval
from simulator.results.gaps import gaps
from simulator.results.headline import headline
from simulator.results.overview import Overview
from simulator.results.rivals import SCHEDULER, rival_key, rivals
from simulator.results.shortfall import shortfalls


class Entry(NamedTuple):
    """A row of the summary. `gap` is its paired difference from the first of its ranking, if it has one."""

    row: int
    point: int
    name: str
    value: float
    shortfall: str
    gap: Interval = Interval(math.nan)

    @property
    def is_clear(self) -> bool:
        return self.gap.low > 0 or self.gap.high < 0


class Ranking(NamedTuple):
    """Of one contest, without its control runs.

    Attributes:
        ranked: the best mean first; or in the scenario's order, if neither lower nor higher is known to be better.
        leaders: the first, and those that no interval puts behind it.
        behind: those that left too much undone to be ranked.
    """

    contest: int
    ranked: list[Entry]
    leaders: list[Entry]
    behind: list[Entry]

    @property
    def level(self) -> list[Entry]:
        """The first, and those with the very same mean."""
        return [each for each in self.ranked if math.isclose(each.value, self.ranked[0].value)]

    @property
    def is_shared(self) -> bool:
        """Whether several lead with the very same mean."""
        return len(self.leaders) > 1 and self.leaders == self.level


def rankings(results: Overview) -> list[Ranking]:
    measure, entries = headline(results), defaultdict(list)
    columns = results.manifest["series"], rivals(results), results.summary[measure.name], shortfalls(results, measure)
    for row, (series, rival, value, shortfall) in enumerate(zip(*columns, strict=True)):
        if not series.get("control") and (shortfall or not math.isnan(value)):
            entries[rival.contest].append(Entry(row, series["point"], rival.name, value, shortfall))
    gap, sign, found = gaps(results, measure), {"lower": 1, "higher": -1, None: 0}[measure.better], []
    for contest, here in entries.items():
        ranked = sorted((each for each in here if not each.shortfall), key=lambda each: sign * each.value)
        ranked[1:] = [each._replace(gap=gap(each.row, ranked[0].row)) for each in ranked[1:]]
        leaders = [each for each in ranked if not (each.is_clear and sign * each.gap.estimate > 0)]
        found.append(Ranking(contest, ranked, leaders, [each for each in here if each.shortfall]))
    return found


def extreme(results: Overview) -> str:
    """What the first of a ranking is."""
    return {"lower": "lowest", "higher": "highest", None: "first"}[headline(results).better]


def winning(results: Overview) -> str:
    """What a clear leader is. A model is not called best: it may be a condition, such as the kind of requests."""
    return "best" if rival_key(results) == SCHEDULER else extreme(results)


def standings(results: Overview) -> tuple[str, dict[int, Interval | str]]:
    """The heading of a column beside the headline, and its cells by row: a paired difference, or a word."""
    cells: dict[int, Interval | str] = {}
    reference, clear = extreme(results), winning(results)
    for ranking in rankings(results):
        cells |= {each.row: "not ranked" for each in ranking.behind}
        if len(ranking.ranked) > 1:
            cells[ranking.ranked[0].row] = clear if len(ranking.leaders) == 1 else reference
            cells |= {each.row: each.gap for each in ranking.ranked[1:]}
            if len(ranking.level) > 1 and headline(results).better:
                cells |= {each.row: reference for each in ranking.level}
    return f"minus the {reference}", cells
