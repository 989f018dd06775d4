"""The rules of D2D as two sparse relations, which are all that a scheduler needs of either kind of channel."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from simulator.coding import Instance


class HelperGraph(NamedTuple):
    """Whom each helper can serve, and whom it *jams*: keeps from listening to any other helper while it sends.

    A helper jams itself and, on a shared channel, everyone in its range. Each attribute is a table of lists in one
    array: list i is `table[table[i] : table[i + 1]]`.

    Attributes:
        audience, options: the clients that each helper can serve, and the helpers that can serve each client.
        jams, jammers: the clients that each helper jams, and the helpers that jam each client.
    """

    audience: np.ndarray
    options: np.ndarray
    jams: np.ndarray
    jammers: np.ndarray

    @classmethod
    def of(cls, instance: Instance) -> "HelperGraph":
        """An instance's graph, which is made once."""
        if instance not in _made:
            _made[instance] = cls._make_for(instance)
        return _made[instance]

    @classmethod
    def _make_for(cls, instance: Instance) -> "HelperGraph":
        links, helpers, clients = instance.helper_links, len(instance.helpers), len(instance.wants)
        server, served = links.helper[links.serves], links.client[links.serves]
        jammer = np.flatnonzero(instance.helper_client >= 0)
        jammed = instance.helper_client[jammer]
        if instance.helpers_share_channel:
            jammer, jammed = np.append(jammer, links.helper), np.append(jammed, links.client)
        return cls(
            _table(server, served, helpers),
            _table(served, server, clients),
            _table(jammer, jammed, helpers),
            _table(jammed, jammer, clients),
        )

    @property
    def helpers(self) -> int:
        return int(self.audience[0]) - 1


NO_HELPERS = HelperGraph(*np.ones((4, 1), np.int64))
_made = WeakKeyDictionary[Instance, HelperGraph]()


def entries(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each entry of a table in turn, the number of its list, and the entry."""
    starts = table[: table[0]]
    return np.arange(len(starts) - 1).repeat(np.diff(starts)), table[table[0] :]


def _table(owners: np.ndarray, values: np.ndarray, lists: int) -> np.ndarray:
    order = owners.argsort(kind="stable")
    return np.concatenate([lists + 1 + owners[order].searchsorted(np.arange(lists + 1)), values[order]], dtype=np.int64)
