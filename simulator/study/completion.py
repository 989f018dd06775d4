"""Doing the runs that are missing, in rounds, until each point's runs are long and many enough, or each search ends.

What a round asks for follows from the stored runs alone, so neither the number of jobs nor resuming can change it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from simulator.study.finished_runs import Store
from simulator.study.plan import Series, by_point
from simulator.study.precision import is_precise
from simulator.study.progress import Progress
from simulator.study.search import Search
from simulator.study.steadiness import State
from simulator.study.workers.dispatch import Dispatcher
from simulator.study.workers.one_run import Finished, Run


@dataclass
class Account:
    """How many runs were executed just now, and the cause of each failure by series key and replication."""

    executed: int = 0
    failures: dict[str, dict[int, str]] = field(default_factory=dict)


def complete(
    planned: Sequence[Series], searches: Sequence[Search], store: Store, dispatcher: Dispatcher, progress: Progress
) -> Account:
    """Do and store the runs that the `searches` need; without any, those that the `planned` series need."""
    account = Account()
    rounds = [search.rounds(store, account.failures) for search in searches]
    rounds = rounds or [_rounds(group, store, account) for group in by_point(planned)]
    while wanted := [series for each in rounds for series in next(each, ())]:
        missing: dict[tuple[str, int], Run] = {}
        for run in (run for series in wanted for run in series.missing_runs(store)):
            has_failed = run.replication in account.failures.get(run.key, ())
            if not has_failed and (run.recorded or run[:2] not in missing):
                missing[run.key, run.replication] = run
        to_come = sum(search.runs_to_come for search in searches)
        _execute(list(missing.values()), to_come, store, dispatcher, account, progress)
    return account


def _rounds(group: list[Series], store: Store, account: Account) -> Iterator[list[Series]]:
    """All of a point's series grow together, as their differences need pairs. One with a failed run stops growing."""
    yield group
    is_auto, limits = group[0].is_auto, group[0].point.settings.limits
    was_short = is_auto
    while (is_auto or limits.has_target) and (growing := [each for each in group if each.key not in account.failures]):
        states, is_imprecise = [], False
        for series in growing:
            sample = series.sample(store)
            states.append(series.state(sample) if is_auto else State.STEADY)
            if states[-1] is State.STEADY and series.must_be_precise:
                is_imprecise |= not is_precise(limits, sample, series.scheduler.name)
        # Runs that pass by luck are calm ones, with too low a mean. So the length after the first that passes is used.
        is_short = any(state and state.needs_longer_runs for state in states)
        is_longer = (is_short or (was_short and State.STEADY in states)) and all(each.lengthen() for each in growing)
        if not (is_longer or (is_imprecise and all(each.replicate(1.5) for each in growing))):
            break
        was_short = is_short
        yield growing
    for series in group:
        series.is_final = True
    yield group


def _execute(
    runs: list[Run], to_come: int, store: Store, dispatcher: Dispatcher, account: Account, progress: Progress
) -> None:
    if not runs and account.executed:
        return
    total = account.executed + len(runs) + to_come * bool(runs)
    progress(account.executed, total)
    for done in dispatcher.execute(runs, lambda share: progress(account.executed + share, total)):
        store.add((run.key, run.replication, outcome) for run, outcome in done if isinstance(outcome, Finished))
        for run, outcome in done:
            if isinstance(outcome, str):
                account.failures.setdefault(run.key, {})[run.replication] = outcome
        account.executed += len(done)
        progress(account.executed, total)
