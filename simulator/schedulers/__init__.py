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
from simulator.schedulers.search.tabu import tabu
from simulator.schedulers.waiting.idnc import idnc
from simulator.schedulers.waiting.max_weight import max_weight
from simulator.schedulers.waiting.patient import patient
from simulator.schedulers.waiting.quickest import Quickest

SCHEDULERS = Registry("scheduler", "instance", offers=("view",))
SCHEDULERS.update(
    {
        "no-fc": no_fc,
        "broadcast": broadcast,
        "separate": separate,
        "gvs-ggc": gvs_ggc,
        "onc-broadcast": onc_broadcast,
        "onc-broadcast-exact": onc_broadcast_exact,
        "tabu": tabu,
        "optimal": optimal,
        "max-weight": max_weight,
        "patient": patient,
        "unicast": unicast,
        "rate-greedy": rate_greedy,
        "idnc": idnc,
        "quickest": Quickest,
    }
)
MBS_ALONE = ("unicast", "no-fc")
BLIND_TO_THE_CAP = (broadcast, separate, gvs_ggc, onc_broadcast, onc_broadcast_exact, tabu, optimal, rate_greedy)
"""The schedulers that use helpers and take no view. `helpers/cap.py` mends their schedules."""

__all__ = ["BLIND_TO_THE_CAP", "MBS_ALONE", "SCHEDULERS", "no_fc"]
