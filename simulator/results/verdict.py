"""The answer in words: who wins by the headline, and where. It claims no more than the intervals show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from simulator.measures.measure import Measure
from simulator.results.headline import headline
from simulator.results.overview import Overview
from simulator.results.ranking import Entry, Ranking, extreme, rankings, winning
from simulator.results.regions import region
from simulator.results.rivals import SCHEDULER, rival_key, rivals
from simulator.results.wording import braced, describe_values, listed, shortened

_MOST_NAMED, _MOST_OUTCOMES = 3, 4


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
        return " ".join([f"{subject}: {answer}.", *self._left_out()])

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
        lead = f"{name} has the {self.extreme} mean, {value}, but "
        if all(math.isnan(each.gap.low) for each in ranking.ranked):
            return lead + "there is no interval to tell that from chance"
        unclear = self._names(ranking.leaders[1:])
        return lead + f"the intervals do not tell it from {unclear}" + f"; next is {rival}" * bool(rival)

    def _who_wins_where(self) -> Iterator[str]:
        outcomes = defaultdict(list)
        for ranking in (each for each in self.rankings if each.ranked):
            outcomes[self._outcome(ranking)].append(self.contests[ranking.contest])
        commonest = sorted(outcomes, key=lambda outcome: -len(outcomes[outcome]))[:_MOST_OUTCOMES]
        for outcome in (each for each in outcomes if each in commonest):
            yield f"{outcome} at {region(outcomes[outcome], self.contests, self.results.units)}"
        if rest := sum(len(contests) for outcome, contests in outcomes.items() if outcome not in commonest):
            yield f"the table has the other {rest:,}"

    def _outcome(self, ranking: Ranking) -> str:
        leaders, all_lead = self._names(sorted(ranking.leaders)), len(ranking.leaders) == len(ranking.ranked)
        if len(ranking.ranked) == 1:
            return f"only {leaders} is ranked"
        if len(ranking.leaders) == 1:
            return f"{leaders} is {self.best}"
        if ranking.is_shared:
            return f"{leaders} {'are level' if all_lead else 'share the lead'}"
        if all(math.isnan(each.gap.low) for each in ranking.ranked):
            return f"{self._names(ranking.ranked[:1])} has the {self.extreme} mean, without an interval,"
        return f"{leaders} {'are' if all_lead else 'lead, but are'} too close to call"

    def _left_out(self) -> Iterator[str]:
        behind, rows = defaultdict(list), len(self.results.summary)
        for entry in (each for ranking in self.rankings for each in ranking.behind):
            behind[entry.shortfall].append(entry)
        for shortfall, entries in behind.items():
            names = f"{self.key} = " * (self.key != SCHEDULER) + self._names(entries)
            if len(entries) == rows:
                yield f"{'Each' if len(entries) > 1 else names} left {shortfall}."
            elif self.contests[0]:
                yield f"That leaves out {len(entries):,} of the {rows:,} results, which left {shortfall}."
            else:
                yield f"{names} left {shortfall}, and {'is' if len(entries) == 1 else 'are'} not ranked."

    def _names(self, entries: Iterable[Entry]) -> str:
        names = [shortened(each.name if self.key == SCHEDULER else braced(each.name), 60) for each in entries]
        kind = "schedulers" if self.key == SCHEDULER else "values"
        return listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} {kind}"


def _amount(measure: Measure, value: float) -> str:
    if measure.is_share:
        return f"{value:z.1%}"
    form = "z,.1f" if abs(value) >= 100 else "z.2f" if abs(value) >= 1 or not value else "#.3g"
    return f"{value:{form}} {measure.unit}".strip()
