"""From validated settings to a Point: reading the files that they name, and filling in each `auto`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from simulator.choices.choice import Choice
from simulator.coding.instance import numbered
from simulator.documents.validation import Invalid, Section
from simulator.errors import InputError
from simulator.limits import MAX_EPOCHS, MAX_FILES
from simulator.models.demand import UNLIMITED, Rules
from simulator.models.has_sets import explicit as explicit_has_sets
from simulator.models.placement import explicit
from simulator.models.sizes import equal
from simulator.scenario.geography import lay_out_cell, sites_of_trace_clients
from simulator.scenario.inputs import Inputs
from simulator.scenario.members import Members, members_of
from simulator.scenario.node_keys import Clients, Femtocaches, NodeClass
from simulator.scenario.point import Point, Replay, Sites
from simulator.scenario.schema import Library, Settings
from simulator.scenario.timing import epochs_a_packet, rules_of, with_counts, with_intervals
from simulator.scenario.tracks import check_keys, epochs_of, while_present
from simulator.tables import Trace, read_positions, read_trace, read_tracks

_CLIENTS = 150
_LONG_FILE = 20
"""In files of the mean size. Few that a size model draws are longer."""


def choices_in(section: Section) -> Iterator[Choice]:
    """Every model and scheduler that a section chooses."""
    for value in (section.overrides if isinstance(section, NodeClass) else vars(section)).values():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, Choice):
                yield item
            elif isinstance(item, Section):
                yield from choices_in(item)


def resolve(settings: Settings, inputs: Inputs) -> Point:
    """Raises InputError for a file that cannot be read, and Invalid for one that the settings contradict."""
    settings = with_counts(settings)
    femtocaches, clients = settings.femtocaches, settings.clients
    check_keys(settings)
    read = {"requests": settings.requests, "femtocaches": femtocaches.layout, "clients": clients.layout}
    tables = _read_tables(read | ({"tracks": clients.mobility} if clients.mobility else {}), inputs)

    files, replay = settings.library.files or 100, None
    trace = tables.pop("requests", None)
    macrocell, sites, visitors, warnings = lay_out_cell(settings.macrocell, tables, trace, inputs)
    rows = len(trace.files) if trace else 0
    if trace:
        trace = trace if trace.client_names else _dealt(trace, settings, sites.get("clients"), inputs)
        if visitors:
            trace = inputs.once(("matched", id(visitors), id(trace)), partial(visitors.matched, trace))
        files = settings.library.files or len(trace.file_names)
        if files > len(trace.file_names):
            raise Invalid.at("library.files", f"is {files}, but the trace requests only {len(trace.file_names)} files")
        replay = inputs.once(("replay", id(trace), files), partial(Replay.of, trace, files))
        inputs.note(*([] if visitors else [_accounting(settings, replay)]))
    if sites:
        position = [round(value, 7) for value in macrocell.position or ()]
        inputs.note(f"the MBS stands at {position}, in a cell of radius {macrocell.radius:g} m", *warnings)
    if replay and "clients" in sites and not visitors:
        if (spare := len(sites["clients"].positions) - len(replay.client_names)) > 0:
            inputs.note(f"{clients.layout.options['path'].name}: {spare:,} positions have no client in the trace")
        sites["clients"] = sites_of_trace_clients(sites["clients"], replay.client_names, tables["clients"].crop)

    placement, has_sets = femtocaches.placement, clients.placement
    listed = {section: {"its positions file": len(found.positions)} for section, found in sites.items()}
    if visitors:
        listed["clients"] = {"the file of tracks": len(visitors.names)}
    elif replay:
        listed["clients"] = {"the trace": len(replay.client_names)}
    for section, classes in (("femtocaches", femtocaches.classes), ("clients", clients.classes)):
        if classes and classes[0].count is not None:
            listed.setdefault(section, {})[f"{section}.classes"] = sum(each.count or 0 for each in classes)
    if placement.target is explicit:
        placement = _numbered(placement, "femtocache", _file_numbers(replay, files), replay)
        listed.setdefault("femtocaches", {})["the explicit placement"] = len(placement.options["files"])
    if has_sets.target is explicit_has_sets:
        has_sets = _numbered_has_sets(has_sets, _file_numbers(replay, files), replay, inputs)
        listed.setdefault("clients", {})["the explicit placement"] = len(has_sets.options["files"])

    settings = settings.model_copy(update={"library": (library := _library(settings.library, files, replay, inputs))})
    epochs = settings.epochs or _epochs(settings, replay)
    worth = (
        files
        if not replay or replay.sizes is None
        else math.ceil(round(min(replay.sizes.sum() / library.file_size, MAX_FILES), 6))
    )
    counts = _count("femtocaches", femtocaches.count, listed, 32), _count("clients", clients.count, listed, _CLIENTS)
    femtocache_sites, client_sites = sites.get("femtocaches"), sites.get("clients")
    femtocaches, each_femtocache = _femtocaches(femtocaches, counts[0], worth, placement, femtocache_sites)
    clients, each_client = _clients(clients, counts[1], files, bool(replay), has_sets, client_sites, settings.requests)
    each_client = with_intervals(each_client, settings)
    sections = {"macrocell": macrocell, "femtocaches": femtocaches, "clients": clients}
    point = Point(
        settings.model_copy(update={"epochs": epochs, **sections}),
        {},
        each_femtocache,
        each_client,
        replay,
        femtocache_sites,
        client_sites,
        inputs.checksums,
        warnings=warnings,
        paths=visitors.paths if visitors else None,
    )
    return _on_tracks(point, settings, rows, inputs)


def _on_tracks(point: Point, given: Settings, rows: int, inputs: Inputs) -> Point:
    """Tracks set the number of epochs, and which of a trace's `rows` are made in the cell."""
    if not (paths := point.paths):
        return point
    step, replay, warnings = point.mobility_step, point.replay, point.warnings
    if replay:
        replay = inputs.once(("present", id(replay), step), partial(while_present, replay, paths, step))
        name, left_out = given.requests.options["path"].name, rows - replay.rows
        absent = (
            f"{name}: {left_out:,} of {rows:,} rows are left out, as their client is absent when their epoch starts"
        )
        inputs.note(absent, _accounting(given, replay))
        warnings += (absent,) * (2 * left_out > rows)
    epochs = given.epochs or (_epochs(given, replay) if replay else epochs_of(paths, step))
    inputs.note(f"an epoch stands for {step:,.6g} s of the tracks, which last {epochs_of(paths, step):,} epochs")
    settings = point.settings.model_copy(update={"epochs": epochs})
    return replace(point, settings=settings, replay=replay, warnings=warnings)


