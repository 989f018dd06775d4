"""What some measures need of a run beyond its rows. It is kept by epoch, so that any warm-up can be left out later."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from simulator.coding.instance import CLIENT
from simulator.measures.record import EpochRecord
from simulator.measures.requests import Request

LATENCY, HELPER, UNSERVED = range(3)
DETAIL = np.dtype([*((name, np.int32) for name in ("replication", "epoch", "kind", "count")), ("value", float)])
"""So many requests were served with this LATENCY or left UNSERVED at this age, or packets started by this HELPER."""


def details_of(epoch: EpochRecord, replication: int, unserved: Iterable[Request]) -> bytes:
    """`unserved` is empty unless the run ends with this epoch."""
    found = [(LATENCY, len([*alike]), latency) for latency, alike in groupby(sorted(epoch.latencies))]
    found += [(UNSERVED, 1, epoch.end_time - request.asked_time) for request in unserved]
    if CLIENT in epoch.sent_by:
        found += [(HELPER, 1, packet.sender.number) for packet in epoch.tally.packets if packet.sender.kind == CLIENT]
    return np.array([(replication, epoch.number, *each) for each in found], DETAIL).tobytes() if found else b""
