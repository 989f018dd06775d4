"""Whether a study may take over the runs that a folder holds."""

import json
from collections.abc import Sequence
from pathlib import Path

from simulator.errors import InputError
from simulator.results.folder import HOW_TO_GO_ON
from simulator.study import identity
from simulator.study.finished_runs import Store
from simulator.study.plan import Series


def earlier_software(store: Store, planned: Sequence[Series]) -> str | None:
    """In words, how the software has changed since the store's runs were made, if it has."""
    ours, stored = identity.software_in(planned[0].description), store.series()
    if not stored or stored.keys() & {series.key for series in planned}:
        return None
    theirs = identity.software_in(store.description(min(stored)))
    changes = [f"{name} has changed from {theirs[name]} to {ours[name]}" for name in ours if theirs[name] != ours[name]]
    return " and ".join(changes) or None


def claim(store: Store, planned: Sequence[Series], name: str, folder: Path | None, force: bool, fresh: bool) -> None:
    """Take over a store, unless it holds another scenario's runs. `force` discards those, and `fresh` this one's.

    A store is this scenario's if the scenario has all its series, or has its name and one of its sweep points.
    """
    stored = store.series()
    others = stored.keys() - {series.key for series in planned}
    points = {series.point_key for series in planned}
    if force:
        store.discard(others)
    elif change := earlier_software(store, planned):
        raise InputError(
            f"{change} since the results in {folder} were made, so their runs cannot be reused. Add --redo to do the "
            "runs again and keep the old results in a folder inside it, or --force to replace them"
        )
    elif others and not any(point in points and scenario == name for point, scenario in stored.values()):
        theirs, ours = store.description(min(others)), json.loads(identity.as_json(planned[0].description))
        changes = [
            f"{key} was {theirs[key]}, and is now {ours[key]}"
            for key in ours
            if theirs.get(key, ours[key]) != ours[key]
        ]
        reason = "; ".join(changes[:3]) or f"it was called {stored[min(others)][1]}"
        raise InputError(f"{folder} holds the results of another scenario ({reason}); {HOW_TO_GO_ON} to replace them")
    store.discard(series.key for series in planned if fresh or identity.is_opaque(series.point, series.scheduler))
    store.drop_unsound({series.key for series in planned})
    store.announce((series.key, series.point_key, name, identity.as_json(series.description)) for series in planned)
