"""The journal of some epochs in a row. Every measure is a function from this to a value for each of those epochs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS, SENDER_KINDS
from simulator.measures.requests import Stage
from simulator.measures.rows import Rows

BY_MBS, BY_FEMTOCACHE, BY_CLIENT = map(SENDER_KINDS.index, (MBS, FEMTOCACHE, CLIENT))

TABLES = ("epochs", "decisions", "packets", "receptions", "blocked", "wasted")

Amount = Callable[[Rows], np.ndarray]
"""How much of something each request has, given how it stands. One that is UNMADE must have none."""


@dataclass(frozen=True)
class Constants:
    """Of a run. The library has so many `pieces`, each of `piece_bits`, and its files have `sizes` in bytes."""

    pieces: int
    piece_bits: float
    sizes: np.ndarray
    cap: int | None
    clients: int
    classes: Mapping[str, tuple[int, np.ndarray]]
    """Each class's kind of sender, and for each sender of that kind whether it is a member."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """`network/recording/journal.py` describes the columns of the tables.

    Attributes:
        requests, before: each request as it stood after an epoch that changed it, and before that epoch.
        carried: the requests that were unserved as the stretch began.
        carried_packets: the packets that were on the air then.
        held, present: a row for each of `epochs.holdings`: the pieces that each client holds, and whether it counts.
        served_before: the epoch and the time at which a request was last served before the stretch, or NaN.
    """

    cell: Constants
    epochs: Rows
    decisions: Rows
    requests: Rows
    before: Rows
    carried: Rows
    packets: Rows
    carried_packets: Rows
    receptions: Rows
    blocked: Rows
    wasted: Rows
    held: np.ndarray
    present: np.ndarray
    served_before: tuple[float, float]

    @staticmethod
    def joined(parts: Sequence["Stretch"]) -> "Stretch":
        """Of consecutive stretches of one epoch each."""
        epochs, whole = range(parts[0].epochs.epochs.start, parts[-1].epochs.epochs.stop), dict[str, Any]()
        for name, first in vars(parts[0]).items():
            if name in TABLES or name in ("requests", "before"):
                whole[name] = Rows(first.columns, np.hstack([vars(part)[name].cells for part in parts]), epochs)
            elif name in ("held", "present"):
                whole[name] = np.vstack([vars(part)[name] for part in parts])
        whole["epochs"].holdings[:] = range(len(parts))
        return replace(parts[0], **whole)

    def change(self, amount: Amount) -> np.ndarray:
        """By how much a whole number, summed over all requests, grows in each epoch."""
        return self.requests.count(np.subtract(amount(self.requests), amount(self.before), dtype=float))

    def level(self, amount: Amount) -> np.ndarray:
        """That sum at each epoch's end, if requests that have ended have none of it."""
        return amount(self.carried).sum() + self.change(amount).cumsum()

    @cached_property
    def standing(self) -> dict[int, np.ndarray]:
        """For each stage of an unserved request, how many stand so at each epoch's end."""
        stages = Stage.BACKLOG, Stage.WAITING, Stage.ON_AIR
        return {stage: self.level(lambda rows: rows.stage == stage) for stage in stages}  # noqa: B023 - called at once

    @cached_property
    def last_served(self) -> np.ndarray:
        """Two rows: the epoch and the time at which a request was last served."""
        latest = np.array([self.served.most(self.served.epoch), self.served.most(self.served.served_time)]).T
        return np.fmax.accumulate(np.fmax(latest, self.served_before)).T

    @cached_property
    def served(self) -> Rows:
        return self.requests.where(self.requests.stage == Stage.SERVED)

    @cached_property
    def latencies(self) -> np.ndarray:
        """Of the requests `served`."""
        return self.served.served_time - self.served.asked_time

    @cached_property
    def waits(self) -> np.ndarray:
        """Of the same. A client can ask for a file that it is already overhearing, and then does not wait."""
        return np.maximum(self.served.sent_epoch - self.served.asked_epoch, 0)

    @cached_property
    def mbs_on_air(self) -> Rows:
        """A row for each of the MBS's packets and each epoch in which it is on the air, with its `seconds` in that."""
        both = (self.carried_packets, self.packets)
        first, start, end = np.hstack([np.array([of.place, of.start, of.end])[:, of.kind == BY_MBS] for of in both])
        first, epochs = first.astype(np.intp).clip(0), self.epochs
        spans = np.maximum(epochs.start_time.searchsorted(end) - first, 1)
        packet = np.arange(len(spans)).repeat(spans)
        place = first[packet] + np.arange(len(packet)) - (spans.cumsum() - spans)[packet]
        seconds = np.minimum(end[packet], epochs.end_time[place]) - np.maximum(start[packet], epochs.start_time[place])
        return Rows(("epoch", "seconds"), np.array([epochs.epoch[place], seconds])[:, place.argsort()], epochs.epochs)

    @cached_property
    def has_sets(self) -> Rows:
        """For each epoch: the `clients` present at its start; and of what they hold, the `pieces` in all,
        the sum of their `squares`, the `fewest` and the `greatest`.
        """
        held, present = self.held * self.present, self.present
        least = held.min(axis=1, where=present, initial=self.cell.pieces)
        sums = [present.sum(axis=1), held.sum(axis=1), np.einsum("ij,ij->i", held, held), least, held.max(axis=1)]
        cells = np.vstack([self.epochs.epoch, np.array(sums)[:, self.epochs.holdings.astype(np.intp)]])
        cells[-2:, cells[1] == 0] = np.nan
        return Rows(("epoch", "clients", "pieces", "squares", "fewest", "greatest"), cells, self.epochs.epochs)

    @cached_property
    def of_class(self) -> dict[str, "Stretch"]:
        """By name: the class's own packets, and the requests that it made or, if it is of femtocaches, served."""
        return {name: self._of_members(*members) for name, members in self.cell.classes.items()}

    def _of_members(self, kind: int, is_member: np.ndarray) -> "Stretch":
        def sent(rows: Rows) -> np.ndarray:
            return (rows.kind == kind) & np.isin(rows.sender, np.flatnonzero(is_member))

        def made(rows: Rows) -> np.ndarray:
            return is_member[rows.client.astype(np.intp)]

        own = replace(self, packets=self.packets.where(sent(self.packets)))
        if kind == BY_FEMTOCACHE:
            return replace(own, requests=self.requests.where(sent(self.requests)))
        requests, before = (rows.where(made(self.requests)) for rows in (self.requests, self.before))
        carried = self.carried.where(made(self.carried))
        return replace(own, requests=requests, before=before, carried=carried, present=self.present & is_member)
