"""Making the clients of a run, with their demand, first files and policies."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from simulator.coding.pieces import Pieces
from simulator.errors import SimulationError
from simulator.models.demand import Demand, DistinctDemand, RandomDemand, Taste
from simulator.models.has_sets import explicit
from simulator.models.popularity import distinct
from simulator.models.replay import OrderedDemand, TimedDemand
from simulator.network.clock import Clock
from simulator.network.nodes.client import Client
from simulator.network.nodes.overhearing import Overhearing
from simulator.network.nodes.queue import Queue, words_by_file
from simulator.network.nodes.storage import BoundedStorage, Storage
from simulator.network.nodes.surroundings import Surroundings
from simulator.network.setup.placing import Placing
from simulator.network.setup.streams import Streams, owned
from simulator.scenario.members import Members
from simulator.scenario.point import Point
from simulator.scenario.timing import rules_of


def make_demand(point: Point, streams: Streams, present: np.ndarray | None = None) -> Demand:
    """Only those `present` at the start have initial requests."""
    files = point.settings.library.files
    if point.replay:
        trace, initial = point.replay.requests, [rules.initial for rules in point.rules]
        initial = initial if present is None else (present * initial).tolist()
        if trace.timed:
            return TimedDemand(trace, files, initial, point.settings.epochs)
        return OrderedDemand(trace, files, initial)
    # All draw from the same stream, so that classes whose popularity drifts see the same files come and go.
    tastes = {
        Taste(streams.bind(requests, "popularity")(files), files, rules_of(requests, point.settings), clients): requests
        for (requests,), clients in point.clients.groups("requests")
    }
    rngs = streams.rng("requests"), streams.rng("initial requests")
    if apart := [taste for taste, requests in tastes.items() if requests.target is distinct]:
        return DistinctDemand([*tastes], apart, *rngs)
    return RandomDemand([*tastes], *rngs)


def make_clients(point: Point, streams: Streams, clock: Clock, around: Surroundings) -> Iterator[Client]:
    library, words = around.library, words_by_file(around.library.pieces)
    members, has_sets = point.clients, _first_has_sets(point, streams, library.pieces, around.demand)
    evict, overhear = (policies_of(members, key, streams, key) for key in ("eviction", "overhearing"))
    by_pieces, while_waiting = _takes(members, "placement", "pieces"), _takes(members, "overhearing", "wants")
    traits = zip(point.client_names, has_sets, members.each("storage"), point.rules, strict=True)
    for number, (name, held, room, rules) in enumerate(traits):
        has = library.copies(held.tolist())
        storage = (
            Storage(has, library.pieces)
            if room is None
            else BoundedStorage(has, library.pieces, room, evict(number), by_pieces[number])
        )
        overhearing = Overhearing(policy, while_waiting[number]) if (policy := overhear(number)) else None
        yield Client(clock, number, name, rules, Queue(rules.queue, words), storage, overhearing, around)


def policies_of(members: Members, key: str, streams: Streams, purpose: str) -> Callable[[int], Any]:
    """Gives a member's policy, or None if it has none."""
    chosen, bound = members.each(key), {}

    def policy(client: int) -> Any:
        if (choice := chosen[client]) and id(choice) not in bound:
            bound[id(choice)] = streams.bind_for_each(choice, purpose)
        return choice and bound[id(choice)](client)

    return policy


def _takes(members: Members, key: str, offered: str) -> Sequence[bool]:
    """Whether each member's model takes what the simulator offers under this name."""
    takes = np.zeros(members.count, bool)
    for (choice,), group in members.groups(key):
        takes[group] = choice is not None and choice.takes(offered)
    return takes.tolist()


def _first_has_sets(point: Point, streams: Streams, pieces: Pieces, demand: Demand) -> list[np.ndarray]:
    order, everything = np.arange(point.settings.library.files), math.ceil(pieces.sizes.sum())
    has_sets, storage = [np.empty(0)] * point.clients.count, point.clients.each("storage")
    for owner, (choice, share, group) in enumerate(point.first_holders):
        placing = Placing(choice, streams.bind(choice, "first has sets", *owned(owner)), pieces, "client")
        answer, room = placing.ask(demand.popularity_for(group[0]), len(group), share, order), storage[group[0]]
        if choice.target is explicit:  # it lists all the clients
            answer = [answer[client] for client in group]
            if room is not None and max(pieces.counts[files].sum() for files in answer) > room * pieces.per_file:
                raise SimulationError(f"the explicit placement gives a client more than its storage of {room} files")
        elif not placing.are_alike:
            room = share
        rooms = [everything if room is None else room] * len(group)
        for client, held in zip(group.tolist(), placing.pieces_in(answer, rooms, order), strict=True):
            has_sets[client] = held
    return has_sets
