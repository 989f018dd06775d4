"""Rules that join several keys."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from simulator.choices.choice import Choice
from simulator.documents.validation import KeyProblem
from simulator.limits import MAX_FILES
from simulator.models.demand import ALL
from simulator.models.has_sets import centralised, centralised_parts
from simulator.models.popularity import distinct
from simulator.scenario import schema
from simulator.scenario.defaults import longest_list
from simulator.scenario.point import Point
from simulator.scenario.size_limits import Broken, given_at, size_rules
from simulator.scenario.timing import rules_of


def inconsistencies(point: Point) -> Iterator[tuple[KeyProblem, list[str]]]:
    """Each broken rule, with the keys that it rests on."""
    for keys, message in chain(_settings_rules(point), size_rules(point), _member_rules(point), _caching_rules(point)):
        path = tuple(int(step) if step.isdigit() else step for step in keys.split()[0].split("."))
        yield KeyProblem(path, message), keys.split()


def _settings_rules(point: Point) -> Iterator[Broken]:
    settings = point.settings
    femtocaches, clients, precision = settings.femtocaches, settings.clients, settings.precision
    files, held, queueing = settings.library.files, clients.initial_files, settings.requests.shared
    if femtocaches.cache > _room_for_all(point) and not (point.has_unlike_sizes and _is_listed(femtocaches.placement)):
        yield "femtocaches.cache library.files requests", _more_than_the_library(femtocaches.cache, point)
    placement = point.femtocaches.usual["placement"]
    if placement is not femtocaches.placement and femtocaches.cache < (longest := longest_list(placement)):
        yield (
            "femtocaches.cache",
            f"is {femtocaches.cache}, but the explicit placement lists {longest} files for one femtocache",
        )
    if held > _room_for_all(point) and not (point.has_unlike_sizes and _is_listed(clients.placement)):
        yield "clients.initial_files library.files requests", _more_than_the_library(held, point)
    if clients.storage is not None and held > clients.storage:
        yield "clients.initial_files clients.storage", f"is {held}, but clients.storage is only {clients.storage}"
    if settings.warmup is None and not point.has_lasting_load:
        yield "warmup requests clients", "is auto, but a trace, tracks or a batch come to an end, and so never settle"
    if settings.find and settings.control:
        yield "control find", "does not combine with find; sweep femtocaches.count: [0, ...] instead"
    if (settings.warmup or 0) >= settings.epochs:
        yield (
            "warmup epochs requests",
            f"is {settings.warmup}, which leaves none of the {settings.epochs} epochs to summarise",
        )
    if settings.faults.report_delay and settings.macrocell.deadline is None:
        yield "faults.report_delay macrocell.deadline", "needs macrocell.deadline: the MBS cannot know how long to wait"
    if point.replay and queueing["probability"] != 1:
        yield "requests.probability", "does not apply to a trace, which says when each client asks"
    if settings.control and any(scheduler.label.endswith(schema.CONTROL) for scheduler in settings.schedulers):
        yield "control schedulers", f"marks its runs with{schema.CONTROL}, so no scheduler's label may end in that"
    if (initial := queueing["initial"]) and initial > (queue := rules_of(settings.requests, settings).queue):
        yield (
            "requests.initial requests.queue",
            f"is {initial}, but requests.queue is only {queue}; raise that, or make it unlimited",
        )
    if initial and not point.replay and initial > (lacking := _files_lacked(point, clients.placement, held)):
        yield (
            "requests.initial library.files clients.initial_files",
            f"is {initial}, but a client lacks only {lacking} of the {files} files",
        )
    goals = (precision.relative is not None) + (precision.absolute is not None) if precision else 1
    if goals > 1 or not (goals or settings.find or settings.warmup is None):
        yield "precision", "takes one of relative and absolute, as in {relative: 2%}"
    if precision and precision.max_replications < (least := max(2, settings.replications)):
        yield "precision.max_replications replications", f"must be at least {least}"
    for section, layout in (("femtocaches", femtocaches.layout), ("clients", clients.layout)):
        if layout.name == "clustered" and layout.options.get("spread", 0) > 10 * settings.macrocell.radius:
            yield f"{section}.layout.spread macrocell.radius", "is over ten times the cell's radius"


def _member_rules(point: Point) -> Iterator[Broken]:
    """The rules for what a class or a column of a positions file sets."""
    if not (point.clients.classes or point.clients.columns or point.femtocaches.classes or point.femtocaches.columns):
        return
    files = point.settings.library.files
    for section, members in (("femtocaches", point.femtocaches), ("clients", point.clients)):
        for key in members.columns.keys() & {"cache", "initial_files"}:
            if (most := max(members.columns[key])) > _room_for_all(point):
                yield f"{section}.layout.{key} library.files", f"has {most}, but the library has only {files} files"
        for number, given in enumerate(members.classes.values()):
            yield from _class_rules(point, given, {**members.usual, **given}, f"{section}.classes.{number}")
    if point.clients.count == 0:
        yield "clients.classes", "have no client at all; give one a count of at least 1"
    if same := point.clients.classes.keys() & point.femtocaches.classes.keys():
        yield "clients.classes", f"and femtocaches.classes both have a class {same.pop()}; rename one"


def _class_rules(point: Point, given: Mapping[str, Any], values: Mapping[str, Any], at: str) -> Iterator[Broken]:
    """The rules for one class. `given` are the values that it sets, and `values` has its section's too."""
    files, usual = point.settings.library.files, point.settings.requests
    for key in given.keys() & {"cache", "initial_files"}:
        if given[key] > _room_for_all(point):
            yield f"{at}.{key} library.files", _more_than_the_library(given[key], point)
    if "initial_files" in given and values["storage"] is not None and given["initial_files"] > values["storage"]:
        yield (
            f"{at}.initial_files clients.storage",
            f"is {given['initial_files']}, but the class's storage is only {values['storage']}",
        )
    for key, name in (("layout", "file"), ("placement", "explicit")):
        if key in given and given[key].name == name:
            yield f"{at}.{key}", f"is {name}, which only {at.partition('.')[0]}.{key} can be"
    if not (requests := given.get("requests")):
        return
    rules = rules_of(requests, point.settings)
    lacking = _files_lacked(point, values["placement"], values["initial_files"])
    if rules.initial > rules.queue:
        yield f"{at}.requests.initial", f"is {rules.initial}, but the class's queue is only {rules.queue}"
    differs = "trace" in (requests.name, usual.name) and (
        (requests.name, requests.options) != (usual.name, usual.options) or requests.shared["probability"] != 1
    )
    if differs:
        yield f"{at}.requests requests", "can differ from a trace's only in queue, patience, expire and initial"
    if not point.replay and ALL > rules.initial > lacking >= 0:
        yield (
            f"{at}.requests.initial library.files",
            f"is {rules.initial}, but the class's clients lack only {lacking} of the {files} files",
        )


