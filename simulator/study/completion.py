"""Doing the runs that are missing, and adding replications until each point is precise enough."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from simulator.study.finished_runs import Store
from simulator.study.plan import Series, by_point
from simulator.study.precision import is_precise, next_replications
from simulator.study.progress import Progress
from simulator.study.workers.dispatch import Dispatcher
from simulator.study.workers.one_run import Finished, Run


@dataclass
class Account:
    """How many runs were executed just now, and the cause of each failure by series key and replication."""

    executed: int = 0
    failures: dict[str, dict[int, str]] = field(default_factory=dict)


def complete(planned: Sequence[Series], store: Store, dispatcher: Dispatcher, progress: Progress) -> Account:
    account, growing = Account(), planned
    while growing:
        missing: dict[tuple[str, int], Run] = {}
        for series in growing:
            for run in series.missing_runs(store):
                if run.recorded or run[:2] not in missing:
                    missing[run.key, run.replication] = run
        _execute(list(missing.values()), store, dispatcher, account, progress)
        growing = [series for group in by_point(growing) for series in _extended(group, store, account)]
    return account


def _extended(group: list[Series], store: Store, account: Account) -> list[Series]:
    """All of a point's series, with more replications, if any is not precise yet: their differences need pairs."""
    precision, replications = group[0].point.settings.precision, group[0].replications
    group = [series for series in group if series.key not in account.failures]
    if not precision or replications == precision.max_replications:
        return []
    judged = (series for series in group if not series.point.is_control)
    if all(is_precise(precision, series.sample(store), series.scheduler.name) for series in judged):
        return []
    for series in group:
        series.replications = next_replications(precision, replications)
    return group


def _execute(runs: list[Run], store: Store, dispatcher: Dispatcher, account: Account, progress: Progress) -> None:
    total = account.executed + len(runs)
    progress(account.executed, total)
    for done in dispatcher.execute(runs, lambda share: progress(account.executed + share, total)):
        store.add((run.key, run.replication, outcome) for run, outcome in done if isinstance(outcome, Finished))
        for run, outcome in done:
            if isinstance(outcome, str):
                account.failures.setdefault(run.key, {})[run.replication] = outcome
        account.executed += len(done)
        progress(account.executed, total)
