"""What is the matter with each row of the summary. The ranking, the warnings and the marks all follow from this.

These checks read only the summary, so they also judge stored results of any format. Those that need the runs' epochs
or settings are in `study/outputs/checks.py`, and their findings come here through the manifest.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from simulator.measures.formulas import served
from simulator.results.headline import cost_per_file
from simulator.results.overview import Overview
from simulator.results.rivals import rivals
from simulator.results.rows import Row, once_for_each, rows_of
from simulator.results.wording import describe_values, rounded

NOTICEABLE, _COSTLY, MUCH = 0.01, 0.03, 0.05
FAILED = "runs failed"
_LEAVE_REQUESTS = ("overloaded", "unfinished")
"""The marks whose own warning explains the requests that are left undone."""


class Finding(NamedTuple):
    """One thing that is the matter with a row.

    Attributes:
        text: one sentence, which ends in its cure.
        size: tells the worst among the findings of one check.
        mark: a word or two that go wherever the row's numbers go.
        flatters: whether the row looks good for doing less, and so is not ranked.
        is_minor: whether it leaves the answer as it is, and so is only on the page.
    """

    text: str
    size: float = 0.0
    mark: str = ""
    flatters: bool = False
    is_minor: bool = False


def _failed(row: Row, others: Sequence[Row]) -> Finding | None:
    text = f"{row.failed} of its runs failed, and the rest may be the easy ones; mend the cause, and run again"
    return Finding(text, row.failed, FAILED, True) if row.failed else None


_UNSETTLED = {
    "": "the runs are too short to settle, so the means depend on their length; set warmup: auto",
    "auto": "the runs had not settled at their greatest length; raise precision.max_epochs",
    "Has sets grow": "Has sets still grow, so there is no steady state; limit clients.storage, and set warmup: auto",
    "all is held": "runs ended as clients came to hold every file, so there is no steady state; limit clients.storage",
    "a few fall behind": "a few clients fall ever further behind, so the mean latency never settles; "
    "set headline: latency_p95",
}


def _not_steady(row: Row, others: Sequence[Row]) -> Finding | None:
    if row.state == "unsettled":
        return Finding(_UNSETTLED[row.cause or "auto" * bool(row.auto)], mark=row.state)
    return None


def _overloaded(row: Row, others: Sequence[Row]) -> Finding | None:
    if row.state != "overloaded":
        return None
    carried = f"it serves {rounded(row.throughput)} of {rounded(row.load)} requests a second and " * bool(row.load)
    text = f"{carried}its queues keep growing, so latency only says how long the run was; lower the load"
    return Finding(text, 1 - row.throughput / row.load if row.load else 0, row.state, True)


def _unfinished(row: Row, others: Sequence[Row]) -> Finding | None:
    if not (row.completion and row.unserved_share > 0):
        return None
    runs = f"{row.runs - row.completed} of {row.runs} runs"
    text = f"{runs} did not complete, and completion_time counts only those that did; raise epochs"
    return Finding(text, row.unserved_share, "unfinished", True)


def _share_undone(row: Row) -> float:
    """Of what clients wanted after the warm-up.

    What a steady queue holds at the end does not count: its share says only how short the run was. In lock-step,
    neither does the part that faults kept back, which is nobody's choice.
    """
    if not (wanted := row.requests + row.blocked) > 0:
        return 0.0
    if not row.lockstep:
        left = row.unserved_share * row.requests if row.state != "steady" else 0
        return (row.blocked + row.expired + left) / wanted
    share = max(1 - (served(row) + row.local_hits) / wanted, row.unserved_share if row.backlog else 0)
    return share * (row.deferred + row.expired) / (row.pending + row.expired or math.inf)


def _undone(row: Row, others: Sequence[Row]) -> Finding | None:
    """In real time a load must be carried. In lock-step every scheduler leaves some, so only the excess counts."""
    least = min(map(_share_undone, others)) if row.lockstep else 0
    if not (share := _share_undone(row)) - least > MUCH:
        return None
    against = f", against {least:.0%} for another" * bool(row.lockstep)
    cure = "set requests.queue: unlimited" if row.blocked > row.expired else "read it beside unserved_share"
    text = f"it left {share:.0%} of the requests unserved, expired or blocked{against}, which flatters it; {cure}"
    return Finding(text, share, "serves less", True)


def _late(row: Row, others: Sequence[Row]) -> Finding | None:
    if not (row.patience and row.at_least("late_share") - min(each.late_share for each in others) > MUCH):
        return None
    text = f"{row.late_share:.0%} of its requests were late, far more than another's; raise requests.patience"
    return Finding(text, row.late_share, "often late", True)


def _airtime_left_out(row: Row, others: Sequence[Row]) -> Finding | None:
    """A few requests can cost much: the slowest client's, say. Those that faults kept back are nobody's choice.

    Where a study goes by waits, its `state` already says whether those requests matter.
    """
    if not row.mbs_airtime > 0 or row.state in ("overloaded", "unsettled") or (row.state and row.by_waits):
        return None
    least = min(max(each.airtime_left_out, 0) / (each.mbs_airtime or math.inf) for each in others)
    flatters = bool(row.radio) and row.at_least("airtime_left_out") / row.mbs_airtime - least > MUCH
    share = row.airtime_left_out / row.mbs_airtime
    if not (flatters or share * (row.deferred + row.expired) > _COSTLY * (row.pending + row.expired) > 0):
        return None
    text = f"{cost_per_file([row])} leaves out unserved requests that would add {share:.0%} to the MBS's airtime"
    return Finding(f"{text}; read it beside airtime_left_out", share, "skips slow clients" * flatters, flatters)


def _out_of_reach(row: Row, others: Sequence[Row]) -> Finding | None:
    if not (share := row.unreachable / (row.pending + served(row) or math.inf)) > NOTICEABLE:
        return None
    text = f"{share:.0%} of the requests were out of reach, and are in no airtime or latency"
    return Finding(f"{text}; see radio.link.min_snr and the powers", share, "some out of reach" * (share > MUCH))


def _expired(row: Row, others: Sequence[Row]) -> Finding | None:
    if not (share := row.expired / (row.requests or math.inf)) > NOTICEABLE:
        return None
    text = f"{share:.1%} of the requests expired, at no cost in channels or latency; read those beside late_share"
    return Finding(text, share)


def _unheard(row: Row, others: Sequence[Row]) -> Finding | None:
    if not (share := row.unheard / (row.pending + served(row) or math.inf)) > NOTICEABLE:
        return None
    text = f"the MBS did not hear of {share:.0%} of an epoch's requests, which lowers its channels"
    return Finding(f"{text}; see faults.report_loss and macrocell.deadline", share)


def _unproven(row: Row, others: Sequence[Row]) -> Finding | None:
    text = "some epochs were not proven, so their answers can depend on the machine's speed; raise its time_limit"
    return Finding(text, -row.proven) if row.proven < 1 else None


def _ended_in_warmup(row: Row, others: Sequence[Row]) -> Finding | None:
    text = "some runs ended within the warm-up, and are not in the summary; shorten warmup"
    return Finding(text) if row.runs + row.failed < row.replications else None


_CHECKS = (
    *(_failed, _overloaded, _unfinished, _undone, _not_steady, _late, _airtime_left_out, _out_of_reach),
    *(_expired, _unheard, _unproven, _ended_in_warmup),
)


class Verdict(dict[str, Finding]):
    """A row's findings by their check, the gravest first."""

    @property
    def mark(self) -> str:
        """The gravest; but "unsettled" is never hidden, as every figure of the row rests on it."""
        marks = [each.mark for each in self.values() if each.mark]
        return ", ".join(dict.fromkeys(marks[:1] + ["unsettled"] * ("unsettled" in marks)))

    @property
    def flatters(self) -> bool:
        return any(each.flatters for each in self.values())


