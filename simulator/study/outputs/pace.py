"""The warnings about the epochs' pace: lock-step that differs between schedulers, and real time that is set badly."""

from collections.abc import Iterator

import numpy as np

from simulator.measures.sample import Sample
from simulator.results.wording import rounded
from simulator.study.outputs.tables import Samples
from simulator.study.outputs.trouble import Trouble
from simulator.study.plan import Series, by_point

_UNEQUAL, _IDLE, _OVERLOADED = 1.1, 0.25, 0.03


def unequal_epochs(samples: Samples) -> Iterator[str]:
    """A single epoch has no pace, and a batch is over sooner for quicker epochs, as it should be."""
    compared = (
        series
        for series, sample in samples.items()
        if series.point.settings.lockstep
        and not (series.point.is_control or series.point.measures_completion)
        and sample.counted["epoch"].any()
    )
    for group in by_point(compared):
        lengths = {series: samples[series].counted["duration"].mean() for series in group}
        quick, slow = min(group, key=lengths.__getitem__), max(group, key=lengths.__getitem__)
        if lengths[slow] > _UNEQUAL * lengths[quick]:
            yield (
                f"{slow.describe()}: an epoch waits for its slowest packet, and so lasts {rounded(lengths[slow])} s "
                f"on average, against {rounded(lengths[quick])} s under {quick.label}. The two thus face different "
                "loads a second, and their latencies do not compare. The cure is lockstep: false, with an epoch_length"
            )
            return


def slow_signalling(series: Series, sample: Sample) -> Trouble | None:
    settings, durations = series.point.settings, sample.columns["duration"]
    if settings.lockstep or not (is_late := durations > settings.epoch_length * (1 + 1e-5)).any():
        return None
    return Trouble(
        f"signalling outlasted the epoch_length of {settings.epoch_length:g} s in {is_late.sum():,} of "
        f"{len(durations):,} epochs, and took up to {durations.max():.3g} s. That delays the next epoch, so clients "
        "ask and move more slowly than was set; lengthen the epochs, or speed up the backhaul",
        durations.max(),
    )


def idle_channels(series: Series, sample: Sample) -> Trouble | None:
    """A channel is taken for whole epochs, from the one in which its packet starts to the one in which it ends."""
    settings, rows = series.point.settings, sample.columns
    taken = (rows["mbs_busy"] * rows["duration"]).sum()
    if settings.lockstep or not taken or (idle := 1 - rows["mbs_airtime"].sum() / taken) <= _IDLE:
        return None
    packet = rows["mbs_airtime"].sum() / rows["mbs_channels"].sum()
    return Trouble(
        f"the MBS's channels idle for {idle:.0%} of the time that they are taken, waiting for an epoch to start or for "
        f"its signalling, so the cell carries less than it could. A packet takes {packet:.3g} s on average; "
        + series.point.cure_for_idling(packet),
        idle,
    )


def overload(series: Series, sample: Sample) -> Trouble | None:
    """Requests that expire are for `expiries`, and those in a batch are all made at the start."""
    rows = sample.counted
    if series.point.settings.lockstep or series.point.measures_completion or not len(sample.runs):
        return None
    served, seconds = sample.totals("throughput").sum(axis=1)
    asked = served + sample.growth(sample.columns["pending"] + sample.columns["backlog"]) + rows["blocked"].sum()
    by_chance = 3 * np.sqrt(2 * len(sample.runs) * rows["on_air"].mean())  # as the number on the air varies
    if asked - served <= max(_OVERLOADED * asked, by_chance):
        return None
    return Trouble(
        f"clients wanted {rounded(asked / seconds)} requests a second, and got {rounded(served / seconds)}. Either the "
        "cell cannot carry that load, or the queues had not filled by the end of the warm-up, or full ones blocked "
        "requests. The latency and the cost per file are then not those of this load",
        1 - served / asked,
    )
