"""What a user should know of valid settings before they run: those without effect, and those that can mislead."""

import math
from collections.abc import Iterator

from simulator.scenario.point import Point

_MUCH_PADDING = 0.1
_PLACE_BY_PAST = (
    "To place from the requests so far, set macrocell.popularity: seen, femtocaches.placement: most-popular or greedy, "
    "and femtocaches.refresh"
)


def notes_on(point: Point) -> Iterator[str]:
    yield from _without_effect(point)
    yield from _misleading(point)
    yield from _of_batches(point) if point.measures_completion else ()
    yield from _of_local_hits(point)
    yield from _of_pieces(point) if point.is_in_pieces else ()
    yield from () if point.settings.lockstep else _in_real_time(point)


def _without_effect(point: Point) -> Iterator[str]:
    settings, clients = point.settings, point.settings.clients
    for section, members in (("femtocaches", point.femtocaches), ("clients", point.clients)):
        if not members.classes and not members.columns:
            continue
        for name in [name for name in members.classes if name not in members.class_of]:
            yield f"the class {name} has none of the {members.count} {section}"
        for key in sorted(members.varied):
            if f"{section}.{key}" in point.values and members.is_overridden_by_all(key):
                yield f"the sweep of {section}.{key} has no effect, as classes or a file set it for all {section}"
    if clients.eviction.name != "lru" and point.clients.values("storage") == [None]:
        yield "clients.eviction has no effect without clients.storage"
    femtocaches, macrocell = settings.femtocaches, settings.macrocell
    is_cached = any(point.femtocaches.values("caching")) or any("caching" in key for key in point.values)
    if not is_cached and (femtocaches.eviction.name != "lru" or femtocaches.fetch_rate):
        yield "femtocaches.eviction and fetch_rate have no effect without femtocaches.caching"
    if macrocell.half_life and macrocell.popularity != "seen" and "macrocell.popularity" not in point.values:
        yield "macrocell.half_life has no effect without macrocell.popularity: seen"
    if (
        clients.overhearing
        and not clients.overhearing.takes("wants")
        and not point.replay
        and all(each.probability == 1 and not each.repeats for each in point.distinct_rules)
    ):
        yield "clients.overhearing needs idle clients, but all ask in every epoch; see requests.probability"
    if not settings.d2d and False in point.clients.values("helps"):
        yield "clients.helps has no effect without d2d"
    if settings.radio:
        for key in sorted(point.values.keys() & {"macrocell.rate", "femtocaches.rate", "d2d.rate"}):
            yield f"with the radio on, {key} sets no link's rate; sweep the radio's keys instead"


def _misleading(point: Point) -> Iterator[str]:
    queues = [
        each.queue
        for each in point.distinct_rules
        if each.probability and (each.patience or not point.settings.lockstep)
    ]
    if not point.replay and 1 in queues:
        yield (
            "with requests.queue: 1 a waiting client asks for nothing new, so waiting also lowers the load; "
            "set requests.queue: unlimited to compare schedulers under the same load"
        )
    keeps_all = None in point.clients.values("storage") and point.settings.requests.name != "drift"
    if point.settings.warmup is None and keeps_all:
        yield "without clients.storage, Has sets grow until clients hold everything, so warmup: auto may never settle"
    deadline = point.settings.macrocell.deadline
    if point.femtocaches.count and deadline and deadline <= point.settings.backhaul.latency:
        yield "macrocell.deadline is within backhaul.latency, so every report that a femtocache passes on comes late"
    is_known = point.settings.macrocell.popularity == "known"
    if not point.femtocaches.count or (is_known and not point.replay):
        return
    for (placement, refresh, caching), _ in point.femtocaches.groups("placement", "refresh", "caching"):
        if placement.name in ("explicit", "random"):
            continue
        if is_known:
            yield (
                f"the placement {placement.name} knows the trace's future: files are numbered and weighted "
                f"by all its rows. {'To start blind, set femtocaches.placement: random' if caching else _PLACE_BY_PAST}"
            )
        elif not (refresh or caching):
            yield "macrocell.popularity is seen, so without femtocaches.refresh the caches are filled blindly"


