"""One epoch's problem: who wants what, who holds what, and who can reach whom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.coding.content import read_content, write_content
from simulator.coding.links import NOMINAL, Cap, Links
from simulator.coding.neighbours import NO_HELPERS, NOBODY, HelperLinks, Neighbours
from simulator.coding.packed import PACKED, UnpackedWhenRead

SENDER_KINDS = MBS, FEMTOCACHE, CLIENT = "mbs", "femtocache", "client"
"""The kinds of sender. The macrocell base station's kind is also its name."""


def numbered(prefix: str, count: int) -> list[str]:
    """Names in the paper's style: u1, u2, ... for clients, f1, ... for files, c1, ... for femtocaches."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.setflags(write=False)
    return view


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """The clients that ask for a file in one epoch. Clients, files and femtocaches are numbered from 0.

    Attributes:
        wants: `wants[client]` is the file that it asks for.
        has: `has[client, file]` is true if it holds the file. No client holds the file that it wants.
        caches: `caches[femtocache, file]` is true if it caches the file.
        covers: `covers[femtocache, client]` is true if the client is in its range.
        client_names, file_names, femtocache_names: the names, by number.
        links: the rates and the file size. Read them through `rates`, `femtocache_rates` and `file_size`.
        neighbours: with D2D, the clients that may send; otherwise None. Read them through `helpers` and the like.
    """

    wants: np.ndarray
    has: np.ndarray
    caches: np.ndarray
    covers: np.ndarray
    client_names: Sequence[str]
    file_names: Sequence[str]
    femtocache_names: Sequence[str]
    links: Links = NOMINAL
    neighbours: Neighbours | None = None
    _cap: Cap | None = None  # for the built-in schedulers that take no view

    if not TYPE_CHECKING:
        has = UnpackedWhenRead()

    def __post_init__(self) -> None:
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        for field, dtype, shape in (
            ("wants", np.int64, (clients,)),
            ("has", bool, (clients, files)),
            ("caches", bool, (femtocaches, files)),
            ("covers", bool, (femtocaches, clients)),
        ):
            array = read_only(getattr(self, field), dtype)
            if array.shape != shape:
                raise ValueError(f"{field} has shape {array.shape}, but the names imply {shape}")
            object.__setattr__(self, field, array)
        # The kernels do not check their indices.
        if clients and not 0 <= self.wants.min() <= self.wants.max() < files:
            raise ValueError(f"wants must be file numbers from 0 to {files - 1}")
        if (held := self.has[np.arange(clients), self.wants]).any():
            raise ValueError(f"{self.client_names[held.argmax()]} wants a file that it holds")
        if self.has_rates and not (self.links.rates.shape == (clients,) and (self.links.rates >= 0).all()):
            raise ValueError(f"rates must be {clients} numbers, one for each client and none negative")

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the fields alone. Its arrays can be written to, so all that follows from them could go stale."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @classmethod
    def from_packed(
        cls,
        wants: np.ndarray,
        packed_has: np.ndarray,
        caches: np.ndarray,
        covers: np.ndarray,
        client_names: Sequence[str],
        file_names: Sequence[str],
        femtocache_names: Sequence[str],
        links: Links,
        *,
        neighbours: Neighbours | None = None,
        _cap: Cap | None = None,
    ) -> "Instance":
        """As the constructor, with `packed_has` for `has`, but without its checks.

        The arrays must be sound, contiguous and of its types, and they become read-only. In an epoch with few requests,
        the checks would take longer than scheduling.
        """
        instance = object.__new__(cls)
        vars(instance).update({PACKED: packed_has}, wants=wants, caches=caches, covers=covers)
        vars(instance).update(links=links, neighbours=neighbours, _cap=_cap)
        vars(instance).update(client_names=client_names, file_names=file_names, femtocache_names=femtocache_names)
        for array in (wants, packed_has, caches, covers):
            array.setflags(write=False)
        return instance

    @classmethod
    def from_arrays(
        cls,
        wants: np.ndarray,
        has: np.ndarray,
        caches: np.ndarray | None = None,
        covers: np.ndarray | None = None,
        *,
        rates: np.ndarray | None = None,
        file_size: float = NOMINAL.file_size,
    ) -> "Instance":
        """An instance with the paper's names. No `caches` means no femtocaches; no `covers` means full coverage."""
        clients, files = np.shape(has)
        caches = np.zeros((0, files), bool) if caches is None else caches
        covers = np.ones((len(caches), clients), bool) if covers is None else covers
        names = numbered("u", clients), numbered("f", files), numbered("c", len(caches))
        links = Links(file_size) if rates is None else Links(file_size, np.array(rates, float))
        return cls(wants, has, caches, covers, *names, links)

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Instance":
        """An instance from an instance file's content. Files are numbered in the order of their first mention."""
        return cls(**read_content(content))

    def to_dict(self) -> dict[str, Any]:
        """The content of this instance's file."""
        return write_content(self)

    def of_clients(self, clients: np.ndarray, wants: np.ndarray) -> "Instance":
        """Some of the clients, numbered afresh in the order given, wanting these files."""
        return Instance.from_packed(
            wants=np.array(wants, np.int64),
            packed_has=self.packed_has[clients],
            caches=read_only(self.caches, bool),
            covers=np.ascontiguousarray(self.covers[:, clients]),
            client_names=[self.client_names[client] for client in clients.tolist()],
            file_names=self.file_names,
            femtocache_names=self.femtocache_names,
            links=self.links.of_clients(clients),
            neighbours=self.neighbours and self.neighbours.of_clients(clients, len(self.wants)),
            _cap=self._cap,
        )

    @property
    def clients(self) -> range:
        """The clients' numbers."""
        return range(len(self.wants))

    @property
    def femtocaches(self) -> range:
        """The femtocaches' numbers."""
        return range(len(self.caches))

    @property
    def file_size(self) -> float:
        """The bytes of each file; with files in pieces, those of a piece."""
        return self.links.file_size

    @property
    def has_rates(self) -> bool:
        """Whether each client has a rate of its own, as with the radio on."""
        return isinstance(self.links.rates, np.ndarray)

    @property
    def _has_no_mbs(self) -> bool:
        return self._cap is not None and not self._cap.channels

    @cached_property
    def rates(self) -> np.ndarray:
        """`rates[client]` is the bit/s at which the MBS can send to it; 0 if it is out of the MBS's reach."""
        return read_only(np.broadcast_to(self.links.rates, self.wants.shape), float)

    @cached_property
    def femtocache_rates(self) -> np.ndarray:
        """`femtocache_rates[femtocache, client]` is the bit/s of that link; 0 if the client is out of its range."""
        return read_only(self.links.femtocache_rates * self.covers, float)

    @cached_property
    def airtimes(self) -> np.ndarray:
        """`airtimes[client]` is the seconds that the MBS takes to send it a file; infinite if it is out of reach."""
        with np.errstate(divide="ignore"):
            return read_only(8 * self.file_size / self.rates, float)

    @cached_property
    def can_serve(self) -> np.ndarray:
        """`can_serve[femtocache, client]` is true if it covers the client and caches the file that it wants."""
        return read_only(self.caches.take(self.wants, axis=1) & self.covers, bool)

    @cached_property
    def _helpers(self) -> tuple[np.ndarray, HelperLinks]:
        return self.neighbours.helpers(self.wants) if self.neighbours else NO_HELPERS

    @property
    def helpers(self) -> range:
        """The numbers of the helpers: the clients, idle or asking, that could serve someone. Empty without D2D."""
        return range(len(self._helpers[0]))

    @cached_property
    def helper_names(self) -> Sequence[str]:
        """The helpers' names, by number."""
        return [(self.neighbours or NOBODY).names[neighbour] for neighbour in self._helpers[0].tolist()]

    @cached_property
    def helper_client(self) -> np.ndarray:
        """`helper_client[helper]` is its number among this instance's clients, or -1 if it is not one of them."""
        return read_only((self.neighbours or NOBODY).client[self._helpers[0]], np.int64)

    @cached_property
    def helper_in_cell(self) -> np.ndarray:
        """`helper_in_cell[helper]` is its number among all the cell's clients, which is the same in every epoch."""
        return read_only((self.neighbours or NOBODY).numbers[self._helpers[0]], np.int64)

    @property
    def helpers_share_channel(self) -> bool:
        """Whether a helper's listener must have no other sending helper in range."""
        return (self.neighbours or NOBODY).shared

    @property
    def helper_links(self) -> HelperLinks:
        """Each pair in range, as the arrays `helper`, `client`, `serves` and `rate`. It suits a large cell."""
        return self._helpers[1]

    @cached_property
    def helper_reaches(self) -> np.ndarray:
        """`helper_reaches[helper, client]` is true if the client is in its range."""
        return self._by_helper(True, bool)

    @cached_property
    def helper_can_serve(self) -> np.ndarray:
        """`helper_can_serve[helper, client]` is true if it reaches the client and holds the file that it wants."""
        return self._by_helper(self.helper_links.serves, bool)

    def _by_helper(self, values: Any, dtype: type) -> np.ndarray:
        matrix: np.ndarray = np.zeros((len(self.helpers), len(self.wants)), dtype)
        matrix[self.helper_links.helper, self.helper_links.client] = values
        return read_only(matrix, dtype)

    @property
    def packed_has(self) -> np.ndarray:
        """`has`, for kernels: each row as `numpy.packbits` gives it."""
        packed = vars(self).get(PACKED)
        return read_only(np.packbits(self.has, axis=1), np.uint8) if packed is None else packed

    @cached_property
    def codable_bits(self) -> np.ndarray:
        """The conflict graph's complement, for kernels: a row of 64-bit words for each client, without itself."""
        from simulator.coding import kernels

        return read_only(kernels.codable_bits(self.wants, self.packed_has), np.int64)

    @cached_property
    def servable_bits(self) -> np.ndarray:
        """`can_serve`, for kernels: a row of 64-bit words for each femtocache."""
        from simulator.coding import kernels

        return read_only(kernels.servable_bits(self.wants, self.caches, self.covers), np.int64)

    @cached_property
    def conflicts(self) -> np.ndarray:
        """`conflicts[a, b]` is true if no XOR serves both: their files differ, and one lacks the other's."""
        holds = self.has[:, self.wants]
        return read_only((self.wants[:, None] != self.wants) & ~(holds & holds.T), bool)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.wants)} clients, {len(self.file_names)} files, {len(self.caches)} femtocaches>"
