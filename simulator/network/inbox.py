"""Where reports wait at the MBS, and the rule for when it stops waiting."""

from collections.abc import Generator
from typing import Any

import simpy

from simulator.models.coverage import NO_GATEWAY
from simulator.network.messages import Batch, Report


class Inbox:
    """The MBS waits for a batch from every working femtocache, but not past its deadline.

    If reports can be delayed, it cannot tell a silent client from a slow one, and waits until the deadline. What
    comes later is collected with the next epoch's reports.
    """

    def __init__(self, env: simpy.Environment, deadline: float | None, expect_stragglers: bool) -> None:
        self.env, self.deadline, self.expect_stragglers = env, deadline, expect_stragglers
        self.direct: list[Report] = []  # from clients that no femtocache covers
        self.batches: list[Batch] = []
        self.epoch = self.awaited = 0
        self.complete = env.event()

    def receive(self, batch: Batch, arrival: simpy.Event | None = None) -> None:
        """As a callback of the batch's `arrival`, it is given that event too."""
        self.batches.append(batch)
        if batch.epoch == self.epoch and not batch.extra:
            self.awaited -= 1
            if self.awaited == 0:
                self.complete.succeed()

    def collect(self, epoch: int, batches_sent: int) -> Generator[simpy.Event, Any, list[Batch]]:
        self.epoch, self.awaited, self.complete = epoch, batches_sent + 1, self.env.event()
        self.receive(Batch(NO_GATEWAY, epoch, self.direct.copy()))
        self.direct.clear()
        if self.deadline is None:
            yield self.complete
        else:
            yield self.env.timeout(0)  # the batches set out first, so one that arrives just at the deadline is in time
            deadline = self.env.timeout(self.deadline)
            yield deadline if self.expect_stragglers else self.complete | deadline
        batches, self.batches = self.batches, []
        return batches
