"""The clients that can send to an instance's clients. Few pairs are in range, so only those are kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


class HelperLinks(NamedTuple):
    """An entry for each helper and client in its range, by helper and then by client.

    Attributes:
        serves: whether the helper holds the file that the client wants.
        rate: in bit/s.
    """

    helper: np.ndarray
    client: np.ndarray
    serves: np.ndarray
    rate: np.ndarray


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The clients that are free to send. Those that hold a wanted file are an instance's helpers.

    Attributes:
        names, numbers, packed_has: each one's name, its number in the cell, and its Has set as `numpy.packbits` has it.
        client: each one's number among the instance's clients, or -1.
        sender, listener, rate: for each pair in range, the neighbour, the instance's client, and the bit/s.
        shared: whether they all send on one channel.
    """

    names: Sequence[str]
    numbers: np.ndarray
    packed_has: np.ndarray
    client: np.ndarray
    sender: np.ndarray
    listener: np.ndarray
    rate: np.ndarray
    shared: bool

    @classmethod
    def in_cell(
        cls,
        names: Sequence[str],
        packed_has: np.ndarray,
        *,
        asking: np.ndarray,
        helper: np.ndarray,
        listener: np.ndarray,
        rate: np.ndarray,
        shared: bool,
    ) -> "Neighbours":
        """From all the cell's names and Has sets. `asking` and each pair's `helper` are numbers in the cell."""
        numbers, sender = np.unique(helper, return_inverse=True)
        client = np.where(np.isin(numbers, asking), asking.searchsorted(numbers), -1)
        their_names = [names[number] for number in numbers.tolist()]
        return cls(their_names, numbers, packed_has[numbers], client, sender, listener, rate, shared)

    def of_clients(self, clients: np.ndarray, count: int) -> "Neighbours":
        """The neighbours of some of the instance's `count` clients, numbered afresh in this order. One may recur."""
        by_listener = self.listener.argsort(kind="stable")
        starts = self.listener[by_listener].searchsorted(np.arange(count + 1))
        sizes = starts[clients + 1] - starts[clients]
        listener = np.arange(len(clients)).repeat(sizes)
        pairs = by_listener[(starts[clients] - (sizes.cumsum() - sizes))[listener] + np.arange(len(listener))]
        renumbered = np.full(count + 1, -1)  # its last entry is for -1
        present, first = np.unique(clients, return_index=True)
        renumbered[present] = first
        return replace(
            self, client=renumbered[self.client], sender=self.sender[pairs], listener=listener, rate=self.rate[pairs]
        )

    def helpers(self, wants: np.ndarray) -> tuple[np.ndarray, HelperLinks]:
        """The neighbours that hold a file that is wanted in their range, and their links."""
        files = wants[self.listener]
        serves = self.packed_has[self.sender, files >> 3] & (128 >> (files & 7)) > 0
        able = np.unique(self.sender[serves])
        pairs = np.flatnonzero(np.isin(self.sender, able))
        pairs = pairs[np.lexsort((self.listener[pairs], self.sender[pairs]))]
        links = HelperLinks(
            able.searchsorted(self.sender[pairs]), self.listener[pairs], serves[pairs], self.rate[pairs]
        )
        for array in links:
            array.setflags(write=False)
        return able, links


_NONE = np.zeros(0, np.int64)
NOBODY = Neighbours((), _NONE, np.zeros((0, 0), np.uint8), _NONE, _NONE, _NONE, np.zeros(0), shared=True)
NO_HELPERS = NOBODY.helpers(_NONE)