def verdict_on(row: Row, others: Sequence[Row]) -> Verdict:
    """`others` are the rows that it competes with, itself included."""
    found = Verdict({check.__name__: each for check in _CHECKS if (each := check(row, others))})
    return Verdict(found | {name: Finding(*each) for name, each in (row.findings or {}).items()})


@once_for_each
def verdicts(results: Overview) -> list[Verdict]:
    """For each row of the summary."""
    contests, rows = defaultdict[object, list[Row]](list), list(zip(rows_of(results), rivals(results), strict=True))
    for row, rival in rows:
        contests[rival.contest, row.control] += [row] * bool(row.runs)
    return [verdict_on(row, contests[rival.contest, row.control] or [row]) for row, rival in rows]


def marks_of_rows(results: Overview) -> list[str]:
    return [each.mark for each in verdicts(results)]


def single_marks(marks: Iterable[str]) -> list[str]:
    """Each mark of these rows, once. A row can have two."""
    return list(dict.fromkeys(part for mark in marks if mark for part in mark.split(", ")))


def warnings(results: Overview, minor: bool) -> Iterator[str]:
    """One for each check that found something, naming its worst case.

    A search tries values that are bound to be overloaded, so only the rows at its answers count.
    """
    found = defaultdict(list)
    for row, verdict in zip(rows_of(results), verdicts(results), strict=True):
        for name, each in verdict.items() if row.get("answers", True) else ():
            if each.is_minor == minor and not (name == "_undone" and verdict.mark in _LEAVE_REQUESTS):
                found[name].append((each, row))
    order = [check.__name__ for check in _CHECKS]
    for name in sorted(found, key=lambda name: order.index(name) if name in order else len(order)):
        worst, row = max(found[name], key=lambda case: case[0].size)
        alike = sum(each == worst and other.point == row.point for each, other in found[name])
        is_of_all = (
            1 < alike == sum(other.point == row.point for other in rows_of(results))
        )  # naming one would blame it
        who = "every scheduler" if is_of_all else f"scheduler {row.scheduler}"
        values = {key: value for key, value in results.points[row.point].items() if key != results.searched}
        where = f" at {describe_values(values, results.units)}" * bool(values)
        more = len(found[name]) - (alike if is_of_all else 1)
        yield f"{who}{where}{f' (and {more:,} more)' * bool(more)}: {worst.text}"
