"""The columns of `epochs.csv`, and how each is measured when an epoch finishes."""

import math
from typing import NamedTuple

from simulator.network.cell import Cell
from simulator.network.epoch import ERASED, Epoch
from simulator.schedulers import no_fc


class Column(NamedTuple):
    dtype: str
    meaning: str


_COUNT, _NUMBER = "int64", "float64"

COLUMNS = {
    "epoch": Column(_COUNT, "The epoch, from 0."),
    "requests": Column(
        _COUNT, "New requests, local hits included. One that carries over is counted once, when first made."
    ),
    "served_fc": Column(_COUNT, "Requests decoded from a femtocache's channel."),
    "served_mbs": Column(_COUNT, "Requests decoded from an MBS channel."),
    "mbs_channels": Column(_COUNT, "Channels that the MBS used."),
    "baseline_channels": Column(_COUNT, "MBS channels that `no-fc` uses on the same instance, under the same cap."),
    "side_info": Column(_NUMBER, "The mean share of the library that a client holds at the epoch's start."),
    "side_info_std": Column(_NUMBER, "Its standard deviation over the clients."),
    "side_info_min": Column(_NUMBER, "The smallest share that a client holds."),
    "side_info_max": Column(_NUMBER, "The largest share that a client holds."),
    "fc_channels": Column(_COUNT, "Femtocaches that transmitted."),
    "coded_packets": Column(_COUNT, "Transmissions, by anyone, that XOR two files or more."),
    "backhaul_bits": Column(_COUNT, "Bits sent on all backhaul links in both directions, `refresh_bits` included."),
    "refresh_bits": Column(_COUNT, "Bits of the files that femtocaches fetched when their placement was refreshed."),
    "latency": Column(_NUMBER, "Mean seconds from request to decoding, over the requests served; empty if none was."),
    "latency_max": Column(_NUMBER, "The longest of those times."),
    "wait": Column(_NUMBER, "Mean epochs that the served requests were carried over; 0 if all were served at once."),
    "local_hits": Column(_COUNT, "Requests for a file that the client already held."),
    "overheard": Column(_COUNT, "Files decoded by clients that had no request."),
    "pending": Column(_COUNT, "Requests unserved at the epoch's end: the sum of the next four columns."),
    "erased": Column(_COUNT, "Pending because the packet was erased."),
    "undecodable": Column(_COUNT, "Pending because the log was stale: the client lacked a file, or was out of range."),
    "deferred": Column(_COUNT, "Pending because of the cap on MBS channels."),
    "unheard": Column(_COUNT, "Pending because the report was lost or late."),
    "queued": Column(_COUNT, "Rows of the trace, within the library, that are still to be asked."),
    "fc_down": Column(_COUNT, "Femtocaches that were down."),
    "mbs_channels_needed": Column(_COUNT, "MBS channels in the schedule, before the cap."),
    "lower_bound": Column("Int64", "No schedule needs fewer MBS channels; empty if the scheduler gives no bound."),
    "proven": Column("boolean", "Whether an exact scheduler finished its proof; empty for a heuristic."),
    "start_time": Column(_NUMBER, "Simulated seconds at the epoch's start."),
    "end_time": Column(_NUMBER, "Simulated seconds when its last transmission ended."),
}


class Meter:
    """Turns each finished epoch into a row of numbers, in the order of COLUMNS. NaN stands for an empty cell."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.links = [link for femtocache in cell.femtocaches for link in (femtocache.uplink, femtocache.downlink)]
        self.bits_so_far = 0

    def measure(self, epoch: Epoch) -> list[float]:
        cell, schedule, channels, held = self.cell, epoch.schedule, epoch.channels, epoch.held
        files, clients, cap = cell.settings.library.files, len(held), cell.settings.macrocell.max_channels
        baseline = no_fc(schedule.instance).mbs_channels
        mbs_channels = sum([channel.femtocache is None for channel in channels])
        served, total_held = epoch.served_fc + epoch.served_mbs, sum(held)
        pending = sum([client.wants is not None for client in cell.clients])
        erased = list(epoch.failures.values()).count(ERASED)
        deferred = len(epoch.asking) - sum([len(channel.clients) for channel in channels])
        bits_before, self.bits_so_far = self.bits_so_far, sum([link.bits for link in self.links])
        row = {
            "epoch": epoch.number,
            "requests": epoch.requests,
            "served_fc": epoch.served_fc,
            "served_mbs": epoch.served_mbs,
            "mbs_channels": mbs_channels,
            "baseline_channels": baseline if cap is None else min(baseline, cap),
            "side_info": total_held / (clients * files),
            "side_info_std": math.sqrt(clients * sum([size * size for size in held]) - total_held**2)
            / (clients * files),
            "side_info_min": min(held) / files,
            "side_info_max": max(held) / files,
            "fc_channels": len(channels) - mbs_channels,
            "coded_packets": sum([len(channel.files) > 1 for channel in channels]),
            "backhaul_bits": self.bits_so_far - bits_before + epoch.refresh_bits,
            "refresh_bits": epoch.refresh_bits,
            "latency": math.fsum(epoch.latencies) / served if served else math.nan,
            "latency_max": max(epoch.latencies, default=math.nan),
            "wait": epoch.waited / served if served else math.nan,
            "local_hits": epoch.local_hits,
            "overheard": sum(map(len, epoch.overheard.values())),
            "pending": pending,
            "erased": erased,
            "undecodable": len(epoch.failures) - erased,
            "deferred": deferred,
            "unheard": pending + served - len(epoch.asking),
            "queued": cell.demand.queued,
            "fc_down": cell.conditions.down.sum(),
            "mbs_channels_needed": schedule.mbs_channels,
            "lower_bound": math.nan if schedule.lower_bound is None else schedule.lower_bound,
            "proven": math.nan if schedule.proven is None else schedule.proven,
            "start_time": epoch.start_time,
            "end_time": cell.env.now,
        }
        return [row[name] for name in COLUMNS]
