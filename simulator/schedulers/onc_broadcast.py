"""The paper's ONC-broadcast heuristic, Eq. (2)."""

from simulator.coding import Instance, Schedule
from simulator.schedulers.stages import SCHEMES


def onc_broadcast(instance: Instance) -> Schedule:
    """The best of the paper's four schemes: femtocaches coded or not, MBS coded or not."""
    from simulator.schedulers.onc_broadcast_kernels import best_of_four

    channels, winner = best_of_four(
        instance.codable_bits, instance.servable_bits, instance.wants, len(instance.file_names)
    )
    return Schedule(instance, channels, scheme=SCHEMES[winner])
