"""Schedulers: pure functions from an instance to a schedule. Each loads its compiled kernels when first called."""

from simulator.registry import Registry
from simulator.schedulers.broadcast import broadcast
from simulator.schedulers.gvs_ggc import gvs_ggc
from simulator.schedulers.max_weight import max_weight
from simulator.schedulers.no_fc import no_fc
from simulator.schedulers.onc_broadcast import onc_broadcast
from simulator.schedulers.onc_broadcast_exact import onc_broadcast_exact
from simulator.schedulers.optimal import optimal
from simulator.schedulers.patient import patient
from simulator.schedulers.rate_greedy import rate_greedy
from simulator.schedulers.separate import separate
from simulator.schedulers.tabu import tabu
from simulator.schedulers.unicast import unicast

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
    }
)

__all__ = ["SCHEDULERS", "no_fc"]
