"""When a plan's MBS channels are sent, where that is not simply when a request falls due."""

from collections import defaultdict

import numpy as np

from simulator.schedulers.waiting.plan import Plan
from simulator.schedulers.waiting.turns import mbs_turns

_HEAD_START = 3  # Requests of one client that fall due together get this many spans for each but the last.
_BOOKABLE = 0.6  # The share of the cap that is counted on in coming epochs. The rest is for what the plan cannot know.
_OVERDUE, _PER_EPOCH_LATE = 0.5, 0.02  # What it costs, in channels, to leave out a request that is due.


def send_complete_groups(plan: Plan) -> None:
    """Fix groups that include every client who holds or wants one of their files, as no larger group has any of them.

    Only clients who ask are known. Groups of one file are left, because anyone who asks for it later could join.
    """
    pending, requests = plan.pending, plan.requests
    files, wanted = np.unique(pending.whole.wants, return_inverse=True)
    audience = pending.view.oldest.has.T[files]
    audience[wanted, pending.client] = True
    keys = [row.tobytes() for row in np.packbits(audience, axis=1)]
    alike = defaultdict(list)
    for request in np.flatnonzero(pending.may_go & (requests["servers"] == 0) & ~requests["dependant"]).tolist():
        alike[keys[wanted[request]]].append(request)

    is_busy = np.zeros(audience.shape[1], bool)
    for candidates in alike.values():
        clients = audience[wanted[candidates[0]]]
        if len(candidates) < np.count_nonzero(clients) or is_busy[clients].any():
            continue
        group = pending.firsts(np.array(candidates))
        sent = pending.whole.wants[group]
        is_codable = (pending.asking.has[np.ix_(pending.client[group], sent)] | (sent[:, None] == sent)).all()
        if len(group) == np.count_nonzero(clients) and is_codable and (sent != sent[0]).any():
            is_busy |= clients
            requests["must"][clients[pending.client]] = False
            requests["must"][group] = requests["fixed"][group] = True
            requests["channel"][group] = requests["channel"][group[0]]


def spread_bursts(plan: Plan) -> bool:
    """Send the largest planned groups now if their clients have several requests falling due together, and soon.

    Left to the last epochs, all those clients would have to be served in each, whoever they can be coded with.
    Returns whether the plan changed.
    """
    pending = plan.pending
    key = pending.client * len(pending) + np.unique(pending.slack, return_inverse=True)[1]
    _, burst, sizes = np.unique(key, return_inverse=True, return_counts=True)
    is_pressed = (sizes[burst] > 1) & (pending.slack <= _HEAD_START * (sizes[burst] - 1) * pending.spans)
    return _send_largest(plan, is_pressed, 2)


def send_what_is_final(plan: Plan, has_helper: np.ndarray) -> bool:
    """When nobody will ask again, a request that only the MBS can serve gains nothing by waiting for new ones.

    Returns whether the plan changed.
    """
    # Beside a complete group, a lesser one could take requests from other complete groups that wait for its clients.
    if plan.pending.view.more_to_come or plan.requests["fixed"].any():
        return False
    return _send_largest(plan, (plan.requests["servers"] == 0) & ~has_helper, 1)


def _send_largest(plan: Plan, among: np.ndarray, smallest: int) -> bool:
    """Of the planned groups that have one of these requests, send those of at least the mean size that are free."""
    if not among.any():
        return False
    pending = plan.pending
    groups = sorted((group for group in plan.mbs_groups() if among[group].any()), key=len, reverse=True)
    typical = sum(map(len, groups)) / max(len(groups), 1)
    is_busy, changed = plan.has_must(), False
    for group in groups:
        if len(group) >= max(typical, smallest) and not is_busy[pending.client[group]].any():
            plan.requests["must"][group] = is_busy[pending.client[group]] = changed = True
    return changed


def fit_to_cap(plan: Plan, cap: int) -> bool:
    """Send the most urgent groups: no more than `cap`, and enough that the coming epochs have room for the others.

    Returns whether the plan changed.
    """
    pending, requests = plan.pending, plan.requests
    must = requests["must"].copy()
    deadline = np.where(must & pending.urgent, pending.slack.clip(max=0), pending.slack.clip(1))
    groups = sorted(
        plan.mbs_groups(),
        key=lambda group: (not must[group].any(), deadline[group].min(), -must[group].sum(), -len(group)),
    )
    sent = sum(bool(must[group].any()) for group in groups)
    if sent > cap:
        # One fixed request holds each channel open, so the oldest are served whatever the search does with the others.
        local = np.flatnonzero(must & (requests["channel"] < plan.femtocaches))
        kept = local[np.unique(requests["channel"][local], return_index=True)[1]].tolist()
        kept += [group[must[group]][0] for group in groups[:cap]]
        if not pending.view.more_to_come:
            # In a batch every request is sent in the end, so nothing is gained by breaking up a complete group.
            kept += [request for group in groups[:cap] for request in group[requests["fixed"][group]]]
        requests["must"] = requests["fixed"] = requests["urgent"] = False
        requests["must"][kept] = requests["fixed"][kept] = True
        requests["delay"] += pending.urgent * (_OVERDUE - _PER_EPOCH_LATE * pending.slack.clip(max=0))
        return True

    waiting = groups[sent:]
    if not waiting or sent == cap:
        return False
    spans = np.array([pending.spans[group].max() for group in groups])
    deadlines = np.array([deadline[group].min() for group in waiting])
    turns = mbs_turns(pending.view, cap, spans[:sent], spans[sent:].mean(), deadlines)
    excess = (np.arange(len(waiting)) + 1 - _BOOKABLE * turns.shape[1] * turns.mean(axis=1)).max()
    room, is_busy, opened = min(excess, cap - sent), plan.has_must(), 0
    for group in waiting:
        if opened < room and len(free := group[~is_busy[pending.client[group]]]):
            requests["must"][free[0]] = is_busy[pending.client[free[0]]] = True
            opened += 1
    return opened > 0