def _caching_rules(point: Point) -> Iterator[Broken]:
    """The rules for the models that coded caching and IDNC use."""
    library, asked = point.settings.library, 0
    for (requests,), group in point.clients.groups("requests"):
        initial = requests.shared["initial"]
        if requests.target is distinct:
            asked += len(group) * (library.files if initial is None else max(initial, 1))
        if initial is None and (requests.shared["probability"] not in (0, 1) or requests.shared["interval"]):
            at = "requests" if requests is point.clients.usual["requests"] else given_at(point, "requests")
            yield f"{at}.initial", "is all, so nothing is asked for later; remove probability, interval and load"
    if asked > library.files:
        yield (
            "requests library.files clients.count",
            f"is distinct, so the clients need {asked:,} files, but the library has only {library.files:,}",
        )
    for placement, held, group in point.first_holders:
        if placement.target is not centralised:
            continue
        if point.has_unlike_sizes:
            yield "clients.placement library.sizes", "is centralised, which needs files of one size"
        elif held <= library.files and (trouble := _indivisible(library, len(group), held)):
            yield "library.pieces library.files clients", f"is {library.pieces:,}, but {trouble}"


def _indivisible(library: schema.Library, clients: int, held: int) -> str | None:
    least = math.lcm(*(part.denominator for part in centralised_parts(clients, held, library.files).values()))
    if not library.pieces % least:
        return None
    needed = f"a multiple of {least:,}" if least <= MAX_FILES else f"over {MAX_FILES:,}; try fewer clients"
    return f"the centralised placement of {held} of {library.files} files at {clients:,} clients needs {needed}"


def _is_listed(placement: Choice) -> bool:
    """Whether a placement lists its files. Their count is then that of its longest list, whatever room they take."""
    return placement.name == "explicit"


def _room_for_all(point: Point) -> int:
    """The room that the whole library takes, in files of `file_size`."""
    return math.ceil(point.most_pieces / point.settings.library.pieces)


def _files_lacked(point: Point, placement: Choice, held: int) -> int:
    """The most files that a client can lack, wholly or in part, if it holds `held` files' worth."""
    files = point.settings.library.files
    is_spread = point.has_unlike_sizes or (point.is_in_pieces and placement.takes("pieces"))
    return files if is_spread and held < _room_for_all(point) else files - held


def _more_than_the_library(count: int, point: Point) -> str:
    if point.has_unlike_sizes:
        return f"is {count}, but the whole library takes the room of at most {_room_for_all(point)} files of file_size"
    return f"is {count}, but the library has only {point.settings.library.files} files"
