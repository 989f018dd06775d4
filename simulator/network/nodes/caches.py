"""Filling the femtocaches: by a placement, and on demand. The MBS does both, so its log knows what they hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from simulator.choices.choice import Choice
from simulator.errors import SimulationError
from simulator.models.demand import NEVER
from simulator.models.placement import explicit
from simulator.network.air.conditions import Conditions
from simulator.network.nodes.femtocache import Femtocache
from simulator.network.nodes.log import Log
from simulator.network.nodes.popularity import Popularity
from simulator.network.nodes.storage import BoundedStorage
from simulator.network.setup.library import Library
from simulator.network.setup.placing import Placing
from simulator.network.setup.population import policies_of
from simulator.network.setup.streams import Streams, owned
from simulator.scenario.point import Point
from simulator.scenario.timing import in_epochs


class _Group(NamedTuple):
    """Femtocaches that are filled together."""

    placing: Placing
    refresh: int | None
    members: np.ndarray


class Caches:
    """Those femtocaches that are `on_demand` also have a caching policy."""

    def __init__(
        self,
        point: Point,
        streams: Streams,
        library: Library,
        femtocaches: Sequence[Femtocache],
        log: Log,
        popularity: Popularity,
    ) -> None:
        self.library, self.femtocaches, self.log, self.popularity = library, femtocaches, log, popularity
        self.rooms, self.usual_room = np.array(point.femtocaches.each("cache"), int), point.settings.femtocaches.cache
        self.groups = []
        for owner, ((choice, refresh), members) in enumerate(point.femtocaches.groups("placement", "refresh")):
            placing = Placing(choice, streams.bind(choice, "placement", *owned(owner)), library.pieces, "femtocache")
            self.groups.append(_Group(placing, refresh and math.ceil(in_epochs(refresh, point.settings)), members))
        self.are_refreshed = any(group.refresh for group in self.groups)
        self.policies = [
            _Policy(choice, streams.bind(choice, "caching", owner), members)
            for owner, ((choice,), members) in enumerate(point.femtocaches.groups("caching"))
            if choice
        ]
        self.on_demand = {number: femtocaches[number] for each in self.policies for number in each.members.tolist()}
        evictions = policies_of(point.femtocaches, "eviction", streams, "femtocache eviction")
        self.evict = {number: evictions(number) for number in self.on_demand}

    def place(self, in_range: np.ndarray, epoch: int) -> int:
        """Run the placements that are due, and return how many pieces the femtocaches had to fetch."""
        if not (due := [group for group in self.groups if not epoch or (group.refresh and epoch % group.refresh == 0)]):
            return 0
        for femtocache in self.on_demand.values():
            femtocache.take_in()
        self.update_log()
        caches = self.log.caches.copy()
        contents: dict[bytes, dict[int, int]] = {}  # caches with the same pieces share one copy, to spare memory
        for group in due:
            for number, pieces in zip(group.members.tolist(), self._choose(group, in_range), strict=True):
                caches[number] = False
                caches[number, pieces] = True
                if number in self.on_demand:
                    held, room = self.library.copies(pieces.tolist()), int(self.rooms[number])
                    storage = BoundedStorage(held.copy(), self.library.pieces, room, self.evict[number])
                    self.femtocaches[number].fill(held, storage)
                    continue
                if (key := np.packbits(caches[number]).tobytes()) not in contents:
                    contents[key] = self.library.copies(pieces.tolist())
                self.femtocaches[number].fill(contents[key], None)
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

    def drop(self, files: Sequence[int]) -> None:
        """New files have taken over these numbers."""
        self.log.caches = self.log.caches.copy()
        self.log.caches[:, self.library.pieces.of_files(np.array(files))] = False
        for femtocache in self.femtocaches:
            femtocache.drop(files)

    def hear(self, epoch: int, conditions: Conditions) -> None:
        """Step 3: count the new requests in the log, and put each to the caching policies."""
        self.update_log()
        if not (self.policies or self.popularity.is_seen):
            return
        requests = self.log.new_requests()
        self.popularity.observe([file for _, file in requests], epoch)
        for policy in self.policies if requests else ():
            clients = [client for client, _ in requests]
            usable = (self.log.in_range[clients] & conditions.up)[:, policy.members]
            for (client, file), near in zip(requests, conditions.nearest(clients, policy.members, usable), strict=True):
                holds = [file in self.femtocaches[number].storage.uses for number in near]  # type: ignore[union-attr]
                for number in policy.ask(holds, file, client, near) if near else ():
                    self.femtocaches[number].use(file)

    def update_log(self) -> None:
        """With what the femtocaches have evicted and fetched."""
        if changed := [each for each in self.on_demand.values() if each.has_changed]:
            self.log.caches = caches = self.log.caches.copy()
            numbers, held = [each.number for each in changed], [each.station.holds for each in changed]
            caches[numbers] = False
            caches[np.repeat(numbers, [*map(len, held)]), np.fromiter(chain(*held), int)] = True
            for femtocache in changed:
                femtocache.has_changed = False

    def next_change(self) -> float:
        """The time from which a femtocache can send something else than the log says."""
        times = [0.0 if each.has_changed else each.fetches.next_arrival for each in self.on_demand.values()]
        return min(times, default=math.inf)


class _Policy:
    """A caching policy, and the femtocaches that follow it."""

    def __init__(self, choice: Choice, policy: Callable[..., Any], members: np.ndarray) -> None:
        self.name, self.policy, self.members = choice.name, policy, members
        self.offers = [name for name in ("file", "client", "femtocaches") if choice.takes(name)]

    def ask(self, holds: list[bool], file: int, client: int, femtocaches: list[int]) -> list[int]:
        """The femtocaches that are to use the file."""
        offered = {"file": file, "client": client, "femtocaches": femtocaches.copy()}
        answer = self.policy(holds, **{name: offered[name] for name in self.offers})
        with suppress(TypeError, IndexError):
            if (places := [*answer]) == [] or (min(places) >= 0 and bool not in map(type, places)):
                return [femtocaches[place] for place in dict.fromkeys(places)]
        raise SimulationError(
            f"caching policy {self.name} gave {answer!r:.60}, but must give a list of places in `holds`, "
            f"here from 0 to {len(femtocaches) - 1}"
        )
