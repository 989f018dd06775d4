"""The fewest MBS channels or the least airtime over time, with nobody late.

In each epoch it makes a new plan, and sends only the plan's first epoch. Helpers first take what they can.

1. A client hears one channel an epoch, so it must be served when a request is due, or earlier if several fall due
   together (`pending.py`).
2. Simulated annealing gives every request a channel: a femtocache's, in this epoch or a coming one, or one of the MBS's
   (`plan.py`). An MBS channel is sent now if it has a request that must be served, and in a few other cases
   (`plan_timing.py`).
3. Tabu search tries to close an MBS channel. Then any waiting request joins a channel that it fits without making it
   longer.
4. In real time, a listener leaves a packet that would make another of its requests late (`in_time.py`).

When nothing can wait it is `tabu`, with a fifth of `moves`.
"""

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.coding.schedule import UNSERVED
from simulator.quantities import Count
from simulator.schedulers.helpers.stage import drop_needless_helpers
from simulator.schedulers.problem import Objective, Problem, has_one_airtime, in_reach
from simulator.schedulers.search.driver import DEFAULT_MOVES as TABU_MOVES
from simulator.schedulers.search.fewest_channels import TabuSearch
from simulator.schedulers.waiting.heaviest import heaviest_first
from simulator.schedulers.waiting.in_time import keep_in_time
from simulator.schedulers.waiting.pending import Pending
from simulator.schedulers.waiting.plan import Plan
from simulator.schedulers.waiting.plan_rates import seat_dependants, serve_at_once, shorten
from simulator.schedulers.waiting.plan_timing import fit_to_cap, send_complete_groups, send_what_is_final, spread_bursts
from simulator.schedulers.waiting.ranked import schedule_of

DEFAULT_MOVES = 50_000
_FEWEST_MOVES_EACH = 50  # With less for each request, annealing needs a head start.
_MOST_MOVES_EACH = 50  # Times the square of the requests: a handful needs no long search.


def patient(
    instance: Instance,
    view: View,
    rng: np.random.Generator,
    *,
    moves: Count = DEFAULT_MOVES,
    objective: Objective = "channels",
    margin: Count = 0,
) -> Schedule:
    """Lets requests wait, but not past their patience, so as to use the fewest MBS channels or the least airtime.

    A client out of the MBS's reach waits for a femtocache, and is late if none has room. If the cap is so low that most
    requests are late anyway, `max-weight` keeps the queues a little shorter.
    """
    if not len(view):
        return Schedule(instance, np.zeros(0, np.int64))
    pending, cap = Pending.of(view, np.maximum(view.patience - margin, 0) - view.age), view.max_channels
    if objective == "airtime" and not has_one_airtime(instance):
        # The least airtime takes more channels. If they would fill the cap, being in time comes first.
        schedule = _schedule(instance, pending, moves, "airtime", rng)
        if cap is None or schedule.mbs_channels < cap:
            return keep_in_time(view, schedule, margin)
    return keep_in_time(view, _schedule(instance, pending, moves, "channels", rng), margin)


