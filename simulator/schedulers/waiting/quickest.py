"""The least latency: each request goes by the sender at which it costs everyone the least time.

1. Every request joins the queue of one sender, free or busy: its *home* (`queue_kernels.py`). It costs its client's
   wait, the delay to the others in that queue, and a price for those yet to come, which rises with the sender's load.
   A queue is taken to move as much faster as coding has lately made it.
2. Each free sender that is some request's home sends the packet that saves the most of those costs a second. Any
   request may be in it, if that costs less than its home. What a request saves counts for more as it ages, so none
   starves.
"""

from typing import NamedTuple

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.coding.draft import Link
from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.schedulers.problem import pack
from simulator.schedulers.waiting.ranked import Ranked
from simulator.schedulers.waiting.turns import airtimes

# Tuned on seed 5 of scenarios/latency-load.yaml, and on the random cells below 100 of benchmarks/quickest.py.
_CAUTION, _MOST_LOAD = 0.4, 0.9  # A second at a sender of load x costs those who are yet to come 0.4 x / (1 - x) s.
_TIE = 0.01  # The least price, which makes coding pay. The MBS's is twice that, so it gets no request on a tie.
_MEMORY = 200  # Loads and coding are averaged over the time of so many of the quickest packets.
_SEEDS = 256  # A packet is grown from each of this many requests.
_NEWEST, _FADE = 0.2, 2  # The newest rate's share in a link's usual rate, and the epochs that a fade is taken to last.


class _Links(NamedTuple):
    """An entry for each way to serve a request, now or later, in the order of the clients.

    Attributes:
        request, client: numbered as in a `Ranked`.
        sender: the femtocaches' numbers, then one for the MBS, and then the helpers'.
        seconds: how long the link takes, plus half of the time for which it then idles until the next epoch.
        fade: the seconds to wait for the link's usual rate, where that is quicker than to send now; otherwise 0.
    """

    request: np.ndarray
    client: np.ndarray
    sender: np.ndarray
    seconds: np.ndarray
    fade: np.ndarray

    def at(self, chosen: np.ndarray) -> "_Links":
        return _Links(*[column[chosen] for column in self])


class Quickest:
    """The least latency: each request goes by the sender that costs everyone the least time, and may wait for it.

    It learns the senders' loads during a run. `simulator.solve` makes it afresh for every call, so it then knows none.
    """

    def __init__(self, *, coding: bool = True) -> None:
        self.coding, self.time, self.remembered = coding, 0.0, 1e-9
        # For each femtocache and the MBS, lately: its seconds on the air, and what its own queue would take uncoded.
        self.past = np.zeros((2, 1))
        self.speeds = np.zeros((0, 0))  # the usual files a second, by client in the cell and by femtocache or MBS

    def __call__(self, instance: Instance, view: View) -> Schedule:
        ranked = Ranked.by(view, np.arange(len(view)), self.coding)
        links, epoch_length = self._links(ranked)
        if not len(links.request):
            return view.draft().schedule()
        memory = _MEMORY * links.seconds.min()
        kept, self.time = np.exp(-abs(view.start_time - self.time) / memory), view.start_time
        self.remembered += (memory - self.remembered) * (1 - kept)
        self.past = self.past * np.full(len(ranked.asking.caches) + 1, kept)
        return _Decision(ranked, self.past, self.remembered, epoch_length).schedule(links)

    def _links(self, ranked: Ranked) -> tuple[_Links, float]:
        """The links, and the seconds that this epoch is expected to last."""
        view, asking = ranked.view, ranked.asking
        usable = np.full((len(ranked), len(asking.caches) + 1), not asking._has_no_mbs)
        in_range = view._busy.in_range if view._busy else asking.covers.T
        usable[:, :-1] = in_range[ranked.client] & asking.caches.T[view.file[ranked.numbers]]
        now, wait = airtimes(asking).T, _FADE * (view.epoch_length or 0)
        usual = self._usual(view, now) if wait and asking.has_rates and len(now) else now
        is_faded = usual + wait < now
        best = np.where(is_faded, usual, now)
        request, sender = (usable & (best < np.inf)[ranked.client]).nonzero()
        client = ranked.client[request]
        columns = [request, client, sender, best[client, sender], wait * is_faded[client, sender]]
        if asking.neighbours:
            helper, request, serves, rate = ranked.whole.helper_links
            more = request, ranked.client[request], usable.shape[1] + helper, 8 * asking.file_size / rate, 0 * rate
            columns = [np.append(old, new[serves]) for old, new in zip(columns, more, strict=True)]
        links = _Links(*columns).at(columns[1].argsort(kind="stable"))
        if not (length := view.epoch_length):  # in lock-step, it lasts as long as the slowest client needs
            length = np.minimum.reduceat(links.seconds, np.unique(links.client, return_index=True)[1]).max(initial=1e-9)
        lead = view.time - view.start_time + view._start_delay if view.epoch_length else 0
        return links._replace(seconds=(links.seconds + np.ceil((lead + links.seconds) / length) * length) / 2), length

    def _usual(self, view: View, seconds: np.ndarray) -> np.ndarray:
        """The seconds that each asking client's links have usually taken, given those that they take now."""
        clients, speeds = np.array(view.clients_of(view.oldest)), 1 / seconds
        if (missing := clients.max() + 1 - len(self.speeds)) > 0:
            self.speeds = np.append(self.speeds, np.zeros((missing, seconds.shape[1]))).reshape(-1, seconds.shape[1])
        before = self.speeds[clients]
        self.speeds[clients] = usual = np.where(before, before + _NEWEST * (speeds - before), speeds)
        return np.divide(1, usual, out=np.full(usual.shape, np.inf), where=usual > 1e-9)


