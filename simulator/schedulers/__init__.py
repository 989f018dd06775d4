"""Schedulers: pure functions from an instance to a schedule. Each loads its compiled kernels when first called."""

from simulator.registry import Registry
from simulator.schedulers.exact.onc_broadcast import onc_broadcast_exact
from simulator.schedulers.exact.optimal import optimal
from simulator.schedulers.greedy.broadcast import broadcast
from simulator.schedulers.greedy.gvs_ggc import gvs_ggc
from simulator.schedulers.greedy.no_fc import no_fc
from simulator.schedulers.greedy.onc_broadcast import onc_broadcast
from simulator.schedulers.greedy.rate_greedy import rate_greedy
from simulator.schedulers.greedy.separate import separate
from simulator.schedulers.greedy.unicast import unicast
from simulator.schedulers.helpers.cap import minding_the_cap
from simulator.schedulers.search.tabu import tabu
from simulator.schedulers.waiting.idnc import idnc
from simulator.schedulers.waiting.max_weight import max_weight
from simulator.schedulers.waiting.patient import patient
from simulator.schedulers.waiting.quickest import Quickest

SCHEDULERS = Registry("scheduler", "instance", offers=("view",))
SCHEDULERS.update(
    {
        "no-fc": no_fc,
        "broadcast": minding_the_cap(broadcast, codes=False),
        "separate": minding_the_cap(separate),
        "gvs-ggc": minding_the_cap(gvs_ggc),
        "onc-broadcast": minding_the_cap(onc_broadcast),
        "onc-broadcast-exact": minding_the_cap(onc_broadcast_exact),
        "tabu": minding_the_cap(tabu),
        "optimal": minding_the_cap(optimal),
        "max-weight": max_weight,
        "patient": patient,
        "unicast": unicast,
        "rate-greedy": minding_the_cap(rate_greedy),
        "idnc": idnc,
        "quickest": Quickest,
    }
)
MBS_ALONE = ("unicast", "no-fc")

__all__ = ["MBS_ALONE", "SCHEDULERS", "no_fc"]
