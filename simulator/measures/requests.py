"""A request's life, from when it is asked until it is served, found at the client, or dropped."""

from dataclasses import dataclass
from typing import Protocol

PENDING, SERVED, LOCAL_HIT, EXPIRED = "pending", "served", "local_hit", "expired"
DECODED, ERASED, UNDECODABLE, UNWANTED, ON_AIR = "decoded", "erased", "undecodable", "unwanted", "on_air"


class Origin(Protocol):
    """A sender, as the measures see it. Its `number` is among those of its `kind`."""

    kind: str
    number: int
    name: str


@dataclass(eq=False, slots=True)
class Request:
    """Of a file of `size` bytes in so many `pieces`, of which the client `lacked` some and is still `missing` some.

    `attempts` counts the packets that were sent for it. The one that serves it, or is on the air, started in
    `sent_epoch`. If it outlasts its first epoch, `airtime` is what the MBS alone would then have needed for a piece.
    """

    client: int
    file: int
    asked_epoch: int
    asked_time: float
    size: float
    pieces: int
    lacked: int
    missing: int
    sent_epoch: int | None = None
    served_epoch: int | None = None
    served_time: float | None = None
    sender: Origin | None = None
    attempts: int = 0
    outcome: str = PENDING
    is_taken_up: bool = False
    is_late: bool = False
    airtime: float = 0.0

    @property
    def wait(self) -> int:
        """The epochs until its packet started: none, if its client was already listening to that when it asked."""
        return max((self.sent_epoch or 0) - self.asked_epoch, 0)
