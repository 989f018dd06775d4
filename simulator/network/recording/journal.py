"""The journal of a run. Nodes append what happens to its tables, and decide nothing by them."""

import math
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

import numpy as np

from simulator.coding import Schedule, View
from simulator.measures import takes
from simulator.measures.requests import Request, Setback, Stage
from simulator.measures.rows import Table
from simulator.measures.stretch import BY_CLIENT, BY_FEMTOCACHE, TABLES, Constants, Stretch
from simulator.network.air.conditions import Conditions
from simulator.network.air.packet import THE_MBS
from simulator.network.clock import Epoch
from simulator.network.setup.library import Library
from simulator.scenario.point import Point

_MOST_BYTES, MOST_EPOCHS = 4_000_000, 2000
"""A stretch is read once it has so many, so that a long run needs no more memory than a short one."""


class Journal:
    """Each table has a column for the epoch, and the columns named below.

    Attributes:
        epoch: the one that is open, or that comes next.
        note: adds a request that has changed. It gets a row as the epoch closes.
        message_bits: those that the backhaul has carried in the open epoch.
        held: the pieces that each client holds.
        unserved: each such request's last row. Those that were `carried` into the current stretch are read already.
        epochs: a row for each. `holdings` numbers the copy of `held` that was made as it started.
        decisions: a row for each schedule.
        receptions: a row if a client `overheard` a piece, or heard a packet `in_vain` while it waited.
        blocked: a row for each request that was not made, with the MBS's `airtime` for it.
        wasted: a row for each piece that came `since` epochs before its request expired or had to start over.
    """

    def __init__(self, point: Point, library: Library, conditions: Conditions) -> None:
        self.settings, self.rules, self.library, self.conditions = point.settings, point.rules, library, conditions
        classes = {
            name: (kind, np.array(members.class_of, object) == name)
            for kind, members in ((BY_CLIENT, point.clients), (BY_FEMTOCACHE, point.femtocaches))
            for name in members.classes
        }
        piece_bits, cap = self.settings.library.piece_bits, self.settings.macrocell.max_channels
        self.cell = Constants(len(library.pieces), piece_bits, library.sizes, cap, point.clients.count, classes)
        self.epochs = Table(
            *("start_time", "end_time", "duration", "holdings", "down", "covered", "queued", "stranded"),
            *("message_bits", "refresh_bits", "unheard", "cache_hits"),
        )
        self.decisions = Table("needed", "baseline", "multicast", "unsent", "lower_bound", "proven", "airtime_bound")
        self.packets = Table("kind", "sender", "start", "end", "duration", "pieces")
        self.receptions, self.blocked = Table("overheard", "in_vain"), Table("airtime")
        self.wasted, self.message_bits, self._refresh_bits = Table("since", "bits"), 0, 0
        self.epoch, self.held, self.pieces_in = 0, array("q", [0]) * point.clients.count, library.pieces.counts.tolist()
        self._requests = Table(*Request.COLUMNS)
        self._changed, self._made = list[Request](), 0
        self.note = self._changed.append
        self.unserved: dict[Request, bytes] = {}
        self._to_review = defaultdict[int, list[Request]](list)  # by epoch
        self._begin_stretch(b"", (math.nan, math.nan))

    def new_request(self, client: int, file: int, epoch: Epoch, patience: int) -> Request:
        pieces, due = self.pieces_in[file], epoch.number + patience
        self.note(request := Request(self._made, client, file, epoch.number, epoch.start_time, due, pieces, pieces))
        self._made += 1
        return request

    def take_back(self, request: Request) -> None:
        """The request has expired or must start over, so the pieces that came for it no longer count as delivered."""
        for came in request.came:
            self.wasted.add(self.epoch, self.epoch - came, 8 * self.cell.sizes[request.file] / request.lacked)
        request.came = ()
        self.note(request)

    def block(self, client: int, pending: Iterable[Request]) -> None:
        """A client would have asked, but its queue is full.

        In real time the request is lost whole. In lock-step a client can get only one piece an epoch. So the request
        does not count if the client has just got one, and otherwise costs at most the pieces until its next request.
        """
        pieces: float = self.settings.library.pieces
        if self.settings.lockstep:
            if any(request.is_fed for request in pending):
                return
            pieces = min(pieces, 1 / self.rules[client].probability)
        self.blocked.add(self.epoch, pieces * self._airtime(client))

    def fetch(self, pieces: int) -> int:
        """A femtocache fetches so many pieces. Returns their bits."""
        self._refresh_bits += (bits := pieces * round(self.cell.piece_bits))
        return bits

    def open(self) -> None:
        """An epoch starts."""
        held, present = self.held.tobytes(), self.conditions.present
        if not self._holdings or held != self._holdings[-1] or present is not self._present[-1]:
            self._holdings.append(held)
            self._present.append(present)

    def close(self, epoch: Epoch, queued: int, stranded: int, unheard: Collection[Request], caches: np.ndarray) -> None:
        """So many rows of a trace are still `queued`, and so many requests are `stranded` beyond all senders' reach.

        The `unheard` requests are in a report that the MBS lacks.
        """
        if epoch.view is not None and epoch.schedule is not None:
            self._enter_decision(epoch.view, epoch.schedule, epoch)
        missed = sum([request.stage == Stage.WAITING and not request.setback for request in unheard])
        hits = self._cache_hits(caches) if self._changed and self.conditions.working else 0
        if self._changed or self.epoch in self._to_review:
            self._enter_requests()
        times = epoch.start_time, epoch.end_time, max(epoch.end_time, epoch.tick) - epoch.start_time
        bits = self.message_bits, self._refresh_bits
        self.epochs.add(self.epoch, *times, *self._world(queued, stranded), *bits, missed, hits)
        self.epoch, self.message_bits, self._refresh_bits = self.epoch + 1, 0, 0

    def sleep(self, bounds: list[float], bits: int, queued: int, stranded: int) -> None:
        """Everyone sleeps through the epochs between these times, each of which has so many `bits` of signalling."""
        self.open()
        world = self._world(queued, stranded)
        for start, end in pairwise(bounds):
            if self.epoch in self._to_review:
                self._enter_requests()
            self.epochs.add(self.epoch, start, end, end - start, *world, bits, 0, 0, 0)
            self.epoch += 1

    def _world(self, queued: int, stranded: int) -> tuple[float, ...]:
        down = len(self.conditions.down) - len(self.conditions.working)
        return len(self._holdings) - 1, down, self.conditions.covered, queued, stranded

    def _enter_decision(self, view: View, schedule: Schedule, epoch: Epoch) -> None:
        sent = len(epoch.dropped)
        for packet in epoch.packets:
            sent += len(packet.clients)
            times = packet.start_time, packet.end_time, packet.duration
            self.packets.add(packet.epoch, *packet.sender.origin, *times, len(packet.pieces))
        claims = schedule.lower_bound, schedule.proven, schedule.airtime_bound
        bounds = [math.nan if each is None else each for each in claims]
        alone = takes.mbs_alone(view, schedule, epoch.dropped)
        self.decisions.add(epoch.number, schedule.mbs_channels, *alone, len(schedule.channels) - sent, *bounds)

    def _enter_requests(self) -> None:
        epoch, pack, unserved = self.epoch, self._requests.pack, self.unserved
        self._changed += [request for request in self._to_review.pop(epoch, ()) if request in unserved]
        rows, rows_before, unmade = [], [], bytes(8 * len(self._requests.columns))
        for request in dict.fromkeys(self._changed):
            rows_before.append(before := unserved.pop(request, unmade))
            if before is not unmade or request.stage != Stage.SERVED:
                self._review(request)
            rows.append(row := pack(*request.row(epoch)))
            if request.stage <= Stage.ON_AIR:
                unserved[request], request.setback = row, Setback.NONE
        self._requests.cells += b"".join(rows)
        self._before += b"".join(rows_before)
        self._changed.clear()

    def _review(self, request: Request) -> None:
        """Update `airtime`, `is_fed` and `is_late`. It is in time while a packet that started by then may serve it."""
        epoch = self.epoch
        if request.asked_epoch == epoch:
            request.airtime = self._airtime(request.client)
            if request.due > epoch:
                self._to_review[request.due].append(request)
        request.is_fed = request.came[-1:] == (epoch,)
        if request.is_fed:
            self._to_review[epoch + 1].append(request)
        is_in_time = epoch < request.due or 0 <= request.sent_epoch <= request.due or request.stage == Stage.LOCAL_HIT
        request.is_late |= not is_in_time or request.stage == Stage.ABANDONED

    def _cache_hits(self, caches: np.ndarray) -> int:
        """How many were just taken up, local hits aside, for a file that a working femtocache in range holds."""
        sought = [each for each in set(self._changed) if each.taken_epoch == self.epoch and each.lacked]
        if not sought:
            return 0
        in_range = self.conditions.in_range[[request.client for request in sought]] & self.conditions.up
        pieces = self.library.pieces.starts[[request.file for request in sought]]
        return int(np.count_nonzero((in_range & caches.T[pieces]).any(axis=1)))

    def _airtime(self, client: int) -> float:
        """The seconds that the MBS needs to send the client a piece; 0 if it cannot."""
        rate = self.conditions.rate(THE_MBS, client)
        return rate and self.cell.piece_bits / rate

    @property
    def is_full(self) -> bool:
        size = 2 * len(self._before) + 8 * len(self.held) * len(self._holdings)
        return self.epoch - self._first >= MOST_EPOCHS or size > _MOST_BYTES

    def take(self) -> Stretch:
        """Remove the epochs that have closed."""
        epochs, everyone = range(self._first, self.epoch), np.ones(len(self.held), bool)
        stretch = Stretch(
            cell=self.cell,
            **{name: getattr(self, name).take(epochs) for name in TABLES},
            requests=self._requests.take(epochs),
            before=self._requests.read(self._before, epochs),
            carried=self.carried,
            carried_packets=self.packets.read(self._carried_packets, epochs),
            held=np.frombuffer(b"".join(self._holdings), np.int64).reshape(-1, len(self.held)),
            present=np.array([everyone if each is None else each for each in self._present]),
            served_before=self._last_served,
        )
        both, end = (stretch.carried_packets, stretch.packets), stretch.epochs.end_time[-1]
        on_air = b"".join([packets.cells.T[packets.end > end].tobytes() for packets in both])
        self._begin_stretch(on_air, tuple(stretch.last_served[:, -1]))
        return stretch

    def _begin_stretch(self, packets: bytes, last_served: tuple[float, float]) -> None:
        self._first, self._carried_packets, self._last_served = self.epoch, packets, last_served
        self.carried = self._requests.read(b"".join(self.unserved.values()), range(self.epoch, self.epoch))
        self._before, self._holdings, self._present = bytearray(), list[bytes](), list[np.ndarray | None]()
