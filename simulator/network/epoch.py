"""One epoch: the moments that its actors wait for."""

import simpy


class Epoch:
    """Events, in their order.

    Attributes:
        started: the epoch begins, and clients report.
        reported: every client has had its turn to report.
        on_air: the last instruction has arrived, and all channels start together. Its value is the channels.
        finished: the last transmission has ended. Its value is the schedule, and its clients' numbers in the cell.
    """

    following: "Epoch"

    def __init__(self, env: simpy.Environment, number: int) -> None:
        self.number, self.start_time = number, 0.0
        self.started, self.reported, self.on_air, self.finished = (simpy.Event(env) for _ in range(4))