def _schedule(
    instance: Instance, pending: Pending, moves: int, objective: Objective, rng: np.random.Generator
) -> Schedule:
    """This epoch's schedule. On airtime it may exceed the cap, since it leaves out nobody who must be served."""
    cap = pending.view.max_channels
    if len(pending) == len(instance.clients) and pending.urgent.all():
        # Nothing can wait, so this is Eq. (1).
        schedule = serve_at_once(instance, pending.view, moves * TABU_MOVES // DEFAULT_MOVES, objective, rng)
        if cap is None or schedule.mbs_channels <= cap or objective == "airtime":
            return schedule
    if not pending.whole.helpers:
        return pending.schedule(_planned(pending, pending.has_helper, moves, objective, rng))

    # Helpers cost the MBS nothing, so they go first, to the requests with the least time and the fewest other senders.
    senders = in_reach(pending.whole) + 2 * pending.whole.can_serve.sum(axis=0)
    channels = pending.helped(pending.may_go / (1 + pending.slack.clip(0) * ~pending.urgent) / (0.1 + senders))
    if (rest := ~np.isin(pending.client, pending.client[channels != UNSERVED])).any():
        channels[rest] = _planned(pending.unhelped(rest), pending.has_helper[rest], moves, objective, rng)
    schedule = pending.schedule(channels)
    return Schedule(schedule.instance, drop_needless_helpers(schedule.instance, schedule.channels))


def _planned(
    pending: Pending, has_helper: np.ndarray, moves: int, objective: Objective, rng: np.random.Generator
) -> np.ndarray:
    """Each request's channel in the first epoch of a plan, or -1. The plan has no helpers in it."""
    cap = pending.view.max_channels
    plan, moves = Plan(pending, objective), min(moves, _MOST_MOVES_EACH * len(pending) ** 2)
    is_crowded = moves < _FEWEST_MOVES_EACH * len(pending)
    send_complete_groups(plan)
    _start_greedily(plan, is_crowded)
    seat_dependants(plan, rng)
    plan.improve(moves, rng)
    # With too few moves, the groups planned for later are too small to be worth sending early.
    if (not is_crowded and spread_bursts(plan)) | send_what_is_final(plan, has_helper):
        plan.improve(moves // 2, rng, reheat=False)
    may_drop = objective == "channels"
    if cap is not None and (may_drop or plan.mbs_channels() <= cap) and fit_to_cap(plan, cap):
        plan.improve(moves // 2, rng, reheat=False)
        # With nothing fixed, the search may have opened another channel.
        if may_drop and plan.mbs_channels() > cap:
            fit_to_cap(plan, cap)
    channels = _cheapest(pending, plan.this_epoch(), moves, objective, rng)
    pending.fill(channels, plan.by_need(), plan.lengths)
    if cap is not None and may_drop:
        reached = ~plan.requests["dependant"]
        if (pending.slack[reached & (channels < 0)] < 0).any():
            channels = _better_in_overload(pending, channels, cap, reached)
    return channels


def _start_greedily(plan: Plan, is_crowded: bool) -> None:
    """Begin with large groups where annealing is slow to find them: among very many requests, or choices of one."""
    pending, requests = plan.pending, plan.requests
    is_free = ~np.isin(pending.client, pending.client[requests["fixed"]]) & ~requests["dependant"]
    urgent = pending.urgent & is_free
    if is_crowded or np.count_nonzero(urgent) > np.count_nonzero(requests["must"][urgent]):
        channels = heaviest_first(pending, urgent.astype(np.int64), None)
        requests["must"][urgent] = channels[urgent] >= 0
        if is_crowded:
            relaxed = is_free & ~np.isin(pending.client, pending.client[urgent])
            spare = heaviest_first(pending, relaxed.astype(np.int64), 0)
            channels = np.where(np.isin(spare, channels), channels, spare)
        plan.assign(channels)


def _better_in_overload(pending: Pending, planned: np.ndarray, cap: int, reached: np.ndarray) -> np.ndarray:
    """The planned channels or the greedy ones, whichever serve more by age. The greedy ones clear a backlog sooner."""
    weights = 1 + pending.slack.max() - pending.slack
    greedy = heaviest_first(pending, weights, cap, insist=True, at_mbs=reached)
    serves_first = pending.slack[greedy >= 0].min(initial=1) <= pending.slack[planned >= 0].min(initial=1)
    return greedy if serves_first and weights[greedy >= 0].sum() > weights[planned >= 0].sum() else planned


def _cheapest(
    pending: Pending, channels: np.ndarray, moves: int, objective: Objective, rng: np.random.Generator
) -> np.ndarray:
    """Serve the same requests at less cost if tabu search can, as it often can when there are many."""
    served = np.flatnonzero(channels >= 0)
    schedule = schedule_of(
        pending.asking.of_clients(pending.client[served], pending.whole.wants[served]), channels[served]
    )
    moves = min(moves * TABU_MOVES // DEFAULT_MOVES, 10 * schedule.mbs_channels**2)
    if objective == "channels" and in_reach(schedule.instance).all():
        search = TabuSearch(Problem.of(schedule.instance), schedule.channels, rng)
        search.run(moves)
        channels[channels >= 0] = search.best
    elif moves:
        shorter = shorten(schedule, moves, objective, rng)
        if pending.view.max_channels is None or shorter.mbs_channels <= pending.view.max_channels:
            channels[channels >= 0] = shorter.channels
    return channels
