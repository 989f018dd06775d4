"""A client's unserved requests."""

from simulator.measures.requests import Request
from simulator.models.demand import Rules


class Queue:
    """Requests are `pending`, by file, or in the `backlog`, of which the MBS is told nothing.

    Only a trace's rows stay in the backlog: while the queue is full, or a request for the same file is pending.
    """

    __slots__ = ("backlog", "pending", "rules")

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.pending: dict[int, Request] = {}
        self.backlog: list[Request] = []

    def take_up(self, room: int) -> list[Request]:
        """Make up to `room` of the backlog's requests pending, the oldest first, and return them."""
        taken: list[Request] = []
        place = 0
        while place < len(self.backlog) and len(taken) < room:
            if (file := self.backlog[place].file) in self.pending:
                place += 1
            else:
                self.pending[file] = request = self.backlog.pop(place)
                taken.append(request)
        return taken

    def listed(self) -> list[tuple[int, int]]:
        """The pending requests as a report has them."""
        listed = [(request.asked_epoch, file) for file, request in self.pending.items()]
        return sorted(listed, key=lambda entry: entry[0]) if len(listed) > 1 else listed

    def drop(self, request: Request) -> bool:
        """Remove a request, and return whether it was still in the backlog."""
        if self.pending.get(request.file) is request:
            del self.pending[request.file]
            return False
        self.backlog.remove(request)
        return True
