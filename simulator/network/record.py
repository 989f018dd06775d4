"""What happened in an epoch: the tally that its actors keep, and the record that is made of it when it finishes."""

from dataclasses import dataclass, field
from functools import cached_property

from simulator.coding import Schedule
from simulator.network.channel import Channel
from simulator.schedulers import no_fc

DECODED, ERASED, UNDECODABLE = "decoded", "erased", "undecodable"


@dataclass
class Tally:
    """`failures` gives ERASED or UNDECODABLE by client. `latencies` and `waits` have an entry for each one served."""

    requests: int = 0
    local_hits: int = 0
    served_fc: int = 0
    served_mbs: int = 0
    refresh_bits: int = 0
    latencies: list[float] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)
    failures: dict[int, str] = field(default_factory=dict)
    overheard: dict[Channel, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class EpochRecord:
    """A finished epoch.

    Attributes:
        held: the size of each client's Has set at the start.
        asking: the number in the cell of each client of the schedule.
    """

    number: int
    start_time: float
    end_time: float
    files: int
    max_channels: int | None
    held: list[int]
    asking: list[int]
    schedule: Schedule
    channels: list[Channel]
    tally: Tally
    pending: int
    queued: int
    femtocaches_down: int
    message_bits: int

    @cached_property
    def mbs_channels(self) -> int:
        return sum([channel.femtocache is None for channel in self.channels])

    @cached_property
    def baseline_channels(self) -> int:
        needed = no_fc(self.schedule.instance).mbs_channels
        return needed if self.max_channels is None else min(needed, self.max_channels)

    def failed(self, cause: str) -> int:
        return list(self.tally.failures.values()).count(cause)
