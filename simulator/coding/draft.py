"""Building a schedule a link at a time. The draft knows the rules of coding, of the cap and of D2D."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS, Instance
from simulator.coding.neighbours import NOBODY
from simulator.coding.schedule import Schedule
from simulator.errors import ScheduleError


class Link(NamedTuple):
    """One way to serve a request.

    Attributes:
        request: the request's number in the view.
        kind: the kind of sender: `"mbs"`, `"femtocache"` or `"client"`.
        sender: the femtocache's number, or the helper's number in the cell; None for the MBS.
        duration: the seconds that the file takes on this link. A packet lasts as long as its slowest link.
    """

    request: int
    kind: str
    sender: int | None
    duration: float


def links_of(instance: Instance, at_mbs: bool = True) -> list[Link]:
    """The links to an instance's clients, each of which counts as a request: femtocaches', helpers', then the MBS's."""
    femtocache, client = np.nonzero(instance.can_serve)
    near, everyone = instance.helper_links, np.arange(len(instance.wants) if at_mbs else 0)
    columns = (
        (FEMTOCACHE, client, femtocache.tolist(), instance.femtocache_rates[femtocache, client]),
        (CLIENT, near.client, instance.helper_in_cell[near.helper].tolist(), near.rate * near.serves),
        (MBS, everyone, [None] * len(everyone), instance.rates[everyone]),
    )
    return [
        Link(request, kind, sender, 8 * instance.file_size / rate)
        for kind, requests, senders, rates in columns
        for request, sender, rate in zip(requests.tolist(), senders, rates.tolist(), strict=True)
        if rate
    ]


class Draft:
    """A schedule in the making, from `view.draft()`. It accepts only what keeps the schedule valid."""

    def __init__(
        self,
        asking: Instance,
        places: np.ndarray,
        files: np.ndarray,
        cap: int | None,
        instance_of: Callable[[list[int]], Instance],
    ) -> None:
        """Each request has its client's place among `asking`, and its file. `instance_of` is the view's `instance`."""
        self._asking, self._places, self._files = asking, places, files
        self._cap, self._instance_of, self._has = cap, instance_of, asking.packed_has
        # The requests in each packet: by the kind of sender, and then by the sender or the MBS's channel.
        self._packets: dict[str, dict[int, list[int]]] = {FEMTOCACHE: {}, CLIENT: {}, MBS: {}}
        self._served: dict[int, int] = {}  # each client's request, by its place
        self._silenced: set[int] = set()  # the helpers that listen to another, or that would disturb such a listener

    def can_add(self, link: Link, channel: int | None = None) -> bool:
        """What `add` would answer, without adding."""
        return self._packet_for(link, channel) is not None

    def add(self, link: Link, channel: int | None = None) -> bool:
        """Put the link's request into its sender's packet, and return True; or False if that would break a rule.

        A client hears one packet, from which it must be able to decode its file. The MBS keeps to its free channels,
        and helpers to the rules of D2D. At the MBS the request takes the first packet that it fits, or else a new
        one. To choose, give a `channel`: any whole number, where one that you have not used yet opens a packet.
        """
        if (packet := self._packet_for(link, channel)) is None:
            return False
        place = self._places.item(link.request)
        self._packets[link.kind].setdefault(packet, []).append(link.request)
        self._served[place] = link.request
        if link.kind == CLIENT:
            self._silenced.add(self._as_helper.get(place, -1))
            if self._asking.helpers_share_channel:
                self._silenced |= self._near[place].keys() - {packet}
        return True

    def schedule(self) -> Schedule:
        """The schedule of the requests that were added. The others wait."""
        requests = [request for _, request in sorted(self._served.items())]
        # `solve(instance)` is to return a schedule of that very instance, if it serves all of its clients.
        instance = self._asking if len(requests) == len(self._places) else self._instance_of(requests)
        client = {request: number for number, request in enumerate(requests)}
        local, helped, mbs = (
            {packet: [client[request] for request in members] for packet, members in self._packets[kind].items()}
            for kind in (FEMTOCACHE, CLIENT, MBS)
        )
        helpers = {int(instance.helper_in_cell.searchsorted(helper)): group for helper, group in helped.items()}
        return Schedule.from_groups(instance, local, mbs.values(), helpers)

    def _packet_for(self, link: Link, channel: int | None) -> int | None:
        """The sender's number or the MBS's channel; None if the link cannot be added."""
        is_known = isinstance(link, Link) and link.kind in self._packets and 0 <= link.request < len(self._places)
        if not is_known or (link.kind == FEMTOCACHE and link.sender not in self._asking.femtocaches):
            raise ScheduleError(f"a draft takes one of the links of its own view, not {link!r:.100}")
        if not isinstance(channel, int | np.integer | None):
            raise ScheduleError(f"a draft's channel is a whole number, not {channel!r}")
        request, kind, sender, _ = link
        place, file, packets = self._places.item(request), self._files.item(request), self._packets[kind]
        if place in self._served:
            return None
        if kind == MBS and self._asking.rates.item(place):
            is_full = self._cap is not None and len(packets) >= self._cap
            for each in [*packets, max(packets, default=-1) + 1] if channel is None else [channel]:
                if self._decodes(place, file, packets[each]) if each in packets else not is_full:
                    return each
        elif sender is not None and self._may_send(kind, sender, place, file):
            return sender if self._decodes(place, file, packets.get(sender, ())) else None
        return None

    def _decodes(self, place: int, file: int, packet: Sequence[int]) -> bool:
        """Whether a client that wants this file can share the packet of these requests."""
        for other in packet:
            theirs = self._files.item(other)
            if theirs != file and not (
                _holds(self._has, place, theirs) and _holds(self._has, self._places.item(other), file)
            ):
                return False
        return True

    def _may_send(self, kind: str, sender: int, place: int, file: int) -> bool:
        asking, sending = self._asking, self._packets[CLIENT]
        if kind == FEMTOCACHE:
            return bool(asking.covers[sender, place] and asking.caches[sender, file])
        near = self._near[place]
        if sender not in near or sender in self._silenced or self._as_helper.get(place) in sending:
            return False
        if asking.helpers_share_channel and any(other in sending for other in near if other != sender):
            return False
        return _holds((asking.neighbours or NOBODY).packed_has, near[sender], file)

    @cached_property
    def _as_helper(self) -> dict[int, int]:
        """The number in the cell of each asking client that could also send, by its place."""
        neighbours = self._asking.neighbours or NOBODY
        return dict(zip(neighbours.client.tolist(), neighbours.numbers.tolist(), strict=True))

    @cached_property
    def _near(self) -> dict[int, dict[int, int]]:
        """For each client's place, the helpers in range: their numbers in the cell, and among the neighbours."""
        near, neighbours = defaultdict[int, dict[int, int]](dict), self._asking.neighbours or NOBODY
        numbers = neighbours.numbers.tolist()
        for sender, listener in zip(neighbours.sender.tolist(), neighbours.listener.tolist(), strict=True):
            near[listener][numbers[sender]] = sender
        return near


def _holds(packed_has: np.ndarray, row: int, file: int) -> bool:
    return bool(packed_has.item(row, file >> 3) & 128 >> (file & 7))
