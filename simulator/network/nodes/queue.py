"""A client's unserved requests."""

import math
from collections.abc import Iterator, Sequence
from operator import itemgetter

from simulator.coding.pieces import Pieces
from simulator.measures.requests import Request, Stage
from simulator.network.backhaul.messages import WORD_BITS, Listed, without


class Queue:
    """Requests are `pending`, by file, or in the `backlog`, of which the MBS is told nothing.

    Only a trace's rows stay in the backlog: while the queue is full, or a request for the same file is pending.

    Attributes:
        wanted: each piece that a pending request lacks, and that request.
        on_air: the one of them that is being received. It is not reported again, and its request is not dropped.
        words: what it takes to report the pending requests.
    """

    def __init__(self, size: int, words_by_file: Sequence[int]) -> None:
        self.size, self.words, self._words_by_file = size, 0, words_by_file
        self.pending: dict[int, Request] = {}
        self.backlog: list[Request] = []
        self.wanted: dict[int, Request] = {}
        self.on_air: int | None = None
        self._listed: Listed = []

    def take_next(self) -> Request | None:
        """Remove and return the backlog's oldest request that need not wait for a pending one."""
        for request in self.backlog:
            if request.file not in self.pending:
                self.backlog.remove(request)
                return request
        return None

    def wait_for(self, request: Request, pieces: Sequence[int]) -> None:
        """Some pieces that were not wanted yet."""
        if request.file not in self.pending:
            self.pending[request.file] = request
            self.words += self._words_by_file[request.file]
        listed = self._listed.copy()
        for piece in pieces:
            self.wanted[piece] = request
            listed.append((request.asked_epoch, piece))
        if self._listed and self._listed[-1][0] > request.asked_epoch:
            listed.sort(key=itemgetter(0))
        self._listed = listed

    def got(self, piece: int) -> Request | None:
        """Returns the request that wanted the piece, if any did. It is no longer pending if that was its last."""
        if request := self.wanted.pop(piece, None):
            self._listed = without(self._listed, piece)
            request.missing -= 1
            if not request.missing:
                self._remove(request)
        return request

    def to_report(self) -> Listed:
        return self._listed if self.on_air is None else without(self._listed, self.on_air)

    def is_waiting(self) -> bool:
        """Whether it wants anything but the piece on the air."""
        return len(self.wanted) > (self.on_air is not None)

    def drop_asked_by(self, epoch: int) -> Iterator[Request]:
        """Remove the requests that were made in this epoch or before, unless they are on the air."""
        if old := [each for each in self.pending.values() if each.asked_epoch <= epoch and each.stage != Stage.ON_AIR]:
            self.wanted = {piece: each for piece, each in self.wanted.items() if each not in old}
            self._listed = [entry for entry in self._listed if entry[1] in self.wanted]
            yield from [self._remove(request) for request in old]
        while self.backlog and self.backlog[0].asked_epoch <= epoch:
            yield self.backlog.pop(0)

    def _remove(self, request: Request) -> Request:
        self.words -= self._words_by_file[request.file]
        return self.pending.pop(request.file)


def words_by_file(pieces: Pieces) -> list[int]:
    """A request takes two words in a report, and a bit for each piece if its file has several."""
    return [2 if count == 1 else 2 + math.ceil(count / WORD_BITS) for count in pieces.counts.tolist()]
