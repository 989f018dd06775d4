"""What no actor controls: where everyone is, how good each link is, and which faults strike in an epoch."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.coding.instance import CLIENT
from simulator.errors import SimulationError
from simulator.measures.requests import ERASED, UNDECODABLE
from simulator.models.coverage import NO_GATEWAY, Coverage
from simulator.network.air.erasures import erasures
from simulator.network.air.nearby import Nearby
from simulator.network.air.packet import THE_MBS, Packet
from simulator.network.air.radio import Radio, Signals
from simulator.network.setup import geometry
from simulator.network.setup.model_answers import checked_series
from simulator.network.setup.streams import Streams
from simulator.scenario.point import Point


class Conditions:
    """The current epoch's conditions. A fault that is switched off is None, and so are the `signals` without a radio.

    Attributes:
        are_still: whether nothing changes from epoch to epoch that a sleeping node would notice.
        gateways: the femtocache through which each client reports, or NO_GATEWAY.
        in_range: `in_range[client, femtocache]`. Every client is in the MBS's range.
        nearby: with D2D, the links between clients.
        links_changed: the clients whose senders in range, or whose rates, differ from the last epoch's.
        present: whether each client is in the cell; None if all always are. The `absent` have no links, and those
            that were present in the last epoch have `left`.
        covered: the share of the clients present that a working femtocache covers.
        down: whether each femtocache is down; `up` is its opposite, and `working` has the numbers of those.
        erased: `erased[client, femtocache or THE_MBS]` is true if that link loses its packet.
    """

    def __init__(self, point: Point, streams: Streams) -> None:
        settings, radio, self.streams = point.settings, point.settings.radio, streams
        femtocaches, clients, faults = settings.femtocaches.count, settings.clients.count, settings.faults
        self.cell_radius = radius = settings.macrocell.radius
        self.radii = np.array([np.inf if each is None else each for each in point.femtocaches.each("radius")])
        self.femtocache_positions = geometry.lay_out(
            point.femtocaches, point.femtocache_sites, radius, streams, "femtocache positions"
        )
        self.client_positions = geometry.lay_out(point.clients, point.client_sites, radius, streams, "client positions")
        self.present: np.ndarray | None = None
        if point.paths:
            self.client_positions, self.present = geometry.on_tracks(point, 0)
        self.absent, self.left = set[int](), set[int]()
        self._moves = geometry.moves(point, self.client_positions, streams)
        self._nominal_rates = [*point.femtocaches.each("rate"), settings.macrocell.rate]
        self._radio = settings.radio and Radio(settings.radio, self.femtocache_positions, clients, streams)
        self._find_links(self._radio.advance(self.client_positions) if self._radio else None)
        self.nearby = Nearby(point, settings.d2d, streams) if settings.d2d else None
        self.are_still = not (faults.outage or any(point.clients.values("mobility")) or (radio and radio.fading))
        self.down = np.full(femtocaches, point.is_control)
        self._outages = self._series(None if point.is_control else faults.outage, "outage", bool, (femtocaches,))
        self._erasures = erasures(point, streams, femtocaches + 1)
        self._report_losses = self._series(faults.report_loss, "report loss", bool, (clients,))
        self._report_delays = self._series(faults.report_delay, "report delay", float, (clients,))

    def advance(self, epoch: int) -> bool:
        """Returns whether any link, or any gateway, can have changed."""
        self.links_changed: set[int] = set()
        has_shifted = self._move_and_fade() if epoch else True
        if self.nearby:
            self.links_changed |= self.nearby.advance(self.client_positions, self.present)
        if self.present is not None:
            before, self.absent = self.absent, set(np.flatnonzero(~self.present).tolist())
            self.left = self.absent - before
            self.links_changed |= self.absent ^ before
        if (down := next(self._outages)) is not None:
            self.down = down
        if has_shifted or down is not None:
            self.gateways = self.coverage.gateways(self.down)
            self.up = ~self.down
            self.working = set(np.flatnonzero(self.up).tolist())
            here, uncovered = (
                each - len(self.absent) for each in (len(self.gateways), self.gateways.count(NO_GATEWAY))
            )
            self.covered = 1 - uncovered / here if here else math.nan
        self.erased = next(self._erasures)
        self.report_lost = next(self._report_losses)
        self.report_delays = next(self._report_delays)
        if self.report_delays is not None and self.report_delays.min() < 0:
            raise SimulationError("the delay model gave a negative delay")
        return has_shifted or down is not None or bool(self.links_changed)

    def skip(self, epochs: int) -> None:
        """Pass over some epochs, if the conditions `are_still`. Their erasures are drawn all the same."""
        for series in (self._erasures, *([self.nearby.erasures] if self.nearby else [])):
            next(islice(series, epochs, epochs), None)

    def rate(self, station: int, client: int) -> float:
        """The bit/s that the link from a femtocache, or THE_MBS, really carries now; 0 if it is out of reach."""
        if self.signals:
            return self.signals.rates.item(client, station)
        return self._nominal_rates[station] if station == THE_MBS or self.in_range.item(client, station) else 0.0

    def reaches(self, packet: Packet, client: int) -> bool:
        """Whether the client is in the sender's range, on a link that is fast enough."""
        if self.nearby and packet.sender.kind == CLIENT:
            return self.nearby.pairs.near(client).get(packet.sender.number, 0.0) >= packet.rate
        return self.rate(packet.sender.number, client) >= packet.rate

    def failure(self, packet: Packet, client: int) -> str | None:
        """Why a packet that starts now will not get through. The conditions at its start hold for all of it."""
        if self.nearby and packet.sender.kind == CLIENT:
            is_erased = self.nearby.is_erased(packet.sender.number, client)
        else:
            is_erased = self.erased is not None and self.erased[client, packet.sender.number]
        return ERASED if is_erased else None if self.reaches(packet, client) else UNDECODABLE

    def nearest(self, clients: list[int], femtocaches: np.ndarray, usable: np.ndarray) -> list[list[int]]:
        """For each client, those of the femtocaches that are `usable[client's place, femtocache's]`, nearest first."""
        rows, columns = usable.nonzero()
        gaps = self.client_positions[clients][rows] - self.femtocache_positions[femtocaches[columns]]
        found = femtocaches[columns[np.lexsort(((gaps**2).sum(axis=1), rows))]].tolist()
        return [found[first:last] for first, last in pairwise([0, *usable.sum(axis=1).cumsum().tolist()])]

    def _move_and_fade(self) -> bool:
        """Returns whether any link can have changed."""
        moved, self.present = next(self._moves)
        if moved is not None:
            self.client_positions = moved
        signals = self._radio.advance(self.client_positions) if self._radio else None
        if moved is None and signals is None:
            return False
        before = self._links()
        self._find_links(signals)
        self.links_changed = set(np.flatnonzero((self._links() != before).any(axis=1)).tolist())
        return True

    def _links(self) -> np.ndarray:
        return self.signals.rates if self.signals else self.in_range

    def _find_links(self, signals: Signals | None) -> None:
        audible = None if self.present is None else self.present[:, None]
        if signals:
            if audible is not None:
                signals.rates[:] *= audible
            audible = signals.rates[:, :-1] > 0
        self.coverage = Coverage(self.client_positions, self.femtocache_positions, self.radii, audible)
        if signals:
            signals.rates[:, :-1] *= self.coverage.in_range
        self.signals, self.in_range = signals, self.coverage.in_range

    def _series(self, model: Choice | None, purpose: str, dtype: type, shape: tuple[int, ...]) -> Iterator[Any]:
        return checked_series(model, model and self.streams.bind(model, purpose)(shape), dtype, shape)
