"""The cost of a `Plan`, kept up to date as requests move. A channel's requests form a doubly linked list."""

import math
from typing import Annotated

import numpy as np
from numba import from_dtype

from simulator.coding.compiled import ReadIntRows, inner_kernel, kernel
from simulator.coding.kernels import count_common

REQUEST = np.dtype(
    [(name, np.int32) for name in ("client", "channel", "previous", "next", "mates", "servers", "reach", "turns")]
    + [(name, bool) for name in ("must", "urgent", "fixed", "dependant")]
    + [("price", float), ("delay", float), ("length", float)],
    align=True,
)
CHANNEL = np.dtype(
    [(name, np.int32) for name in ("first", "musts", "femtocache", "epoch", "dependants")]
    + [("timed", bool)]
    + [(name, float) for name in ("tariff", "price", "cost")],
    align=True,
)
CLIENT = np.dtype([("channels", np.int32), ("must", np.int32), ("clash", float)], align=True)
Request = Annotated[np.void, from_dtype(REQUEST)]
Channel = Annotated[np.void, from_dtype(CHANNEL)]
Requests = Annotated[np.ndarray, from_dtype(REQUEST)[::1]]
Channels = Annotated[np.ndarray, from_dtype(CHANNEL)[::1]]
Clients = Annotated[np.ndarray, from_dtype(CLIENT)[::1]]


@inner_kernel
def _cost(channel: Channel) -> float:
    """What a channel adds to the plan's cost. One of a later epoch costs less, as requests to come will share it."""
    if channel["first"] < 0:
        return 0.0
    if _is_sent(channel):
        return float(channel["tariff"])
    return float(channel["tariff"] * channel["price"] / math.sqrt(1.0 + channel["price"] ** 2))


@inner_kernel
def _timed_cost(requests: Requests, channel: Channel) -> float:
    """`_cost` for each moment of an MBS channel, among those who still listen. Its list has the slowest first."""
    member, cost, price, share = channel["first"], 0.0, 0.0, 0.0
    if member >= 0 and _is_sent(channel):
        return float(requests[member]["length"])
    while member >= 0:
        price += requests[member]["price"]
        before, share = share, price / math.sqrt(1.0 + price**2)
        cost += (share - before) * requests[member]["length"]
        member = requests[member]["next"]
    return cost


@inner_kernel
def _is_sent(channel: Channel) -> bool:
    """Whether it is on the air in this epoch. An MBS channel is if it has a request that must be served."""
    return bool((channel["epoch"] == 0) | (channel["musts"] > 0))


@inner_kernel
def _listen(request: Request, clients: Clients, change: int) -> float:
    """Count a request in (1) or out (-1) of this epoch, and return the change in cost."""
    client = clients[request["client"]]
    clashes = max(client["channels"], client["channels"] + change) > 1
    client["channels"] += change
    return float(change * (clashes * client["clash"] - request["delay"]))


@inner_kernel
def _book(requests: Requests, channels: Channels, clients: Clients, number: int, change: int) -> float:
    """Put a request on (1) or take it off (-1) the channel that its record names, and return the change in cost."""
    request = requests[number]
    channel = channels[request["channel"]]
    rise, was_sent = -channel["cost"], _is_sent(channel)
    if change < 0:
        if request["previous"] < 0:
            channel["first"] = request["next"]
        else:
            requests[request["previous"]]["next"] = request["next"]
        if request["next"] >= 0:
            requests[request["next"]]["previous"] = request["previous"]
    channel["price"] += change * request["price"]
    channel["musts"] += change * request["must"]
    channel["dependants"] += change * request["dependant"]
    member = channel["first"] if was_sent != _is_sent(channel) else -1
    while member >= 0:
        rise += _listen(requests[member], clients, change)
        member = requests[member]["next"]
    if was_sent | _is_sent(channel):
        rise += _listen(request, clients, change)
    if change > 0:
        before, after = -1, channel["first"]
        while channel["timed"] and after >= 0 and requests[after]["length"] > request["length"]:
            before, after = after, requests[after]["next"]
        request["previous"], request["next"] = before, after
        if after >= 0:
            requests[after]["previous"] = number
        if before >= 0:
            requests[before]["next"] = number
        else:
            channel["first"] = number
    channel["cost"] = _timed_cost(requests, channel) if channel["timed"] else _cost(channel)
    return float(rise + channel["cost"])


@kernel
def book_all(requests: Requests, channels: Channels, clients: Clients, codable: ReadIntRows) -> None:
    """Enter every request on its channel, and count its mates. The channels and clients must be blank."""
    for number in range(len(requests)):
        requests[number]["mates"] = count_common(codable[number], codable[number])
        _book(requests, channels, clients, number, 1)


@inner_kernel
def shift(requests: Requests, channels: Channels, clients: Clients, number: int, target: int) -> float:
    """Move a request to the channel `target`, and return the change in cost."""
    rise = _book(requests, channels, clients, number, -1)
    requests[number]["channel"] = target
    return rise + _book(requests, channels, clients, number, 1)


@inner_kernel
def hand_over(requests: Requests, channels: Channels, clients: Clients, old: int, new: int) -> float:
    """Make `new` its client's request that must be served in place of `old`, and return the change in cost."""
    rise = _book(requests, channels, clients, old, -1) + _book(requests, channels, clients, new, -1)
    requests[old]["must"], requests[new]["must"] = False, True
    clients[requests[new]["client"]]["must"] = new
    return rise + _book(requests, channels, clients, old, 1) + _book(requests, channels, clients, new, 1)
