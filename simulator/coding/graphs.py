"""The paper's two conflict graphs, as networkx graphs to inspect, draw and export. Schedulers do not need them."""

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from simulator.coding.instance import Instance

if TYPE_CHECKING:
    import networkx as nx


def conflict_graph(instance: Instance) -> "nx.Graph":
    """The ONC conflict graph: a vertex for each client, by name, and an edge where no XOR serves both."""
    import networkx as nx

    names = instance.client_names
    graph = nx.Graph()
    for client in instance.clients:
        graph.add_node(names[client], wants=instance.file_names[instance.wants[client]])
    graph.add_edges_from((names[a], names[b]) for a, b in np.argwhere(np.triu(instance.conflicts)).tolist())
    return graph


def dual_conflict_graph(instance: Instance) -> "nx.Graph":
    """The dual conflict graph: a vertex (femtocache, client) wherever the one can serve the other.

    An edge's `conflict` is "service" between two vertices of one client, and "coding" between conflicting clients
    of one femtocache. Femtocaches use orthogonal channels, so no coding conflict joins two of them (Appendix C).
    """
    import networkx as nx

    def vertex(femtocache: int, client: int) -> tuple[str, str]:
        return instance.femtocache_names[femtocache], instance.client_names[client]

    graph = nx.Graph()
    for femtocache in instance.femtocaches:
        clients = np.flatnonzero(instance.can_serve[femtocache]).tolist()
        for client in clients:
            graph.add_node(vertex(femtocache, client), wants=instance.file_names[instance.wants[client]])
        for a, b in combinations(clients, 2):
            if instance.conflicts[a, b]:
                graph.add_edge(vertex(femtocache, a), vertex(femtocache, b), conflict="coding")
    for client in instance.clients:
        for a, b in combinations(np.flatnonzero(instance.can_serve[:, client]).tolist(), 2):
            graph.add_edge(vertex(a, client), vertex(b, client), conflict="service")
    return graph
