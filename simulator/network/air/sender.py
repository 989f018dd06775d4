"""Whoever can put a packet on the air."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from simulator.coding import Schedule
from simulator.coding.instance import SENDER_KINDS
from simulator.measures.requests import Origin
from simulator.network.air.conditions import Conditions
from simulator.network.air.nearby import Nearby


@dataclass(eq=False)
class Sender(ABC):
    """It sends XORs of the pieces that it `holds`, each its own copy.

    Attributes:
        kind: MBS, FEMTOCACHE or CLIENT.
        number: its number among those of its kind.
        origin: the same two, as the journal has them.
    """

    kind: str
    number: int
    name: str
    holds: dict[int, int]

    def __post_init__(self) -> None:
        self.origin = Origin(SENDER_KINDS.index(self.kind), self.number)

    @abstractmethod
    def rate_to(self, client: int) -> float:
        """The bit/s that the link really carries now; 0 if the client is out of reach."""

    @abstractmethod
    def is_erased_at(self, client: int) -> bool:
        """Whether the link loses a packet that starts now."""


@dataclass(eq=False)
class Station(Sender):
    """The MBS or a femtocache. It has a `column` in the tables of links, which have a row for each client."""

    column: int
    conditions: Conditions

    def rate_to(self, client: int) -> float:
        return self.conditions.links.rate(client, self.column)

    def is_erased_at(self, client: int) -> bool:
        return self.conditions.erased is not None and self.conditions.erased[client, self.column]


@dataclass(eq=False)
class Helper(Sender):
    """A client, which sends from its own storage."""

    nearby: Nearby

    def rate_to(self, client: int) -> float:
        return self.nearby.pairs.near(client).get(self.number, 0.0)

    def is_erased_at(self, client: int) -> bool:
        return self.nearby.is_erased(self.number, client)


@dataclass
class Senders:
    """All of a cell's. `helpers` are by their numbers as clients."""

    mbs: Station
    femtocaches: list[Station]
    helpers: dict[int, Helper]

    def of(self, schedule: Schedule) -> Iterator[tuple[Sender, Sequence[int]]]:
        """The sender and the clients of each of a schedule's packets."""
        if self.helpers:
            for helper, _, clients in schedule.helper_transmissions:
                yield self.helpers[schedule.instance.helper_in_cell[helper]], clients
        for femtocache, group in schedule.groups():
            yield self.mbs if femtocache is None else self.femtocaches[femtocache], group
