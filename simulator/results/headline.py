"""The headline: the one measure that a study leads with, and ranks its schedulers by."""

from collections.abc import Sequence

from simulator.measures.measure import Measure
from simulator.results.overview import Overview
from simulator.results.rows import Row, rows_of


def cost_per_file(rows: Sequence[Row]) -> str:
    """What the MBS spends on what it delivers. A channel carries one piece, so with pieces the bits are counted."""
    if any(row.radio for row in rows):
        return "airtime_per_file"
    return "mbs_load" if any(row.pieces for row in rows) else "channels_per_file"


def default_headline(rows: Sequence[Row]) -> str:
    """In lock-step without a cap every client is served in every epoch, so a batch then differs only in its cost."""
    is_batch = all(row.completion for row in rows)
    if is_batch and any(row.capped or not row.lockstep for row in rows):
        return "completion_time"
    if not all(row.lockstep for row in rows):
        return "latency"
    if is_batch or any(row.patience or row.pieces for row in rows):
        return cost_per_file(rows)
    return "mbs_airtime" if any(row.radio for row in rows) else "mbs_channels"


def headline(results: Overview) -> Measure:
    return results.measures[results.manifest.get("headline") or results.built_in(default_headline(rows_of(results)))]
