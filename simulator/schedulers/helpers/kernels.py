"""Putting clients on helpers' channels, and taking them off.

As in a Schedule, helper h has the channel -2 - h. An array by channel, such as `load`, therefore has the helpers'
entries at its end. A channel's `load` is above 0 if and only if it has a listener.
"""

import numpy as np

from simulator.coding.compiled import Floats, Ints, ReadFloats, ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import contains, next_member
from simulator.schedulers.helpers.graph import HelperGraph


@inner_kernel
def find_rivals(
    graph: HelperGraph, codable: ReadIntRows, channels: Ints, load: Ints, client: int, helper: int, rivals: Ints
) -> int:
    """List in `rivals` those who must leave their helpers if `client`, who has none, is to listen to `helper`.

    Returns their number.
    """
    audience, _, jams, jammers = graph
    count = 0
    for entry in range(jammers[client], jammers[client + 1]):
        jammer = jammers[entry]
        if jammer != helper and load[-2 - jammer]:
            for at in range(audience[jammer], audience[jammer + 1]):
                if channels[audience[at]] == -2 - jammer:
                    rivals[count] = audience[at]
                    count += 1
    if load[-2 - helper]:
        for at in range(audience[helper], audience[helper + 1]):
            other = audience[at]
            if channels[other] == -2 - helper and not codable[client, other >> 6] >> (other & 63) & 1:
                rivals[count] = other
                count += 1
        return count
    silenced = count
    for at in range(jams[helper], jams[helper + 1]):
        is_new = channels[jams[at]] < -1
        for listed in range(silenced if is_new else 0):
            is_new &= rivals[listed] != jams[at]
        if is_new:
            rivals[count] = jams[at]
            count += 1
    return count


@kernel
def enlist(graph: HelperGraph, codable: ReadIntRows, weights: Floats, channels: Ints) -> None:
    """Move clients of positive weight to helpers, until no more fit. Those who already listen to one stay.

    The next helper is the one whose group has the most weight, times that weight's share of all that it serves or jams.
    """
    helpers, jams = graph.audience[0] - 1, graph.jams
    load, scores = np.zeros(helpers + 1, np.int64), np.full(helpers, np.inf)
    group, rivals = np.zeros(len(channels), np.int64), np.zeros(len(channels), np.int64)
    for channel in channels:
        if channel < -1:
            load[channel] += 1
    # A score is brought up to date only when it leads. The first pass finds them all.
    for turn in range(1 << 62):
        helper, second = (turn, np.inf) if turn < helpers else _leader(scores)
        if scores[helper] <= 0:
            return
        size = _grow_group(graph, codable, weights, channels, load, helper, group, rivals)
        gained, lost = 0.0, 0.0
        for member in group[:size]:
            gained += weights[member]
        for client in jams[jams[helper] : jams[helper + 1]]:
            is_lost = channels[client] >= -1
            for member in group[:size]:
                is_lost &= member != client
            lost += weights[client] * is_lost
        scores[helper] = gained * (gained / (gained + lost)) if size else 0
        if turn >= helpers and scores[helper] >= second:
            for member in group[:size]:
                channels[member] = -2 - helper
            load[-2 - helper] += size
            scores[helper] = 0


@inner_kernel
def _leader(scores: Floats) -> tuple[int, float]:
    """The first with the highest score, and the highest score of the others."""
    leader, second = 0, 0.0
    for helper in range(1, len(scores)):
        second = max(second, min(scores[helper], scores[leader]))
        if scores[helper] > scores[leader]:
            leader = helper
    return leader, second


