"""The rules of D2D as rows of the covering program.

Groups will not do for helpers: a listener also keeps others from sending, so a larger group is not always better.
But every rule forbids a pair of *links*, each a helper and a client that it can serve. So the program chooses links.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from simulator.coding.schedule import helper_channel
from simulator.schedulers.helpers.graph import HelperGraph, entries
from simulator.schedulers.problem_kernels import subgraph

_MOST_LINKS = 20_000  # Their conflicts take a bit for each pair.


@dataclass(frozen=True, eq=False)
class HelperProgram:
    """The helpers may use any links of which no two are in one rule.

    Attributes:
        helper, client: of each link.
        rules: a row for each rule, with a 1 for each of its links.
    """

    helper: np.ndarray
    client: np.ndarray
    rules: csc_array

    @classmethod
    def of(cls, graph: HelperGraph, codable: np.ndarray, most_entries: int) -> "HelperProgram | None":
        """The program of these helpers, or None if it would be too large."""
        helper, client = entries(graph.audience)
        if len(helper) > _MOST_LINKS:
            return None
        links, sizes = list[int](), list[int]()
        for rule in _cliques(_conflicts(graph, codable)):
            links += rule
            sizes.append(len(rule))
            if len(links) > most_entries:
                return None
        places = np.arange(len(sizes), dtype=np.int32).repeat(sizes), np.array(links, np.int32)
        return cls(helper, client, csc_array((np.ones(len(links), np.int64), places)))

    def covers(self, clients: int) -> csc_array:
        """A row for each client, with a 1 for each of its links."""
        places = self.client.astype(np.int32), np.arange(len(self.client), dtype=np.int32)
        return csc_array((np.ones(len(self.client)), places), shape=(clients, len(self.client)))

    def most_carried(self, weights: np.ndarray, prices: np.ndarray) -> int:
        """The helpers can serve no more weight than this, whatever the rules' whole, non-negative `prices` are."""
        return int(prices.sum() + np.maximum(weights[self.client] - self.rules.T @ prices, 0).sum())

    def groups(self, chosen: np.ndarray) -> list[tuple[int, tuple[int, ...]]]:
        """The channel and the listeners of each helper that sends, given whether each link is chosen."""
        senders = np.unique(self.helper[chosen]).tolist()
        return [(helper_channel(each), tuple(self.client[chosen & (self.helper == each)].tolist())) for each in senders]


def _conflicts(graph: HelperGraph, codable: np.ndarray) -> list[int]:
    """For each link, the bits of itself and of those that cannot be used with it."""
    helpers, clients = entries(graph.audience)
    of_helper, of_client = [0] * graph.helpers, [0] * len(codable)
    for link, (helper, client) in enumerate(np.column_stack([helpers, clients]).tolist()):
        of_helper[helper] |= 1 << link
        of_client[client] |= 1 << link
    # While a helper sends, and while a client listens to one, these links of other helpers are barred.
    by_helper, by_client = [0] * graph.helpers, of_client.copy()
    for helper, client in np.column_stack(entries(graph.jams)).tolist():
        by_helper[helper] |= of_client[client]
        by_client[client] |= of_helper[helper]
    conflicts = list[int]()
    for helper, own in enumerate(of_helper):
        first = len(conflicts)
        audience = clients[first : first + own.bit_count()]
        for client, row in zip(audience.tolist(), subgraph(codable, audience), strict=True):
            mates = int.from_bytes(row.astype("<i8").tobytes(), "little") << first
            conflicts.append((by_helper[helper] | by_client[client] | own) & ~mates)
    return conflicts


def _cliques(adjacent: list[int]) -> Iterator[list[int]]:
    """Maximal cliques that together have every vertex and edge, given the bits of each vertex and its neighbours."""
    unmet = adjacent.copy()
    for first in range(len(adjacent)):
        while unmet[first]:
            members, taken, fitting = [first], 1 << first, adjacent[first] & ~(1 << first)
            while fitting:
                members.append((fitting & unmet[first] or fitting).bit_length() - 1)
                taken |= 1 << members[-1]
                fitting &= adjacent[members[-1]] & ~taken
            for member in members:
                unmet[member] &= ~taken
            yield members
