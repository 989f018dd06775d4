"""What a scenario asks for, against what the store already has."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.errors import InputError
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.sample import Sample
from simulator.results.folder import HOW_TO_GO_ON
from simulator.scenario import Point, Scenario
from simulator.study import identity
from simulator.study.finished_runs import Store
from simulator.study.workers.one_run import Run

FIRST_LOOK = 10
"""Replications before precision is first judged: with fewer, a spread is too often small by chance."""


@dataclass(eq=False)
class Series:
    """The replications of one scheduler at one point. Series with the same `key` have the same runs."""

    index: int
    point: Point
    scheduler: Choice
    description: dict[str, Any]
    point_key: str
    key: str
    replications: int

    def is_recorded(self, replication: int) -> bool:
        return self.point.settings.record == "all" or (self.point.settings.record == "first" and replication == 0)

    def missing_runs(self, store: Store) -> Iterator[Run]:
        finished = store.finished(self.key)
        for replication in range(self.replications):
            recorded = self.is_recorded(replication)
            if replication not in finished or (recorded and not finished[replication]):
                yield Run(self.key, replication, self.point, self.scheduler, recorded)

    def sample(self, store: Store) -> Sample:
        runs = dict(store.runs(self.key, self.replications))
        rows = np.frombuffer(b"".join(run.rows for run in runs.values())).reshape(-1, len(BUILT_IN.columns))
        schemes = [json.loads(run.schemes) for run in runs.values()]
        replications = np.repeat(np.array(list(runs), int), np.array(list(map(len, schemes)), int))
        seconds = sum(run.seconds for run in runs.values())
        columns = dict(zip(BUILT_IN.columns, rows.T, strict=True))
        return Sample(
            BUILT_IN,
            columns,
            replications,
            [scheme for run in schemes for scheme in run],
            seconds,
            self.point.settings.warmup,
        )

    def is_precise(self, sample: Sample) -> bool:
        if (precision := self.point.settings.precision) is None:
            return True
        estimate, low, high = sample.interval(precision.measure)
        return (high - low) / 2 <= (precision.absolute or (precision.relative or 0) * abs(estimate))

    def extend(self, store: Store) -> bool:
        """Ask for half as many replications again if precision needs and allows it. Jobs and resuming do not matter."""
        precision = self.point.settings.precision
        if not precision or self.replications == precision.max_replications or self.is_precise(self.sample(store)):
            return False
        self.replications = min(math.ceil(1.5 * self.replications), precision.max_replications)
        return True

    def describe(self) -> str:
        return ", ".join(filter(None, [self.point.describe(), f"scheduler {self.scheduler.label}"]))


def plan(scenario: Scenario) -> list[Series]:
    """In the order of the result tables."""
    series = []
    for index, point in enumerate(scenario.points):
        settings = point.settings
        description, schedulers = identity.describe(point)
        point_key, replications = identity.fingerprint(description), settings.replications
        if settings.precision:
            replications = min(max(replications, FIRST_LOOK), settings.precision.max_replications)
        for scheduler, written in zip(settings.schedulers, schedulers, strict=True):
            key = identity.fingerprint(
                [point_key, written, dict(point.values) if identity.is_opaque(point, scheduler) else None]
            )
            series.append(Series(index, point, scheduler, description, point_key, key, replications))
    return series


def claim(store: Store, planned: Sequence[Series], name: str, folder: Path | None, force: bool, fresh: bool) -> None:
    """Take over a store, unless it holds another scenario's runs. `force` discards those, and `fresh` this one's.

    A store is this scenario's if the scenario has all its series, or has its name and one of its sweep points.
    """
    stored = store.series()
    others = stored.keys() - {series.key for series in planned}
    points = {series.point_key for series in planned}
    if force:
        store.discard(others)
    elif others and not any(point in points and scenario == name for point, scenario in stored.values()):
        theirs, ours = store.description(min(others)), json.loads(identity.as_json(planned[0].description))
        changes = [
            f"{key} was {theirs[key]}, and is now {ours[key]}"
            for key in ours
            if theirs.get(key, ours[key]) != ours[key]
        ]
        reason = "; ".join(changes[:3]) or f"it was called {stored[min(others)][1]}"
        raise InputError(f"{folder} holds the results of another scenario ({reason}); {HOW_TO_GO_ON} to replace them")
    store.discard(series.key for series in planned if fresh or identity.is_opaque(series.point, series.scheduler))
    store.announce((series.key, series.point_key, name, identity.as_json(series.description)) for series in planned)
