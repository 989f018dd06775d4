"""How `patient` uses the searches for airtime, which also keep clients out of the MBS's reach off its channels."""

from dataclasses import replace

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.coding.links import NOMINAL
from simulator.schedulers.problem import Objective, in_reach, is_stranded
from simulator.schedulers.search.airtime_problem import AirtimeProblem, stranding_problem
from simulator.schedulers.search.driver import DEFAULT_MOVES
from simulator.schedulers.search.fewest_channels import TabuSearch
from simulator.schedulers.search.least_airtime import AirtimeSearch
from simulator.schedulers.search.tabu import tabu
from simulator.schedulers.waiting.plan import Plan
from simulator.schedulers.waiting.ranked import by_number_in_cell, schedule_of


def serve_at_once(
    instance: Instance, view: View, moves: int, objective: Objective, rng: np.random.Generator
) -> Schedule:
    """`tabu`'s schedule of each client's oldest request, less those that it strands. They wait."""
    if in_reach(instance).all():
        return tabu(instance, rng, moves=moves, objective=objective)
    schedule = tabu(_costed(instance, objective), rng, moves=moves, objective="airtime")
    kept = ~is_stranded(schedule)
    served = instance if kept.all() else view.instance(view.requests_of(view.oldest)[kept])
    return schedule_of(served, by_number_in_cell(instance, schedule.channels[kept]))


def shorten(schedule: Schedule, moves: int, objective: Objective, rng: np.random.Generator) -> Schedule:
    """A schedule of the same clients that costs no more. If the given one strands nobody, neither does this."""
    start = Schedule(_costed(schedule.instance, objective), schedule.channels)
    search = AirtimeSearch(*AirtimeProblem.around(start), rng)
    search.run(moves)
    return search.problem.schedule(schedule.instance, search.best)


def seat_dependants(plan: Plan, rng: np.random.Generator) -> None:
    """Start as many urgent dependants as can be on femtocaches. Annealing could not evict a whole group for one."""
    pending, requests = plan.pending, plan.requests
    urgent = np.flatnonzero(requests["dependant"] & pending.urgent & (requests["servers"] > 0))
    if not len(urgent):
        return
    urgent = pending.firsts(urgent)
    search = TabuSearch(*stranding_problem(pending.whole.of_clients(urgent, pending.whole.wants[urgent])), rng)
    search.run(min(DEFAULT_MOVES // 4, 10 * len(urgent) ** 2))
    for request, femtocache in zip(urgent.tolist(), search.best.tolist(), strict=True):
        if femtocache < plan.femtocaches:
            others = np.flatnonzero(requests["channel"] == femtocache)
            rivals = others[pending.codable[request, others >> 6] >> (others & 63) & 1 == 0]
            requests["channel"][rivals] = plan.first_mbs + rivals
            requests["channel"][request] = femtocache


def _costed(instance: Instance, objective: Objective) -> Instance:
    """An instance whose airtime is the objective. For channels, all in reach get one rate."""
    if objective == "airtime":
        return instance
    return replace(instance, links=instance.links._replace(rates=NOMINAL.rates * in_reach(instance)))
