"""Measures for each class of clients or femtocaches. The wait of the class `phone` is the column `wait.phone`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.formulas import mean_or_empty
from simulator.measures.measure import Columns, Measure
from simulator.measures.record import EpochRecord
from simulator.measures.requests import Origin, Request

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

    title = f"{measure.title or measure.name}, {name}"
    return replace(measure.reading(select), name=f"{measure.name}.{name}", title=title, dtype="float64")


class ClassMeter:
    """Takes the columns of `class_measures` from each epoch of one run, given each member's class."""

    def __init__(self, classes: Classes, of_client: Sequence[str], of_femtocache: Sequence[str]) -> None:
        self.classes, self.of_client, self.of_femtocache = classes, of_client, of_femtocache
        self.members = {name: np.flatnonzero(np.array(of_client, object) == name) for name in classes.clients}
        self.unserved, self.late = dict.fromkeys(classes.clients, 0), dict.fromkeys(classes.clients, 0)

    def row(self, epoch: EpochRecord) -> list[float]:
        row = [value for name in self.classes.clients for value in self._of_clients(epoch, name)]
        for name in self.classes.femtocaches:
            senders = [packet.sender for packet in epoch.tally.packets], [each.sender for each in epoch.tally.served]
            row += [sum([self._class_of(sender) == name for sender in each]) for each in senders]
        return row

    def _class_of(self, sender: Origin | None) -> str | None:
        return self.of_femtocache[sender.number] if sender and sender.kind == FEMTOCACHE else None

    def _of_clients(self, epoch: EpochRecord, name: str) -> list[float]:
        def of_class(requests: list[Request]) -> list[Any]:
            return [request for request in requests if self.of_client[request.client] == name]

        tally = epoch.tally
        made, served, hits, late, expired = map(
            of_class, (tally.made, tally.served, tally.local_hits, tally.late, tally.expired)
        )
        already_late = self.late[name]
        self.late[name] += len(late) - sum([request.is_late for request in (*served, *hits, *expired)])
        self.unserved[name] += len(made) - len(served) - len(hits) - len(expired)
        senders = [packet.sender for packet in tally.packets]
        served_by = Counter([request.sender.kind for request in served])
        return [
            *(len(made), served_by[FEMTOCACHE], served_by[MBS], len(hits), len(late), len(expired)),
            self.unserved[name],
            mean_or_empty(epoch.held.of(self.members[name])) / epoch.pieces,
            mean_or_empty([request.wait for request in served]),
            mean_or_empty([request.served_time - request.asked_time for request in served]),
            served_by[CLIENT],
            sum([each.kind == CLIENT and self.of_client[each.number] == name for each in senders]),
            already_late,
        ]
