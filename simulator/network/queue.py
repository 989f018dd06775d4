"""A client's unserved requests."""

from operator import itemgetter

from simulator.measures.requests import Request
from simulator.network.messages import Listed


class Queue:
    """Requests are `pending`, by file, or in the `backlog`, of which the MBS is told nothing.

    Only a trace's rows stay in the backlog: while the queue is full, or a request for the same file is pending.
    """

    __slots__ = ("backlog", "pending", "size")

    def __init__(self, size: int) -> None:
        self.size = size
        self.pending: dict[int, Request] = {}
        self.backlog: list[Request] = []

    def take_next(self) -> Request | None:
        """Remove and return the backlog's oldest request that need not wait for a pending one."""
        for place, request in enumerate(self.backlog):
            if request.file not in self.pending:
                return self.backlog.pop(place)
        return None

    def listed(self) -> Listed:
        """The pending requests as a report has them."""
        if not self.pending:
            return ()
        if len(self.pending) == 1:
            (request,) = self.pending.values()
            return [(request.asked_epoch, request.file)]
        return sorted([(request.asked_epoch, file) for file, request in self.pending.items()], key=itemgetter(0))

    def drop(self, request: Request) -> bool:
        """Remove a request, and return whether it was still in the backlog."""
        if self.pending.get(request.file) is request:
            del self.pending[request.file]
            return False
        self.backlog.remove(request)
        return True
