"""What a client, or a femtocache that caches on demand, holds: the payloads, and their latest changes."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from simulator.coding.pieces import Pieces
from simulator.errors import SimulationError
from simulator.models.eviction import Use


class Storage:
    """Keeps everything.

    Attributes:
        held: each piece's payload.
        files: those of which it holds all pieces.
    """

    def __init__(self, held: dict[int, int], pieces: Pieces) -> None:
        self.held, self.pieces, self.files = held, pieces, pieces.whole_among(held)
        self.gained: tuple[int, ...] = ()
        self.lost: tuple[int, ...] = ()

    def add(self, piece: int, payload: int) -> None:
        self.held[piece] = payload
        self.gained += (piece,)

    def request(self, file: int) -> list[int]:
        """A file is asked for. Returns the pieces that are not held."""
        return [piece for piece in self.pieces.of[file] if piece not in self.held]

    def make_room_for(self, file: int) -> None:
        """No request waits for this file now, so its pieces need room."""

    def drop(self, file: int) -> None:
        self._remove(self.pieces.of[file])

    def _remove(self, pieces: Iterable[int]) -> None:
        for piece in pieces:
            if self.held.pop(piece, None) is not None:
                self.lost += (piece,)


class BoundedStorage(Storage):
    """Keeps at most `room` files' worth. The pieces of a pending request are on top of that, until it ends.

    `evict` picks what makes room: a file with all its pieces, or if `by_pieces` a single piece.
    """

    def __init__(
        self,
        held: dict[int, int],
        pieces: Pieces,
        room: int,
        evict: Callable[[Mapping[int, Use]], int],
        by_pieces: bool = False,
    ) -> None:
        super().__init__(held, pieces)
        self.capacity, self.evict, self.by_pieces = room * pieces.per_file, evict, by_pieces
        sizes = Counter(held.keys() if by_pieces else pieces.file_of[list(held)].tolist())
        # With the first file drawn as the most recent, an LRU cache starts in its stationary state.
        self.uses = {item: Use(-age, -age, pieces=size) for age, (item, size) in enumerate(sizes.items())}
        self.used, self.clock = len(held), 0

    def request(self, file: int) -> list[int]:
        if lacking := super().request(file):
            self._release(self._items(file))
            return lacking
        self.clock += 1
        for item in self._items(file):
            self.uses[item].last_used = self.clock
            self.uses[item].uses += 1
        return lacking

    def make_room_for(self, file: int) -> None:
        for item in self._items(file):
            size = sum([piece in self.held for piece in self._pieces_of(item)])
            if size > (self.uses[item].pieces if item in self.uses else 0):
                self.store(item, size)

    def drop(self, file: int) -> None:
        self._release(self._items(file))
        super().drop(file)

    def store(self, item: int, size: int) -> None:
        """Make room for a file, or a piece, of which so many pieces are now held."""
        self._release([item])
        if size > self.capacity:  # the MBS need not hear of a piece that is dropped as it comes
            self._remove(self._pieces_of(item))
            unreported = set(self.gained).intersection(self.lost)
            self.gained, self.lost = (tuple(set(each) - unreported) for each in (self.gained, self.lost))
            return
        while self.used + size > self.capacity:
            victim = self.evict(self.uses)
            try:
                self.used -= self.uses.pop(victim).pieces
            except (KeyError, TypeError):
                raise SimulationError(
                    f"the eviction policy chose {victim!r}, which is not a file that is held"
                ) from None
            self._remove(self._pieces_of(int(victim)))
        self.clock += 1
        self.uses[item], self.used = Use(self.clock, self.clock, pieces=size), self.used + size

    def _release(self, items: Iterable[int]) -> None:
        for item in items:
            if use := self.uses.pop(item, None):
                self.used -= use.pieces

    def _items(self, file: int) -> Sequence[int]:
        return self.pieces.of[file] if self.by_pieces else (file,)

    def _pieces_of(self, item: int) -> Sequence[int]:
        return (item,) if self.by_pieces else self.pieces.of[item]
