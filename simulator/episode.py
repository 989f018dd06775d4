"""Driving a run from outside, an epoch at a time, on the same processes as any other run."""

from collections import deque
from collections.abc import Mapping
from numbers import Integral
from os import PathLike
from typing import Any

from simulator.choices.scheduling import checked_scheduler, scheduled_instance
from simulator.coding import Instance, Schedule, View, check_schedule
from simulator.errors import InputError, SimulationError
from simulator.measures.stretch import Stretch
from simulator.network.cell import Cell
from simulator.network.recording.journal import MOST_EPOCHS
from simulator.scenario import Point, Scenario, load_scenario
from simulator.study.workers.one_run import measured_alone, meter_for


class Episode:
    """One replication of a scenario, paused where the MBS needs a schedule.

    Attributes:
        view: all that the MBS knows in the current epoch. It is empty if there is nothing to decide. Once `done`,
            it is the last epoch's.
        rng: the random stream that the scheduler has in an ordinary run of this replication.
        settings: the scenario's settings, with every `auto` filled in.
    """

    def __init__(self, point: Point, replication: int) -> None:
        self._cell, self.settings = Cell(point, replication), point.settings
        self._meter = meter_for(self._cell)
        self._rows = deque[dict[str, Any]]()  # of the epochs that the cell has already slept through
        self.rng = self._cell.streams.rng("scheduler")
        self._scheduler = checked_scheduler(point.settings.schedulers[0], lambda: self.rng)
        self.view: View = self._begin()

    @property
    def instance(self) -> Instance:
        """Each asking client's oldest request."""
        return self.view.oldest

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._cell.done and not self._rows

    def _begin(self) -> View:
        view = self._cell.begin()
        return self._empty_view() if view is None else view

    def _empty_view(self) -> View:
        return self._cell.scheduling.empty_view(self._cell.epoch.number, self._cell.epoch.start_time)

    def _ending(self) -> tuple[bool, View]:
        """Once `done`: whether nobody will ask again, and the view that one more epoch would have had."""
        cell = self._cell
        try:
            return cell.is_over, self._begin()
        except SimulationError:  # a user's model need not go on beyond the last epoch, so show who still waits
            view = cell.scheduling.offer(cell.epoch, cell.env.now)
            return cell.is_over, self._empty_view() if view is None else view

    def step(self, schedule: Schedule | None = None) -> dict[str, Any]:
        """Finish the epoch, and return its row of `epochs.csv`, in which NaN stands for an empty cell.

        The schedule is one of `instance`, or of any instance that `view` made. Without one, the scenario's first
        scheduler is asked. One that breaks the model raises a ScheduleError, and the epoch can be tried again.
        """
        if self.done:
            raise InputError("the episode has ended; simulator.start makes another")
        if schedule is not None:
            check_schedule(scheduled_instance(self.view, schedule), schedule)
        if self._rows:  # everyone sleeps through this epoch
            schedule = None
        else:
            schedule = None if self._cell.epoch.view is None else schedule or self._scheduler(self.view)
            self._rows += map(self._meter.measures.row, self._meter.columns(self._finish(schedule)).T)
        row = self._rows.popleft()
        if self._rows:
            self.view = self._cell.scheduling.empty_view(self._rows[0]["epoch"], self._rows[0]["start_time"])
        elif not self.done:
            self.view = self._begin()
        return row | {"scheme": str(schedule.scheme) if schedule else ""}

    def _finish(self, schedule: Schedule | None) -> Stretch:
        """The current epoch, and those after it that everyone sleeps through."""
        (cell := self._cell).finish(schedule)
        if self._meter.own:
            return measured_alone(cell, self._meter, cell.epoch)
        while not (cell.done or cell.journal.is_full) and cell.sleep(MOST_EPOCHS):
            pass
        return cell.journal.take()


def start(
    scenario: Scenario | str | PathLike[str] | Mapping[str, Any], replication: int = 0, *, point: int = 0
) -> Episode:
    """Begin one replication of a scenario, or of one of its sweep points, to step through."""
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if not isinstance(replication, Integral) or replication < 0:
        raise InputError(f"replication is {replication}, but replications are whole numbers from 0")
    return Episode(scenario.points[check_point(scenario, point)], int(replication))


def check_point(scenario: Scenario, point: int) -> int:
    if point not in range(len(scenario.points)):
        raise InputError(f"there is no sweep point {point}: they are numbered 0 to {len(scenario.points) - 1}")
    return point
