"""All that the MBS's log knows in one epoch, for schedulers that choose whom to serve and whom to let wait."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from weakref import ref

import numpy as np
from numpy.typing import ArrayLike

from simulator.coding.draft import Draft, Link, links_of
from simulator.coding.instance import Instance, read_only
from simulator.coding.pieces import Pieces
from simulator.errors import ScheduleError


class Busy(NamedTuple):
    """What is on the air as an epoch starts. `in_range[client of oldest, femtocache]` includes the busy femtocaches."""

    femtocaches_until: Mapping[int, float]
    mbs_until: Sequence[float]
    in_range: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class View:
    """Every pending request that the MBS has heard of. They are numbered from 0, oldest first, then by client.

    With `lockstep: false` it shows only what is free: no busy client, and no coverage of a busy femtocache.
    With files in pieces, each piece counts as a file, and each missing piece as a request.

    Attributes:
        oldest: the instance of each asking client's oldest request, which a scheduler gets as its first argument.
        listed: for each client of `oldest`, its requests as it reported them: the epoch asked and the file.
        epoch: the epoch, from 0.
        time: simulated seconds since the run began.
        max_channels: the cap on MBS channels, less those that are busy; or None.
        start_time: simulated seconds at the epoch's start.
        epoch_length: with `lockstep: false`, the seconds from one epoch's start to the next; otherwise None.
        more_to_come: false in a batch, where all requests were made at the start.
    """

    oldest: Instance
    _asking: Sequence[int]
    listed: Sequence[Sequence[tuple[int, int]]]
    _popularity: np.ndarray
    _patience: int | np.ndarray = 0  # of all clients, or of each in the cell
    epoch: int = 0
    time: float = 0.0
    max_channels: int | None = None
    _made: dict[ref[Instance], np.ndarray] = field(default_factory=dict)  # the requests behind each instance
    start_time: float = 0.0
    epoch_length: float | None = None
    _busy: Busy | None = None
    more_to_come: bool = True
    _pieces: Pieces | None = None
    _erasures: Callable[[], np.ndarray] | None = None  # gives each client's in the cell
    _start_delay: float = 0.0  # the seconds from `time` until the packets start
    _may_ask_again: bool = False  # whether a client can make a request while it has one pending

    @classmethod
    def of(cls, instance: Instance) -> "View":
        """An instance by itself: each request is new, and none may wait."""
        files = len(instance.file_names)
        listed = [[(0, file)] for file in instance.wants.tolist()]
        return cls(instance, instance.clients, listed, np.full(files, 1 / max(files, 1)))

    @cached_property
    def _table(self) -> np.ndarray:
        """Rows of the epoch asked, the file and the client's place in `oldest`, with a column for each request."""
        entries = [(asked, file, place) for place, listed in enumerate(self.listed) for asked, file in listed]
        table = np.array(entries, np.int64).reshape(-1, 3)
        return table[table[:, 0].argsort(kind="stable")].T

    @cached_property
    def client(self) -> np.ndarray:
        """Each request's client, by its number in the cell, which is the same in every epoch."""
        return read_only(np.array(self._asking, np.int64)[self._table[2]], np.int64)

    @cached_property
    def file(self) -> np.ndarray:
        """The file that each request is for."""
        return read_only(self._table[1], np.int64)

    @cached_property
    def library_file(self) -> np.ndarray:
        """The library's file of which each request's `file` is a piece. Without pieces the two are the same."""
        return self.file if self._pieces is None else read_only(self._pieces.file_of[self.file], np.int64)

    @cached_property
    def piece(self) -> np.ndarray:
        """Which piece of its `library_file` each request is for, from 0."""
        first = self.file if self._pieces is None else self._pieces.starts[self.library_file]
        return read_only(self.file - first, np.int64)

    @cached_property
    def erasure(self) -> np.ndarray:
        """The mean probability that a packet to each request's client is erased."""
        return read_only(self._erasures()[self.client] if self._erasures else np.zeros(len(self)), float)

    @cached_property
    def age(self) -> np.ndarray:
        """The epochs that each request has waited: 0 for a new one."""
        return read_only(self.epoch - self._table[0], np.int64)

    @cached_property
    def patience(self) -> Any:
        """The epochs that a request may wait without being late. Where classes of clients differ, one for each."""
        return self._patience if isinstance(self._patience, int) else read_only(self._patience[self.client], np.int64)

    @cached_property
    def popularity(self) -> np.ndarray:
        """Each file's probability of being asked for, as far as the MBS knows it. A piece has its file's."""
        return read_only(self._popularity if self._pieces is None else self._popularity[self._pieces.file_of], float)

    @cached_property
    def whole(self) -> Instance:
        """All requests as if each had a client of its own. Two of one client conflict. It cannot be scheduled."""
        return self.oldest.of_clients(self._table[2], self.file)

    @property
    def has(self) -> np.ndarray:
        """`has[request, file]` is true if the request's client holds the file."""
        return self.whole.has

    @property
    def conflicts(self) -> np.ndarray:
        """`conflicts[a, b]` is true if no XOR serves both requests."""
        return self.whole.conflicts

    @property
    def can_serve(self) -> np.ndarray:
        """`can_serve[femtocache, request]` is true if it covers the client and caches the file."""
        return self.whole.can_serve

    @property
    def rates(self) -> np.ndarray:
        """The bit/s from the MBS to each request's client."""
        return self.whole.rates

    @property
    def femtocache_rates(self) -> np.ndarray:
        """`femtocache_rates[femtocache, request]` is the bit/s from that femtocache to the request's client."""
        return self.whole.femtocache_rates

    @cached_property
    def busy_until(self) -> np.ndarray:
        """`busy_until[femtocache]` is when its packet ends; `start_time` if it is free in this epoch."""
        until = self._busy.femtocaches_until if self._busy else {}
        return np.array([until.get(femtocache, self.start_time) for femtocache in self.oldest.femtocaches], float)

    @cached_property
    def mbs_busy_until(self) -> np.ndarray:
        """When the packet on each of the MBS's busy channels ends, the soonest first."""
        return np.array(sorted(self._busy.mbs_until if self._busy else ()), float)

    @cached_property
    def can_serve_later(self) -> np.ndarray:
        """As `can_serve`, but for the busy femtocaches too."""
        if not self._busy:
            return self.can_serve
        return read_only(self._busy.in_range[self._table[2]].T & self.oldest.caches[:, self.file], bool)

    @cached_property
    def links(self) -> Sequence[Link]:
        """Each way to serve a request now, for a `draft`. The femtocaches' come first, then helpers' and the MBS's."""
        return tuple(links_of(self.whole, at_mbs=self.max_channels != 0))

    def draft(self) -> Draft:
        """An empty schedule, to add `links` to."""
        return Draft(self.oldest, self._table[2], self.file, self.max_channels, self.instance)

    def instance(self, requests: ArrayLike) -> Instance:
        """The instance of some requests, to schedule. The others wait.

        A client listens to one channel, so numbers may name only one request of each client, and of several that a
        boolean mask selects, the oldest is taken. `requests_of` gives the request behind each client of the instance.
        """
        chosen = np.asarray(list(requests) if isinstance(requests, set) else requests)
        if chosen.dtype == bool and chosen.shape == (len(self),):
            chosen = self._first_of_each_client(np.flatnonzero(chosen))
        elif chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iu"):
            raise ScheduleError(f"view.instance takes requests' numbers, or a boolean for each of the {len(self)}")
        elif chosen.size and not 0 <= chosen.min() <= chosen.max() < len(self):
            raise ScheduleError(f"view.instance takes requests' numbers below {len(self)}, and not below 0")
        chosen = chosen.astype(np.int64)
        places = self._table[2, chosen]
        if (counts := np.bincount(places, minlength=1)).max() > 1:
            name = self.oldest.client_names[int(counts.argmax())]
            raise ScheduleError(f"view.instance got {counts.max()} requests of client {name}, who hears one channel")
        instance = self.oldest.of_clients(places, self.file[chosen])
        self._made[ref(instance)] = read_only(chosen, np.int64)
        return instance

    def _first_of_each_client(self, requests: np.ndarray) -> np.ndarray:
        return requests[np.sort(np.unique(self._table[2, requests], return_index=True)[1])]

    def offers(self, instance: Instance) -> bool:
        """Whether a schedule of this instance may be returned: it is `oldest`, or `instance` made it."""
        return instance is self.oldest or (isinstance(instance, Instance) and ref(instance) in self._made)

    def requests_of(self, instance: Instance) -> np.ndarray:
        """The number of the request behind each client of an instance that this view offers."""
        return np.unique(self._table[2], return_index=True)[1] if instance is self.oldest else self._made[ref(instance)]

    def clients_of(self, instance: Instance) -> Sequence[int]:
        """The number in the cell of each client of an instance that this view offers."""
        return self._asking if instance is self.oldest else self.client[self.requests_of(instance)].tolist()

    def __len__(self) -> int:
        """How many requests there are."""
        return sum(map(len, self.listed))

    def __repr__(self) -> str:
        return f"<View of epoch {self.epoch}: {len(self)} requests of {len(self._asking)} clients>"
