"""The epochs, and the order of things that happen at the same instant."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import simpy
from simpy.events import NORMAL, EventPriority

from simulator.coding import Schedule, View
from simulator.network.air.packet import Packet
from simulator.scenario.schema import Settings

_ROUNDING = 1e-9
"""A packet that overshoots an epoch's end by this share of the epoch does so only by rounding."""
_LAST = 2**31
"""The turn that comes after every client's."""


class Turn(simpy.Event):
    """A timeout that comes after the ordinary events of its instant. Turns of one instant come in their order."""

    _ok, _value = True, None  # as SimPy's own Timeout sets them

    def __init__(self, env: simpy.Environment, delay: float, turn: int = _LAST) -> None:
        self.env, self.callbacks = env, []
        env.schedule(self, EventPriority(NORMAL + 1 + turn), delay)


class Epoch:
    """One round of the protocol. Its events come in the order given here.

    Attributes:
        tick: the soonest that the next epoch starts.
        end_time: when its last packet ends, or in real time its `tick`. It is final once the packets are `on_air`.
        is_starting: whether the femtocaches have yet to pass on the reports.
        reported: the clients have sent their reports.
        scheduled: the scheduler has been shown a `view`, and has given its `schedule`; unless it had nothing to decide.
        instructed: the last instruction has arrived.
        on_air: the `packets` have started. The cap has `dropped` those of some clients.
        over: the listeners of every packet that ends with the epoch have decoded.
    """

    is_starting = True
    view: View | None = None
    schedule: Schedule | None = None
    packets: Sequence[Packet] = ()
    dropped: Sequence[int] = ()
    over: Turn

    def __init__(self, env: simpy.Environment, number: int, start_time: float, tick: float) -> None:
        self.number, self.start_time, self.tick, self.end_time = number, start_time, tick, tick
        self.reported, self.scheduled = simpy.Event(env), simpy.Event(env)
        self.instructed, self.on_air = simpy.Event(env), simpy.Event(env)
        self._env, self._ends = env, dict[float, Turn]()

    def end_of(self, packet: Packet) -> Turn:
        """The event of a packet's end. Call this when the packet starts. Those that end together share it."""
        if packet.duration not in self._ends:
            self._ends[packet.duration] = Turn(self._env, packet.duration, 0)
        return self._ends[packet.duration]


class Clock:
    """When epochs end and start. In lock-step each waits for all its packets, and in real time for none.

    Real time counts its ticks from the last epoch that started late, so that errors do not add up.

    Attributes:
        epoch: the last one that anybody was awake for.
        number, start: those of the next epoch.
    """

    epoch: Epoch

    def __init__(self, env: simpy.Environment, settings: Settings) -> None:
        self.env, self.length, self.lockstep = env, settings.epoch_length, settings.lockstep
        self.number, self.start, self._origin = 0, 0.0, (0, 0.0)
        self._seconds, self._per = Fraction(str(self.length)).as_integer_ratio()  # so that 3 times 0.1 is 0.3

    def start_epoch(self) -> Epoch:
        """Run until the next epoch is due."""
        if self.start > self.env.now:
            self.run_until(self._last_turn_at(self.start))
        tick = self.start + self.length if self.lockstep else self._tick(self.number)
        self.epoch = Epoch(self.env, self.number, self.start, tick)
        return self.epoch

    def end_epoch(self, on_air: Iterable[Packet]) -> Turn:
        """Fix the epoch's end, as its packets start. Returns the event that it is `over`."""
        epoch, slack = self.epoch, _ROUNDING * self.length
        end = self.env.now if self.lockstep else max(self.env.now, epoch.tick)
        horizon = math.inf if self.lockstep else end + slack
        epoch.end_time = max([end, *[packet.end_time for packet in on_air if packet.end_time <= horizon]])
        epoch.over = self._last_turn_at(epoch.end_time)
        self.number, self.start = epoch.number + 1, max(epoch.end_time, epoch.tick)
        if epoch.end_time > epoch.tick + slack:
            self._origin = self.number, self.start
        return epoch.over

    def skip(self, most: int, until: float) -> list[float]:
        """In real time, pass over up to so many epochs that end before `until`. Returns the end of each."""
        ends, until = list[float](), until - _ROUNDING * self.length
        while len(ends) < most and (tick := self._tick(self.number)) < until:
            ends.append(tick)
            self.number, self.start = self.number + 1, tick
        return ends

    def run_until(self, event: simpy.Event) -> None:
        while event.callbacks is not None:
            self.env.step()

    def _tick(self, number: int) -> float:
        return self._origin[1] + (number + 1 - self._origin[0]) * self._seconds / self._per

    def _last_turn_at(self, time: float) -> Turn:
        delay = time - self.env.now
        return Turn(self.env, delay if self.env.now + delay >= time else math.nextafter(delay, math.inf))
