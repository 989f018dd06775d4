"""Random instances for property tests, and the model's definitions written plainly to judge them by."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from simulator.coding import Instance

SHARES = st.sampled_from([0.5, 0.7, 0.3, 0.9, 0.1, 0.0, 1.0])
SEEDS = st.integers(0, 2**32)


def random_instance(seed, clients, files, femtocaches, held, cached=0.5, covered=0.5):
    """`held`, `cached` and `covered` are the chances of each entry of `has`, `caches` and `covers`."""
    rng = np.random.default_rng(seed)
    wants = rng.integers(files, size=clients)
    has = rng.random((clients, files)) < held
    has[np.arange(clients), wants] = False
    caches, covers = rng.random((femtocaches, files)) < cached, rng.random((femtocaches, clients)) < covered
    return Instance.from_arrays(wants, has, caches, covers)


def instances(clients=12, files=12, femtocaches=4):
    """Instances up to these sizes, with Has sets, caches and coverage from empty to full."""

    def size(least, most):  # Evenly spread, where st.integers would favour the trivial sizes.
        return st.sampled_from(range(most, least - 1, -1))

    sizes = size(0, clients), size(1, files), size(0, femtocaches)
    return st.builds(random_instance, SEEDS, *sizes, SHARES, SHARES, SHARES)


def codable(instance, a, b):
    wants, has = instance.wants, instance.has
    return bool(wants[a] == wants[b] or (has[a, wants[b]] and has[b, wants[a]]))


def can_serve(instance, femtocache, client):
    return bool(instance.covers[femtocache, client] and instance.caches[femtocache, instance.wants[client]])


def codable_graph(instance):
    graph = nx.empty_graph(instance.clients)
    graph.add_edges_from(pair for pair in combinations(instance.clients, 2) if codable(instance, *pair))
    return graph


def members(bitset):
    return [64 * index + bit for index, word in enumerate(bitset.tolist()) for bit in range(64) if word >> bit & 1]


def fewest_colours(instance, clients):
    """Brute force: the fewest codable groups that `clients` split into."""
    graph = codable_graph(instance)

    @cache
    def fewest(left):
        if not left:
            return 0
        groups = nx.find_cliques(graph.subgraph(left), [min(left)])
        return 1 + min(fewest(left - set(group)) for group in groups)

    return fewest(frozenset(clients))


def fewest_mbs_channels(instance):
    """Brute force for Eq. (1): try every client on every channel, but for branches that cannot beat the best."""
    groups = [[] for _ in instance.femtocaches]
    best = len(instance.clients)

    def place(client):
        nonlocal best
        opened = len(groups) - len(instance.femtocaches)
        if opened >= best:
            return
        if client == len(instance.clients):
            best = opened
            return
        for channel, group in enumerate(groups):
            allowed = channel not in instance.femtocaches or can_serve(instance, channel, client)
            if allowed and all(codable(instance, client, other) for other in group):
                group.append(client)
                place(client + 1)
                group.pop()
        groups.append([client])
        place(client + 1)
        groups.pop()

    place(0)
    return best
