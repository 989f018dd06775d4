"""The conflict graph of the clients that the femtocaches leave to the MBS, and the channels that it needs."""

from math import e, inf, log
from typing import NamedTuple

from simulator.theory.domain import require
from simulator.theory.parameters import Network
from simulator.theory.random_graphs import chromatic_number, log_in_graph_base


class Bounds(NamedTuple):
    """The two sides of Eq. (13), in MBS channels.

    Attributes:
        lower: the left side.
        upper: the right side.
    """

    lower: float
    upper: float


def _conflict_probability(files: int, side_info: float, remaining_clients: float) -> float:
    require(1 < remaining_clients < inf, "Lemma 1", "a finite number of remaining clients above 1", remaining_clients)
    return (1 - side_info**2) * remaining_clients * (files - 1) / (remaining_clients * files - 1)


def mbs_conflict_probability(network: Network, remaining_clients: float) -> float:
    """Lemma 1, Eq. (6): pi, the probability that two of the MBS's clients cannot share a channel."""
    return _conflict_probability(network.files, network.client_side_info, remaining_clients)


def mbs_chromatic_number(network: Network, remaining_clients: float, *, chromatic_offset: float = 0.0) -> float:
    """Eq. (7): the channels that the MBS needs to serve `remaining_clients` with coding."""
    probability = mbs_conflict_probability(network, remaining_clients)
    return chromatic_number(remaining_clients, probability, chromatic_offset=chromatic_offset)


def channels_given_served(
    network: Network, served_fc: float, *, chromatic_offset: float = 0.0, as_printed: bool = False
) -> float:
    """Eq. (21): Eq. (7) for the U - N_FC clients that remain. As printed it has sigma_c in place of sigma_u."""
    require(served_fc >= 0, "Eq. (21)", "N_FC to be at least 0", served_fc)
    remaining_clients = network.clients - served_fc
    side_info = network.cache_side_info if as_printed else network.client_side_info
    probability = _conflict_probability(network.files, side_info, remaining_clients)
    return chromatic_number(remaining_clients, probability, chromatic_offset=chromatic_offset)


def broadcast_channels(network: Network) -> int:
    """F - C, the paper's cost of uncoded broadcast. There may be no real schedule with so few channels."""
    channels = network.files - network.femtocaches
    require(channels >= 0, "Uncoded broadcast", "F - C to be at least 0", channels)
    return channels


def onc_broadcast_channels(network: Network, remaining_clients: float, coded_channels: float) -> float:
    """Eq. (4): the choice between broadcast and the `coded_channels` that serve the U - N_FC `remaining_clients`."""
    require(
        0 <= coded_channels <= remaining_clients,
        "Eq. (4)",
        f"coded_channels to lie between 0 and the {remaining_clients:.6g} remaining clients",
        coded_channels,
    )
    # The paper's first case, U - N_FC <= F - C, is one in which this minimum is coded_channels.
    return float(min(coded_channels, broadcast_channels(network)))


def gvs_ggc_bounds(network: Network, remaining_clients: float, *, chromatic_offset: float = 0.0) -> Bounds:
    """Eq. (13): asymptotic bounds on the MBS channels of GVS-GGC, when GVS leaves `remaining_clients`.

    The lower bound is Eq. (5), and the paper sets its `chromatic_offset` to 0.
    """
    require(remaining_clients >= e, "Eq. (13)", "the number of remaining clients to be at least e", remaining_clients)
    probability = mbs_conflict_probability(network, remaining_clients)
    lower = chromatic_number(remaining_clients, probability, chromatic_offset=chromatic_offset)
    margin = 1 + 5 * log(log(remaining_clients)) / log(remaining_clients)
    upper = margin * remaining_clients / log_in_graph_base(remaining_clients, probability, "Eq. (13)")
    require(lower <= upper, "Eq. (13)", f"the lower bound to be at most the upper bound of {upper:.6g}", lower)
    broadcast = float(broadcast_channels(network))
    return Bounds(min(lower, broadcast), min(upper, broadcast))
