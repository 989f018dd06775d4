"""Every built-in measure. The tables' columns, their reference in the manual and the figures' axes follow from this.

Released columns keep their places, so a new measure goes at the end.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from simulator.measures.measure import Catalogue, Columns, Mean, Measure
from simulator.network.record import ERASED, UNDECODABLE, EpochRecord

PER_EPOCH = Mean()


def _count(name: str, meaning: str, take: Callable[[EpochRecord], float], title: str = "", **others: Any) -> Measure:
    """A whole number in each epoch, which the summary gives as a mean per epoch."""
    return replace(Measure(name, meaning, title, take=take, dtype="int64", summary=PER_EPOCH), **others)


def _served(columns: Columns) -> Any:
    return columns["served_fc"] + columns["served_mbs"]


def _mean(values: list[float]) -> float:
    return math.fsum(values) / len(values) if values else math.nan


def _or_empty(value: float | None) -> float:
    return math.nan if value is None else value


def _spread_of_side_info(epoch: EpochRecord) -> float:
    """In whole numbers until the root, so that equal Has sets give exactly 0."""
    held = epoch.held
    return math.sqrt(len(held) * sum([size * size for size in held]) - sum(held) ** 2) / (len(held) * epoch.files)


_MEASURES = (
    _count("epoch", "The epoch, from 0.", lambda epoch: epoch.number, summary=None),
    _count(
        "requests",
        "New requests, local hits included. One that carries over is counted once, when first made.",
        lambda epoch: epoch.tally.requests,
    ),
    _count("served_fc", "Requests decoded from a femtocache's channel.", lambda epoch: epoch.tally.served_fc),
    _count("served_mbs", "Requests decoded from an MBS channel.", lambda epoch: epoch.tally.served_mbs),
    _count(
        "mbs_channels",
        "Channels that the MBS used.",
        lambda epoch: epoch.mbs_channels,
        "MBS channels per epoch",
        compared=True,
    ),
    _count(
        "baseline_channels",
        "MBS channels that `no-fc` uses on the same instance, under the same cap.",
        lambda epoch: epoch.baseline_channels,
        "Baseline MBS channels per epoch",
    ),
    Measure(
        "side_info",
        "The mean share of the library that a client holds at the epoch's start.",
        "Side information",
        "% of library",
        lambda epoch: sum(epoch.held) / (len(epoch.held) * epoch.files),
        summary=PER_EPOCH,
    ),
    Measure("side_info_std", "Its standard deviation over the clients.", take=_spread_of_side_info),
    Measure(
        "side_info_min", "The smallest share that a client holds.", take=lambda epoch: min(epoch.held) / epoch.files
    ),
    Measure(
        "side_info_max", "The largest share that a client holds.", take=lambda epoch: max(epoch.held) / epoch.files
    ),
    _count("fc_channels", "Femtocaches that transmitted.", lambda epoch: len(epoch.channels) - epoch.mbs_channels),
    _count(
        "coded_packets",
        "Transmissions, by anyone, that XOR two files or more.",
        lambda epoch: sum([len(channel.files) > 1 for channel in epoch.channels]),
    ),
    _count(
        "backhaul_bits",
        "Bits sent on all backhaul links in both directions, `refresh_bits` included.",
        lambda epoch: epoch.message_bits + epoch.tally.refresh_bits,
        "Backhaul load",
        unit="bit per epoch",
    ),
    _count(
        "refresh_bits",
        "Bits of the files that femtocaches fetched when their placement was refreshed.",
        lambda epoch: epoch.tally.refresh_bits,
    ),
    Measure(
        "latency",
        "Mean seconds from request to decoding, over the requests served; empty if none was.",
        "Mean latency",
        "s",
        lambda epoch: _mean(epoch.tally.latencies),
        summary=Mean(over=_served),
        compared=True,
    ),
    Measure(
        "latency_max", "The longest of those times.", take=lambda epoch: max(epoch.tally.latencies, default=math.nan)
    ),
    Measure(
        "wait",
        "Mean epochs that the served requests were carried over; 0 if all were served at once.",
        "Mean wait",
        "epochs",
        lambda epoch: _mean(epoch.tally.waits),
        summary=Mean(over=_served),
        compared=True,
    ),
    _count("local_hits", "Requests for a file that the client already held.", lambda epoch: epoch.tally.local_hits),
    _count(
        "overheard",
        "Files decoded by clients that had no request.",
        lambda epoch: sum(map(len, epoch.tally.overheard.values())),
    ),
    _count(
        "pending",
        "Requests unserved at the epoch's end: the sum of the next four columns.",
        lambda epoch: epoch.pending,
    ),
    _count("erased", "Pending because the packet was erased.", lambda epoch: epoch.failed(ERASED)),
    _count(
        "undecodable",
        "Pending because the log was stale: the client lacked a file, or was out of range.",
        lambda epoch: epoch.failed(UNDECODABLE),
    ),
    _count(
        "deferred",
        "Pending because of the cap on MBS channels.",
        lambda epoch: len(epoch.asking) - sum([len(channel.clients) for channel in epoch.channels]),
    ),
    _count(
        "unheard",
        "Pending because the report was lost or late.",
        lambda epoch: epoch.pending + len(epoch.tally.waits) - len(epoch.asking),
    ),
    _count(
        "queued",
        "Rows of the trace, within the library, that are still to be asked.",
        lambda epoch: epoch.queued,
        summary=None,
    ),
    _count("fc_down", "Femtocaches that were down.", lambda epoch: epoch.femtocaches_down, summary=None),
    _count(
        "mbs_channels_needed",
        "MBS channels in the schedule, before the cap.",
        lambda epoch: epoch.schedule.mbs_channels,
    ),
    _count(
        "lower_bound",
        "No schedule needs fewer MBS channels; empty if the scheduler gives no bound.",
        lambda epoch: _or_empty(epoch.schedule.lower_bound),
        dtype="Int64",
    ),
    _count(
        "proven",
        "Whether an exact scheduler finished its proof; empty for a heuristic.",
        lambda epoch: _or_empty(epoch.schedule.proven),
        dtype="boolean",
    ),
    Measure("start_time", "Simulated seconds at the epoch's start.", take=lambda epoch: epoch.start_time),
    Measure("end_time", "Simulated seconds when its last transmission ended.", take=lambda epoch: epoch.end_time),
    Measure(
        "offloading_gain",
        "1 - mean(`mbs_channels`) / mean(`baseline_channels`); empty where the baseline is 0.",
        "Offloading gain",
        "%",
        summary=lambda rows: (rows["baseline_channels"] - rows["mbs_channels"], rows["baseline_channels"]),
        compared=True,
    ),
    Measure(
        "channels_per_file",
        "MBS channels for each request served, by anyone. It can compare runs of any length.",
        "MBS channels per file delivered",
        summary=lambda rows: (rows["mbs_channels"], _served(rows)),
        compared=True,
    ),
    Measure(
        "coded_share",
        "The share of all transmissions that are coded.",
        "Coded packets",
        "% of all sent",
        summary=lambda rows: (rows["coded_packets"], rows["fc_channels"] + rows["mbs_channels"]),
    ),
)

BUILT_IN = Catalogue(
    _MEASURES,
    summary_starts=(
        *("mbs_channels", "offloading_gain", "channels_per_file", "coded_share", "latency", "wait"),
        "baseline_channels",
    ),
)
