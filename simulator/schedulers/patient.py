"""The fewest MBS channels over time, with nobody late."""

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.quantities import Count
from simulator.schedulers.max_weight import heaviest_first
from simulator.schedulers.pending import Pending
from simulator.schedulers.plan import Plan
from simulator.schedulers.plan_timing import fit_to_cap, send_complete_groups, spread_bursts
from simulator.schedulers.problem import Problem
from simulator.schedulers.tabu import DEFAULT_MOVES as TABU_MOVES
from simulator.schedulers.tabu import TabuSearch, tabu

DEFAULT_MOVES = 50_000
_FEWEST_MOVES_EACH = 50  # With less for each request, annealing needs a head start.
_MOST_MOVES_EACH = 50  # Times the square of the requests: a handful needs no long search.


def patient(instance: Instance, view: View, rng: np.random.Generator, *, moves: Count = DEFAULT_MOVES) -> Schedule:
    """Plans all pending requests over the coming epochs, for the fewest MBS channels with nobody late."""
    if not len(view):
        return Schedule(instance, np.zeros(0, np.int64))
    pending, cap = Pending.of(view, slack=view.patience - view.age), view.max_channels
    if len(pending) == len(instance.clients) and pending.urgent.all():
        # Nothing can wait, so this is Eq.17.
        schedule = tabu(instance, rng, moves=moves * TABU_MOVES // DEFAULT_MOVES)
        if cap is None or schedule.mbs_channels <= cap:
            return schedule

    plan, moves = Plan(pending), min(moves, _MOST_MOVES_EACH * len(pending) ** 2)
    is_crowded = moves < _FEWEST_MOVES_EACH * len(pending)
    send_complete_groups(plan)
    _start_greedily(plan, is_crowded)
    plan.improve(moves, rng)
    # With too few moves, the groups planned for later are too small to be worth sending early.
    if not is_crowded and spread_bursts(plan):
        plan.improve(moves // 2, rng, reheat=False)
    if cap is not None and fit_to_cap(plan, cap):
        plan.improve(moves // 2, rng, reheat=False)
        # With nothing fixed, the search may have opened another channel.
        if plan.mbs_channels() > cap:
            fit_to_cap(plan, cap)
    channels = _fewest_channels(pending, plan.this_epoch(), moves, rng)
    pending.fill(channels, plan.by_need())
    if cap is not None and (pending.slack[channels < 0] < 0).any():
        channels = _better_in_overload(pending, channels, cap)
    return pending.schedule(channels)


def _start_greedily(plan: Plan, is_crowded: bool) -> None:
    """Begin with large groups where annealing is slow to find them: among very many requests, or choices of one."""
    pending, requests = plan.pending, plan.requests
    is_free = ~np.isin(pending.client, pending.client[requests["fixed"]])
    urgent = pending.urgent & is_free
    if is_crowded or np.count_nonzero(urgent) > np.count_nonzero(requests["must"][urgent]):
        channels = heaviest_first(pending, urgent.astype(np.int64), None)
        requests["must"][urgent] = channels[urgent] >= 0
        if is_crowded:
            relaxed = is_free & ~np.isin(pending.client, pending.client[urgent])
            spare = heaviest_first(pending, relaxed.astype(np.int64), 0)
            channels = np.where(np.isin(spare, channels), channels, spare)
        plan.assign(channels)


def _better_in_overload(pending: Pending, planned: np.ndarray, cap: int) -> np.ndarray:
    """The planned channels or the greedy ones, whichever serve more by age. The greedy ones clear a backlog sooner."""
    weights = 1 + pending.slack.max() - pending.slack
    greedy = heaviest_first(pending, weights, cap, insist=True)
    serves_first = pending.slack[greedy >= 0].min(initial=1) <= pending.slack[planned >= 0].min(initial=1)
    return greedy if serves_first and weights[greedy >= 0].sum() > weights[planned >= 0].sum() else planned


def _fewest_channels(pending: Pending, channels: np.ndarray, moves: int, rng: np.random.Generator) -> np.ndarray:
    """Serve the same requests on fewer MBS channels if tabu search can, as it often can when there are many."""
    schedule = pending.schedule(channels)
    search = TabuSearch(Problem.of(schedule.instance), schedule.channels, rng)
    search.run(min(moves * TABU_MOVES // DEFAULT_MOVES, 10 * schedule.mbs_channels**2))
    channels[channels >= 0] = search.best
    return channels
