"""The rivals in each contest, ranked by the headline as far as their paired differences allow."""

import math
from collections import defaultdict
from typing import NamedTuple

from simulator.measures.sample import interval_columns
from simulator.measures.statistics import Interval
from simulator.results.findings import FAILED, verdicts
from simulator.results.headline import headline
from simulator.results.overview import Overview
from simulator.results.rivals import SCHEDULER, compared_rows, rival_key, rivals
from simulator.results.rows import rows_of


class Entry(NamedTuple):
    """A row of the summary. `gap` is its paired difference from the first of its ranking."""

    row: int
    name: str
    value: float
    gap: Interval = Interval(math.nan)


class Ranking(NamedTuple):
    """Of one contest, without its control runs.

    Attributes:
        ranked: the best mean first; or in the scenario's order, if neither lower nor higher is known to be better.
        level: the first, and those with the very same mean.
        leaders: the first, and those that no interval puts behind it.
        barred: those that did too little to be ranked.
    """

    ranked: list[Entry]
    level: list[Entry]
    leaders: list[Entry]
    barred: list[Entry]


def rankings(results: Overview) -> list[Ranking]:
    """There are none in a search, whose rows are only the values that it tried."""
    measure, gaps, found = headline(results), _gaps(results), []
    sign, values = {"lower": 1, "higher": -1, None: 0}[measure.better], results.summary[measure.name].tolist()
    contests = defaultdict[int, tuple[list[Entry], list[Entry]]](lambda: ([], []))
    for row, (rival, verdict) in enumerate(zip(rivals(results), verdicts(results), strict=True)):
        is_barred = verdict.mark == FAILED or (verdict.flatters and measure.rewards_less)
        if not (rows_of(results)[row].control or results.searched) and (is_barred or not math.isnan(values[row])):
            contests[rival.contest][is_barred].append(Entry(row, rival.name, values[row]))
    for entries, barred in contests.values():
        ranked = sorted(entries, key=lambda each: sign * each.value)
        for place, each in enumerate(ranked[1:], 1):
            gap = gaps.get((each.row, ranked[0].row), Interval(each.value - ranked[0].value))
            # Equal results can differ in their last digit, and that must not pass for a clear difference.
            ranked[place] = each._replace(gap=Interval(*(0 if abs(x) <= 1e-12 * abs(each.value) else x for x in gap)))
        level = [each for each in ranked if math.isclose(each.value, ranked[0].value)]
        leaders = [each for each in ranked if not (sign * each.gap.low > 0 and sign * each.gap.high > 0)]
        found.append(Ranking(ranked, level, leaders, barred))
    return found


def _gaps(results: Overview) -> dict[tuple[int, int], Interval]:
    """The paired differences in the headline, by the two rows of the summary."""
    found, name = {}, headline(results).name
    if name in results.differences:
        numbers = results.differences[interval_columns([name])].to_numpy(float).tolist()
        for (one, other), (mean, low, high) in zip(compared_rows(results), numbers, strict=True):
            found[one, other], found[other, one] = Interval(mean, low, high), Interval(-mean, -high, -low)
    return found


def extreme(results: Overview) -> str:
    """What the first of a ranking is."""
    return {"lower": "lowest", "higher": "highest", None: "first"}[headline(results).better]


def is_won(results: Overview, ranking: Ranking) -> bool:
    """Whether the intervals put one rival ahead of all the others, and none of them can still change."""
    is_settled = all(rows_of(results)[each.row].state != "unsettled" for each in ranking.ranked)
    return is_settled and len(ranking.leaders) == 1 < len(ranking.ranked)


def winning(results: Overview) -> str:
    """What a clear leader is. A model is not called best: it may be a condition, such as the kind of requests."""
    return "best" if rival_key(results) == SCHEDULER else extreme(results)


def standings(results: Overview) -> tuple[str, dict[int, Interval | str]]:
    """The heading of a column beside the headline, and its cells by row: a paired difference, or a word."""
    cells: dict[int, Interval | str] = {}
    first, won, has_order = extreme(results), winning(results), bool(headline(results).better)
    for ranking in rankings(results):
        cells |= {each.row: "not ranked" for each in ranking.barred if len(ranking.ranked + ranking.barred) > 1}
        if len(ranking.ranked) > 1:
            cells |= {each.row: each.gap for each in ranking.ranked}
            firsts = ranking.level if has_order else ranking.ranked[:1]
            cells |= {each.row: won if is_won(results, ranking) else first for each in firsts}
    return f"minus the {first}", cells
