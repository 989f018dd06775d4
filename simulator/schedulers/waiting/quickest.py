"""The least latency: each request goes by the sender at which it costs everyone the least time.

1. Every request joins the queue of one sender, free or busy: its *home* (`queue_kernels.py`). It costs its client's
   wait, the delay to the others in that queue, and a price for those yet to come, which rises with the sender's load.
   A queue is taken to move as much faster as coding has lately made it.
2. Each free sender sends the packet that saves the most of those costs a second. The packet is as long as one of its own
   requests needs, and any other request joins if that costs less than its home. What a request saves counts for more
   as it ages, so none starves.
"""

from typing import NamedTuple

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.coding.draft import Link
from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS, read_only
from simulator.schedulers.problem import pack
from simulator.schedulers.waiting.ranked import Ranked, places
from simulator.schedulers.waiting.turns import airtimes

# Tuned on seed 5 of scenarios/latency-load.yaml, and on the random cells below 100 of benchmarks/quickest.py.
_CAUTION, _MOST_LOAD = 0.5, 0.8  # A second at a sender of load x costs those who are yet to come 0.5 x / (1 - x) s.
_TIE = 0.01  # The least price, which makes coding pay. The MBS's is twice that, so it gets no request on a tie.
_MEMORY = 100  # The past is averaged over the time of so many packets.
_AGEING = 4  # A request counts double after so many usual waits; later if it is slow, as it holds up many others.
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
    """The least latency: each request goes by the sender that costs everyone the least time, and may wait for it."""

    def __init__(self, *, coding: bool = True) -> None:
        self.coding, self.time, self.remembered = coding, 0.0, 1e-9
        # For each femtocache, the MBS and all helpers, lately: the seconds on the air; and of the requests that were at
        # home there, the seconds that they would have taken singly, their number, and the seconds that they waited.
        self.past = np.zeros((4, 1))
        self.speeds = np.zeros((0, 0))  # the usual files a second, by client in the cell and by femtocache or MBS

    def __call__(self, instance: Instance, view: View) -> Schedule:
        ranked = Ranked.by(view, np.arange(len(view)), self.coding)
        links, epoch_length = self._links(ranked)
        if not len(links.request):
            return view.draft().schedule()
        memory = _MEMORY * links.seconds.sum() / len(links.seconds)
        kept, self.time = np.exp((self.time - view.start_time) / memory), view.start_time
        self.remembered += (memory - self.remembered) * (1 - kept)
        self.past = self.past * np.full(len(ranked.asking.caches) + 2, kept)
        return _Decision(ranked, self.past, self.remembered, epoch_length).schedule(links)

    def _links(self, ranked: Ranked) -> tuple[_Links, float]:
        """The links, and the seconds that this epoch is expected to last."""
        view, asking = ranked.view, ranked.asking
        usable = np.full((len(ranked), len(asking.caches) + 1), not asking._has_no_mbs)
        usable[:, :-1] = view.can_serve_later.T[ranked.numbers]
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
        return np.divide(1, usual, out=np.full(usual.shape, np.inf), where=usual > 0)


