"""The pending requests in a scheduler's own order, and the way from their channels to a schedule."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.coding.schedule import UNSERVED, helper_channel
from simulator.schedulers.helpers.stage import densely, enlist_helpers
from simulator.schedulers.waiting import turns

# Beyond this many requests, only each client's first few count. That bounds the time and memory of an epoch.
MOST_REQUESTS = 8192


@dataclass(frozen=True, eq=False)
class Ranked:
    """Requests, numbered afresh from the most pressing down.

    Their channels are numbered as in a schedule, but a helper goes by its number in the cell.

    Attributes:
        asking: `view.oldest`, less any side information or helpers that the scheduler is not to use.
        numbers: each request's number in the view.
        client: its client's place in `asking`.
    """

    view: View
    asking: Instance
    numbers: np.ndarray
    client: np.ndarray

    @staticmethod
    def by(view: View, numbers: np.ndarray, coding: bool = True) -> "Ranked":
        """The view's requests, in this order. Without `coding`, clients hold nothing, so a packet has one file."""
        client = places(view)[numbers]
        kept = foremost(client)
        asking = view.oldest if coding else replace(view.oldest, has=np.zeros_like(view.oldest.has))
        return Ranked(view, asking, numbers[kept], client[kept])

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def whole(self) -> Instance:
        """The requests as an instance, as if each had a client of its own."""
        return self.asking.of_clients(self.client, self.view.file[self.numbers])

    @cached_property
    def airtimes(self) -> np.ndarray:
        """`airtimes[sender, request]` is the seconds that its file takes. The MBS is the last sender."""
        return turns.airtimes(self.whole)

    @cached_property
    def has_helper(self) -> np.ndarray:
        """For each request, whether some helper could serve it."""
        links = self.whole.helper_links
        return np.bincount(links.client[links.serves], minlength=len(self)) > 0

    def firsts(self, requests: np.ndarray) -> np.ndarray:
        """Of these requests, in their order, the first of each client."""
        return requests[np.sort(np.unique(self.client[requests], return_index=True)[1])]

    def helped(self, weights: np.ndarray) -> np.ndarray:
        """A helper's channel for each request, or -1. Each client tries its heaviest that a helper could serve."""
        channels, order = np.full(len(self), UNSERVED), np.argsort(-weights, kind="stable")
        tried = self.firsts(order[(self.has_helper & (weights > 0))[order]])
        instance = self.asking.of_clients(self.client[tried], self.whole.wants[tried])
        chosen = enlist_helpers(instance, channels[tried], weights[tried].astype(float))
        channels[tried] = by_number_in_cell(instance, chosen)
        return channels

    def schedule(self, channels: np.ndarray) -> Schedule:
        """The schedule that serves each request on its channel, and lets those at -1 wait."""
        served = np.flatnonzero(channels != UNSERVED)
        return schedule_of(self.view.instance(self.numbers[served]), channels[served])

    def answer(self, instance: Instance, channels: np.ndarray) -> Schedule:
        """As `schedule`. But whoever gave a bare instance, and is served whole, expects a schedule of that instance."""
        if len(self.view) == len(instance.clients) and (channels != UNSERVED).all():
            return schedule_of(instance, channels[self.client.argsort()])
        return self.schedule(channels)


def schedule_of(instance: Instance, channels: np.ndarray) -> Schedule:
    """The schedule with this channel for each client, where helpers go by their numbers in the cell."""
    channels = densely(channels, len(instance.caches))
    if (helped := channels < UNSERVED).any():
        channels[helped] = helper_channel(instance.helper_in_cell.searchsorted(helper_channel(channels[helped])))
    return Schedule(instance, channels)


def by_number_in_cell(instance: Instance, channels: np.ndarray) -> np.ndarray:
    """A schedule's channels as `schedule_of` takes them."""
    channels, helped = channels.copy(), channels < UNSERVED
    channels[helped] = helper_channel(instance.helper_in_cell[helper_channel(channels[helped])])
    return channels


def places(view: View) -> np.ndarray:
    """For each of the view's requests, its client's place in `view.oldest`."""
    return np.searchsorted(view.clients_of(view.oldest), view.client)


def ahead(owner: np.ndarray) -> np.ndarray:
    """For each request, how many earlier ones have the same owner, such as its client."""
    order = owner.argsort(kind="stable")
    counts = np.empty_like(owner)
    counts[order] = np.arange(len(owner)) - np.searchsorted(owner[order], owner[order])
    return counts


def foremost(client: np.ndarray) -> np.ndarray:
    """The requests that count: all of them, or about `MOST_REQUESTS` that include each client's first."""
    if len(client) <= MOST_REQUESTS:
        return np.arange(len(client))
    return np.sort(ahead(client).argsort(kind="stable")[: max(MOST_REQUESTS, client.max() + 1)])
