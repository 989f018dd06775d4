"""Measures for each class of clients or femtocaches. The wait of the class `phone` is the column `wait.phone`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import Columns, Measure, Take
from simulator.measures.takes import is_unserved

CLIENT_COLUMNS = (
    "requests",
    "served_fc",
    "served_mbs",
    "local_hits",
    "late",
    "expired",
    "pending",
    "side_info",
    "wait",
    "latency",
    "served_d2d",
    "d2d_channels",
    "already_late",
)
"""Here `requests` are counted when their clock starts, `pending` includes the backlog, and `d2d_channels` are
the packets that the class sent."""
CLIENT_RATIOS = ("unserved_share", "late_share")
FEMTOCACHE_COLUMNS = ("fc_channels", "served_fc")
_OWN_TAKES: dict[str, Take] = {
    "requests": lambda stretch: stretch.requests.count(stretch.requests.asked_epoch == stretch.requests.epoch),
    "pending": lambda stretch: stretch.level(is_unserved),
}


class Classes(NamedTuple):
    """The names of the classes."""

    clients: tuple[str, ...] = ()
    femtocaches: tuple[str, ...] = ()


def class_measures(classes: Classes) -> Iterator[Measure]:
    for names, kinds in ((classes.clients, CLIENT_COLUMNS + CLIENT_RATIOS), (classes.femtocaches, FEMTOCACHE_COLUMNS)):
        yield from (_for_class(BUILT_IN[kind], name) for name in names for kind in kinds)


def _for_class(measure: Measure, name: str) -> Measure:
    """The same formula, on the class's own columns. They are floats, as a sweep point may lack the class."""

    def select(rows: Columns) -> Columns:
        return {"epoch": rows["epoch"], "backlog": 0} | {key: rows.get(f"{key}.{name}", 0) for key in CLIENT_COLUMNS}

    take = _OWN_TAKES.get(measure.name, measure.take)
    return replace(
        measure.reading(select),
        name=f"{measure.name}.{name}",
        title=f"{measure.title or measure.name}, {name}",
        dtype="float64",
        take=take and (lambda stretch: take(stretch.of_class[name])),
    )
