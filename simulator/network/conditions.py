"""What no actor controls: where everyone is, who is in range, and which faults strike in an epoch."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.errors import SimulationError
from simulator.models.coverage import NO_GATEWAY, Coverage
from simulator.network.channel import Channel
from simulator.network.streams import Streams
from simulator.scenario.point import Point, Sites


class Conditions:
    """The current epoch's conditions. A fault that is switched off is None.

    Attributes:
        gateways: the femtocache through which each client reports, or NO_GATEWAY.
        links_changed: the clients for which the femtocaches in range differ from the last epoch's.
        covered: the share of the clients that a working femtocache covers.
        down: whether each femtocache is down; `working` has the numbers of the others.
        erased: `erased[client, femtocache]` is true if that link loses its packet; the last column is the MBS's.
    """

    def __init__(self, point: Point, streams: Streams) -> None:
        self.streams = streams
        settings = point.settings
        femtocaches, clients, faults = settings.femtocaches, settings.clients, settings.faults
        self.cell_radius = settings.macrocell.radius
        self.radius = np.inf if femtocaches.radius is None else femtocaches.radius
        self.femtocache_positions = self._lay_out(
            point.femtocache_sites, femtocaches.layout, femtocaches.count, "femtocache positions"
        )
        self.client_positions = self._lay_out(point.client_sites, clients.layout, clients.count, "client positions")
        self.coverage = Coverage(self.client_positions, self.femtocache_positions, self.radius)
        self.down = np.full(femtocaches.count, point.is_control)

        # Clients move by a fixed time for each epoch, so that they take the same paths under every scheduler.
        walk = self.client_positions.copy(), self.cell_radius, settings.mobility_step
        self._moves = self._series(clients.mobility, "mobility", float, (clients.count, 2), *walk)
        self._outages = self._series(None if point.is_control else faults.outage, "outage", bool, (femtocaches.count,))
        self._erasures = self._series(faults.erasure, "erasure", bool, (clients.count, femtocaches.count + 1))
        self._report_losses = self._series(faults.report_loss, "report loss", bool, (clients.count,))
        self._report_delays = self._series(faults.report_delay, "report delay", float, (clients.count,))

    def advance(self, epoch: int) -> None:
        moved, down = next(self._moves) if epoch else None, next(self._outages)
        self.links_changed: set[int] = set()
        if moved is not None:
            before, self.client_positions = self.coverage.in_range, moved
            self.coverage = Coverage(moved, self.femtocache_positions, self.radius)
            self.links_changed = set(np.flatnonzero((self.coverage.in_range != before).any(axis=1)).tolist())
        if down is not None:
            self.down = down
        if epoch == 0 or moved is not None or down is not None:
            self.gateways = self.coverage.gateways(self.down)
            self.working: list[int] = np.flatnonzero(~self.down).tolist()
            self.covered = 1 - self.gateways.count(NO_GATEWAY) / len(self.gateways)
        self.erased = next(self._erasures)
        self.report_lost = next(self._report_losses)
        self.report_delays = next(self._report_delays)
        if self.report_delays is not None and self.report_delays.min() < 0:
            raise SimulationError("the delay model gave a negative delay")

    def reaches(self, client: int, channel: Channel) -> bool:
        return channel.femtocache is None or self.coverage.in_range[client, channel.femtocache]

    def is_erased(self, client: int, channel: Channel) -> bool:
        return self.erased is not None and self.erased[client, -1 if channel.femtocache is None else channel.femtocache]

    def _lay_out(self, sites: Sites | None, layout: Choice, count: int, purpose: str) -> np.ndarray:
        if sites:
            return sites.positions
        positions = self.streams.bind(layout, purpose)(count, self.cell_radius) if count else np.empty((0, 2))
        return _checked(layout, positions, float, (count, 2))

    def _series(
        self, model: Choice | None, purpose: str, dtype: type, shape: tuple[int, ...], *arguments: Any
    ) -> Iterator[np.ndarray | None]:
        """A model's array for each epoch. Without `arguments` the model is given the shape."""
        if model is None:
            return repeat(None)
        steps = self.streams.bind(model, purpose)(*(arguments or [shape]))
        if not isinstance(steps, Iterator):
            raise SimulationError(f"{model.kind} {model.name} must be a generator that yields an array for each epoch")
        return (_checked(model, step, dtype, shape) for step in steps)


def _checked(model: Choice, answer: Any, dtype: type, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = np.array(answer, float) if dtype is float else np.array(answer)
    except (TypeError, ValueError):
        array = np.array(None)
    if array.shape != shape or array.dtype != dtype or not np.isfinite(array).all():
        content = "finite numbers" if dtype is float else "booleans"
        raise SimulationError(f"{model.kind} {model.name} must give an array of {content} with shape {shape}")
    return array
