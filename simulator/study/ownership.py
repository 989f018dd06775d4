"""Whether a study may take over the runs that a folder holds."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path

from simulator.errors import InputError
from simulator.results.folder import HOW_TO_GO_ON
from simulator.study import identity
from simulator.study.finished_runs import Store
from simulator.study.plan import Series
from simulator.study.workers.imported import has_changed, own_code


def earlier_software(store: Store, planned: Sequence[Series]) -> str | None:
    """In words, how the software has changed since the store's runs were made, if it has."""
    ours, stored = identity.software_in(planned[0].description), store.series()
    if not stored or stored.keys() & {series.family for series in planned}:
        return None
    theirs = identity.software_in(store.description(min(stored)))
    # Releases up to 0.2.0 did not name Numba. Their own version tells their stores apart.
    changed = [name for name in ours if name in theirs and theirs[name] != ours[name]]
    changes = [f"{name} has changed from {theirs[name]} to {ours[name]}" for name in changed]
    return " and ".join(changes) or None


def another_scenario(store: Store, planned: Sequence[Series], name: str) -> str | None:
    """In words, how the store's scenario differs from this one, if it is another.

    A store is this scenario's if the scenario has all its series, or has its name and one of its sweep points.
    """
    stored, points = store.series(), {series.point_key for series in planned}
    others = stored.keys() - {series.family for series in planned}
    if not others or any(point in points and scenario == name for point, scenario in stored.values()):
        return None
    theirs, ours = store.description(min(others)), json.loads(identity.as_json(planned[0].description))
    changes = [_change(key, theirs[key], ours[key]) for key in ours if theirs.get(key, ours[key]) != ours[key]]
    return "; ".join(changes[:3]) or f"it was called {stored[min(others)][1]}"


def _change(key: str, old: object, new: object) -> str:
    if key == identity.MODEL_FILES:
        return "a model's or a measure's file has changed"
    if isinstance(old, list) or isinstance(new, list):
        return f"{key} has changed"
    return f"{key} was {old}, and is now {new}"


def is_foreign(store: Store, planned: Sequence[Series], name: str) -> bool:
    return bool(earlier_software(store, planned) or another_scenario(store, planned, name))


def claim(store: Store, planned: Sequence[Series], name: str, folder: Path | None, force: bool, fresh: bool) -> None:
    """Take over a store, unless it holds another scenario's runs. `force` discards those, and `fresh` this one's."""
    if force:
        store.discard(store.series().keys() - {series.family for series in planned})
    elif change := earlier_software(store, planned):
        raise InputError(
            f"{change} since the results in {folder} were made, so their runs cannot be reused. Add --redo to do the "
            "runs again and keep the old results in a folder inside it, or --force to replace them"
        )
    elif reason := another_scenario(store, planned, name):
        raise InputError(
            f"{folder} holds the results of another scenario ({reason}); {HOW_TO_GO_ON} to replace them, "
            "or --redo to keep them in a folder inside it"
        )
    store.discard(series.family for series in planned if fresh or identity.is_opaque(series.point, series.scheduler))
    _discard_edited(store, planned)
    store.drop_unsound({series.family for series in planned})
    store.announce((series.family, series.point_key, name, identity.as_json(series.description)) for series in planned)


def _discard_edited(store: Store, planned: Sequence[Series]) -> None:
    edited: dict[str, str] = {}
    for series in planned:
        for imported in store.imports(series.family):
            if has_changed(imported, own_code(series.point, series.scheduler)):
                edited[series.family] = imported.path
    store.discard(edited)
    for path in sorted(set(edited.values())):
        logging.getLogger("femtosim").info("%s has changed, so the runs that imported it are done again", path)
