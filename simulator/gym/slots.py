"""One epoch's schedule, built an action at a time. Training and a trained policy's runs share it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.coding import Link, Schedule, View
from simulator.coding.instance import FEMTOCACHE, MBS
from simulator.schedulers.waiting.ranked import ahead

Observation = dict[str, np.ndarray]
Policy = Callable[[Observation, np.ndarray], Any]
"""Is given an observation and the mask of allowed actions, and returns an action."""

FEATURES = ("present", "waiting", "due", "urgency", "mates", "rate")
"""The first columns of an observation's `requests`. The request's row of the action mask follows."""


class Slots:
    """The `slots` oldest requests, and a draft to which actions add them.

    With files in pieces, every request's first missing piece comes before any second one.

    Action `request * (femtocaches + 2) + channel` adds a request to a femtocache's channel, to the MBS's latest
    channel (`femtocaches`) or to a new one (`femtocaches + 1`). The last action sends, and the rest wait.
    """

    def __init__(self, view: View, slots: int) -> None:
        self.view, self.slots, self.femtocaches = view, slots, len(view.oldest.femtocaches)
        self.count = count = min(len(view), slots)
        self.shown = shown = ahead(_whole_requests(view)).argsort(kind="stable")[:count]
        self.client, whole = view.client[shown], view.whole.of_clients(shown, view.file[shown])
        self.codable = ~whole.conflicts & ~np.eye(count, dtype=bool)
        self.rates = whole.rates / max(whole.rates.max(initial=0), 1)
        self.slack = (view.patience - view.age)[shown]
        self.waiting = np.ones(count, bool)  # its client has no channel yet
        self.fits = np.column_stack([whole.can_serve.T, np.zeros(count, bool), self.rates > 0])
        self.fits[:, -1] &= view.max_channels != 0
        self._draft, self.added, self.opened = view.draft(), list[int](), 0

    def mask(self) -> np.ndarray:
        return np.append(self._allowed().ravel(), True)

    def _allowed(self) -> np.ndarray:
        allowed = np.zeros((self.slots, self.femtocaches + 2), bool)
        allowed[: self.count] = self.fits
        return allowed

    def add(self, action: int) -> bool:
        """Returns False, and adds nothing, for the action that sends and for any that is not allowed."""
        slot, column = divmod(action, self.femtocaches + 2)
        if not (0 <= slot < self.count and self.fits[slot, column] and self._draft.add(*self._link(slot, column))):
            return False
        self.added.append(slot)
        self.waiting &= self.client != self.client[slot]
        self.fits &= self.waiting[:, None]
        if column > self.femtocaches:
            self.opened, self.fits[:, -2] = self.opened + 1, self.fits[:, -1]
        for changed in (column, column - 1) if column > self.femtocaches else (column,):
            for other in np.flatnonzero(self.fits[:, changed]).tolist():
                self.fits[other, changed] = self._draft.can_add(*self._link(other, changed))
        return True

    def _link(self, slot: int, column: int) -> tuple[Link, int]:
        """The link and the channel of an action. The draft does not read the duration."""
        kind, sender = (FEMTOCACHE, column) if column < self.femtocaches else (MBS, None)
        return Link(self.shown.item(slot), kind, sender, 0), self.opened + column - self.femtocaches

    def observation(self) -> Observation:
        """All in [0, 1], with rows of zeros for empty slots."""
        mates = self.codable & self.waiting & self.waiting[:, None]
        features = (
            np.ones(self.count),
            self.waiting,
            self.waiting & (self.slack <= 0),
            1 / (1 + np.maximum(self.slack, 0)),
            mates.sum(axis=1) / self.slots,
            self.rates,
        )
        requests, codable = np.zeros((self.slots, len(FEATURES))), np.zeros((self.slots, self.slots), np.float32)
        requests[: self.count], codable[: self.count, : self.count] = np.column_stack(features), mates
        return {"requests": np.hstack([requests, self._allowed()]).astype(np.float32), "codable": codable}

    def schedule(self) -> Schedule:
        return self._draft.schedule()

    def overdue(self) -> int:
        """How many of all the view's requests this schedule leaves waiting at or past their patience."""
        whole = _whole_requests(self.view)
        return len(np.setdiff1d(whole[self.view.age >= self.view.patience], whole[self.shown[self.added]]))


def _whole_requests(view: View) -> np.ndarray:
    """For each of the view's requests, a number that the missing pieces of one client's file share."""
    return view.client * len(view.oldest.file_names) + view.library_file


def schedule_with(policy: Policy, view: View, slots: int) -> Schedule:
    """The schedule that a policy builds, as it would in a DeliveryEnv with so many `slots`.

    To name a saved agent in YAML, write a class that loads it, and whose `__call__` returns this.
    """
    shown = Slots(view, slots)
    while shown.add(int(policy(shown.observation(), shown.mask()))):
        pass
    return shown.schedule()
