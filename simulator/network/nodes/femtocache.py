"""A femtocache: it relays its clients' reports, holds its cache, and transmits on its own channel.

The steps are numbered as in docs/model.md.
"""

from simpy.events import ProcessGenerator

from simulator.network.air.sender import Station
from simulator.network.backhaul.backhaul import Backhaul
from simulator.network.backhaul.messages import Instruction, Report
from simulator.network.clock import Clock
from simulator.network.nodes.node import Node


class Femtocache(Node):
    """It decides nothing. While it sleeps, its link carries a batch in each epoch, with only the standing reports.

    Attributes:
        station: its transmitter, which `holds` its cache.
        reports: those that it has heard as this epoch started.
    """

    def __init__(self, clock: Clock, station: Station, backhaul: Backhaul) -> None:
        super().__init__(clock, station.number)
        self.station, self.backhaul = station, backhaul
        self.reports: list[Report] = []
        self.instruction: Instruction | None = None

    def run(self) -> ProcessGenerator:
        while True:
            yield self.alarm
            epoch = self.clock.epoch
            # Step 2: pass the reports on to the MBS, in one batch.
            if epoch.is_starting:
                self.backhaul.send_up(self.number, epoch.number, self.reports)
                self.reports = []
            # Step 3 is the MBS's.
            yield epoch.instructed
            if instruction := self.instruction:
                # Step 4: tell its clients what to listen to, or to send.
                instruction.pass_on()
                # Step 5: XOR its own copies, and transmit that.
                if instruction.packet:
                    instruction.packet.encode()
                self.instruction = None

    def hear(self, report: Report) -> None:
        self.reports.append(report)
        self.wake(self.clock.epoch.reported)

    def instruct(self, instruction: Instruction) -> None:
        self.instruction = instruction
        self.wake(self.clock.epoch.instructed)
