"""The warnings about waits. `wait` and `latency` count only served requests, so serving fewer can look faster."""

import numpy as np

from simulator.measures.formulas import ends_run, packets
from simulator.measures.sample import Sample
from simulator.study.outputs.pace import overload
from simulator.study.outputs.trouble import Trouble
from simulator.study.plan import Series

_TOO_LOW = 0.1
"""The share by which the wait must fall short to be worth a warning."""
_GROWTH = 1.25
_COSTLY = 0.03
"""The share of the airtime that must be left out to be worth a warning."""


def _total_ages(sample: Sample) -> np.ndarray:
    """For each row, the epochs that its unserved requests have waited together."""
    rows = sample.columns
    return np.nan_to_num(rows["unserved_age"]) * (rows["pending"] + rows["backlog"])


def _epochs_to_serve(series: Series, sample: Sample) -> float:
    """The mean wait. In real time it includes the packet's own epochs, beside which a short wait does not matter."""
    settings = series.point.settings
    if settings.lockstep:
        return np.nan_to_num(sample.interval("wait").estimate)
    return np.nan_to_num(sample.interval("latency").estimate) / settings.epoch_length


def hidden_waits(series: Series, sample: Sample) -> Trouble | None:
    """In a steady run, the waiting that is left at the end equals what was carried in from the warm-up.

    Requests that are out of reach would wait for ever, and have a warning of their own.
    """
    rows = sample.columns
    if not (rows["pending"] > rows["unreachable"]).any() or not len(sample.runs):
        return None
    uncounted, (counted, served) = sample.growth(_total_ages(sample)), sample.totals("wait").sum(axis=1)
    if uncounted <= _TOO_LOW * (served * _epochs_to_serve(series, sample) + uncounted) or uncounted <= 0.01 * served:
        return None
    unserved = sample.interval("unserved_share").estimate
    left = f"{unserved:.1%} of the requests were still unserved at the end"
    if not served:
        return Trouble(f"{left}, and none was served, so there is no wait or latency", unserved)
    is_hopeless = growing_queues(series, sample)
    advice = "The queue has not settled, and may never" if is_hopeless else "Run more epochs, with a warmup"
    return Trouble(
        f"{left}, so wait and latency are too low: with their time so far, the wait is "
        f"{(counted + uncounted) / served:,.2f} epochs for each request served, not {counted / served:,.2f}. " + advice,
        unserved,
    )


def is_steady(series: Series, sample: Sample) -> bool:
    """Whether a run in real time ends with queues that are about as long, and as old, as after its warm-up."""
    checks = overload, hidden_waits, growing_queues
    return not series.point.settings.lockstep and not any(check(series, sample) for check in checks)


def cost_per_file(series: Series) -> str:
    point = series.point
    return "airtime_per_file" if point.settings.radio else "mbs_load" if point.is_in_pieces else "channels_per_file"


def costs_left_out(series: Series, sample: Sample) -> Trouble | None:
    """A few requests can cost much: the slowest client's, say. Those that faults kept back are nobody's choice."""
    rows = sample.counted
    unserved, spent = rows["pending"].sum() + rows["expired"].sum(), rows["mbs_airtime"].sum()
    if not unserved or not spent:
        return None
    by_choice = (rows["deferred"].sum() + rows["expired"].sum()) / unserved
    if (share := by_choice * rows["airtime_left_out"].sum() / spent) <= _COSTLY:
        return None
    return Trouble(
        f"{cost_per_file(series)} leaves out requests that were never served, or never made as their client's queue "
        f"was full. Sent one by one, they would have added {share:.0%} to the MBS's airtime "
        "(see the column airtime_left_out)",
        share,
    )


def expiries(series: Series, sample: Sample) -> Trouble | None:
    if not (expired := sample.counted["expired"].sum()):
        return None
    share = expired / sample.totals("late_share")[1].sum()
    if share <= 0.01:
        return None
    return Trouble(
        f"{share:.1%} of the requests expired. They need no channel, and are in no wait, latency or completion_time, "
        "so all of those look better for it",
        share,
    )


def growing_queues(series: Series, sample: Sample) -> Trouble | None:
    """Compares the middle third of the summarised epochs with the last. Ages up to the patience are by design."""
    rows, patience = sample.counted, series.point.longest_patience
    if series.point.measures_completion or not len(sample.runs) or not rows["pending"][ends_run(rows)].any():
        return None
    third = (rows["epoch"] - sample.warmup) * 3 // (rows["epoch"].max() + 1 - sample.warmup)
    ages = np.nan_to_num(rows["unserved_age"])
    if min((third == 1).sum(), (third == 2).sum()) < 2 * len(sample.runs):
        return None
    before, after = (ages[third == part].mean() for part in (1, 2))
    noticeable = 1 if series.point.settings.lockstep else max(1, _epochs_to_serve(series, sample))
    if after <= max(_GROWTH * before, before + noticeable, patience):
        return None
    return Trouble(
        f"the run is far from steady: unserved requests had waited {before:,.1f} epochs in its middle third and "
        f"{after:,.1f} in its last, so waits depend on the number of epochs, and may grow without bound",
        after,
    )


def short_epochs(series: Series, sample: Sample) -> Trouble | None:
    """An epoch of waiting adds to the latency only the seconds that the epoch lasts."""
    rows = sample.counted
    if not series.point.settings.lockstep or not (waiting := rows["pending"] + rows["backlog"]).any():
        return None
    lengths, window = rows["duration"], series.point.trace_window
    if window and np.average(lengths, weights=waiting) < (1 - _TOO_LOW) * window:
        what, mend = f"an epoch stands for {window:,.6g} s of the trace but lasts less", f"{window:.6g} s"
    else:
        is_silent, on_air = packets(rows) == 0, series.point.mobility_step
        if waiting[is_silent & (lengths < on_air / 2)].sum() <= _TOO_LOW * waiting.sum():
            return None
        what = "requests wait through epochs that send nothing, and so take almost no time"
        mend = f"{lengths.max(initial=on_air):.3g} s"
    return Trouble(f"latency is too low, as {what}; go by wait, or set epoch_length to {mend}")


def unfinished_runs(series: Series, sample: Sample) -> Trouble | None:
    if not series.point.measures_completion:
        return None
    if not (unfinished := len(sample.runs) - int(sample.totals("completion_time")[1].sum())):
        return None
    return Trouble(
        f"{unfinished} of {len(sample.runs)} runs did not complete, and completion_time counts only those that did, "
        "so it is too low; raise epochs",
        unfinished / len(sample.runs),
    )