@inner_kernel
def _grow_group(
    graph: HelperGraph,
    codable: ReadIntRows,
    weights: Floats,
    channels: Ints,
    load: Ints,
    helper: int,
    group: Ints,
    rivals: Ints,
) -> int:
    """Fill `group` with clients that can all join `helper`, and return their number.

    The next member is the candidate that weighs most together with the candidates that it leaves.
    """
    audience, size, end = graph.audience, 0, 0  # The candidates are group[size:end].
    for client in audience[audience[helper] : audience[helper + 1]]:
        is_wanting = weights[client] > 0 and channels[client] >= -1
        if is_wanting and not find_rivals(graph, codable, channels, load, client, helper, rivals):
            group[end] = client
            end += 1
    while size < end:
        chosen, most = size, 0.0
        for at in range(size, end):
            weight, mates = weights[group[at]], codable[group[at]]
            for other in range(size, end):
                weight += weights[group[other]] * contains(mates, group[other])
            if weight > most:
                chosen, most = at, weight
        group[size], group[chosen] = group[chosen], group[size]
        kept = size + 1
        for at in range(size + 1, end):
            group[kept] = group[at]
            kept += contains(codable[group[size]], group[at])
        size, end = size + 1, kept
    return size


@kernel
def silence_needless_helpers(
    graph: HelperGraph,
    codable: tuple[ReadIntRows, ReadIntRows],
    servable: ReadIntRows,
    airtimes: ReadFloats,
    channels: Ints,
) -> None:
    """Silence each helper whose listeners all fit elsewhere, and move to a femtocache each listener that fits one.

    `codable` is for the femtocaches and helpers, and for the MBS. No MBS channel is opened or made longer.
    """
    audience, helpers, count = graph.audience, graph.audience[0] - 1, len(servable)
    for channel in channels:
        count = max(count, channel + 1)
    load, lengths = np.zeros(count + 1 + helpers, np.int64), np.zeros(count + 1 + helpers)
    for client in range(len(channels)):
        load[channels[client]] += 1
        if airtimes[client] < np.inf:
            lengths[channels[client]] = max(lengths[channels[client]], airtimes[client])
    listeners, scratch = np.zeros(len(channels), np.int64), np.zeros(len(load) + len(channels), np.int64)
    # Single listeners move only once no helper can be silenced, since they might take the room for that.
    singly = False
    while True:
        moved = False
        for helper in range(helpers):
            own, size = -2 - helper, 0
            for client in audience[audience[helper] : audience[helper + 1]]:
                if channels[client] == own:
                    listeners[size], channels[client] = client, -1
                    size += 1
            load[own], is_needed = 0, False
            for client in listeners[:size]:
                place = _place(
                    graph, codable, servable, lengths[:count], airtimes[client], channels, load, client, scratch
                )
                channels[client] = place
                load[place] += 1
                is_needed |= place == -1
            for client in listeners[:size]:
                if is_needed and not (singly and 0 <= channels[client] < len(servable)):
                    load[channels[client]] -= 1
                    channels[client] = own
                    load[own] += 1
            moved |= load[own] < size
        if singly and not moved:
            return
        singly = not moved


@inner_kernel
def _place(
    graph: HelperGraph,
    codable: tuple[ReadIntRows, ReadIntRows],
    servable: ReadIntRows,
    lengths: ReadFloats,
    airtime: float,
    channels: Ints,
    load: Ints,
    client: int,
    scratch: Ints,
) -> int:
    """A channel that `client` can join: a femtocache's, else the MBS's, else a sending helper's; or -1."""
    for at_mbs in range(2):
        mates = codable[at_mbs][client]
        for channel in range(len(lengths)):
            scratch[channel] = load[channel]
        mate = next_member(mates, -1)
        while mate >= 0:
            scratch[channels[mate]] -= 1
            mate = next_member(mates, mate)
        for channel in range(len(servable), len(lengths)) if at_mbs else range(len(servable)):
            if not scratch[channel] and (
                airtime <= lengths[channel] if at_mbs else contains(servable[channel], client)
            ):
                return channel
    for helper in graph.options[graph.options[client] : graph.options[client + 1]]:
        if load[-2 - helper] and not find_rivals(graph, codable[0], channels, load, client, helper, scratch):
            return -2 - helper
    return -1
