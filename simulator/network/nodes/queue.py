"""A client's unserved requests."""

import math
from collections.abc import Iterable, Iterator
from operator import itemgetter

from simulator.measures.requests import Request
from simulator.network.backhaul.messages import WORD_BITS, Listed


class Queue:
    """Requests are `pending`, by file, or in the `backlog`, of which the MBS is told nothing.

    Only a trace's rows stay in the backlog: while the queue is full, or a request for the same file is pending.

    Attributes:
        wanted: each piece that a pending request lacks, and that request.
        on_air: the one of them that is being received. It is not reported again, and its request is not dropped.
        has_news: whether it is getting, or has got, a piece that the MBS did not send it.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.pending: dict[int, Request] = {}
        self.backlog: list[Request] = []
        self.wanted: dict[int, Request] = {}
        self.on_air: int | None = None
        self.has_news = False

    def take_next(self) -> Request | None:
        """Remove and return the backlog's oldest request that need not wait for a pending one."""
        for request in self.backlog:
            if request.file not in self.pending:
                self.backlog.remove(request)
                return request
        return None

    def wait_for(self, request: Request, pieces: Iterable[int]) -> None:
        self.pending[request.file] = request
        for piece in pieces:
            self.wanted[piece] = request

    def expect(self, piece: int) -> Request | None:
        """A packet with this piece has started. Returns the request that lacks it, if any does."""
        if request := self.wanted.get(piece):
            self.on_air = piece
        return request

    def request_on_air(self) -> Request | None:
        return None if self.on_air is None else self.wanted[self.on_air]

    def is_waiting(self) -> bool:
        """Whether it lacks anything but the piece on the air."""
        return bool(self.backlog) or len(self.wanted) > (self.on_air is not None)

    def listed(self) -> tuple[Listed, int]:
        """The wanted pieces, and the words that report them: two a request, and a bit for each of several pieces."""
        listed, words = [], 0
        for piece, request in self.wanted.items():
            if piece != self.on_air:
                listed.append((request.asked_epoch, piece))
        for request in self.pending.values():
            words += 2 if request.pieces == 1 else 2 + math.ceil(request.pieces / WORD_BITS)
        listed.sort(key=itemgetter(0))
        return listed, words

    def drop_asked_by(self, epoch: int) -> Iterator[Request]:
        """Remove the waiting requests that were made in this epoch or before."""
        spared = self.request_on_air()
        if old := [each for each in self.pending.values() if each.asked_epoch <= epoch and each is not spared]:
            self.wanted = {piece: each for piece, each in self.wanted.items() if each not in old}
            yield from [self.pending.pop(request.file) for request in old]
        while self.backlog and self.backlog[0].asked_epoch <= epoch:
            yield self.backlog.pop(0)
