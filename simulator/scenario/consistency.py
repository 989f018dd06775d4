"""Rules that join several keys, and the limits on a run's size."""

from collections.abc import Iterator

from simulator.choices.choice import Choice
from simulator.documents.validation import Problem
from simulator.limits import (
    MAX_CLIENT_FILES,
    MAX_CLIENTS,
    MAX_EPOCHS,
    MAX_FEMTOCACHES,
    MAX_FILES,
    MAX_LINKS,
    MAX_PAIRS,
    MAX_ROWS,
)
from simulator.scenario import schema
from simulator.scenario.point import Point, rules_of

Rule = tuple[object, str, str]


def inconsistencies(point: Point) -> Iterator[tuple[Problem, list[str]]]:
    """Each broken rule, with the keys that it rests on."""
    settings = point.settings
    femtocaches, clients, requests, precision = (
        settings.femtocaches,
        settings.clients,
        settings.requests,
        settings.precision,
    )
    queueing = rules_of(requests)
    files, radius = settings.library.files, settings.macrocell.radius
    library = f"but the library has only {files} files"
    placement = point.femtocaches.usual["placement"]
    longest_list = max(map(len, placement.options["files"]), default=0) if placement is not femtocaches.placement else 0

    # Whether the rule is broken, its keys (the first is blamed), and what to say.
    rules: list[Rule] = [
        (femtocaches.cache > files, "femtocaches.cache library.files requests", f"is {femtocaches.cache}, {library}"),
        (
            femtocaches.cache < longest_list,
            "femtocaches.cache",
            f"is {femtocaches.cache}, but the explicit placement lists {longest_list} files for one femtocache",
        ),
        (
            clients.initial_files > files,
            "clients.initial_files library.files requests",
            f"is {clients.initial_files}, {library}",
        ),
        (
            clients.storage is not None and clients.initial_files > clients.storage,
            "clients.initial_files clients.storage",
            f"is {clients.initial_files}, but clients.storage is only {clients.storage}",
        ),
        (
            settings.warmup >= settings.epochs,
            "warmup epochs requests",
            f"is {settings.warmup}, which leaves none of the {settings.epochs} epochs to summarise",
        ),
        (
            settings.faults.report_delay and settings.macrocell.deadline is None,
            "faults.report_delay macrocell.deadline",
            "needs macrocell.deadline: the MBS cannot know how long to wait",
        ),
        (
            point.replay and requests.shared["probability"] != 1,
            "requests.probability",
            "does not apply to a trace, which says when each client asks",
        ),
        (
            settings.control and any(scheduler.label.endswith(schema.CONTROL) for scheduler in settings.schedulers),
            "control schedulers",
            f"marks its runs with{schema.CONTROL}, so no scheduler's label may end in that",
        ),
        (
            queueing.initial > queueing.queue,
            "requests.initial requests.queue",
            f"is {queueing.initial}, but requests.queue is only {queueing.queue}; raise that, or make it unlimited",
        ),
        (
            not point.replay and queueing.initial > max(files - clients.initial_files, 0),
            "requests.initial library.files clients.initial_files",
            f"is {queueing.initial}, but a client lacks only {files - clients.initial_files} of the {files} files",
        ),
        (
            precision and (precision.relative is None) == (precision.absolute is None),
            "precision",
            "takes one of relative and absolute, as in {relative: 2%}",
        ),
        (
            precision and precision.max_replications < max(2, settings.replications),
            "precision.max_replications replications",
            f"must be at least {max(2, settings.replications)}",
        ),
    ]
    for section, layout in (("femtocaches", femtocaches.layout), ("clients", clients.layout)):
        too_wide = layout.name == "clustered" and layout.options.get("spread", 0) > 10 * radius
        rules.append((too_wide, f"{section}.layout.spread macrocell.radius", "is over ten times the cell's radius"))
    for size, limit, keys in (
        (settings.epochs, MAX_EPOCHS, "epochs"),
        (files, MAX_FILES, "library.files"),
        (clients.count, MAX_CLIENTS, "clients.count"),
        (femtocaches.count, MAX_FEMTOCACHES, "femtocaches.count"),
        (clients.count * files, MAX_CLIENT_FILES, "library.files clients.count"),
        (clients.count * clients.initial_files, MAX_PAIRS, "clients.initial_files clients.count"),
        (clients.count * queueing.initial, MAX_ROWS, "requests.initial clients.count"),
        (
            clients.count * (femtocaches.count + 1) if settings.radio else 0,
            MAX_LINKS,
            "radio clients.count femtocaches.count",
        ),
        (femtocaches.count * files, MAX_PAIRS, "femtocaches.count library.files"),
        (femtocaches.count * clients.count, MAX_PAIRS, "femtocaches.count clients.count"),
    ):
        if size > limit:
            others = "".join(f"times {key} " for key in keys.split()[1:])
            rules.append((True, keys, f"{others}comes to {size:,}, but the limit is {limit:,}"))

    if point.clients.classes or point.clients.columns or point.femtocaches.classes or point.femtocaches.columns:
        rules += _member_rules(point)
    for broken, keys, message in rules:
        if broken:
            path = tuple(int(step) if step.isdigit() else step for step in keys.split()[0].split("."))
            yield Problem(path, message), keys.split()


