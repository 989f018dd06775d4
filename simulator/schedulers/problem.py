"""Eq. (1) as the searches see it: cover the clients with codable groups."""

from typing import Literal, NamedTuple

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.schedulers.helpers.graph import HelperGraph

Objective = Literal["channels", "airtime"]


class Problem(NamedTuple):
    """Each femtocache serves one group for free, and each further group costs an MBS channel.

    Attributes:
        codable: for each client, a bitset of those that may share its group.
        servable: for each femtocache, a bitset of the clients that it can serve.
        mbs_codes: if false, an MBS channel serves one client, so the cost is the clients that femtocaches leave.
        helpers: if there are any to use, each also serves a group for free, within the rules of D2D.
    """

    codable: np.ndarray
    servable: np.ndarray
    mbs_codes: bool = True
    helpers: HelperGraph | None = None

    @classmethod
    def of(cls, instance: Instance, mbs_codes: bool = True) -> "Problem":
        return cls(instance.codable_bits, instance.servable_bits, mbs_codes)

    @classmethod
    def with_helpers(cls, instance: Instance) -> "Problem":
        return cls.of(instance)._replace(helpers=HelperGraph.of(instance) if instance.helpers else None)

    @classmethod
    def of_mbs(cls, instance: Instance, clients: np.ndarray) -> "Problem":
        """Some of the clients, numbered afresh, and no femtocaches."""
        return cls(instance.codable_bits, instance.servable_bits[:0]).among(clients)

    def among(self, clients: np.ndarray) -> "Problem":
        """Some of the clients, numbered afresh in the order given, and no helpers."""
        from simulator.schedulers.problem_kernels import subgraph

        servable = self.servable[:, clients >> 6] >> (clients & 63) & 1
        return Problem(subgraph(self.codable, clients), pack(servable), self.mbs_codes)

    @property
    def clients(self) -> int:
        return len(self.codable)

    @property
    def femtocaches(self) -> int:
        return len(self.servable)


def in_reach(instance: Instance) -> np.ndarray:
    """For each client, whether the MBS can send to it."""
    return np.isfinite(instance.airtimes)


def is_stranded(schedule: Schedule) -> np.ndarray:
    """For each client, whether it is on an MBS channel although it is out of the MBS's reach."""
    return ~in_reach(schedule.instance) & (schedule.channels >= len(schedule.instance.caches))


def rank(schedule: Schedule, objective: Objective = "airtime") -> tuple[int, float]:
    """The stranded clients, which come first, and then the cost."""
    return int(is_stranded(schedule).sum()), schedule.mbs_airtime if objective == "airtime" else schedule.mbs_channels


def slowest_first(instance: Instance) -> np.ndarray:
    """The clients, from the longest airtime down. Rates that differ in the last digit can round to one airtime."""
    return np.lexsort((instance.rates, -instance.airtimes))


def has_one_airtime(instance: Instance) -> bool:
    """Whether every MBS channel takes equally long, so that the fewest channels are also the least airtime."""
    return bool(in_reach(instance).all() and (instance.airtimes == instance.airtimes[:1]).all())


def pack(members: np.ndarray) -> np.ndarray:
    """A row of booleans as a bitset, or each of several rows."""
    *rows, size = members.shape
    words = (size + 63) >> 6
    padded = np.zeros((*rows, 64 * words), bool)
    padded[..., :size] = members
    return np.packbits(padded, bitorder="little").view("<i8").reshape(*rows, words)


def unpack(bitset: np.ndarray) -> np.ndarray:
    """The members of a bitset, in order."""
    return np.flatnonzero(np.unpackbits(bitset.astype("<i8").view(np.uint8), bitorder="little"))
