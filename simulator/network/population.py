"""Making the clients of a run: what they ask for, what they hold at first, and their policies."""

from collections.abc import Iterator

from simulator.models.demand import Demand, RandomDemand
from simulator.models.replay import TraceDemand
from simulator.network.caches import checked_lists
from simulator.network.client import Client, Surroundings
from simulator.network.library import Library
from simulator.network.queue import Queue
from simulator.network.storage import BoundedStorage, Storage
from simulator.network.streams import Streams
from simulator.scenario.point import Point


def make_demand(point: Point, streams: Streams) -> Demand:
    files, requests, rules = point.settings.library.files, point.settings.requests, point.rules[0]
    if point.replay:
        return TraceDemand(point.replay.requests, files, rules.initial)
    model = streams.bind(requests, "popularity")(files)
    return RandomDemand(model, files, len(point.rules), rules, streams.rng("requests"), streams.rng("initial requests"))


def make_clients(
    point: Point, streams: Streams, library: Library, demand: Demand, around: Surroundings
) -> Iterator[Client]:
    settings, files, placement = point.settings.clients, point.settings.library.files, point.client_placement
    chosen = streams.bind(placement, "first has sets")(demand.popularity.copy(), settings.count, settings.initial_files)
    sizes = [files if settings.storage is None else settings.storage] * settings.count
    evict = streams.bind_for_each(settings.eviction, "eviction")
    overhear = streams.bind_for_each(settings.overhearing, "overhearing") if settings.overhearing else None
    # Reports that are held up equally long reach a link in the order in which they were sent, which sleep would alter.
    restless = bool(settings.overhearing or point.settings.faults.report_delay)
    rules = point.rules
    has_sets = checked_lists(chosen, sizes, files, placement.name, "client")
    for number, (name, held) in enumerate(zip(point.client_names, has_sets, strict=True)):
        has = library.copies(held.tolist())
        storage = Storage(has) if settings.storage is None else BoundedStorage(has, settings.storage, evict(number))
        queue = Queue(rules[number])
        yield Client(number, name, storage, demand, queue, around, overhear(number) if overhear else None, restless)