class _Decision:
    """One epoch's. It adds what it sends to the `past`, which covers the `remembered` seconds.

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
        self.ready, share, load, gain = np.zeros(senders), np.ones(senders), np.zeros(senders), np.ones(senders)
        self.ready[:mbs] = view.busy_until - view.start_time
        self.ready[mbs] = 0 if self.channels else view.mbs_busy_until.min(initial=np.inf) - view.start_time
        share[mbs] = 0 if view.max_channels is None else 1 / max(self.channels + len(view.mbs_busy_until), 1)
        airtime, work = past[:2, :-1] + 1e-9
        load[: mbs + 1], gain[: mbs + 1] = past[0, :-1] / remembered, np.maximum(work / airtime, 1)
        load = np.minimum(load * share, _MOST_LOAD)
        self.price, self.slowness = _TIE + _CAUTION * load / (1 - load), share / gain
        self.price[mbs] += _TIE

        client, weight = places(view), np.ones(len(view))
        if view._pieces and not view._pieces.are_whole_files:
            _, whole, pieces = np.unique(view.library_file * len(view) + client, False, True, True)
            weight /= pieces[whole]
        self.weight, self.backlog = weight[ranked.numbers], np.bincount(client, weight)[ranked.client]
        self.waited, self.arriving = view.age[ranked.numbers] * epoch_length, 1.001 - view.erasure[ranked.numbers]
        self.is_free = np.ones(len(ranked.asking.wants), bool)

    def schedule(self, links: _Links) -> Schedule:
        from simulator.schedulers.waiting.queue_kernels import choose_queues

        while len(links.request):
            request, client, sender, seconds, fade = links
            wait, weight = np.maximum(self.ready[sender], fade), self.weight[request]
            own_cost = wait + (self.backlog[request] + self.price[sender]) * seconds
            home, cost = np.full(len(self.weight), -1), np.zeros(len(self.weight))
            starts = client.searchsorted(np.arange(len(self.is_free) + 1))
            choose_queues(starts, request, sender, seconds, weight, own_cost, self.slowness, home, cost)
            if not len(due := home[(home >= 0) & (wait[home] <= 0)]):
                break
            queue, typical = np.minimum(sender[home], self.mbs + 1), np.sort(seconds[home])[len(home) // 2]
            usual_wait = (typical + self.past[3] / (1 + self.past[2]))[queue] * np.maximum(seconds[home] / typical, 1) ** 2
            urgency = (1 + self.waited / (_AGEING * usual_wait)) * self.arriving
            worth, toll = urgency * cost, urgency * self.backlog
            order = (toll[request] * seconds - worth[request]).argsort(kind="stable")
            for each in dict.fromkeys(sender[due[(seconds / weight)[due].argsort(kind="stable")]].tolist()):
                own = order[((sender == each) & (wait <= 0) & self.is_free[client])[order]]
                own = own[self._can_add(links.at(own))] if each > self.mbs else own
                for group in self._packets(each, links.at(own), home[request[own]] == own, worth, toll):
                    np.add.at(self.past[1:].T, queue[group], np.array([seconds[home[group]], group >= 0, self.waited[group]]).T)
            # Those whose helper was silenced by another choose again.
            if not (self.is_free[client[due]] & (sender[due] > self.mbs)).any():
                break
            links = links.at(self.is_free[client])
            if len((links := links.at(self._can_add(links))).request) == len(request):
                break
        return self.draft.schedule()

    def _packets(self, sender: int, links: _Links, is_home: np.ndarray, worth: np.ndarray, toll: np.ndarray) -> list[np.ndarray]:
        """Add the sender's best packets to the draft, and return their requests. Links come from the most saved down."""
        from simulator.schedulers.waiting.filling_kernels import heaviest_group, known_files

        request, client, _, seconds, _ = links
        worth, toll, members, packets = worth[request], toll[request], np.zeros(len(request), np.int64), []
        requests = client, read_only(self.ranked.view.file[self.ranked.numbers[request]], np.int64), self.ranked.asking.packed_has
        known, seeds = known_files(*requests), is_home.nonzero()[0]
        seeds = seeds[(toll - worth / seconds)[seeds].argsort(kind="stable")]
        while self.ready[sender] <= 0 and len(seeds := seeds[self.is_free[client[seeds]]]):
            size, _ = heaviest_group(*requests, known, pack(self.is_free[client]), seeds[:_SEEDS], worth, toll, seconds, members)
            packets.append(request[members[:size]])
            for each in packets[-1].tolist():
                self.draft.add(self._link(each, sender), self.channels)
            self.is_free[client[members[:size]]] = False
            self.past[0, min(sender, self.mbs + 1)] += seconds[members[0]]
            self.channels -= sender == self.mbs
            if sender != self.mbs or not self.channels:
                self.ready[sender] = seconds[members[0]]
        return packets

    def _can_add(self, links: _Links) -> np.ndarray:
        """For each link, false if it is a helper's that the rules of D2D now forbid."""
        pairs = zip(links.request.tolist(), links.sender.tolist(), strict=True)
        return np.array([pair[1] <= self.mbs or self.draft.can_add(self._link(*pair)) for pair in pairs], bool)

    def _link(self, request: int, sender: int) -> Link:
        """As the draft knows it, which does not read the duration."""
        number = self.ranked.numbers.item(request)
        if sender > self.mbs:
            return Link(number, CLIENT, self.ranked.whole.helper_in_cell.item(sender - self.mbs - 1), 0)
        return Link(number, MBS, None, 0) if sender == self.mbs else Link(number, FEMTOCACHE, sender, 0)
