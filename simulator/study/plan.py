"""What a scenario asks for, against what the store already has."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.errors import InputError
from simulator.measures.measure import Catalogue
from simulator.measures.meter import catalogue_with
from simulator.measures.own import column_of
from simulator.measures.sample import Sample
from simulator.results.folder import HOW_TO_GO_ON
from simulator.scenario import Point, Scenario
from simulator.scenario.schema import CONTROL
from simulator.study import identity
from simulator.study.finished_runs import Store
from simulator.study.precision import first_replications
from simulator.study.workers.one_run import Run


@dataclass(eq=False)
class Series:
    """The replications of one scheduler at one point. Series with the same `key` have the same runs."""

    index: int
    point: Point
    scheduler: Choice
    measures: Catalogue
    description: dict[str, Any]
    point_key: str
    key: str
    replications: int
    control: "Series | None" = None

    def is_recorded(self, replication: int) -> bool:
        return self.point.settings.record == "all" or (self.point.settings.record == "first" and replication == 0)

    def missing_runs(self, store: Store) -> Iterator[Run]:
        finished = store.finished(self.key)
        for replication in range(self.replications):
            recorded = self.is_recorded(replication)
            if replication not in finished or (recorded and not finished[replication]):
                yield Run(self.key, replication, self.point, self.scheduler, recorded)

    @property
    def label(self) -> str:
        return self.scheduler.label + (CONTROL if self.point.is_control else "")

    def sample(self, store: Store) -> Sample:
        runs = dict(store.runs(self.key, self.replications))
        rows = np.frombuffer(b"".join(run.rows for run in runs.values())).reshape(-1, len(self.measures.columns) + 1)
        schemes = [json.loads(run.schemes) for run in runs.values()]
        return Sample(
            self.measures,
            dict(zip(self.measures.columns, rows.T, strict=False)),
            np.repeat(np.array(list(runs), int), np.array(list(map(len, schemes)), int)),
            [scheme for run in schemes for scheme in run],
            rows[:, -1],
            sum(run.seconds for run in runs.values()),
            self.point.settings.warmup,
        )

    def describe(self) -> str:
        return ", ".join(filter(None, [self.point.describe(), f"scheduler {self.label}"]))


def by_point(planned: Iterable[Series]) -> Iterator[list[Series]]:
    return (list(group) for _, group in groupby(planned, lambda series: series.index))


def plan(scenario: Scenario) -> list[Series]:
    """In the order of the result tables: at each point the schedulers, and then their control runs."""
    planned, own = [], tuple(map(column_of, scenario.settings.measures))
    for index, point in enumerate(scenario.points):
        settings = point.settings
        description, schedulers = identity.describe(point)
        point_key, replications = identity.fingerprint(description), first_replications(settings)
        here, measures = [], catalogue_with(own, point.classes)
        for scheduler, written in zip(settings.schedulers, schedulers, strict=True):
            key = identity.fingerprint(
                [point_key, written, dict(point.values) if identity.is_opaque(point, scheduler) else None]
            )
            here.append(Series(index, point, scheduler, measures, description, point_key, key, replications))
        for series in here if settings.control else ():
            series.control = replace(series, point=replace(point, is_control=True), key=f"{series.key}-control")
        planned += here + [series.control for series in here if series.control]
    return planned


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
