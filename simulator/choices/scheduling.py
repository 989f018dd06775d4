"""Calling a chosen scheduler: every schedule is checked, and a failure names the scheduler."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from simulator.choices.choice import Choice, OneOf
from simulator.choices.options import Name, Option
from simulator.coding import Instance, Schedule, View, check_schedule
from simulator.documents.text import Place, from_python
from simulator.documents.validation import Invalid
from simulator.errors import InputError, ScheduleError, SimulationError
from simulator.schedulers import BLIND_TO_THE_CAP, MBS_ALONE, SCHEDULERS
from simulator.schedulers.helpers.cap import oldest_with_a_sender, use_idle_senders

SCHEDULER = OneOf(SCHEDULERS, shared={"label": Option(TypeAdapter(Name), None)})
_PLAIN = (int, float, str, bool)


def choose_scheduler(scheduler: str | Callable[..., Schedule], options: Mapping[Any, Any], source: str) -> Choice:
    """A scheduler outside any scenario. `source` says where it was given, for messages."""
    if (
        isinstance(scheduler, str)
        and scheduler in SCHEDULERS
        and all(type(item) in _PLAIN for item in options.values())
    ):
        return _built_in(scheduler, source, **options)
    return _choose(scheduler, options, source)


@lru_cache(maxsize=256, typed=True)
def _built_in(scheduler: str, source: str, /, **options: Any) -> Choice:
    """Users' policies call `solve` in every epoch, and reading the options takes longer than scheduling."""
    return _choose(scheduler, options, source)


def _choose(scheduler: str | Callable[..., Schedule], options: Mapping[Any, Any], source: str) -> Choice:
    place = Place(source, Path.cwd())
    document = from_python({"scheduler": {**options, "name": scheduler}}, place)
    try:
        return SCHEDULER.read(document["scheduler"])
    except Invalid as error:
        problems = (problem._replace(path=("scheduler", *problem.path)) for problem in error.problems)
        raise InputError(*(problem.describe(document, place) for problem in problems)) from None


def checked_scheduler(choice: Choice, rng: Callable[[], np.random.Generator]) -> Callable[[View | Instance], Schedule]:
    scheduler, takes_view = choice.bind(rng), choice.takes("view")
    needs_local_requests = not takes_view and choice.name not in MBS_ALONE
    is_blind = choice.function in BLIND_TO_THE_CAP

    def schedule(problem: View | Instance) -> Schedule:
        if takes_view and not isinstance(problem, View):
            problem = View.of(problem)
        instance = problem.oldest if isinstance(problem, View) else problem
        if needs_local_requests and isinstance(problem, View) and instance._has_no_mbs:
            instance = oldest_with_a_sender(problem)
        try:
            answer = scheduler(instance, view=problem) if takes_view else scheduler(instance)
            if is_blind:
                answer = use_idle_senders(
                    answer, choice.name != "broadcast" and not answer.scheme.startswith("uncoded")
                )
            check_schedule(scheduled_instance(problem, answer) if isinstance(problem, View) else instance, answer)
        except SimulationError as error:
            raise ScheduleError(str(error)) from error
        except ScheduleError as error:
            raise ScheduleError(f"scheduler {choice.label} broke the model: {error}") from None
        return answer

    return schedule


def scheduled_instance(view: View, answer: Schedule) -> Instance:
    """The instance that an answer must serve: its own, if the view offers that."""
    return answer.instance if isinstance(answer, Schedule) and view.offers(answer.instance) else view.oldest
