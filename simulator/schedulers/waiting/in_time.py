"""Keeping `patient`'s promise in real time, where a long packet holds up its listeners' other requests.

The plan takes each packet to last as long as the MBS would need for that client alone. A slow femtocache or helper, or
a slower listener of the same packet, can make it longer. So the schedule is mended where that would make a request late
that the MBS could still serve in time.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from simulator.coding import Schedule, View
from simulator.coding.draft import Link, links_of
from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.coding.schedule import UNSERVED, helper_channel
from simulator.schedulers.waiting.ranked import places
from simulator.schedulers.waiting.turns import spans


class _Deadlines:
    """When each client's requests must start, if the MBS sends them one after the other.

    Attributes:
        place, slack: for each request, its client's place in `view.oldest`, and the epochs that it may still wait.
        spare: for each client that the MBS reaches, the epochs until its first request must start; below 0 if some
            request will be late anyway.
        last_chance: the clients that have a request that is in time only if they are served now.
    """

    def __init__(self, view: View) -> None:
        self.view, self.place, self.slack = view, places(view).tolist(), (view.patience - view.age).tolist()
        patience = np.broadcast_to(view.patience, len(view)).tolist()
        pieces = 1 if view._pieces is None else int(view._pieces.counts.max())
        self._spans = self.spans(view.oldest.airtimes)
        self._open: dict[int, list[tuple[int, int]]] = {}  # each slack that can be met, and the requests due by then
        self.spare, self.last_chance = dict[int, int](), set[int]()
        due, next_slack = {place: Counter[int]() for place in self.place}, dict(zip(self.place, patience, strict=True))
        for place, slack in zip(self.place, self.slack, strict=True):
            due[place][slack] += 1
        for place in np.flatnonzero(view.oldest.rates).tolist():
            slacks, span = sorted(due[place]), self._spans[place]
            blocks = list(zip(slacks, accumulate(due[place][slack] for slack in slacks), strict=True))
            spares = [slack - (count - 1) * span for slack, count in blocks]
            self.spare[place] = min(spares)
            if 0 in spares:
                self.last_chance.add(place)
            if view._may_ask_again:  # leave time for one more request, made in the next epoch
                blocks.append((next_slack[place] + 1, blocks[-1][1] + pieces))
            self._open[place] = [(slack, count) for slack, count in blocks if slack >= (count - 1) * span]

    def spans(self, seconds: np.ndarray) -> list[int]:
        found: list[int] = spans(self.view, seconds + self.view._start_delay).tolist()
        return found

    def room(self, request: int) -> float:
        """The longest span that a packet with this request may have."""
        place = self.place[request]
        others = ((slack, count - (self.slack[request] <= slack)) for slack, count in self._open.get(place, ()))
        return min((slack - (count - 1) * self._spans[place] for slack, count in others if count), default=math.inf)


def keep_in_time(view: View, schedule: Schedule, margin: int) -> Schedule:
    """The schedule, less the listeners that a packet would hold up. The MBS serves those of them that cannot wait."""
    if view.epoch_length is None or view.oldest._has_no_mbs:
        return schedule
    deadlines, planned = _Deadlines(view), dict(_links(view, schedule))
    span = dict(zip(planned, deadlines.spans(np.array([link.duration for link in planned])), strict=True))
    draft, served, packets = view.draft(), set[int](), dict[int, tuple[int, float]]()

    def add(link: Link, channel: int, in_time: bool = True) -> bool:
        longest, room = packets.get(channel, (0, math.inf))
        longest, room = max(longest, span[link]), min(room, deadlines.room(link.request))
        if (in_time and longest > room) or not draft.add(link, channel):
            return False
        packets[channel] = longest, room
        served.add(deadlines.place[link.request])
        return True

    pressed = {place for place, spare in deadlines.spare.items() if spare <= margin}
    may_wait = {link: deadlines.spare.get(deadlines.place[link.request], 0) > margin for link in planned}
    in_turn = sorted(planned, key=lambda link: (may_wait[link], span[link]))
    left_out = [link for link in in_turn if not add(link, planned[link])]
    waiting = (deadlines.last_chance | pressed & {deadlines.place[link.request] for link in left_out}) - served
    if not left_out and (not waiting or schedule.mbs_channels == view.max_channels):
        return schedule

    first_mbs = len(view.oldest.caches)
    for request in np.argsort(deadlines.slack, kind="stable").tolist():
        if (place := deadlines.place[request]) in waiting:
            waiting.remove(place)
            link = Link(request, MBS, None, view.oldest.airtimes[place])
            span[link] = deadlines.spans(np.array([link.duration]))[0]
            opened = [channel for channel in packets if channel >= first_mbs]
            any(add(link, channel) for channel in [*opened, max(opened, default=first_mbs) + 1])
    for link in left_out:  # with no channel free, a slow packet is better than none
        if not may_wait[link]:
            add(link, planned[link], in_time=False)
    return draft.schedule()


def _links(view: View, schedule: Schedule) -> Iterator[tuple[Link, int]]:
    """The link that serves each of a schedule's clients, and its channel."""
    instance, channels = schedule.instance, schedule.channels.tolist()
    requests = view.requests_of(instance).tolist()
    for link in links_of(instance):
        channel = channels[link.request]
        if channel < UNSERVED:
            is_used = (link.kind, link.sender) == (CLIENT, instance.helper_in_cell[helper_channel(channel)])
        else:
            is_used = link.kind == MBS if channel >= len(instance.caches) else link[1:3] == (FEMTOCACHE, channel)
        if is_used:
            yield link._replace(request=requests[link.request]), channel
