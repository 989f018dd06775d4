"""The epochs, and the moments in each that the actors wait for."""

import simpy


class Epoch:
    """Events, in their order.

    Attributes:
        started: the epoch begins, and clients report.
        reported: every client has had its turn to report.
        heard: the MBS has entered the reports in its log. Its value is the View.
        scheduled: the scheduler has answered. Its value is the Schedule.
        on_air: the last instruction has arrived, and all channels start together. Its value is the channels.
        finished: the last transmission has ended.
    """

    def __init__(self, env: simpy.Environment, number: int) -> None:
        self.number, self.start_time = number, 0.0
        self.env, self._moments = env, dict[float, simpy.Timeout]()
        events = map(simpy.Event, [env] * 6)
        self.started, self.reported, self.heard, self.scheduled, self.on_air, self.finished = events

    def after(self, seconds: float) -> simpy.Timeout:
        """The moment so long after `on_air`, which is now. Packets that are equally long share it."""
        if seconds not in self._moments:
            self._moments[seconds] = simpy.Timeout(self.env, seconds)
        return self._moments[seconds]


class Clock:
    """The current epoch, and the one that is `coming`."""

    epoch: Epoch

    def __init__(self, env: simpy.Environment) -> None:
        self.env, self.coming = env, Epoch(env, 0)

    def advance(self) -> Epoch:
        self.epoch, self.coming = self.coming, Epoch(self.env, self.coming.number + 1)
        self.epoch.start_time = self.env.now
        return self.epoch
