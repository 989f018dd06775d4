"""One epoch's problem: who wants what, who holds what, and who can reach whom."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

MBS = "mbs"
"""The macrocell base station's name as a sender."""


def numbered(prefix: str, count: int) -> list[str]:
    """Names in the paper's style: u1, u2, ... for clients, f1, ... for files, c1, ... for femtocaches."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """The clients that ask for a file in one epoch. Clients, files and femtocaches are numbered from 0.

    Attributes:
        wants: `wants[client]` is the file that it asks for.
        has: `has[client, file]` is true if it holds the file. No client holds the file that it wants.
        caches: `caches[femtocache, file]` is true if it caches the file.
        covers: `covers[femtocache, client]` is true if the client is in its range.
    """

    wants: np.ndarray
    has: np.ndarray
    caches: np.ndarray
    covers: np.ndarray
    client_names: Sequence[str]
    file_names: Sequence[str]
    femtocache_names: Sequence[str]

    def __post_init__(self) -> None:
        clients, files, femtocaches = len(self.client_names), len(self.file_names), len(self.femtocache_names)
        for field, dtype, shape in (
            ("wants", np.int64, (clients,)),
            ("has", bool, (clients, files)),
            ("caches", bool, (femtocaches, files)),
            ("covers", bool, (femtocaches, clients)),
        ):
            array = _read_only(getattr(self, field), dtype)
            if array.shape != shape:
                raise ValueError(f"{field} has shape {array.shape}, but the names imply {shape}")
            object.__setattr__(self, field, array)
        # The kernels do not check their indices.
        if clients and not 0 <= self.wants.min() <= self.wants.max() < files:
            raise ValueError(f"wants must be file numbers from 0 to {files - 1}")
        if (held := self.has[np.arange(clients), self.wants]).any():
            raise ValueError(f"{self.client_names[held.argmax()]} wants a file that it holds")

    @classmethod
    def from_arrays(
        cls, wants: np.ndarray, has: np.ndarray, caches: np.ndarray | None = None, covers: np.ndarray | None = None
    ) -> "Instance":
        """An instance with the paper's names. No `caches` means no femtocaches; no `covers` means full coverage."""
        clients, files = np.shape(has)
        caches = np.zeros((0, files), bool) if caches is None else caches
        covers = np.ones((len(caches), clients), bool) if covers is None else covers
        return cls(wants, has, caches, covers, numbered("u", clients), numbered("f", files), numbered("c", len(caches)))

    @classmethod
    def from_dict(cls, content: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> "Instance":
        """An instance from an instance file's content. Files are numbered in the order of their first mention."""
        clients, femtocaches = content["clients"], content.get("femtocaches", {})
        mentions: dict[str, None] = {}
        for section in content.values():
            for entry in section.values():
                for key in entry:
                    if key != "covers":
                        mentions.update(dict.fromkeys(entry[key] if key == "has" else [entry[key]]))
        file_numbers = {name: number for number, name in enumerate(mentions)}
        client_numbers = {name: number for number, name in enumerate(clients)}
        return cls(
            np.array([file_numbers[client["wants"]] for client in clients.values()], np.int64),
            _membership([client.get("has", ()) for client in clients.values()], file_numbers),
            _membership([femtocache.get("has", ()) for femtocache in femtocaches.values()], file_numbers),
            _membership([femtocache.get("covers", clients) for femtocache in femtocaches.values()], client_numbers),
            list(clients),
            list(file_numbers),
            list(femtocaches),
        )

    def to_dict(self) -> dict[str, dict[str, dict[str, Any]]]:
        """The content of this instance's file."""
        files, clients = np.array(self.file_names, object), np.array(self.client_names, object)
        return {
            "femtocaches": {
                name: {"has": files[cached].tolist(), "covers": clients[covered].tolist()}
                for name, cached, covered in zip(self.femtocache_names, self.caches, self.covers, strict=True)
            },
            "clients": {
                name: {"wants": files[wanted], "has": files[held].tolist()}
                for name, wanted, held in zip(self.client_names, self.wants, self.has, strict=True)
            },
        }

    @property
    def clients(self) -> range:
        return range(len(self.wants))

    @property
    def femtocaches(self) -> range:
        return range(len(self.caches))

    @cached_property
    def can_serve(self) -> np.ndarray:
        """`can_serve[femtocache, client]` is true if it covers the client and caches the file that it wants."""
        return _read_only(self.caches.take(self.wants, axis=1) & self.covers, bool)

    @cached_property
    def codable_bits(self) -> np.ndarray:
        """The conflict graph's complement, for kernels: a row of 64-bit words for each client, without itself."""
        from simulator.coding.kernels import codable_bits

        return _read_only(codable_bits(self.wants, self.has), np.int64)

    @cached_property
    def servable_bits(self) -> np.ndarray:
        """`can_serve`, for kernels: a row of 64-bit words for each femtocache."""
        from simulator.coding.kernels import servable_bits

        return _read_only(servable_bits(self.wants, self.caches, self.covers), np.int64)

    @cached_property
    def conflicts(self) -> np.ndarray:
        """`conflicts[a, b]` is true if no XOR serves both: their files differ, and one lacks the other's."""
        holds = self.has[:, self.wants]
        return _read_only((self.wants[:, None] != self.wants) & ~(holds & holds.T), bool)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.wants)} clients, {len(self.file_names)} files, {len(self.caches)} femtocaches>"


def _membership(sets: Sequence[Collection[str]], numbers: Mapping[str, int]) -> np.ndarray:
    """A boolean matrix with a row for each set."""
    matrix = np.zeros((len(sets), len(numbers)), bool)
    rows = np.repeat(np.arange(len(sets)), np.array([len(members) for members in sets], np.intp))
    matrix[rows, [numbers[name] for members in sets for name in members]] = True
    return matrix
