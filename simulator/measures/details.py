"""What some measures need of a run beyond its rows. It is kept by epoch, so that any warm-up can be left out later."""

from typing import Any

import numpy as np

from simulator.measures.rows import Rows
from simulator.measures.stretch import BY_CLIENT, Stretch

LATENCY, HELPER, UNSERVED, WASTED = range(4)
DETAIL = np.dtype([*((name, np.int32) for name in ("replication", "epoch", "kind", "count")), ("value", float)])
"""By its `kind`, a detail says that in its epoch:

LATENCY: `count` requests were served after `value` seconds.
HELPER: the client numbered `value` started `count` packets.
UNSERVED: the run ended, and left `count` requests that were `value` seconds old.
WASTED: `value` bits, which had come `count` epochs before, were taken off the bits delivered.
"""


def details_of(stretch: Stretch, replication: int, unserved: Rows | None) -> np.ndarray:
    """There are `unserved` requests if the run ends with this stretch."""
    served, helped = stretch.served.epoch, stretch.packets.where(stretch.packets.kind == BY_CLIENT)
    order = np.lexsort((stretch.latencies, served))
    served, latencies = served[order], stretch.latencies[order]
    firsts = np.flatnonzero((np.diff(served, prepend=-1) != 0) | (np.diff(latencies, prepend=-1) != 0))
    found: list[tuple[Any, ...]] = [
        (served[firsts], LATENCY, np.diff(firsts, append=len(served)), latencies[firsts]),
        (helped.epoch, HELPER, 1, helped.sender),
        (stretch.wasted.epoch, WASTED, stretch.wasted.since, stretch.wasted.bits),
        *(
            [(stretch.epochs.epoch[-1], UNSERVED, 1, stretch.epochs.end_time[-1] - unserved.asked_time)]
            if unserved
            else []
        ),
    ]
    columns = np.hstack([np.broadcast_arrays(replication, *each) for each in found])
    return np.rec.fromarrays(columns[:, columns[1].argsort(kind="stable")], DETAIL)
