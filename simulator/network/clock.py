"""The epochs, and the moments in each that the actors wait for."""

import simpy


class Alarm(simpy.Event):
    """What a process waits for when it cannot know yet when it will be needed.

    It never happens itself, but hands its sleepers on to a moment that many share. That costs far less than an event
    for each of them, and the alarm can be used again.
    """

    __slots__ = ("callbacks",)

    def ring_at(self, moment: simpy.Event) -> None:
        """Whoever sleeps now wakes at `moment`, after those that wait for it already."""
        moment.callbacks += self.callbacks
        self.callbacks.clear()


class Epoch:
    """Events, in their order.

    Attributes:
        started: the epoch begins, and clients report.
        reported: every client has had its turn to report.
        heard: the MBS has entered the reports in its log. Its value is the View.
        scheduled: the scheduler has answered. Its value is the Schedule.
        on_air: the last instruction has arrived, and all channels start together. Its value is the channels.
            It is an Alarm until `go_on_air` settles its time.
        finished: the last transmission has ended.
    """

    def __init__(self, env: simpy.Environment, number: int) -> None:
        self.env, self.number, self.start_time = env, number, 0.0
        self.started, self.reported, self.heard, self.scheduled, self.finished = map(simpy.Event, [env] * 5)
        self._until_known = Alarm(env)
        self.on_air: simpy.Event = self._until_known

    def go_on_air(self, seconds: float, channels: object) -> simpy.Event:
        """Settle that `on_air` is so long from now, and return it."""
        self.on_air = simpy.Timeout(self.env, seconds, channels)
        self._until_known.ring_at(self.on_air)
        return self.on_air


class Clock:
    """The current epoch, and the one that is `coming`."""

    epoch: Epoch

    def __init__(self, env: simpy.Environment) -> None:
        self.env, self.coming = env, Epoch(env, 0)
        self._moments: dict[float, simpy.Timeout] = {}

    def advance(self) -> Epoch:
        self.epoch, self.coming = self.coming, Epoch(self.env, self.coming.number + 1)
        self.epoch.start_time = self.env.now
        self._moments.clear()
        return self.epoch

    def after(self, seconds: float) -> simpy.Timeout:
        """The moment so long from now. Messages and packets that arrive together share it."""
        moment = self._moments.get(time := self.env.now + seconds)
        if moment is None or moment.callbacks is None:
            moment = self._moments[time] = simpy.Timeout(self.env, seconds)
        return moment

    def run_until(self, event: simpy.Event) -> None:
        """As `env.run(event)`, without the cost of the exception by which that stops."""
        step = self.env.step
        while event.callbacks is not None:
            step()
