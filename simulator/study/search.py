"""`find`: one scheduler's search, at one sweep point, for the value of a key at which it only just meets its targets.

The values that may be tried form a ladder, from the end that should meet the targets to the end that should miss them.
A trial *meets* or *misses* only if its intervals say so. The search bisects until a trial is too close to call; then it
tries the rungs just far enough on either side of the estimated crossing, with more replications until those are clear.
"""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from simulator.measures.meter import built_in_column
from simulator.measures.own import column_of
from simulator.measures.sample import Quantile, Sample, interval_columns, summary_row
from simulator.measures.statistics import ratio_interval
from simulator.results.findings import MUCH, verdict_on
from simulator.results.rows import Row
from simulator.scenario.questions import Target
from simulator.scenario.searched import Searched
from simulator.study.finished_runs import Store
from simulator.study.plan import Series
from simulator.study.steadiness import WAITS, State, queues_rise

_RUNGS = 3
"""So many steps of the ladder make an interval that is narrow enough."""
_WIDENING = 1.2
"""A search looks at its intervals again and again, and so would be misled more often than 5 times in 100."""
_OF_LOST = "requests", "blocked", "expired"


@dataclass
class Trial:
    """The runs at one rung.

    Attributes:
        meets: None while the runs cannot tell.
        excess: by how much the worst estimate misses its target, in proportion; at most 0 if all are met.
        seems_too_slow: whether the runs are not steady, but more of them may well show that they miss.
        serves_too_few: whether the estimates meet the targets only by leaving many requests unserved.
    """

    series: Series
    state: State | None = None
    meets: bool | None = None
    excess: float = math.nan
    seems_too_slow: bool = False
    serves_too_few: bool = False

    @property
    def is_short(self) -> bool:
        return self.series.is_auto and self.meets is None and bool(self.state and self.state.needs_longer_runs)

    def judge(self, sample: Sample) -> None:
        series = self.series
        assert series.point.settings.find
        targets, self.state, self.meets = series.point.settings.find.targets, series.state(sample), None
        beyond = [_excess_over(target, sample) for target in targets]
        self.excess = max(math.inf if math.isnan(each.estimate) else each.estimate for each in beyond)
        self.seems_too_slow, self.serves_too_few = False, False
        if self.is_short:
            # Queues that are still filling can only make a wait that is already too long longer.
            waits = [each for (name, _, side), each in zip(targets, beyond, strict=True) if name in WAITS and side > 0]
            if self.state is State.TOO_SHORT and any(each.estimate > 0 for each in waits) and queues_rise(sample):
                self.seems_too_slow, self.meets = True, False if any(each.least > 0 for each in waits) else None
            return
        does_less = False
        if any(sample.measures[each].rewards_less for each in series.watched):
            # The percentile allows for the requests that are left at the end, so those do not count against it.
            word = self.state.word if self.state and series.watched != ("latency_p95",) else "steady"
            row = Row(summary_row(sample, None) | series.traits, state=word)
            lost = _Excess(-1, -1, -1) if row.lockstep else _excess_of_lost(series, sample)
            does_less = lost.estimate <= 0 and bool(verdict_on(row, [row]).flatters)
            self.serves_too_few = self.excess <= 0 and (does_less or lost.estimate > 0)
            beyond, self.excess = [*beyond, lost], max(self.excess, lost.estimate)
        if does_less or self.state in (State.OVERLOADED, State.FEW_FALL_BEHIND) or self.excess == math.inf:
            self.meets, self.excess = False, self.excess if self.excess > 0 else math.inf
        elif any(each.least > 0 for each in beyond):
            self.meets = False
        elif all(each.most <= 0 for each in beyond):
            self.meets = True


class _Excess(NamedTuple):
    """By how much an estimate misses its limit, and the least and the most by which its interval does.

    The scale runs from -1 to 1, on which a latency that soars towards overload is nearer to a straight line.
    """

    estimate: float
    least: float
    most: float

    @classmethod
    def of(cls, interval: Sequence[float], limit: float, side: int, widening: float = _WIDENING) -> "_Excess":
        estimate, *ends = interval
        values = estimate, *[end if widening == 1 else estimate + widening * (end - estimate) for end in ends][::side]
        return cls(*(side * (1 if x == math.inf else (x - limit) / (abs(x) + abs(limit) or 1)) for x in values))


def _excess_over(target: Target, sample: Sample) -> _Excess:
    name, limit, side = target
    if name not in sample.measures:  # this sweep point lacks its class
        return _Excess(math.nan, math.nan, math.nan)
    if isinstance(how := sample.measures[name].summary, Quantile):  # whose interval is cautious already
        return _Excess.of(sample.percentile(how, sample.runs).bounds(), limit, side, widening=1)
    return _Excess.of(sample.interval(name), limit, side)


