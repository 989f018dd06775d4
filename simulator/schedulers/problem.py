"""Eq. (1) as the searches see it: cover the clients with codable groups."""

from typing import NamedTuple

import numpy as np

from simulator.coding import Instance


class Problem(NamedTuple):
    """Each femtocache serves one group for free, and each further group costs an MBS channel.

    Attributes:
        codable: for each client, a bitset of those that may share its group.
        servable: for each femtocache, a bitset of the clients that it can serve.
        mbs_codes: if false, an MBS channel serves one client, so the cost is the clients that femtocaches leave.
    """

    codable: np.ndarray
    servable: np.ndarray
    mbs_codes: bool = True

    @classmethod
    def of(cls, instance: Instance, mbs_codes: bool = True) -> "Problem":
        return cls(instance.codable_bits, instance.servable_bits, mbs_codes)

    @classmethod
    def of_mbs(cls, instance: Instance, clients: np.ndarray) -> "Problem":
        """Some of the clients, numbered afresh, and no femtocaches."""
        from simulator.schedulers.groups_kernels import subgraph

        codable = subgraph(instance.codable_bits, clients)
        codable.flags.writeable = False  # As the kernels were compiled.
        return cls(codable, codable[:0])

    @property
    def clients(self) -> int:
        return len(self.codable)

    @property
    def femtocaches(self) -> int:
        return len(self.servable)


def pack(members: np.ndarray) -> np.ndarray:
    """A row of booleans as a bitset."""
    octets = np.packbits(members, bitorder="little").tobytes()
    return np.frombuffer(octets + bytes(-len(octets) % 8), "<i8")


def unpack(bitset: np.ndarray) -> np.ndarray:
    """The members of a bitset, in order."""
    return np.flatnonzero(np.unpackbits(bitset.astype("<i8").view(np.uint8), bitorder="little"))
