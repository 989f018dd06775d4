"""The femtocaches' links to the MBS."""

from functools import partial

from simulator.network.clock import Alarm, Clock
from simulator.network.inbox import Inbox
from simulator.network.messages import Batch, Instruction
from simulator.scenario.schema import Backhaul


class Traffic:
    """The bits sent on all links since they were last collected."""

    bits = 0

    def collect(self) -> int:
        bits, self.bits = self.bits, 0
        return bits


class Uplink:
    """First in, first out: a batch waits its turn, takes bits / rate, and reaches the MBS a latency later."""

    __slots__ = ("clock", "deliver", "free_at", "latency", "rate", "traffic")

    def __init__(self, clock: Clock, settings: Backhaul, traffic: Traffic, mbs: Inbox) -> None:
        self.clock, self.latency, self.rate = clock, settings.latency, settings.rate
        self.traffic, self.deliver = traffic, mbs.receive
        self.free_at = 0.0

    def send(self, batch: Batch, copies: int = 1) -> None:
        """One link can stand for several that are alike."""
        now, bits = self.clock.env.now, batch.bits()
        sent_after = (self.free_at - now if self.free_at > now else 0.0) + bits / self.rate
        self.free_at = now + sent_after
        self.traffic.bits += bits * copies
        self.clock.after(sent_after + self.latency).callbacks.append(partial(self.deliver, batch))


class Downlink:
    """Nothing queues here, as an epoch does not go on until its one instruction has arrived."""

    __slots__ = ("arrival", "clock", "instruction", "latency", "rate", "traffic")

    def __init__(self, clock: Clock, settings: Backhaul, traffic: Traffic) -> None:
        self.clock, self.latency, self.rate, self.traffic = clock, settings.latency, settings.rate, traffic
        self.arrival = Alarm(clock.env)

    def send(self, instruction: Instruction) -> float:
        """Returns how long it will take to arrive."""
        self.instruction, bits = instruction, instruction.bits()
        self.traffic.bits += bits
        self.arrival.ring_at(self.clock.after(delay := bits / self.rate + self.latency))
        return delay
