"""The answer in words: who wins by the headline, and where. It claims no more than the intervals show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from simulator.measures.measure import Measure
from simulator.results.headline import headline, loads
from simulator.results.overview import Overview
from simulator.results.ranking import Entry, Ranking, extreme, rankings, winning
from simulator.results.regions import region
from simulator.results.rivals import SCHEDULER, rival_key, rivals
from simulator.results.wording import braced, describe_values, listed, rounded, shortened

_MOST_NAMED, _MOST_OUTCOMES, _MOST_LOADS = 3, 4, 4


def verdict(results: Overview) -> str:
    if not results.summary["runs"].any():
        return "No run finished." if results.epochs.empty else "No run outlasted the warm-up, so there is no summary."
    return _Verdict(results).text()


class _Verdict:
    """`contests` has the swept values of each."""

    def __init__(self, results: Overview) -> None:
        self.results, self.measure, self.key = results, headline(results), rival_key(results)
        self.rankings, self.extreme, self.best = rankings(results), extreme(results), winning(results)
        self.contests = list({each.contest: each.values for each in rivals(results)}.values())

    def text(self) -> str:
        found, subject = self.rankings, self.measure.title or self.measure.name
        ranked = [each for ranking in found for each in ranking.ranked]
        if not ranked:
            answer = "no scheduler can be ranked" if found else "it has no value in these runs"
        elif not self.measure.better or len(ranked) == sum(bool(ranking.ranked) for ranking in found):
            answer = self._span(ranked)
        else:
            subject += f", by {self.key}" * (self.key != SCHEDULER)
            answer = "; ".join(self._who_wins_where()) if self.contests[0] else self._who_wins(found[0])
        return " ".join([f"{subject}: {answer}.", *self._left_out(answer)])

    def _span(self, entries: list[Entry]) -> str:
        """Where nobody has a rival, or it is not known what is better."""
        results = self.results
        least, most = (end(entries, key=lambda each: each.value) for end in (min, max))

        def placed(entry: Entry) -> str:
            where = f" at {describe_values(results.points[entry.point], results.units)}" if results.swept else ""
            who = f" for {self._names([entry])}" if len(results.schedulers) > 1 or not where else ""
            return f"{_amount(self.measure, entry.value)}{who}{where}"

        if len(entries) > 1 and math.isclose(least.value, most.value):
            return f"{_amount(self.measure, least.value)} throughout"
        return placed(least) if len(entries) == 1 else f"the means range from {placed(least)} to {placed(most)}"

    def _who_wins(self, ranking: Ranking) -> str:
        first, others = ranking.ranked[0], [each for each in ranking.ranked if each not in ranking.leaders]
        name, value = self._names([first]), _amount(self.measure, first.value)
        rival = f"{_amount(self.measure, others[0].value)} for {self._names(others[:1])}" if others else ""
        if len(ranking.leaders) == 1:
            return f"{name} is {self.best}, with {value} against {rival}"
        if ranking.is_shared:
            return f"{self._names(ranking.leaders)} have the same mean, {value}" + f", against {rival}" * bool(others)
        lead = f"{self._have(ranking.level)} the {self.extreme} mean, {value}, but "
        if all(math.isnan(each.gap.low) for each in ranking.ranked):
            return lead + "there is no interval to tell that from chance"
        unclear = self._names(ranking.leaders[len(ranking.level) :])
        return lead + f"the intervals do not tell it from {unclear}" + f"; next is {rival}" * bool(rival)

    def _who_wins_where(self) -> Iterator[str]:
        outcomes = defaultdict(list)
        for ranking in (each for each in self.rankings if each.ranked):
            outcomes[self._outcome(ranking)].append(ranking)
        commonest = sorted(outcomes, key=lambda outcome: -len(outcomes[outcome]))[:_MOST_OUTCOMES]
        for outcome in (each for each in outcomes if each in commonest):
            yield f"{outcome} at {self._where(outcomes[outcome])}{self._margin(outcomes[outcome])}"
        if rest := sum(len(found) for outcome, found in outcomes.items() if outcome not in commonest):
            yield f"the table has the other {rest:,}"

    def _where(self, found: list[Ranking]) -> str:
        words = region([self.contests[each.contest] for each in found], self.contests, self.results.units)
        load = loads(self.results, *self.contests[0]) if len(self.contests[0]) == 1 else None
        if load is None or len(found) > _MOST_LOADS or len(found) == len(self.contests):
            return words
        rates = (rounded(load.iloc[(each.ranked + each.behind)[0].row]) for each in found)
        return f"{words} ({listed([*rates])} requests/s)"

    def _margin(self, found: list[Ranking]) -> str:
        """How far a lone leader is ahead, as a winner everywhere may win by very little."""
        if any(len(each.leaders) > 1 or len(each.ranked) < 2 for each in found):
            return ""
        is_share, pairs = self.measure.is_share, [(each.ranked[0].value, each.ranked[1].value) for each in found]
        if not is_share and min(second for _, second in pairs) <= 0:
            return ""
        gaps = sorted(round(100 * abs(first - second) / (1 if is_share else second), 12) for first, second in pairs)
        span = " to ".join(dict.fromkeys(rounded(gap, 2 + (gap >= 99.5)) for gap in (gaps[0], gaps[-1])))
        side = "below" if self.measure.better == "lower" else "above"
        return f", {span}{' points' if is_share else '%'} {side} the next"

    def _outcome(self, ranking: Ranking) -> str:
        leaders, all_lead = self._names(sorted(ranking.leaders)), len(ranking.leaders) == len(ranking.ranked)
        leaders = "all " * (all_lead and len(ranking.leaders) > _MOST_NAMED) + leaders
        if len(ranking.ranked) == 1:
            return f"only {leaders} is ranked"
        if len(ranking.leaders) == 1:
            return f"{leaders} is {self.best}"
        if ranking.is_shared:
            return f"{leaders} {'are level' if all_lead else 'share the lead'}"
        if all(math.isnan(each.gap.low) for each in ranking.ranked):
            return f"{self._have(ranking.level)} the {self.extreme} mean, without an interval,"
        return f"{leaders} {'are' if all_lead else 'lead, but are'} too close to call"

    def _left_out(self, answer: str) -> Iterator[str]:
        behind, rows = defaultdict(list), len(self.results.summary)
        for entry in (each for ranking in self.rankings for each in ranking.behind):
            behind[entry.shortfall].append(entry)
        for shortfall, entries in behind.items():
            if len(entries) == rows:
                yield f"{'Each' if len(entries) > 1 else self._keyed(entries)} left {shortfall}."
            elif not self.contests[0]:
                yield f"{self._keyed(entries)} left {shortfall}, and {'is' if len(entries) == 1 else 'are'} not ranked."
            elif len(places := self._who_is_where(shortfall)) <= _MOST_NAMED:
                for where, who in places.items():
                    place = "there" if answer.endswith(where) else f"at {where}"
                    yield f"That leaves out {self._keyed(who)} {place}, which left {shortfall}."
                    answer = ""
            else:
                yield f"That leaves out {len(entries):,} of the {rows:,} results, which left {shortfall}."

    def _who_is_where(self, shortfall: str) -> dict[str, list[Entry]]:
        """One entry for each name, by the words for the sweep points at which it is behind."""
        named, found, alike = {}, defaultdict(list), defaultdict(list)
        for ranking in self.rankings:
            for entry in (each for each in ranking.behind if each.shortfall == shortfall):
                named[entry.name] = entry
                found[entry.name].append(ranking)
        for name, entry in named.items():
            alike[self._where(found[name])].append(entry)
        return alike

    def _have(self, level: list[Entry]) -> str:
        return f"{self._names(sorted(level))} {'share' if len(level) > 1 else 'has'}"

    def _keyed(self, entries: list[Entry]) -> str:
        return f"{self.key} = " * (self.key != SCHEDULER) + self._names(entries)

    def _names(self, entries: Iterable[Entry]) -> str:
        names = [shortened(each.name if self.key == SCHEDULER else braced(each.name), 60) for each in entries]
        kind = "schedulers" if self.key == SCHEDULER else "values"
        return listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} {kind}"


def _amount(measure: Measure, value: float) -> str:
    if measure.is_share:
        return f"{measure.shown(value):z.1f}%"
    form = "z,.1f" if abs(value) >= 100 else "z.2f" if abs(value) >= 1 or not value else "#.3g"
    return f"{value:{form}} {measure.unit}".strip()
