"""The one observer of a run. Nodes tell it what happened, keep no tallies themselves, and decide nothing by it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from simulator.measures.held import Held
from simulator.measures.record import EpochRecord, Tally
from simulator.measures.requests import (
    DECODED,
    EXPIRED,
    LOCAL_HIT,
    PENDING,
    SERVED,
    UNDECODABLE,
    UNWANTED,
    Request,
)
from simulator.network.air.packet import Packet
from simulator.network.air.sender import Station
from simulator.network.clock import Epoch
from simulator.network.recording.unfinished import Unfinished
from simulator.network.setup.library import Library
from simulator.scenario.point import Point


class Ledger:
    """A request starts in its client's backlog. It is taken up, at once unless a trace has filled the client's queue,
    and is then pending until it ends. The counts are those of the last epoch closed.
    """

    epoch: Epoch

    def __init__(self, point: Point, library: Library, mbs: Station) -> None:
        self.rules, self.library, self.mbs = point.rules, library, mbs
        self.piece_bits, self.pieces_a_file = point.settings.library.piece_bits, point.settings.library.pieces
        self.cap, self.lockstep = point.settings.macrocell.max_channels, point.settings.lockstep
        self.tally, self.held = Tally(), Held(np.zeros(len(self.rules), np.int64))
        self.unserved = self.backlog = self.late = 0
        self.last_served_time = self.last_served_epoch = math.nan
        self._asked_epochs = 0  # summed over the unserved
        self._due: dict[int, list[Request]] = defaultdict(list)  # by the last epoch in which they are in time
        self._on_air: dict[Request, int] = {}  # with the epoch in which its packet started
        self._moving: set[Request] = set()  # on the air at the last epoch's end, or given a piece in that epoch
        self._fed: set[int] = set()  # the clients that got part of a file in the last epoch
        self._unfinished = Unfinished()
        self._sizes: dict[int, int] = {}  # of the Has sets that have changed since `held`

    def open(self, epoch: Epoch) -> None:
        self.epoch, self.held, self._sizes = epoch, self.held.after(self._sizes, self.mbs.conditions.present), {}

    def asked(self, client: int, file: int) -> Request:
        size, pieces = self.library.sizes.item(file), len(self.library.pieces.of[file])
        request = Request(client, file, self.epoch.number, self.epoch.start_time, size, pieces, pieces, pieces)
        self.tally.made.append(request)
        return request

    def blocked(self, client: int) -> None:
        """In lock-step a client can get one piece an epoch. If it just did, nothing held it back; if not, it loses no
        more. In real time the load is set by the second, so each request that is not made is lost whole.
        """
        if not self.lockstep:
            self.tally.blocked += 1
            self.tally.airtime_left_out += self._airtime(client) * self.pieces_a_file
        elif client not in self._fed:
            self.tally.blocked += 1
            pieces = min(self.pieces_a_file, 1 / self.rules[client].probability)
            self.tally.airtime_left_out += self._airtime(client) * pieces

    def taken_up(self, request: Request, missing: int) -> None:
        """With no piece missing, it is a local hit."""
        self.tally.taken_up.append(request)
        request.is_taken_up, request.lacked, request.missing = True, missing, missing
        if not missing:
            request.outcome, request.served_epoch = LOCAL_HIT, self.epoch.number
            request.served_time = self.epoch.start_time
            self.tally.local_hits.append(request)

    def started_over(self, request: Request) -> None:
        request.lacked = request.missing = request.pieces
        self.tally.started_over.append(request)

    def unreachable(self, requests: int) -> None:
        self.tally.unreachable += requests

    def started(self, packets: Sequence[Packet]) -> None:
        self.tally.packets += packets

    def sent_for(self, request: Request | None, packet: Packet, client: int) -> None:
        if not request:
            packet.outcomes[client] = UNWANTED
            return
        request.attempts += 1
        self.on_the_air(request, packet)

    def on_the_air(self, request: Request, packet: Packet) -> None:
        request.sent_epoch, self._on_air[request] = packet.epoch, max(packet.epoch, request.asked_epoch)

    def interrupted(self, request: Request) -> None:
        self.tally.interrupted.append(request)
        self._waits_again(request)

    def decoded(self, request: Request | None, packet: Packet, client: int, held: int) -> None:
        """A piece, which belongs to this request or to none. The client now holds so many."""
        self._sizes[client] = held
        if client in packet.clients:
            packet.outcomes[client] = DECODED
        else:
            packet.overheard_by.append(client)
            self.tally.overheard += 1
        if not request:
            return
        request.missing -= 1
        if request.missing:
            self.tally.fed.append(request)
            self._waits_again(request)
            return
        del self._on_air[request]
        request.outcome, request.sender = SERVED, packet.sender
        request.served_epoch = self.last_served_epoch = self.epoch.number
        request.served_time = self.last_served_time = packet.end_time
        self.tally.served.append(request)

    def failed(self, request: Request | None, packet: Packet, client: int, failure: str | None) -> None:
        """Without a `failure` on the way, the packet reached the client, who could not use it."""
        if request:
            self.tally.failures[request] = cause = failure or UNDECODABLE
            if client in packet.clients:
                packet.outcomes[client] = cause
            self.tally.heard_in_vain += not failure
            self._waits_again(request)

    def _waits_again(self, request: Request) -> None:
        request.sent_epoch = None
        del self._on_air[request]
        if self._last_epoch(request) < self.epoch.number and not request.is_late:
            self._due[self.epoch.number].append(request)  # it was on the air when its patience ran out

    def passed_by(self, client: int, packets: Sequence[Packet]) -> None:
        """A waiting client listens to none of these. The MBS's come last, and are the likeliest to reach it."""
        self.tally.heard_in_vain += any(not packet.failure_at(client) for packet in reversed(packets))

    def heard_in_vain(self) -> None:
        self.tally.heard_in_vain += 1

    def expired(self, request: Request, held: int) -> None:
        if not request.is_taken_up:  # so that one from the backlog counts among the `requests`
            self.taken_up(request, request.missing)
        request.outcome, self._sizes[request.client] = EXPIRED, held
        self.tally.expired.append(request)

    def abandoned(self, request: Request) -> None:
        """It has expired because its client left. It will never be served, so it is late if it was not yet."""
        self.tally.abandoned.append(request)
        self._due[self.epoch.number].append(request)

    def holds(self, client: int, pieces: int) -> None:
        self._sizes[client] = pieces

    def signalled(self, bits: int) -> None:
        self.tally.message_bits += bits

    def refreshed(self, pieces: int) -> None:
        self.tally.refresh_bits += pieces * round(self.piece_bits)

    def close(
        self, now: float, on_air: Sequence[Packet], unlisted: set[Request], queued: int, caches: np.ndarray
    ) -> EpochRecord:
        """`unlisted` requests are in a report that the MBS lacks, and `queued` rows of a trace are still to come."""
        epoch, tally, already_late, conditions = self.epoch, self.tally, self.late, self.mbs.conditions
        for request in (outlasting := [request for request in tally.made if request.outcome in (PENDING, EXPIRED)]):
            self._due[self._last_epoch(request)].append(request)
            request.airtime = self._airtime(request.client)
        self.tally, tally.late = Tally(), self._find_late()
        # The recording lists them in the order in which they were made, which is that of the late.
        tally.expired = list(dict.fromkeys([each for each in tally.late if each.outcome is EXPIRED] + tally.expired))
        ended = tally.served + tally.local_hits + tally.expired
        self._account_for(outlasting, ended, tally)
        self.unserved += len(tally.made) - len(ended)
        self.backlog += len(tally.made) - len(tally.taken_up)
        self.late += len(tally.late) - sum([request.is_late for request in ended])
        self._asked_epochs += len(tally.made) * epoch.number - sum([request.asked_epoch for request in ended])
        epochs_on_air = sum([epoch.number + 1 - started for each, started in self._on_air.items() if each.missing == 1])
        return EpochRecord(
            number=epoch.number,
            start_time=epoch.start_time,
            end_time=now,
            duration=max(now, epoch.tick) - epoch.start_time,
            cap=self.cap,
            packets=on_air,
            on_air=len(self._on_air),
            pieces=len(self.library.pieces),
            piece_bits=self.piece_bits,
            held=self.held,
            view=epoch.view,
            schedule=epoch.schedule,
            dropped=epoch.dropped,
            tally=tally,
            pending=self.unserved - self.backlog,
            unheard=len(unlisted.difference(self._on_air, tally.failures, tally.interrupted)),
            backlog=self.backlog,
            total_age=self.unserved * (epoch.number + 1) - self._asked_epochs - epochs_on_air,
            already_late=already_late,
            last_served_time=self.last_served_time,
            last_served_epoch=self.last_served_epoch,
            cache_hits=self._cache_hits(tally.taken_up, caches),
            queued=queued + self.backlog,
            femtocaches_down=len(conditions.down) - len(conditions.working),
            covered=conditions.covered,
        )

    def _account_for(self, new: list[Request], ended: list[Request], tally: Tally) -> None:
        moved, self._moving = self._moving, {*self._on_air, *tally.fed}
        self._fed = {request.client for request in tally.fed}
        if new or self._unfinished.accounts:
            older = self._unfinished.accounts.keys() & {
                *moved,
                *self._moving,
                *ended,
                *tally.taken_up,
                *tally.started_over,
            }
            airtime, tally.bytes_ahead = self._unfinished.update([*new, *older], self._moving)
            tally.airtime_left_out += airtime

    def _cache_hits(self, requests: list[Request], caches: np.ndarray) -> int:
        """How many, local hits aside, are for a file that a working femtocache in range holds. It holds all or none."""
        conditions, sought = self.mbs.conditions, [each for each in requests if each.outcome is not LOCAL_HIT]
        if not sought or not conditions.working:
            return 0
        in_range = conditions.links.in_range[[request.client for request in sought]] & conditions.up
        pieces = self.library.pieces.starts[[request.file for request in sought]]
        return int(np.count_nonzero((in_range & caches.T[pieces]).any(axis=1)))

    def _find_late(self) -> list[Request]:
        """The requests whose last epoch has ended, but not those that a packet that started by then may serve."""
        late = []
        for request in self._due.pop(self.epoch.number, ()):
            is_in_time = request.sent_epoch is not None and request.sent_epoch <= self._last_epoch(request)
            if not (is_in_time or request.is_late or request.outcome is LOCAL_HIT):
                request.is_late = True
                late.append(request)
        return late

    def _last_epoch(self, request: Request) -> int:
        return request.asked_epoch + self.rules[request.client].patience

    def _airtime(self, client: int) -> float:
        """The seconds that the MBS needs to send the client a piece; 0 if it cannot."""
        rate = self.mbs.rate_to(client)
        return rate and self.piece_bits / rate
