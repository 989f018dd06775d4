"""A plan for all pending requests over this epoch and the coming ones, and the prices that it is judged by.

An MBS channel that is sent now costs 1. One that waits costs x / sqrt(1 + x^2), where x adds up its requests' prices,
which fall with the epochs that they may still wait. One request with one epoch left costs 0.67; with four left, 0.43.
A small group with time to spare is thus cheap, because new requests are likely to share its cost.

On airtime each second is charged so, and x counts only the requests that need that second. If one client needs 2 s and
another 10 s, both count for the first 2 s, and only the slower for the other 8.
"""

import numpy as np

from simulator.schedulers.problem import Objective, in_reach, pack
from simulator.schedulers.waiting.pending import Pending
from simulator.schedulers.waiting.turns import NEVER, femtocache_turns

# Costs are in MBS channels, of the mean length if it matters. They were tuned on the large network at patience 1 to 4.
_PRICE, _PRICE_DECAY = 0.9, 0.45  # A request's price with one epoch left, and the power of its slack that divides it.
_DELAY = 0.025  # For a request that waits with one epoch left. It breaks ties in favour of serving now.
_FEMTOCACHE_TARIFF = 0.1  # Its channel of the next epoch is not quite free, because new requests will want it too.
_CLASH = 0.85  # For a client on two channels at once, as a share of what a request costs alone on one that waits.
_STRANDED, _AT_RISK = 4.0, 0.5  # The delay of a dependant that is urgent, and of one with an epoch left.
_HOT, _COLD = 0.1, 0.02  # The first and the last temperature.
_HORIZON = 8  # The coming turns of each femtocache that are planned.
_STEPS, _SLICE = 16, 50_000  # The fewest temperatures, and the most moves between two returns to Python.


