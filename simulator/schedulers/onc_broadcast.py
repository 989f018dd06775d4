"""The paper's ONC-broadcast heuristic (Eq.200)."""

from simulator.coding import Instance, Schedule
from simulator.schedulers.stages import best_scheme, coded_femtocaches, coded_mbs, uncoded_femtocaches, uncoded_mbs


def onc_broadcast(instance: Instance) -> Schedule:
    """The best of the paper's four schemes: femtocaches coded or not, MBS coded or not."""
    coded, uncoded = coded_femtocaches(instance), uncoded_femtocaches(instance)
    schemes = {
        "coded-coded": coded_mbs(instance, coded),
        "uncoded-coded": coded_mbs(instance, uncoded),
        "coded-uncoded": uncoded_mbs(instance, coded),
        "uncoded-uncoded": uncoded_mbs(instance, uncoded),
    }
    return best_scheme(instance, schemes)
