"""Doing the runs that are missing, and adding replications until each series is precise enough."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from simulator.study.finished_runs import Store
from simulator.study.plan import Series
from simulator.study.workers.dispatch import Dispatcher
from simulator.study.workers.one_run import Finished, Run

Progress = Callable[[float, int], object]
"""Is told how many runs are done, and how many are known to be needed."""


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
        growing = [series for series in growing if series.key not in account.failures and series.extend(store)]
    return account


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
