"""One epoch: the moments that its actors wait for, and a tally of what happened in it."""

import simpy

from simulator.coding import Schedule
from simulator.network.channel import Channel

DECODED, ERASED, UNDECODABLE = "decoded", "erased", "undecodable"


class Epoch:
    """Events, in their order.

    Attributes:
        started: the epoch begins, and clients report.
        reported: every client has had its turn to report.
        on_air: the last instruction has arrived, and all channels start together.
        finished: the last transmission has ended.
    """

    following: "Epoch"
    held: list[int]  # the size of each client's Has set at the start
    schedule: Schedule
    asking: list[int]  # the number in the cell of each client of the schedule

    def __init__(self, env: simpy.Environment, number: int) -> None:
        self.number = number
        self.started, self.reported, self.on_air, self.finished = (simpy.Event(env) for _ in range(4))
        self.start_time = self.on_air_time = 0.0
        self.channels: list[Channel] = []
        self.requests = self.local_hits = self.served_fc = self.served_mbs = self.waited = self.refresh_bits = 0
        self.latencies: list[float] = []
        self.failures: dict[int, str] = {}  # by client: ERASED or UNDECODABLE
        self.overheard: dict[Channel, list[int]] = {}
