"""Searches for heavy maximal codable groups, which are the heavy maximal cliques of the codable graph.

Groups are written one after another into an array `found`, each as its vertices and then END.
"""

from typing import Annotated

import numpy as np
from numba import int64

from simulator.coding.compiled import IntRows, Ints, inner_kernel, kernel
from simulator.coding.kernels import count_common, flip, intersect, next_member

END = -1
# A node of the search tree is three bitsets: the vertices that can extend its group, those that could but have been
# dealt with, and the candidates still to branch on.
CANDIDATES, EXCLUDED, BRANCHES = range(3)


@kernel
def greedy_groups(graph: IntRows, weights: Ints, floor: int, found: Ints) -> int:
    """Grow a group from each vertex in turn, by the lowest vertices that fit, and keep those that weigh `floor`.

    Returns the length written. It stops once the groups tried, kept or not, might fill `found`.
    """
    fitting = np.zeros(graph.shape[1], np.int64)
    written, tried = 0, 0
    for seed in range(len(graph)):
        if tried + len(graph) >= len(found):
            break
        intersect(fitting, graph[seed], graph[seed])
        end, weight, v = written, 0, seed
        while v >= 0:
            found[end] = v
            end += 1
            weight += weights[v]
            intersect(fitting, fitting, graph[v])
            v = next_member(fitting, -1)
        found[end] = END
        tried += end + 1 - written
        if weight >= floor:
            written = end + 1
    return written


@inner_kernel
def _cover(graph: IntRows, weights: Ints, room: int, left: Ints, scratch: IntRows) -> None:
    """Take vertices out of `left`, such that no group among those taken out weighs `room` or more.

    They are covered by sets of pairwise conflicting vertices. Each set pays one amount towards the weights of all its
    members, a group meets a set at most once, and the amounts add up to less than `room`.
    """
    unpaid, fitting = scratch[0], scratch[1, : len(left)]
    v = next_member(left, -1)
    while v >= 0:
        unpaid[v] = weights[v]
        if room > 0 and not weights[v]:
            flip(left, v)
        v = next_member(left, v)
    v = next_member(left, -1)
    while v >= 0 and room > 1:
        amount = min(unpaid[v], room - 1)
        room -= amount
        intersect(fitting, left, left)
        while v >= 0:
            unpaid[v] -= amount
            if unpaid[v] <= 0:
                flip(left, v)
            for word in range(len(left)):
                fitting[word] &= ~graph[v, word]
            v = next_member(fitting, v)
        v = next_member(left, -1)


@kernel
def choose_branches(graph: IntRows, weights: Ints, room: int, node: IntRows, scratch: IntRows) -> None:
    """Set the node's branches, so that each maximal extension that weighs `room` or more holds one of them.

    Two sets will do, and it takes the smaller: the candidates left by `_cover`, or those in conflict with a pivot.
    """
    candidates, branches = node[CANDIDATES], node[BRANCHES]
    intersect(branches, candidates, candidates)
    _cover(graph, weights, room, branches, scratch)
    size, fewest = count_common(candidates, candidates), count_common(branches, branches)
    for pivots in (node[EXCLUDED], candidates):
        pivot = next_member(pivots, -1)
        while pivot >= 0 and fewest > 0:
            if size - count_common(candidates, graph[pivot]) < fewest:
                for word in range(len(branches)):
                    branches[word] = candidates[word] & ~graph[pivot, word]
                fewest = count_common(branches, branches)
            pivot = next_member(pivots, pivot)


@kernel
def walk(
    graph: IntRows,
    weights: Ints,
    nodes: Annotated[np.ndarray, int64[:, :, ::1]],
    path: Ints,
    scratch: IntRows,
    found: Ints,
    depth: int,
    floor: int,
    rising: bool,
    work: int,
) -> tuple[int, int, int]:
    """Go on with a Bron-Kerbosch search for the maximal groups that weigh `floor` or more.

    `path[:depth]` is the group of `nodes[depth]`. If `rising`, each group found lifts the floor above its weight.
    It pauses after about `work` word operations, or when `found` might overflow. Returns the depth, which is -1 once
    the search is complete, the floor, and the length written.
    """
    written, words = 0, graph.shape[1]
    while depth >= 0 and work > 0 and written + len(graph) < len(found):
        node = nodes[depth]
        v = next_member(node[BRANCHES], -1)
        if v < 0:
            depth -= 1
            continue
        child, path[depth] = nodes[depth + 1], v
        intersect(child[CANDIDATES], node[CANDIDATES], graph[v])
        intersect(child[EXCLUDED], node[EXCLUDED], graph[v])
        for part in range(3):
            flip(node[part], v)
        weight = 0
        for step in range(depth + 1):
            weight += weights[path[step]]

        candidates = count_common(child[CANDIDATES], child[CANDIDATES])
        excluded = count_common(child[EXCLUDED], child[EXCLUDED])
        work -= (1 + candidates + excluded) * (words + 8)
        if candidates:
            choose_branches(graph, weights, floor - weight, child, scratch)
            depth += 1
        elif not excluded and weight >= floor:
            for step in range(depth + 1):
                found[written + step] = path[step]
            found[written + depth + 1] = END
            written += depth + 2
            if rising:
                floor = weight + 1
    return depth, floor, written
