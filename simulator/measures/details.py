"""What some measures need of a run beyond its rows. It is kept by epoch, so that any warm-up can be left out later."""

from typing import Any

import numpy as np

from simulator.measures.rows import Rows
from simulator.measures.stretch import BY_CLIENT, Stretch

LATENCY, HELPER, UNSERVED, WASTED = range(4)
DETAIL = np.dtype([*((name, np.int32) for name in ("replication", "epoch", "kind", "count")), ("value", float)])
"""So many requests were served with this LATENCY or left UNSERVED at this age, or packets started by this HELPER. Or
these bits, which came so many epochs before, were WASTED.
"""


def details_of(run: Stretch, replication: int, unserved: Rows | None) -> np.ndarray:
    """There are `unserved` requests if the run ends with this stretch."""
    served, helped = run.served.epoch, run.packets.where(run.packets.kind == BY_CLIENT)
    order = np.lexsort((run.latencies, served))
    served, latencies = served[order], run.latencies[order]
    firsts = np.flatnonzero((np.diff(served, prepend=-1) != 0) | (np.diff(latencies, prepend=-1) != 0))
    found: list[tuple[Any, ...]] = [
        (served[firsts], LATENCY, np.diff(firsts, append=len(served)), latencies[firsts]),
        (helped.epoch, HELPER, 1, helped.sender),
        (run.wasted.epoch, WASTED, run.wasted.since, run.wasted.bits),
        *([(run.epochs.epoch[-1], UNSERVED, 1, run.epochs.end_time[-1] - unserved.asked_time)] if unserved else []),
    ]
    columns = np.hstack([np.broadcast_arrays(replication, *each) for each in found])
    return np.rec.fromarrays(columns[:, columns[1].argsort(kind="stable")], DETAIL)
