"""The record of a finished epoch, from which every measure is taken."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from simulator.coding import Schedule, View
from simulator.coding.instance import MBS
from simulator.measures.held import Held
from simulator.measures.requests import PENDING, Origin, Request
from simulator.schedulers import no_fc


class Sent(Protocol):
    """A packet, as the measures see it."""

    @property
    def sender(self) -> Origin: ...

    pieces: tuple[int, ...]
    clients: dict[int, int]
    epoch: int
    channel: int
    start_time: float
    end_time: float
    duration: float
    rate: float
    outcomes: dict[int, str]
    overheard_by: list[int]


@dataclass
class Tally:
    """What happened in one epoch.

    Attributes:
        made: the requests whose clock started.
        taken_up: those that left their clients' backlogs.
        abandoned: those of the expired whose client has left.
        late: those that have just passed their patience.
        fed: those that got a piece other than their last.
        started_over, interrupted: those whose file was replaced, and those whose client stopped overhearing it.
        bytes_ahead: by how much the bytes delivered to unserved requests grew.
        failures: each request whose packet did not get through, with ERASED or UNDECODABLE.
        unreachable: how many were not sent because their client was out of reach.
        heard_in_vain: how many waiting clients were reached by a packet, and got nothing that they waited for.
        packets: those that started, which under a cap can be fewer than the schedule's.
    """

    made: list[Request] = field(default_factory=list)
    taken_up: list[Request] = field(default_factory=list)
    served: list[Request] = field(default_factory=list)
    local_hits: list[Request] = field(default_factory=list)
    late: list[Request] = field(default_factory=list)
    expired: list[Request] = field(default_factory=list)
    abandoned: list[Request] = field(default_factory=list)
    fed: list[Request] = field(default_factory=list)
    started_over: list[Request] = field(default_factory=list)
    interrupted: list[Request] = field(default_factory=list)
    failures: dict[Request, str] = field(default_factory=dict)
    packets: list[Sent] = field(default_factory=list)
    blocked: int = 0
    overheard: int = 0
    heard_in_vain: int = 0
    unreachable: int = 0
    airtime_left_out: float = 0.0
    bytes_ahead: float = 0.0
    message_bits: int = 0
    refresh_bits: int = 0


@dataclass
class EpochRecord:
    """Counts of requests are those at the epoch's end.

    Attributes:
        duration: the seconds until the next epoch starts.
        view, schedule: None if there was nothing to decide.
        packets: those on the air at any time in the epoch, old and new.
        pieces: how many the library has, each of `piece_bits`.
        held: the size of each client's Has set at the start.
        dropped: the clients of the schedule's packets that the cap kept from being sent.
        unheard: the waiting requests that the MBS's log lacks, as their report was lost or is late.
        cache_hits: the requests taken up whose file is at a working femtocache in range, local hits aside.
        total_age: the epochs that the pending requests and the backlog have waited together.
        causes: why each packet failed whose request is now waiting.
        sent_by, served_by: the kind of sender of each packet that started, and of each request served.
    """

    number: int
    start_time: float
    end_time: float
    duration: float
    pieces: int
    piece_bits: float
    held: Held
    view: View | None
    schedule: Schedule | None
    dropped: Sequence[int]
    tally: Tally
    packets: Sequence[Sent]
    cap: int | None
    pending: int
    on_air: int
    unheard: int
    backlog: int
    total_age: int
    already_late: int
    last_served_time: float
    last_served_epoch: float
    queued: int
    cache_hits: int
    femtocaches_down: int
    covered: float

    def __post_init__(self) -> None:
        """Work out what several measures share."""
        tally = self.tally
        self.mbs_packets = [packet for packet in self.packets if packet.sender.kind == MBS]
        self.sent_by = [packet.sender.kind for packet in tally.packets]
        self.served_by = [request.sender.kind for request in tally.served]  # type: ignore[union-attr]
        self.latencies = [request.served_time - request.asked_time for request in tally.served]  # type: ignore[operator]
        self.causes = [
            cause for each, cause in tally.failures.items() if each.outcome is PENDING and each.sent_epoch is None
        ]
        self.waits = [request.wait for request in tally.served]
        self.baseline_channels, self.multicast_channels = _mbs_alone(self.view, self.schedule, self.dropped)


def _mbs_alone(view: View | None, schedule: Schedule | None, dropped: Sequence[int]) -> tuple[int, int]:
    """The channels that the MBS alone needs for the scheduled requests: by first fit, and uncoded.

    A scheduler gains nothing by leaving requests out, nor by listing them in an order that is bad for first fit. In
    lock-step the cap holds for first fit too. In real time it has no cap, and only the packets that were sent count.
    """
    if view is None or schedule is None or not len((instance := schedule.instance).wants):
        return 0, 0
    lockstep, clients = view.epoch_length is None, np.array(view.clients_of(instance))
    order = clients.argsort()
    if dropped and not lockstep:
        order = order[~np.isin(schedule.channels, schedule.channels[np.isin(clients, dropped)])[order]]
    if instance is not view.oldest or len(order) < len(clients):
        instance = instance.of_clients(order, instance.wants[order])
    reached = instance.rates > 0 if instance.has_rates else slice(None)
    coded, uncoded = (len(set(values[reached].tolist())) for values in (no_fc(instance).channels, instance.wants))
    return min(coded, view.max_channels) if lockstep and view.max_channels is not None else coded, uncoded
