"""Filling the femtocaches. The MBS does it, so its log always knows what they hold."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from simulator.models.demand import NEVER
from simulator.models.placement import explicit
from simulator.network.air.sender import Sender
from simulator.network.nodes.log import Log
from simulator.network.nodes.popularity import KnownPopularity
from simulator.network.setup.library import Library
from simulator.network.setup.placing import Placing
from simulator.network.setup.streams import Streams, owned
from simulator.scenario.point import Point


class _Group(NamedTuple):
    """Femtocaches that are filled together."""

    placing: Placing
    refresh: int | None
    members: np.ndarray


class Caches:
    def __init__(
        self,
        point: Point,
        streams: Streams,
        library: Library,
        femtocaches: Sequence[Sender],
        log: Log,
        popularity: KnownPopularity,
    ) -> None:
        self.library, self.femtocaches, self.log, self.popularity = library, femtocaches, log, popularity
        self.rooms, self.usual_room = np.array(point.femtocaches.each("cache"), int), point.settings.femtocaches.cache
        self.groups = []
        for owner, ((choice, refresh), members) in enumerate(point.femtocaches.groups("placement", "refresh")):
            place = streams.bind(choice, "placement", *owned(owner))
            self.groups.append(_Group(Placing(choice, place, library.pieces, "femtocache"), refresh, members))
        self.are_refreshed = any(group.refresh for group in self.groups)

    def place(self, in_range: np.ndarray, epoch: int) -> int:
        """Run the placements that are due, and return how many pieces the femtocaches had to fetch."""
        if not (due := [group for group in self.groups if not epoch or (group.refresh and epoch % group.refresh == 0)]):
            return 0
        caches = self.log.caches.copy()
        contents: dict[bytes, dict[int, int]] = {}  # caches with the same pieces share one copy, to spare memory
        for group in due:
            for number, pieces in zip(group.members.tolist(), self._choose(group, in_range), strict=True):
                caches[number] = False
                caches[number, pieces] = True
                if (key := np.packbits(caches[number]).tobytes()) not in contents:
                    contents[key] = self.library.copies(pieces.tolist())
                self.femtocaches[number].holds = contents[key]
        before, self.log.caches = self.log.caches, caches
        return int((caches & ~before).sum())

    def next_refresh(self, epoch: int) -> int:
        """The first epoch, from this one on, in which a placement is due."""
        return min([epoch + -epoch % group.refresh for group in self.groups if group.refresh], default=NEVER)

    def _choose(self, group: _Group, in_range: np.ndarray) -> Iterator[np.ndarray]:
        placing, rooms, order = group.placing, self.rooms[group.members], self.popularity.order
        cache = rooms.copy() if len(set(rooms)) > 1 else int(rooms[0]) if len(rooms) else self.usual_room
        if placing.choice.target is explicit:
            order = np.arange(len(order))
            rooms = rooms if placing.are_alike else np.full_like(rooms, len(placing.pieces))  # whatever they take
        answer = placing.ask(self.popularity.now(), in_range.T[group.members], cache, order)
        return placing.pieces_in(answer, rooms.tolist(), order)

    def drop(self, pieces: Sequence[int]) -> None:
        self.log.caches = self.log.caches.copy()
        self.log.caches[:, list(pieces)] = False
        for femtocache, piece in product(self.femtocaches, pieces):
            femtocache.holds.pop(piece, None)