def _member_rules(point: Point) -> Iterator[Rule]:
    """The rules for what a class or a column of a positions file sets."""
    settings, files = point.settings, point.settings.library.files
    for section, members in (("femtocaches", point.femtocaches), ("clients", point.clients)):
        for key in members.columns.keys() & {"cache", "initial_files"}:
            most = max(members.columns[key])
            yield (
                most > files,
                f"{section}.layout.{key} library.files",
                f"has {most}, but the library has only {files} files",
            )
        for number, own in enumerate(members.classes.values()):
            at, values = f"{section}.classes.{number}", {**members.usual, **own}
            for key in own.keys() & {"cache", "initial_files"}:
                yield (
                    own[key] > files,
                    f"{at}.{key} library.files",
                    f"is {own[key]}, but the library has only {files} files",
                )
            if "initial_files" in own and values["storage"] is not None:
                message = f"is {own['initial_files']}, but the class's storage is only {values['storage']}"
                yield own["initial_files"] > values["storage"], f"{at}.initial_files clients.storage", message
            for key, name in (("layout", "file"), ("placement", "explicit")):
                yield (
                    key in own and own[key].name == name,
                    f"{at}.{key}",
                    f"is {name}, which only {section}.{key} can be",
                )
            if "requests" in own:
                yield from _class_request_rules(own["requests"], settings.requests, f"{at}.requests")
                lacking, initial = files - values["initial_files"], own["requests"].shared["initial"]
                message = f"is {initial}, but the class's clients lack only {lacking} of the {files} files"
                yield not point.replay and initial > lacking >= 0, f"{at}.requests.initial library.files", message
    yield point.clients.count == 0, "clients.classes", "have no client at all; give one a count of at least 1"
    if same := point.clients.classes.keys() & point.femtocaches.classes.keys():
        yield True, "clients.classes", f"and femtocaches.classes both have a class {same.pop()}; rename one"


def _class_request_rules(own: Choice, usual: Choice, key: str) -> Iterator[Rule]:
    rules = rules_of(own)
    yield (
        rules.initial > rules.queue,
        f"{key}.initial",
        f"is {rules.initial}, but the class's queue is only {rules.queue}",
    )
    if "trace" in (own.name, usual.name):
        differs = (own.name, own.options) != (usual.name, usual.options) or rules.probability != 1
        yield differs, f"{key} requests", "can differ from a trace's only in queue, patience, expire and initial"


def most_rows(point: Point) -> int:
    """The most rows that a point can add to `epochs.csv`."""
    settings = point.settings
    replications = settings.precision.max_replications if settings.precision else settings.replications
    return replications * settings.series * settings.epochs
