"""The MBS's log: all that it knows of the clients comes from their reports."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from simulator.coding.instance import CLIENT
from simulator.coding.links import Links
from simulator.coding.pieces import Pieces
from simulator.models.coverage import NO_GATEWAY
from simulator.network.air.packet import THE_MBS, Packet, Sender
from simulator.network.backhaul.messages import Batch, Listed, Report, Situation, without
from simulator.scenario.point import Point


class Log:
    """Each client's reported state, and what the MBS itself has placed in the caches.

    Attributes:
        requests: of each client that wants any, the pieces that have not been scheduled since it reported them.
        has_bits: a row for each client, with a bit for each piece as `numpy.packbits` has them.
        in_range, rates: a row for each client, and a column for each femtocache. With the radio on, `rates` are in
            bit/s, and have a column for THE_MBS too.
        near: with D2D, the helpers that reach each client, and their rates.
        caches: never changed in place, so that instances can share it.
        stale: the clients of which a report has been missed since they last sent their whole Has set.
        gone: the clients that have left the cell, and have not reported since.
        reports: those that it has entered in this epoch.
    """

    def __init__(self, point: Point, pieces: Pieces) -> None:
        self.pieces, self.client_names = pieces, list(point.client_names)
        self.piece_names = pieces.names(point.file_names)
        self.femtocache_names, self.rules = point.femtocache_names, point.rules
        clients, femtocaches = len(self.client_names), len(self.femtocache_names)
        settings, local_rates = point.settings, point.femtocaches.each("rate")
        self.has_bits = np.zeros((clients, (len(pieces) + 7) // 8), np.uint8)
        self._has_bytes: Any = self.has_bits.data  # the same bytes, of which single ones are quicker to change
        self.in_range = np.zeros((clients, femtocaches), bool)
        self.rates = np.zeros((clients, femtocaches + 1)) if settings.radio else None
        self._nominal_rates = [*local_rates, settings.macrocell.rate]
        self.nominal = Links(settings.library.piece_size, settings.macrocell.rate, np.reshape(local_rates, (-1, 1)))
        self.near: dict[int, dict[int, float]] = {}
        self.caches = np.zeros((femtocaches, len(pieces)), bool)
        self.requests: dict[int, Listed] = {}
        self.gateways = [NO_GATEWAY] * clients
        self.stale: set[int] = set()
        self.gone: set[int] = set()
        self.reports: list[Report] = []
        self.next_numbers = [0] * clients
        self._expiring = {client for client, rules in enumerate(self.rules) if rules.expire}
        self._last_asked: dict[tuple[int, int], int] = {}  # the epoch, by client and file
        self._reports_can_be_late = settings.macrocell.deadline is not None
        self._scheduled: dict[int, dict[int, int]] = defaultdict(dict)  # the epoch, by client and piece

    def record(self, batches: list[Batch], epoch: int) -> None:
        self.reports = []
        for batch in batches:
            for report in batch.reports:
                # An older one was overtaken by a newer report, which has marked the gap.
                if report.number >= self.next_numbers[report.client]:
                    self._enter(report, batch, epoch)

    def _enter(self, report: Report, batch: Batch, epoch: int) -> None:
        client, requests, lost, has_bits = report.client, report.requests, report.lost, self._has_bytes
        if report.number > self.next_numbers[client]:
            self.stale.add(client)
        self.next_numbers[client], self.gateways[client] = report.number + 1, batch.gateway
        self.reports.append(report)
        self.gone.discard(client)
        if self._reports_can_be_late:
            requests = self._still_open(client, requests, batch.epoch, epoch)
        self._list(client, requests)
        if client in self.stale:  # the report that was missed may have told of losing a piece that is now wanted
            lost = [*lost, *(piece for _, piece in requests)]
        for piece in report.gained:
            has_bits[client, piece >> 3] |= 128 >> (piece & 7)
        for piece in lost:
            has_bits[client, piece >> 3] &= 255 ^ 128 >> (piece & 7)
        if report.situation:
            self._enter_situation(client, report.situation)

    def new_requests(self) -> list[tuple[int, int]]:
        """The client and the file of each request that this epoch's reports list for the first time, by client."""
        found = []
        for client in sorted({report.client for report in self.reports}):
            for asked_epoch, piece in self.requests.get(client, ()):
                request = client, self.pieces.file_of.item(piece)
                if self._last_asked.get(request) != asked_epoch:
                    self._last_asked[request] = asked_epoch
                    found.append(request)
        return found

    def detach(self, client: int, reports_sent: int) -> None:
        """It has left, which the MBS knows at once. Any report of its that is still on the way no longer counts."""
        self.gone.add(client)
        self.requests.pop(client, None)
        self.next_numbers[client], self.in_range[client] = reports_sent, False

    def _enter_situation(self, client: int, situation: Situation) -> None:
        self.in_range[client] = situation.in_range
        if situation.near or client in self.near:
            self.near[client] = situation.near
        if self.rates is not None:
            self.rates[client] = situation.rates
        if situation.whole is not None:
            has = np.zeros(len(self.pieces), bool)
            has[situation.whole] = True
            self.has_bits[client] = np.packbits(has)
            self.stale.discard(client)

    def _list(self, client: int, requests: Listed) -> None:
        if requests:
            self.requests[client] = requests
        else:
            self.requests.pop(client, None)

    def _still_open(self, client: int, requests: Listed, made: int, epoch: int) -> Listed:
        """A late report's requests may have been answered since it was made; if one was not, the client repeats it."""
        self._scheduled[client] = answered = {
            piece: when for piece, when in self._scheduled[client].items() if when >= made
        }
        return self._unexpired(client, [entry for entry in requests if entry[1] not in answered], epoch)

    def _unexpired(self, client: int, requests: Listed, epoch: int) -> Listed:
        rules = self.rules[client]
        return [entry for entry in requests if epoch - entry[0] <= rules.patience] if rules.expire else requests

    def mark_scheduled(self, packets: Iterable[Packet], epoch: int) -> None:
        """These pieces are being sent. If a packet does not get through, its client reports the piece again."""
        for packet in packets:
            for client, piece in packet.clients.items():
                self._list(client, without(self.requests[client], piece))
                if self._reports_can_be_late:
                    self._scheduled[client][piece] = epoch

    def expire(self, epoch: int) -> None:
        """Drop what the clients drop when `epoch` ends. The MBS knows their patience, so it needs no word of that."""
        for client in self.requests.keys() & self._expiring:
            self._list(client, self._unexpired(client, self.requests[client], epoch + 1))

    def slowest_in_reach(self, sender: Sender, listeners: dict[int, int]) -> float:
        """Remove the listeners that last reported no rate from this sender. Returns the others' lowest, or 0."""
        if sender.kind == CLIENT:
            return min([self.near[client][sender.number] for client in listeners])
        if self.rates is None:
            return self._nominal_rates[sender.number]
        rates = {client: self.rates.item(client, sender.number) for client in listeners}
        for client, rate in rates.items():
            if not rate:
                del listeners[client]
        return min(filter(None, rates.values()), default=0.0)

    def beyond_the_mbs(self, clients: Iterable[int]) -> list[int]:
        rates = self.rates
        return [] if rates is None else [client for client in clients if not rates.item(client, THE_MBS)]