class Plan:
    """Each request has a channel: a femtocache's in this epoch or a coming one, or one of the MBS's.

    Channels are numbered by turn and femtocache, and the MBS's come last. Those have no epoch: one is sent now if it
    has a request that must be served, and otherwise waits.

    Attributes:
        lengths: what an MBS channel costs if each request is its slowest; infinite if the MBS cannot reach its client.
        requests: a record for each pending request, with these fields among others.
            `must`: it is served in this epoch. A client has at most one such request.
            `urgent`: it may take over `must` from another request of its client.
            `fixed`: it stays on its channel.
            `dependant`: only a femtocache can serve it. It is never `must` or `urgent`, but has a high `delay`.
            `length`: as `lengths`, but a dependant has the longest of the others'.
            `delay`: what it costs not to serve it in this epoch, beside its channel's cost.
            `price`: its part in the cost of a channel that waits.
            `mates`, `servers`: how many requests it is codable with, and how many femtocaches can serve it.
            `reach`: the last epoch in which a femtocache may be planned for it.
            `turns`: the last turn of any of its femtocaches that starts by then.
    """

    def __init__(self, pending: Pending, objective: Objective) -> None:
        from simulator.schedulers.waiting.plan_kernels import CHANNEL, REQUEST

        self.pending, count = pending, len(pending)
        can_serve = pending.view.can_serve_later[:, pending.numbers]
        self.femtocaches, horizon = len(can_serve), int(np.clip(pending.slack.max(), 0, _HORIZON))
        self.first_mbs = self.femtocaches * (horizon + 1)
        self._servers = pack(can_serve.T)

        self.requests = requests = np.zeros(count, REQUEST)
        reached = in_reach(pending.whole)
        requests["client"], requests["urgent"] = pending.client, pending.urgent & reached
        requests["must"][pending.firsts(np.flatnonzero(requests["urgent"]))] = True
        requests["channel"] = self.first_mbs + np.arange(count)
        requests["servers"], requests["reach"] = can_serve.sum(axis=0), pending.slack.clip(0, NEVER - 1)
        starts = femtocache_turns(pending.view, pending.airtimes[:-1], can_serve, horizon)
        for turn in range(1, horizon + 1):
            requests["turns"][(can_serve & (starts[turn, :, None] <= pending.slack)).any(axis=0)] = turn
        # The prices were tuned with one packet an epoch, so the time left counts in packets.
        left = (pending.slack / pending.spans).clip(1, _HORIZON)
        requests["price"], requests["delay"] = _PRICE / left**_PRICE_DECAY, _DELAY / left
        self.lengths = np.where(reached, 1.0, np.inf)
        if objective == "airtime" and reached.any():
            self.lengths = pending.whole.airtimes / pending.whole.airtimes[reached].mean()
        requests["length"] = self.lengths
        if not reached.all():
            requests["dependant"] = ~reached
            requests["length"][~reached] = self.lengths[reached].max(initial=1)
            requests["delay"][~reached] = np.where(pending.urgent, _STRANDED, _AT_RISK / left)[~reached]
        requests["delay"] *= requests["length"]

        self._blank = np.zeros(self.first_mbs + 2 * count, CHANNEL)
        self._blank["first"] = self._blank["femtocache"] = self._blank["epoch"] = -1
        self._blank["tariff"] = 1
        self._blank["timed"][self.first_mbs :] = objective == "airtime"
        local = self._blank[: self.first_mbs]
        turns, local["femtocache"] = np.divmod(np.arange(self.first_mbs), max(self.femtocaches, 1))
        local["epoch"], local["tariff"] = starts.ravel(), (turns > 0) * _FEMTOCACHE_TARIFF / turns.clip(1)

    def assign(self, channels: np.ndarray) -> None:
        """Start requests on these channels of this epoch, numbered as in a schedule. Those at -1 stay."""
        unused = self.first_mbs + len(channels)
        numbers = np.where(channels < self.femtocaches, channels, channels - self.femtocaches + unused)
        self.requests["channel"][channels >= 0] = numbers[channels >= 0]

    def improve(self, moves: int, rng: np.random.Generator, reheat: bool = True) -> None:
        """Anneal, from the plan as it is. Without `reheat` it starts half way down, and so keeps most of the plan."""
        from simulator.schedulers.waiting.annealing_kernels import anneal
        from simulator.schedulers.waiting.plan_kernels import CLIENT, book_all

        requests, channels = self.requests, self._blank.copy()
        clients = np.zeros(len(self.pending.view.oldest.clients), CLIENT)
        clients["must"] = -1
        clients["must"][requests["client"][requests["must"]]] = np.flatnonzero(requests["must"])
        # Forbidding a client two channels would block too many moves. `this_epoch` drops any second one that is left.
        alone = _CLASH * requests["length"] * requests["price"] / np.hypot(1, requests["price"]) + _COLD
        np.maximum.at(clients["clash"], requests["client"], alone + requests["delay"])
        book_all(requests, channels, clients, self.pending.codable)
        graph = self.pending.codable, self._servers, self.femtocaches
        steps = max(_STEPS, moves // _SLICE)
        for step in range(steps):
            temperature = _HOT * (_COLD / _HOT) ** np.interp(step, (0, steps - 1), (0 if reheat else 0.5, 1))
            anneal(requests, channels, clients, *graph, rng.integers(2**63, size=(moves + step) // steps), temperature)

    def mbs_groups(self) -> list[np.ndarray]:
        """The requests of each MBS channel in use, whether it is sent now or waits. Dependants are left out."""
        channel = self.requests["channel"]
        order = channel.argsort(kind="stable")
        order = order[(channel[order] >= self.first_mbs) & ~self.requests["dependant"][order]]
        return np.split(order, np.flatnonzero(np.diff(channel[order])) + 1) if len(order) else []

    def mbs_channels(self) -> int:
        """How many MBS channels are sent in this epoch."""
        channel = self.requests["channel"][self.requests["must"]]
        return len(np.unique(channel[channel >= self.first_mbs]))

    def has_must(self) -> np.ndarray:
        """For each client, whether one of its requests must be served."""
        return np.bincount(self.pending.client, self.requests["must"]) > 0

    def by_need(self) -> np.ndarray:
        """The requests, from the one that costs the most to leave waiting."""
        requests = self.requests
        need = requests["delay"] + requests["length"] * requests["price"] / (1 + requests["servers"])
        return np.argsort(-need, kind="stable")

    def this_epoch(self) -> np.ndarray:
        """Each request's channel in this epoch, or -1 if it waits. No client has two."""
        channel, must = self.requests["channel"].astype(np.int64), self.requests["must"]
        is_sent = (channel < self.femtocaches) | np.isin(channel, channel[must])
        served = self.pending.firsts(np.concatenate([np.flatnonzero(must), np.flatnonzero(is_sent)]))
        channels = np.full(len(channel), -1)
        channels[served] = channel[served]
        return channels
