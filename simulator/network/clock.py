"""The epochs, and the order of things that happen at the same instant."""

import math
from collections.abc import Iterable, Sequence

import simpy
from simpy.events import NORMAL, EventPriority

from simulator.coding import Schedule, View
from simulator.network.air.packet import Packet
from simulator.scenario.schema import Settings

_ROUNDING = 1e-9
"""A packet that overshoots an epoch's end by this share of the epoch does so only by rounding."""


class LastCall(simpy.Event):
    """A timeout that comes after all the ordinary events of its instant."""

    def __init__(self, env: simpy.Environment, delay: float) -> None:
        super().__init__(env)
        self._ok, self._value = True, None  # as SimPy's own Timeout does
        env.schedule(self, EventPriority(NORMAL + 1), delay)


class Epoch:
    """One round of the protocol. Its three events come in this order.

    Attributes:
        tick: the soonest that the next epoch starts.
        heard: the MBS has entered the reports in its log. It has a `view`, unless there is nothing to decide.
        scheduled: the scheduler has given its `schedule` of that view.
        on_air: the last instruction has arrived, and the `packets` start.
    """

    view: View | None = None
    schedule: Schedule | None = None
    packets: Sequence[Packet] = ()
    dropped: Sequence[int] = ()

    def __init__(self, env: simpy.Environment, number: int, tick: float) -> None:
        self.number, self.start_time, self.tick = number, env.now, tick
        self.heard, self.scheduled, self.on_air = env.event(), env.event(), env.event()
        self._env, self._ends = env, dict[float, simpy.Timeout]()

    def end_of(self, packet: Packet) -> simpy.Timeout:
        """Ask as it starts. Packets that end together share the event, so that their listeners go on by number."""
        if packet.duration not in self._ends:
            self._ends[packet.duration] = self._env.timeout(packet.duration)
        return self._ends[packet.duration]


class Clock:
    """When epochs end and start. In lock-step each waits for all its packets, and in real time for none."""

    def __init__(self, env: simpy.Environment, settings: Settings) -> None:
        self.env, self.length, self.lockstep = env, settings.epoch_length, settings.lockstep

    def start_epoch(self, last: Epoch | None) -> Epoch:
        """Run until the next epoch is due. Real time counts ticks from its last delay, so errors do not add up."""
        if last and last.tick > self.env.now:
            self.env.run(LastCall(self.env, last.tick - self.env.now))
        now, number = self.env.now, last.number + 1 if last else 0
        if not last or now > last.tick + _ROUNDING * self.length:
            self.origin = number, now
        tick = float(f"{self.origin[1] + (number + 1 - self.origin[0]) * self.length:.15g}")
        return Epoch(self.env, number, now + self.length if self.lockstep else tick)

    def end_of(self, epoch: Epoch, on_air: Iterable[Packet]) -> LastCall:
        """Comes once the listeners of every packet that ends with the epoch have decoded."""
        now = self.env.now
        end = now if self.lockstep else max(now, epoch.tick)
        horizon = math.inf if self.lockstep else end + _ROUNDING * self.length
        end = max([end, *(packet.end_time for packet in on_air if packet.end_time <= horizon)])
        delay = end - now
        return LastCall(self.env, delay if now + delay >= end else math.nextafter(delay, math.inf))
