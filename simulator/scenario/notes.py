"""What a user should know of valid settings before they run: those without effect, and those that can mislead."""

from collections.abc import Iterator

from simulator.scenario.point import Point, rules_of


def notes_on(point: Point) -> Iterator[str]:
    settings = point.settings
    clients, femtocaches, rules = settings.clients, settings.femtocaches, rules_of(settings.requests)
    for section, members in (("femtocaches", point.femtocaches), ("clients", point.clients)):
        for name in [name for name in members.classes if name not in members.class_of]:
            yield f"the class {name} has none of the {members.count} {section}"
    if point.clients.values("storage") == [None] and clients.eviction.name != "lru":
        yield "clients.eviction has no effect without clients.storage"
    if (
        clients.overhearing
        and not point.replay
        and all(each.probability == 1 and not each.repeats for each in point.distinct_rules)
    ):
        yield "clients.overhearing needs idle clients, but all ask in every epoch; see requests.probability"
    if rules.patience and rules.queue == 1 and not point.replay:
        yield (
            "with requests.queue: 1 a waiting client asks for nothing new, so waiting also lowers the load; "
            "set requests.queue: unlimited to compare schedulers under the same load"
        )
    if femtocaches.count and femtocaches.placement.name not in ("explicit", "random"):
        if settings.macrocell.popularity == "known" and point.replay:
            yield (
                f"the placement {femtocaches.placement.name} knows the trace's future: files are numbered and weighted "
                "by all its rows. To place from the requests so far, set macrocell.popularity: seen, "
                "femtocaches.placement: most-popular or greedy, and femtocaches.refresh"
            )
        elif settings.macrocell.popularity == "seen" and not femtocaches.refresh:
            yield "macrocell.popularity is seen, so without femtocaches.refresh the caches are filled blindly"