def _of_batches(point: Point) -> Iterator[str]:
    settings, clients = point.settings, point.clients
    # Clients that want the same whole files get their pieces in step, unless some must wait or hold other pieces.
    is_capped = settings.macrocell.max_channels is not None
    out_of_step = settings.faults.erasure or any(clients.values("erasure")) or is_capped
    out_of_step = out_of_step or any(placement.takes("pieces") for placement in clients.values("placement"))
    wants_several = (point.is_in_pieces and out_of_step) or any(rules.initial > 1 for rules in point.distinct_rules)
    all_listen = all(policy and policy.takes("wants") for policy in clients.values("overhearing"))
    blind = [each.label for each in settings.schedulers if not each.takes("view") and each.name != "unicast"]
    are_distinct = all(each.name == "distinct" for each in clients.values("requests"))
    if wants_several and blind and are_distinct:
        yield (
            f"{blind[0]} sees only the first file or piece that each client lacks, and so misses most chances to code. "
            "For the known loads of coded caching, use patient"
        )
    elif wants_several and blind and not all_listen:
        yield (
            f"{blind[0]} sees only the first file or piece that each client lacks, and a waiting client ignores "
            "packets that were not scheduled for it, so a batch takes too long and coding seems to gain too much. Set "
            "clients.overhearing: always, or use a scheduler that sees every request, such as idnc"
        )


def _of_local_hits(point: Point) -> Iterator[str]:
    if not point.replay and any(rules.is_batch and rules.repeats for rules in point.distinct_rules):
        yield "requests.repeats has no effect on a batch, whose requests are always for files that the client lacks"
    is_compared = point.is_in_pieces and "clients.placement" in point.values
    if is_compared and any(held and not placement.takes("pieces") for placement, held, _ in point.first_holders):
        yield (
            "mbs_load gives a placement of whole files no credit for them, as no request for a file that is held is "
            "served or counted. To compare it with one by pieces, multiply it by the share of requests that would miss"
        )


def _of_pieces(point: Point) -> Iterator[str]:
    settings, rules, pieces = point.settings, point.distinct_rules, point.settings.library.pieces
    seconds = settings.library.piece_bits / max(settings.macrocell.rate, settings.femtocaches.rate)
    least = (pieces - 1) * (1 if settings.lockstep or settings.radio else math.ceil(seconds / settings.epoch_length))
    if any((each.patience or each.expire) and each.patience < least for each in rules):
        yield (
            f"a client gets one piece at a time, so with a requests.patience below {least:,} epochs every request for "
            f"{pieces} pieces is late"
        )
    sizes = point.given_sizes
    padding = 0.5 / pieces if sizes is None else point.most_pieces / pieces / sizes.sum() - 1
    if point.has_unlike_sizes and padding > _MUCH_PADDING:
        yield "with so few library.pieces, padding adds over a tenth to what is sent and stored"
    if any(room is not None for room in point.clients.values("storage")) and any(each.queue > 1 for each in rules):
        yield "pieces of pending requests are held on top of clients.storage, so a long queue adds side information"
    if sum(placement.name == "centralised" for placement, _, _ in point.first_holders) > 1:
        yield "clients that hold different numbers of files get separate centralised placements, which code less well"
    counts_channels = point.settings.headline in ("mbs_channels", "channels_per_file")
    if counts_channels and point.values.keys() & {"library.pieces", "library.sizes", "library"}:
        yield "a channel carries one piece, so channels do not compare across this sweep; set headline: mbs_load"


def _in_real_time(point: Point) -> Iterator[str]:
    settings, length = point.settings, point.settings.epoch_length
    if length <= (signalling := point.least_signalling):
        yield (
            f"signalling takes over {signalling:.3g} s in each epoch, so with an epoch_length of {length:g} s the run "
            f"lasts longer than was set, at a lighter load; raise it to {point.shortest_epoch:.2g} s or more"
        )
    elif not settings.radio and (seconds := settings.library.piece_bits / settings.macrocell.rate) < length / 2:
        yield (
            f"a packet of the MBS takes {seconds:.3g} s, so its channel then idles for most of the epoch_length of "
            f"{length:g} s; {point.cure_for_idling(seconds)}"
        )
    if (window := point.trace_window) and window != length:
        pace, effect = ("fast", "raises") if window > length else ("slowly", "lowers")
        yield (
            f"the trace plays {max(window / length, length / window):.3g} times too {pace}, which {effect} the load: "
            f"its window of {window:g} s becomes an epoch of {length:g} s; set requests.window to {length:g} s"
        )
    if settings.radio and settings.radio.fading:
        yield (
            "fading is drawn anew in each epoch, but a packet keeps the rate that it started with, so a scheduler that "
            "waits for a good moment gains more than it could on real links"
        )