def _library(library: Library, files: int, replay: Replay | None, inputs: Inputs) -> Library:
    if not replay or replay.sizes is None:
        return library.model_copy(update={"files": files})
    if library.sizes.target is not equal:
        raise Invalid.at("library.sizes", f"is {library.sizes.name}, but the trace gives the sizes; keep one of them")
    if "file_size" not in library.model_fields_set:
        library = library.model_copy(update={"file_size": float(max(round(replay.sizes.mean()), 1))})
        inputs.note(f"library.file_size is the mean of the trace's sizes, {library.file_size:,.0f} B")
    return library.model_copy(update={"files": files})


def _femtocaches(
    section: Femtocaches, count: int, files: int, placement: Choice, sites: Sites | None
) -> tuple[Femtocaches, Members]:
    cache = longest_list(placement) if placement.target is explicit else (files + 1) // 2
    section = section.model_copy(update={"count": count, "cache": _given(section.cache, cache)})
    return section, members_of("femtocaches", section, sites.columns if sites else {}, {"placement": placement})


def _clients(
    section: Clients, count: int, files: int, is_trace: bool, has_sets: Choice, sites: Sites | None, requests: Choice
) -> tuple[Clients, Members]:
    held = 0 if is_trace else min(files // 10, _given(section.storage, files))
    if has_sets.target is explicit_has_sets:
        held = longest_list(has_sets)
    section = section.model_copy(update={"count": count, "initial_files": _given(section.initial_files, held)})
    usual = {"placement": has_sets, "requests": requests}
    return section, members_of("clients", section, sites.columns if sites else {}, usual)


def longest_list(placement: Choice) -> int:
    """The most files that an explicit placement gives to one holder."""
    return max(map(len, placement.options["files"]), default=0)


def _dealt(trace: Trace, settings: Settings, sites: Sites | None, inputs: Inputs) -> Trace:
    """A trace that has no clients, shared among as many as the scenario has."""
    options, clients = settings.requests.options, settings.clients
    count = clients.count or (len(sites.positions) if sites else sum(each.count or 0 for each in clients.classes))
    if not count and options["client"] is None:
        raise Invalid.at(
            "clients.count",
            f"is needed, as {options['path'].name} has no column for the client; "
            "its rows are then dealt to that many clients in turn",
        )
    count = count or _CLIENTS
    inputs.note(f"{options['path'].name}: there is no client column, so rows are dealt in turn to {count:,} clients")
    names = sites.names if sites and sites.names and len(sites.names) == count else numbered("u", count)
    return inputs.once(("dealt", id(trace), *names), partial(trace.dealt, list(names)))


def _given(value: int | None, default: int) -> int:
    return default if value is None else value


def _read_tables(choices: Mapping[str, Choice], inputs: Inputs) -> dict:
    tables, problems = {}, list[str]()
    for section, choice in choices.items():
        if choice.target in (read_trace, read_positions, read_tracks):
            try:
                tables[section] = inputs.table(choice)
            except InputError as error:
                problems.extend(error.problems)
    if problems:
        raise InputError(*problems)
    return tables


def _count(section: str, count: int | None, listed: Mapping[str, Mapping[str, int]], default: int) -> int:
    """The count on which the setting and every list agree."""
    for source, length in listed.get(section, {}).items():
        if count not in (None, length):
            raise Invalid.at(f"{section}.count", f"is {count}, but {source} lists {length}")
        count = length
    return _given(count, default)


def _epochs(settings: Settings, replay: Replay | None) -> int:
    tastes = [each.overrides.get("requests", settings.requests) for each in settings.clients.classes]
    files = settings.library.files
    rules = [rules_of(taste, settings) for taste in tastes or [settings.requests]]
    rounds = max(_epochs_needed(each, replay, files) for each in rules)
    slowest = min(settings.macrocell.rate, settings.femtocaches.rate)
    stretch = epochs_a_packet(settings, settings.library.piece_bits / slowest)
    stretch *= _packets_a_request(settings.library, replay, is_batch=all(each.is_batch for each in rules))
    # A timed trace sets its own pace, and only its last requests need longer.
    needed = rounds + 20 * (stretch - 1) if replay and replay.requests.timed else rounds * stretch
    return max(min(needed, MAX_EPOCHS), rounds)


def _packets_a_request(library: Library, replay: Replay | None, is_batch: bool) -> int:
    """A trace or a batch ends by itself, so it can be given room for its longest files."""
    longest = 1.0
    if replay and replay.sizes is not None:
        longest = replay.sizes.max() / library.file_size
    elif (replay or is_batch) and library.sizes.target is not equal:
        longest = _LONG_FILE
    return max(math.ceil(longest * library.pieces), 1)


def _epochs_needed(rules: Rules, replay: Replay | None, files: int) -> int:
    """A run that has a last request ends by itself, so it can be given room for every request to use its patience."""
    if replay:
        turns = replay.epochs
    elif rules.is_batch:
        turns = 20 * min(rules.initial, files)
    else:
        return 20
    needed = turns + rules.patience if rules.queue == UNLIMITED or not replay else turns * (1 + rules.patience)
    return max(min(needed, MAX_EPOCHS), turns)


def _file_numbers(replay: Replay | None, files: int) -> dict[str, int]:
    return {name: number for number, name in enumerate(replay.file_names if replay else numbered("f", files))}


def _numbered(placement: Choice, holder: str, numbers: Mapping[str, int], replay: Replay | None) -> Choice:
    """An explicit placement, with numbers in place of the files' names."""
    key, files, lists = f"{holder}s.placement.files", len(numbers), placement.options["files"]
    library = f"the library is the trace's {files} most requested files" if replay else f"the files are f1 to f{files}"
    for names in lists:
        if unknown := [name for name in names if name not in numbers]:
            raise Invalid.at(key, f"names {unknown[0]!r}, but {library}")
        if len(set(names)) < len(names):
            raise Invalid.at(key, f"names a file twice for one {holder}")
    return replace(placement, options={"files": [[numbers[name] for name in names] for names in lists]})


def _numbered_has_sets(placement: Choice, numbers: Mapping[str, int], replay: Replay | None, inputs: Inputs) -> Choice:
    """A client may well hold files that a trace never asks for. They cannot help in decoding, so they are left out."""
    lists = placement.options["files"]
    named = dict.fromkeys(name for names in lists for name in names)
    if replay and 0 < len(outside := [name for name in named if name not in numbers]) < len(named):
        inputs.note(
            f"clients.placement: {len(outside):,} files outside the library, such as {outside[0]}, are left out"
        )
        placement = replace(placement, options={"files": [[n for n in names if n in numbers] for names in lists]})
    return _numbered(placement, "client", numbers, replay)


def _accounting(settings: Settings, replay: Replay) -> str:
    """Where each row of the trace goes."""
    kept = len(replay.requests.files)
    late = int(replay.due[replay.due_epochs >= (settings.epochs or replay.epochs)].sum())
    return (
        f"{settings.requests.options['path'].name}: of {replay.rows:,} rows, {kept - late:,} are replayed, "
        f"{replay.rows - kept:,} are for files outside the library of {len(replay.file_names):,}, "
        f"and {late:,} come after the last epoch"
    )
