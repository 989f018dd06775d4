"""Calling a chosen scheduler: every schedule is checked, and a failure names the scheduler."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from simulator.choices.choice import Choice, OneOf
from simulator.choices.options import Name, Option
from simulator.coding import Schedule, View, check_schedule
from simulator.documents.text import Place, from_python
from simulator.documents.validation import Invalid
from simulator.errors import InputError, ScheduleError, SimulationError
from simulator.schedulers import SCHEDULERS

SCHEDULER = OneOf(SCHEDULERS, shared={"label": Option(TypeAdapter(Name), None)})


def choose_scheduler(scheduler: str | Callable[..., Schedule], options: Mapping[Any, Any], source: str) -> Choice:
    """A scheduler outside any scenario. `source` says where it was given, for messages."""
    place = Place(source, Path.cwd())
    document = from_python({"scheduler": {**options, "name": scheduler}}, place)
    try:
        return SCHEDULER.read(document["scheduler"])
    except Invalid as error:
        problems = (problem._replace(path=("scheduler", *problem.path)) for problem in error.problems)
        raise InputError(*(problem.describe(document, place) for problem in problems)) from None


def checked_scheduler(choice: Choice, rng: Callable[[], np.random.Generator]) -> Callable[[View], Schedule]:
    scheduler, takes_view = choice.bind(rng), choice.takes("view")

    def schedule(view: View) -> Schedule:
        try:
            answer = scheduler(view.oldest, view=view) if takes_view else scheduler(view.oldest)
            check_answer(view, answer)
        except SimulationError as error:
            raise ScheduleError(str(error)) from error
        except ScheduleError as error:
            raise ScheduleError(f"scheduler {choice.label} broke the model: {error}") from None
        return answer

    return schedule


def check_answer(view: View, answer: Schedule) -> None:
    """Raise a ScheduleError unless it is a feasible schedule of an instance that the view offers."""
    is_offered = isinstance(answer, Schedule) and view.offers(answer.instance)
    check_schedule(answer.instance if is_offered else view.oldest, answer)
