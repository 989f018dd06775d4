"""The femtocaches' links to the MBS."""

from collections.abc import Callable
from typing import Any

import simpy

from simulator.network.messages import Batch, Instruction
from simulator.scenario.schema import Backhaul


class Traffic:
    """The bits sent on all links since they were last collected."""

    bits = 0

    def collect(self) -> int:
        bits, self.bits = self.bits, 0
        return bits


class Link:
    """One direction, first in, first out: a message waits its turn, takes bits / rate, and arrives a latency later."""

    def __init__(
        self, env: simpy.Environment, settings: Backhaul, deliver: Callable[[Any], object], traffic: Traffic
    ) -> None:
        self.env, self.latency, self.rate = env, settings.latency, settings.rate
        self.deliver, self.traffic = deliver, traffic
        self.free_at = 0.0

    def send(self, message: Batch | Instruction, copies: int = 1) -> float:
        """Queue a message, and return how long it will take to arrive. A link can stand for several that are alike."""
        now, bits = self.env.now, message.bits
        sent_after = (self.free_at - now if self.free_at > now else 0.0) + bits / self.rate
        self.free_at = now + sent_after
        self.traffic.bits += bits * copies
        delay = sent_after + self.latency
        simpy.Timeout(self.env, delay, message).callbacks.append(self._arrive)
        return delay

    def _arrive(self, event: simpy.Event) -> None:
        self.deliver(event.value)
