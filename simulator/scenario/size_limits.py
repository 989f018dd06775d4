"""The limits on a run's size. They count pieces, and each client's own values."""

from collections.abc import Iterator

from simulator import limits
from simulator.scenario.point import Point

Broken = tuple[str, str]
"""A broken rule's keys, of which the first is blamed, and what to say."""


def size_rules(point: Point) -> Iterator[Broken]:
    if point.given_sizes is not None and point.most_pieces > limits.MAX_FILES:
        yield (
            "library.file_size library.pieces requests",
            f"gives pieces of {point.settings.library.piece_size:,.6g} B, which cuts the trace's files into over "
            f"{limits.MAX_FILES:,}; raise it, or lower library.pieces or library.files",
        )
        return
    for size, limit, keys in _sizes(point):
        if size > limit:
            others = "".join(f"times {key} " for key in keys.split()[1:])
            yield keys, f"{others}comes to {size:,}, but the limit is {limit:,}"
    settings = point.settings
    if settings.d2d and not point.client_sites:
        # Spread evenly, at least 58% of the clients within a circle of this range are also within the cell.
        share, clients = 0.58 * min(settings.d2d.range / settings.macrocell.radius, 1) ** 2, settings.clients.count
        if (near := clients * (clients - 1) * share) > limits.MAX_NEIGHBOURS:
            yield (
                "d2d.range clients.count macrocell.radius",
                f"is {settings.d2d.range:,g} m, which gives the clients over {near:,.0f} neighbours in all, but the "
                f"limit is {limits.MAX_NEIGHBOURS:,}",
            )


def _sizes(point: Point) -> Iterator[tuple[int, int, str]]:
    settings, pieces, per_file = point.settings, point.most_pieces, point.settings.library.pieces
    clients, femtocaches = settings.clients.count, settings.femtocaches.count
    cut = " library.pieces" if point.is_in_pieces else ""
    yield settings.epochs, limits.MAX_EPOCHS, "epochs"
    yield clients, limits.MAX_CLIENTS, "clients.count"
    yield femtocaches, limits.MAX_FEMTOCACHES, "femtocaches.count"
    yield femtocaches * clients, limits.MAX_PAIRS, "femtocaches.count clients.count"
    yield clients * (femtocaches + 1) * bool(settings.radio), limits.MAX_LINKS, "radio clients.count femtocaches.count"
    yield pieces, limits.MAX_FILES, f"{cut} library.files".strip()
    if pieces > limits.MAX_FILES:
        return
    yield clients * pieces, limits.MAX_CLIENT_FILES, f"library.files{cut} clients.count"
    yield femtocaches * pieces, limits.MAX_PAIRS, f"femtocaches.count library.files{cut}"
    yield _held(point) * per_file, limits.MAX_PAIRS, f"{given_at(point, 'initial_files')}{cut} clients.count"
    yield _asked(point) * per_file, limits.MAX_ROWS, f"{given_at(point, 'requests')}.initial{cut} clients.count"


def _held(point: Point) -> int:
    groups = point.clients.groups("initial_files", "storage")
    return sum(len(group) * (held if room is None else min(held, room)) for (held, room), group in groups)


def _asked(point: Point) -> int:
    """The most requests that are made at the start."""
    most = len(point.replay.requests.files) if point.replay else point.settings.library.files
    initial = [(requests.shared["initial"], len(group)) for (requests,), group in point.clients.groups("requests")]
    asked = sum(clients * (most if each is None else max(each, 1)) for each, clients in initial)
    return min(asked, most) if point.replay else asked


def given_at(point: Point, key: str) -> str:
    """The first class that sets a key, or else its section."""
    for number, values in enumerate(point.clients.classes.values()):
        if key in values:
            return f"clients.classes.{number}.{key}"
    return key if key == "requests" else f"clients.{key}"


def most_rows(point: Point) -> int:
    """The most rows that a point can add to `epochs.csv`."""
    settings = point.settings
    is_refined = settings.limits.has_target and settings.warmup is not None and not settings.find
    replications = settings.limits.max_replications if is_refined else settings.first_replications
    return replications * settings.series * settings.epochs
