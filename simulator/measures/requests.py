"""A request's life, from when it is asked until it is served, found at the client, or dropped."""

from dataclasses import dataclass

PENDING, SERVED, LOCAL_HIT, EXPIRED = "pending", "served", "local_hit", "expired"
DECODED, ERASED, UNDECODABLE, UNWANTED, ON_AIR = "decoded", "erased", "undecodable", "unwanted", "on_air"


class Stage:
    """Where a request stands. It is *pending* if WAITING or ON_AIR, and has ended from LOCAL_HIT on.

    It stays in its client's BACKLOG only if a trace has filled the queue. It is ABANDONED if its client leaves.
    """

    UNMADE, BACKLOG, WAITING, ON_AIR, LOCAL_HIT, SERVED, EXPIRED, ABANDONED = range(8)


class Setback:
    """Why a request's packet did not bring its piece. It is INTERRUPTED if its client stops overhearing."""

    NONE, INTERRUPTED, ERASED, UNDECODABLE = range(4)


@dataclass(eq=False, slots=True)
class Request:
    """Its client changes it, and notes it in the journal each time.

    Attributes:
        number: counts the run's requests.
        due: the last epoch in which a packet can start in time.
        lacked, missing: the file's pieces that the client did not hold when it took the request up, and does not now.
        taken_epoch: when it left the backlog, or -1.
        attempts: the packets that were sent for it.
        sent_epoch: when the packet started that served it, or is on the air; otherwise -1.
        sender: of the packet that served it: its kind's place in `SENDER_KINDS`, or -1 if none has, and its number.
        came: the epoch in which each piece but the last came.
        setback, is_fed: whether a packet failed, or brought a piece but the last, in the current epoch.
        airtime: if it outlasts its first epoch, what the MBS alone would then have needed for a piece.
    """

    number: int
    client: int
    file: int
    asked_epoch: int
    asked_time: float
    due: int
    lacked: int
    missing: int
    stage: int = Stage.BACKLOG
    taken_epoch: int = -1
    attempts: int = 0
    sent_epoch: int = -1
    served_time: float = 0.0
    sender: tuple[int, int] = -1, -1
    came: tuple[int, ...] = ()
    setback: int = Setback.NONE
    is_fed: bool = False
    is_late: bool = False
    airtime: float = 0.0

    COLUMNS = (
        *("number", "client", "file", "asked_epoch", "asked_time", "lacked", "missing", "stage", "taken_epoch"),
        *("attempts", "sent_epoch", "served_time", "setback", "is_fed", "is_late", "airtime", "kind", "sender"),
    )

    def row(self, epoch: int) -> tuple[float, ...]:
        """The epoch, and then the `COLUMNS`."""
        kind, sender = self.sender
        return (
            epoch, self.number, self.client, self.file, self.asked_epoch, self.asked_time, self.lacked, self.missing,
            self.stage, self.taken_epoch, self.attempts, self.sent_epoch, self.served_time, self.setback, self.is_fed,
            self.is_late, self.airtime, kind, sender,
        )  # fmt: skip
