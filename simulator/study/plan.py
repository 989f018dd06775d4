"""What a scenario asks for, against what the store already has."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.measures.details import DETAIL
from simulator.measures.measure import Catalogue
from simulator.measures.meter import built_in_column, catalogue_with
from simulator.measures.own import column_of
from simulator.measures.sample import Sample
from simulator.results.headline import default_headline
from simulator.results.rows import Row
from simulator.scenario import Point, Scenario
from simulator.scenario.schema import CONTROL
from simulator.scenario.timing import most_epochs
from simulator.study import identity
from simulator.study.finished_runs import Store, family_key, variant_key
from simulator.study.steadiness import WAITS, State, state_of
from simulator.study.workers.one_run import Run
from simulator.study.workers.packed_rows import blocks_in

_MOST_ROWS = 4_000_000
"""Of one point's runs together, with `warmup: auto`. They are all in memory at once."""


@dataclass(eq=False)
class Series:
    """The replications of one scheduler at one point. Series with the same `key` have the same runs.

    Attributes:
        place: the scheduler's, in the scenario's list.
        description, point_key: of the point as the scenario gives it, before any `move_to`.
        watched: the measures that must settle for it to be steady.
        is_auto: whether its length is still to be chosen by `warmup: auto`, or has been.
        is_final: whether it has its last length. Only then are runs recorded.
    """

    index: int
    point: Point
    scheduler: Choice
    place: int
    measures: Catalogue
    description: dict[str, Any]
    point_key: str
    key: str
    replications: int
    control: "Series | None" = None
    watched: tuple[str, ...] = ()
    is_auto: bool = False
    is_final: bool = True

    @property
    def family(self) -> str:
        """The key that it had before any `move_to`."""
        return family_key(self.key)

    def move_to(self, point: Point) -> None:
        """Move the series to its point with another length, or with another value of the key that `find` varies."""
        description, schedulers = identity.describe(point, {})
        self.key = variant_key(self.key, identity.fingerprint([description, schedulers[self.place]]))
        self.scheduler = replace(point.settings.schedulers[self.place], shared={"label": self.scheduler.label})
        self.point = point

    def lengthen(self) -> bool:
        """Double the runs' length, as far as the limits allow. False if they allow no more."""
        settings = self.point.settings
        epochs = min(2 * settings.epochs, most_epochs(settings), _MOST_ROWS // (self.replications * settings.series))
        if epochs > settings.epochs:
            self.move_to(self.point.lasting(epochs))
        return epochs > settings.epochs

    def replicate(self, factor: float) -> bool:
        """Multiply the replications, as far as the limits allow. False if they allow no more."""
        settings, before = self.point.settings, self.replications
        room = _MOST_ROWS // (settings.epochs * settings.series) if self.is_auto or settings.find else math.inf
        self.replications = max(before, int(min(math.ceil(factor * before), settings.limits.max_replications, room)))
        return self.replications > before

    @property
    def must_be_precise(self) -> bool:
        return self.point.settings.limits.has_target and not (self.point.is_control or self.point.settings.find)

    @property
    def has_state(self) -> bool:
        return self.is_auto or (self.point.has_lasting_load and not self.point.settings.lockstep)

    def state(self, sample: Sample) -> State | None:
        return state_of(sample, self.point, self.watched) if self.has_state and len(sample.runs) else None

    @property
    def traits(self) -> Row:
        """What the manifest says of its settings. `load` is in requests a second, where the settings fix that."""
        point, settings = self.point, self.point.settings
        is_paced = not (point.replay or settings.lockstep)
        return Row(
            control=point.is_control,
            patience=point.longest_patience,
            capped=settings.macrocell.max_channels is not None,
            radio=settings.radio is not None,
            d2d=settings.d2d is not None,
            pieces=point.is_in_pieces,
            lockstep=settings.lockstep,
            epoch_length=settings.epoch_length,
            name=self.scheduler.name,
            completion=point.measures_completion,
            load=math.fsum(each.probability for each in point.rules) / settings.epoch_length if is_paced else None,
            auto=self.is_auto,
            by_waits=set(self.watched) <= set(WAITS),
        )

    def is_recorded(self, replication: int) -> bool:
        record = self.point.settings.record
        return self.is_final and (record == "all" or (record == "first" and replication == 0))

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
        schemes = [list(map(sys.intern, json.loads(run.schemes))) for run in runs.values()]
        *columns, seconds = filled = [np.empty(sum(map(len, schemes))) for _ in range(len(self.measures.columns) + 1)]
        details, end = [np.empty(0, DETAIL)], 0
        for block, its_details in chain.from_iterable(blocks_in(run.rows) for run in runs.values()):
            end += block.shape[1]
            for column, values in zip(filled, block, strict=True):
                column[end - len(values) : end] = values
            details.append(its_details)
        return Sample(
            self.measures,
            dict(zip(self.measures.columns, columns, strict=True)),
            np.repeat(np.array(list(runs), int), np.array(list(map(len, schemes)), int)),
            [scheme for run in schemes for scheme in run],
            seconds,
            sum(run.seconds for run in runs.values()),
            self.point.settings.warmup or 0,
            np.concatenate(details),
        )


def by_point(planned: Iterable[Series]) -> Iterator[list[Series]]:
    return (list(group) for _, group in groupby(planned, lambda series: series.index))


def plan(scenario: Scenario) -> list[Series]:
    """Every series, in the order of the result tables: at each point the schedulers, and then their control runs."""
    planned, own = [], tuple(map(column_of, scenario.settings.measures))
    software = identity.versions()
    for index, point in enumerate(scenario.points):
        settings = point.settings
        description, schedulers = identity.describe(point, software)
        point_key, replications = identity.fingerprint(description), settings.first_replications
        here, measures = [], catalogue_with(own, point.classes)
        for place, (scheduler, written) in enumerate(zip(settings.schedulers, schedulers, strict=True)):
            key = identity.fingerprint(
                [point_key, written, dict(point.values) if identity.is_opaque(point, scheduler) else None]
            )
            here.append(Series(index, point, scheduler, place, measures, description, point_key, key, replications))
        for series in here if settings.control else ():
            series.control = replace(series, point=replace(point, is_control=True), key=f"{series.key}-control")
        planned += here + [series.control for series in here if series.control]
    first = headline_of(scenario, planned)
    for series in planned:
        settings = series.point.settings
        asked = [each.measure for each in settings.find.targets] if settings.find else []
        asked += [settings.limits.measure] * settings.limits.has_target
        series.watched = tuple(name for name in asked or [first] if name in series.measures)
        if settings.warmup is None:
            series.is_auto, series.is_final = True, False
            series.move_to(series.point.lasting(settings.epochs))
    return planned


def headline_of(scenario: Scenario, planned: Sequence[Series]) -> str:
    """The name of the headline measure's column. A search leads with its first target."""
    settings = scenario.settings
    if chosen := settings.headline or (settings.find and settings.find.targets[0].measure):
        return chosen
    return built_in_column(default_headline([each.traits for each in planned]), map(column_of, settings.measures))