def _excess_of_lost(series: Series, sample: Sample) -> _Excess:
    """In real time a load must be carried, so the share of the requests that are blocked or expire is a target too."""
    own = list(map(column_of, series.point.settings.measures))
    made, blocked, expired = (sample.totals(built_in_column(name, own))[0] for name in _OF_LOST)
    if not (blocked + expired).any():
        return _Excess(-1, -1, -1)
    return _Excess.of(ratio_interval(blocked + expired, made + blocked), MUCH, 1)


def _ladder(least: float, most: float, within: float) -> list[float]:
    """Round values that grow by one factor. Near 0, where no share of a value is a step, they grow by one amount."""
    step, floor = (1 + 1.8 * within) ** (1 / _RUNGS) - 1, 0 if least > 0 else (most - least) / 50
    values, figures = [least], math.ceil(2 - math.log10(within))
    while values[-1] < most:
        higher = values[-1] + step * max(abs(values[-1]), floor)
        values.append(max(int(higher), values[-1] + 1) if isinstance(most, int) else float(f"{higher:.{figures}g}"))
    return [*values[:-1], most]


class Search:
    """One search. Of its `trials`, by rung, `met` is the last to meet the targets, and `missed` the first to miss.

    The `spent` rungs are still too close to call, and a limit allows them no more runs.
    """

    def __init__(self, base: Series, searched: Searched) -> None:
        assert base.point.settings.find
        self.base, self.searched, self.find = base, searched, base.point.settings.find
        self.values = _ladder(*searched.ends, self.find.within)[:: 1 if self.find.most else -1]
        self.is_whole = isinstance(searched.ends[1], int)
        self.trials: dict[int, Trial] = {}
        self.spent: set[int] = set()
        self.met, self.missed, self.has_failed = -1, len(self.values), False

    @property
    def runs_to_come(self) -> int:
        """A guess at how many more runs it needs, for the progress bar."""
        return round(2 * math.log2(max((self.missed - self.met) / _RUNGS, 1))) * self.base.replications

    def rounds(self, store: Store, failures: Container[str]) -> Iterator[list[Series]]:
        """The series whose runs are needed next. Both ends are tried, to see that the measure runs the right way."""
        rungs = [rung for rung in sorted({0, len(self.values) // 2, len(self.values) - 1}) if self._advance(rung)]
        while rungs:
            yield (asked := [self.trials[rung].series for rung in rungs])
            samples = [series.sample(store) for series in asked]
            if any(series.key in failures for series in asked) or not all(len(each.runs) for each in samples):
                self.has_failed = True  # or no run outlasted its warm-up
                break
            for rung in rungs:
                self.trials[rung].judge(samples.pop(0))
            self.met = max((rung for rung, each in self.trials.items() if each.meets), default=-1)
            self.missed = min((rung for rung, each in self.trials.items() if each.meets is False), default=self.missed)
            rungs = [rung for rung in rungs if self._is_worth_settling(rung) and self._advance(rung)]
            while not rungs and (wanted := self._next_rungs()):
                rungs = [rung for rung in wanted if self._advance(rung)]
                self.spent.update(set(wanted) - set(rungs))
        for trial in self.trials.values():
            trial.series.is_final = True
        yield [trial.series for trial in self.trials.values()]

    @property
    def _epochs_that_met(self) -> int:
        return (self.trials[self.met].series if self.met >= 0 else self.base).point.settings.epochs

    def _is_worth_settling(self, rung: int) -> bool:
        """Whether to lengthen a rung's runs. Near overload they take very long to settle, and a neighbour may do."""
        trial = self.trials[rung]
        is_cheap = trial.series.point.settings.epochs < 2 * self._epochs_that_met
        return trial.is_short and is_cheap and self.met < rung < self.missed

    def _advance(self, rung: int) -> bool:
        """Ask for a rung's first runs, or for runs twice as long or as many. False if a limit forbids it."""
        if trial := self.trials.get(rung):
            is_few = trial.seems_too_slow and trial.series.replications < 4 * self.base.replications
            return (is_few and trial.series.replicate(2)) or (
                trial.series.lengthen() if trial.is_short else trial.series.replicate(2)
            )
        series, point = replace(self.base), self.searched.point(self.values[rung])
        if series.is_auto:  # a harder value seldom settles sooner
            point = point.lasting(self._epochs_that_met)
        series.move_to(point)
        self.trials[rung] = Trial(series)
        return True

    def _next_rungs(self) -> list[int]:
        met, missed = self.met, self.missed
        if self._is_narrow(met, missed):  # but one more trial may settle a whole number
            return [met + 1] if self.is_whole and missed - met == 2 and met + 1 not in self.trials else []
        if missed - met > 2 * _RUNGS and not any(met < rung < missed for rung in self.trials):
            return [(met + missed) // 2]
        crossing = self._crossing()
        first = min(max(math.floor(crossing), met), missed - 1)
        pairs = [(a, b) for a in range(max(met, first - 9), first + 1) for b in range(first + 1, missed + 1)[:9]]

        def clearance(pair: tuple[int, int]) -> float:
            """How far from the crossing the nearer of the rungs is that are still to be made clear."""
            return min(abs(rung - crossing) for rung in pair if met < rung < missed)

        usable = (pair for pair in pairs if self._is_narrow(*pair) and self.spent.isdisjoint(pair))
        if best := max(usable, key=clearance, default=None):
            return [rung for rung in best if met < rung < missed]
        # The limits allow no narrow interval, but far from the crossing single trials may still rule out much.
        unclear = sorted(rung for rung in self.trials if met < rung < missed)
        return [(a + b) // 2 for a, b in ((met, unclear[0]), (unclear[-1], missed)) if b - a > _RUNGS]

    def _limits(self, met: int, missed: int) -> tuple[float, float]:
        """The values that these rungs do not rule out. A whole number that misses is itself ruled out."""
        easy, hard = (self.values[rung] if 0 <= rung < len(self.values) else math.nan for rung in (met, missed))
        hard -= self.is_whole * (1 if self.find.most else -1)
        return (easy, hard) if self.find.most else (hard, easy)

    def _is_narrow(self, met: int, missed: int) -> bool:
        low, high = self._limits(met, missed)
        return missed - met <= 1 or (high - low) / 2 <= self.find.within * min(abs(low), abs(high))

    def _crossing(self) -> float:
        """The rung, with its fraction, at which the estimates cross the targets."""
        tried = {self.met: -math.inf, self.missed: math.inf}
        tried |= {rung: each.excess for rung, each in self.trials.items() if self.met <= rung <= self.missed}
        steps = pairwise(sorted(tried.items()))
        (before, under), (after, over) = next((a, b) for a, b in steps if b[1] > 0 or b[0] == self.missed)
        share = under / (under - min(over, 1)) if -math.inf < under < 0 < over else 0.5
        return before + share * (after - before)

    def answer(self) -> dict[str, Any]:
        """The columns of `found.csv` that follow the scheduler."""
        outcome, value, limits = "unsure", math.nan, (math.nan, math.nan)
        if self.met < self.missed and not self.has_failed:
            limits = self._limits(self.met, self.missed)
            if self.missed == 0:
                outcome = "none"
            elif self.met == len(self.values) - 1:
                outcome, value = "all", self.values[-1]
            elif self.met >= 0 and self.missed < len(self.values):
                crossing = self._crossing()
                easy, hard = self.values[int(crossing)], self.values[int(crossing) + 1]
                step = (hard - easy) * (crossing % 1)
                value = easy + int(step) if self.is_whole else float(f"{easy + step:.6g}")
                is_found = self._is_narrow(self.met, self.missed) and not self._is_barred
                outcome = "found" if is_found else outcome
        state = self.trials[self.answering].state
        numbers = dict(zip(interval_columns(["value"]), (value, *limits), strict=True))
        return numbers | {"outcome": outcome, "state": state.word if state else ""}

    @property
    def _is_barred(self) -> bool:
        """Whether the first value that misses does so only by leaving requests unserved."""
        return self.missed in self.trials and self.trials[self.missed].serves_too_few

    @property
    def answering(self) -> int:
        """The rung that stands for the answer: the last that meets the targets, or else the first."""
        return max(self.met, 0)

    def doubt(self) -> str:
        """Why the outcome is not `found`, and the cure."""
        key, other = self.searched.column, "least" if self.find.most else "most"
        if self.has_failed or (outcome := self.answer()["outcome"]) == "found":
            return ""
        if self.met > self.missed:
            return f"the measure is not monotone in {key}, or runs the other way; narrow find.between, or use {other}"
        if self._is_barred:
            return f"over {MUCH:.0%} of the requests go unserved before the target is reached; see blocked and expired"
        if outcome != "unsure":
            return f"the whole range {'meets' if outcome == 'all' else 'misses'} the target; widen find.between"
        limit = "max_epochs" if any(each.is_short for each in self.trials.values()) else "max_replications"
        return f"the search reached a limit before its precision; raise find.within or precision.{limit}"
