"""The paper's ONC-broadcast heuristic, Eq. (2)."""

from simulator.coding import Instance, Schedule
from simulator.schedulers.stages import SCHEMES


def onc_broadcast(instance: Instance) -> Schedule:
    """The best of the paper's four schemes: femtocaches coded or not, MBS coded or not."""
    from simulator.schedulers import onc_broadcast_kernels

    channels, winner = onc_broadcast_kernels.best_of_four(
        instance.codable_bits, instance.wants, instance.caches, instance.covers
    )
    return Schedule(instance, channels, scheme=SCHEMES[winner])
