"""The fewest MBS channels over time, with nobody late."""

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.quantities import Count
from simulator.schedulers.pending import Pending
from simulator.schedulers.plan import Plan
from simulator.schedulers.plan_timing import fit_to_cap, send_complete_groups, spread_bursts
from simulator.schedulers.problem import Problem
from simulator.schedulers.tabu import DEFAULT_MOVES as TABU_MOVES
from simulator.schedulers.tabu import TabuSearch, tabu

DEFAULT_MOVES = 50_000
_MOST_MOVES_EACH = 50  # Times the square of the requests: a handful needs no long search.


def patient(instance: Instance, view: View, rng: np.random.Generator, *, moves: Count = DEFAULT_MOVES) -> Schedule:
    """Plans all pending requests over the coming epochs, for the fewest MBS channels with nobody late."""
    from simulator.schedulers.filling_kernels import fill

    if not len(view):
        return Schedule(instance, np.zeros(0, np.int64))
    pending, cap = Pending.of(view, slack=view.patience - view.age), view.max_channels
    if len(pending) == len(instance.clients) and pending.urgent.all():
        # Nothing can wait, so this is Eq.17.
        schedule = tabu(instance, rng, moves=moves * TABU_MOVES // DEFAULT_MOVES)
        if cap is None or schedule.mbs_channels <= cap:
            return schedule

    plan, moves = Plan(pending), min(moves, _MOST_MOVES_EACH * len(pending) ** 2)
    send_complete_groups(plan)
    plan.improve(moves, rng)
    if spread_bursts(plan):
        plan.improve(moves // 2, rng, reheat=False)
    if cap is not None and fit_to_cap(plan, cap):
        plan.improve(moves // 2, rng, reheat=False)
        # With nothing fixed, the search may have opened another channel.
        if plan.mbs_channels() > cap:
            fit_to_cap(plan, cap)
    channels = _fewest_channels(pending, plan.this_epoch(), moves, rng)
    fill(pending.codable, pending.whole.servable_bits, pending.client, plan.by_need(), channels)
    return pending.schedule(channels)


def _fewest_channels(pending: Pending, channels: np.ndarray, moves: int, rng: np.random.Generator) -> np.ndarray:
    """Serve the same requests on fewer MBS channels if tabu search can, as it often can when there are many."""
    schedule = pending.schedule(channels)
    search = TabuSearch(Problem.of(schedule.instance), schedule.channels, rng)
    search.run(min(moves * TABU_MOVES // DEFAULT_MOVES, 10 * schedule.mbs_channels**2))
    channels[channels >= 0] = search.best
    return channels
