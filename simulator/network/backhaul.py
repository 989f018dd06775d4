"""One direction of a femtocache's link to the MBS."""

from collections.abc import Callable
from typing import Any

import simpy

from simulator.network.messages import Batch, Instruction
from simulator.scenario.schema import Backhaul


class Link:
    """First in, first out: a message waits its turn, takes bits / rate to send, and arrives one latency later."""

    def __init__(self, env: simpy.Environment, settings: Backhaul, deliver: Callable[[Any], object]) -> None:
        self.env, self.latency, self.rate, self.deliver = env, settings.latency, settings.rate, deliver
        self.free_at = 0.0
        self.bits = 0

    def send(self, message: Batch | Instruction) -> float:
        """Queue a message, and return how long it will take to arrive."""
        now, bits = self.env.now, message.bits
        sent_after = max(self.free_at - now, 0.0) + bits / self.rate
        self.free_at = now + sent_after
        self.bits += bits
        delay = sent_after + self.latency
        self.env.timeout(delay, message).callbacks.append(self._arrive)
        return delay

    def _arrive(self, event: simpy.Event) -> None:
        self.deliver(event.value)