class _Decision:
    """The choice of one epoch's packets. They are added to `past`, which covers the last `remembered` seconds.

    Attributes:
        ready, price, slowness: for each sender, the seconds until it is free, the cost of one of its seconds to those
            who are yet to come, and the time that a second of work takes from its queue.
        weight, backlog: for each request, its share of its file's missing pieces, and its client's whole requests.
    """

    def __init__(self, ranked: Ranked, past: np.ndarray, remembered: float, epoch_length: float) -> None:
        view, mbs = ranked.view, len(ranked.asking.caches)
        self.ranked, self.draft, self.mbs, self.past = ranked, view.draft(), mbs, past
        self.channels = len(ranked) if view.max_channels is None else view.max_channels
        senders = mbs + 1 + (len(ranked.whole.helpers) if ranked.asking.neighbours else 0)
        self.ready, self.price, self.slowness = np.zeros(senders), np.full(senders, _TIE), np.ones(senders)
        self.ready[:mbs] = view.busy_until - view.start_time
        self.ready[mbs] = 0 if self.channels else view.mbs_busy_until.min(initial=np.inf) - view.start_time
        self.slowness[mbs] = 0 if view.max_channels is None else 1 / max(self.channels + len(view.mbs_busy_until), 1)
        load = np.minimum(past[0] / remembered * self.slowness[: mbs + 1], _MOST_LOAD)
        self.price[: mbs + 1] += _CAUTION * load / (1 - load)
        self.price[mbs] += _TIE
        self.slowness[: mbs + 1] /= np.maximum(past[1] / (past[0] + 1e-9), 1)

        self.weight = np.ones(len(ranked))
        if view._pieces and not view._pieces.are_whole_files:
            whole = view.library_file[ranked.numbers] * len(view) + ranked.client
            _, which, pieces = np.unique(whole, return_inverse=True, return_counts=True)
            self.weight /= pieces[which]
        self.backlog = np.bincount(ranked.client, self.weight)[ranked.client]
        self.waited, self.arriving = view.age[ranked.numbers] * epoch_length, 1.001 - view.erasure[ranked.numbers]
        self.is_free = np.ones(len(ranked.asking.wants), bool)

    def schedule(self, links: _Links) -> Schedule:
        """Send in rounds: clients whose helper another has silenced choose again, as all do in uncapped lock-step."""
        serves_all = self.ranked.view.epoch_length is None and self.ranked.view.max_channels is None
        while (self._send(links) > self.mbs).any() or serves_all:
            left = links.at(self.is_free[links.client] & ~(serves_all & (self.ready[links.sender] > 0)))
            if len((left := left.at(self._can_add(left))).request) in (0, len(links.request)):
                break
            links = left
        return self.draft.schedule()

    def _send(self, links: _Links) -> np.ndarray:
        """One round of the module's steps 1 and 2. Returns the free homes of the clients that were left out."""
        from simulator.schedulers.waiting.queue_kernels import choose_queues

        request, client, sender, seconds, fade = links
        wait, weight = np.maximum(self.ready[sender], fade), self.weight[request]
        own_cost = wait + (self.backlog[request] + self.price[sender]) * seconds
        home, cost = np.full(len(self.weight), -1), np.zeros(len(self.weight))
        starts = client.searchsorted(np.arange(len(self.is_free) + 1))
        choose_queues(starts, request, sender, seconds, weight, own_cost, self.slowness, home, cost)
        if not len(due := home[(home >= 0) & (wait[home] <= 0)]):
            return due
        urgency = self._urgency(sender[home], seconds[home], home >= 0)
        worth, toll = urgency * cost, urgency * self.backlog
        order = (toll[request] * seconds - worth[request]).argsort(kind="stable")
        order = order[wait[order] <= 0]
        for each in dict.fromkeys(sender[due[(seconds / weight)[due].argsort(kind="stable")]].tolist()):
            own = order[((sender == each) & self.is_free[client])[order]]
            own = own[self._can_add(links.at(own))] if each > self.mbs else own
            theirs = request[own]
            self._fill(each, links.at(own), home[theirs] == own, wait[home[theirs]] > 0, worth[theirs], toll[theirs])
        return sender[due[self.is_free[client[due]]]]

    def _urgency(self, home: np.ndarray, seconds: np.ndarray, has_home: np.ndarray) -> np.ndarray:
        """The factor on what each request saves. It is 2 once the request has waited as long as its home's queue takes.

        A request that is slower than most must wait longer for that, as it holds up many others.
        """
        in_turn = np.bincount(home, seconds * has_home)[home] * self.slowness[home] + seconds
        slower = np.maximum(seconds / np.sort(seconds)[len(seconds) // 2], 1)
        urgency: np.ndarray = (1 + (self.waited / (in_turn * slower**2)) ** 2) * self.arriving
        return urgency

    def _fill(
        self,
        sender: int,
        links: _Links,
        is_home: np.ndarray,
        must_wait: np.ndarray,
        worth: np.ndarray,
        toll: np.ndarray,
    ) -> None:
        """Add the sender's best packets to the draft. Its `links` come from the one that saves the most down.

        A packet starts from a request that `is_home` here, or that `must_wait` at its own home.
        """
        from simulator.schedulers.waiting.filling_kernels import heaviest_group, known_files

        ranked, (request, client, _, seconds, _) = self.ranked, links
        rows, has = client, ranked.asking.packed_has
        if len(rows) < len(has):  # in a large cell, most clients are nothing to this sender
            rows, has = np.arange(len(rows)), has[rows]
        requests = rows, ranked.view.file[ranked.numbers[request]], has
        known, members = known_files(*requests), np.zeros(len(request), np.int64)
        seeds = (toll - worth / seconds).argsort(kind="stable")
        seeds = seeds[(is_home | must_wait & (worth > toll * seconds))[seeds]]
        while self.ready[sender] <= 0 and self.is_free[client[is_home]].any():
            is_free = self.is_free[client]
            tried = seeds[is_free[seeds]][: _SEEDS if self.slowness[sender] else 1]  # with no cap, all are sent anyway
            size, _ = heaviest_group(*requests, known, pack(is_free), tried, worth, toll, seconds, members)
            group = members[:size]
            for each in request[group].tolist():
                self.draft.add(self._link(each, sender), self.channels)
            self.is_free[client[group]] = False
            if sender <= self.mbs:
                self.past[:, sender] += seconds[group[0]], seconds[group] @ is_home[group]
            self.channels -= sender == self.mbs
            if sender != self.mbs or not self.channels:
                self.ready[sender] = seconds[group[0]]

    def _can_add(self, links: _Links) -> np.ndarray:
        """For each link, false if it is a helper's that the rules of D2D now forbid."""
        pairs = zip(links.request.tolist(), links.sender.tolist(), strict=True)
        return np.array([pair[1] <= self.mbs or self.draft.can_add(self._link(*pair)) for pair in pairs], bool)

    def _link(self, request: int, sender: int) -> Link:
        """The draft's form of a request and a sender of `_Links`. The draft does not read the duration."""
        number = self.ranked.numbers.item(request)
        if sender > self.mbs:
            return Link(number, CLIENT, self.ranked.whole.helper_in_cell.item(sender - self.mbs - 1), 0)
        return Link(number, MBS, None, 0) if sender == self.mbs else Link(number, FEMTOCACHE, sender, 0)
