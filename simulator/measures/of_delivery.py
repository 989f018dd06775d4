"""The measures of channels, requests, waiting and airtime. They are the columns of format 2, in their order."""

import numpy as np

from simulator.measures import formulas, takes
from simulator.measures.measure import (
    PER_EPOCH,
    Mean,
    Measure,
    SavedAgainstControl,
    count,
)
from simulator.measures.requests import Setback, Stage
from simulator.measures.rows import share
from simulator.measures.statistics import GAIN, SHARE
from simulator.measures.stretch import BY_FEMTOCACHE, BY_MBS

MEASURES = (
    count("epoch", "The epoch, from 0.", lambda stretch: stretch.epochs.epoch, summary=None),
    count(
        "requests",
        "New requests, local hits included. One that carries over is counted once, when first made.",
        takes.taken_up,
    ),
    count(
        "served_fc",
        "Requests decoded from a femtocache's channel.",
        lambda stretch: stretch.served.count(stretch.served.kind == BY_FEMTOCACHE),
        "Served by femtocaches per epoch",
    ),
    count(
        "served_mbs",
        "Requests decoded from an MBS channel.",
        lambda stretch: stretch.served.count(stretch.served.kind == BY_MBS),
        "Served by the MBS per epoch",
    ),
    count(
        "mbs_channels",
        "Packets that the MBS started, each on a channel of its own.",
        lambda stretch: stretch.packets.count(stretch.packets.kind == BY_MBS),
        "MBS channels per epoch",
        compared=True,
    ),
    count(
        "baseline_channels",
        "MBS channels that `no-fc` uses, in client order. In lock-step that is for the requests that were scheduled, "
        "under the same cap; in real time for those that were sent, with no cap.",
        lambda stretch: stretch.decisions.count(stretch.decisions.baseline),
        "Baseline MBS channels per epoch",
    ),
    Measure(
        "side_info",
        "The mean share of the library that a client holds at the epoch's start.",
        "Side information",
        "% of library",
        lambda stretch: share(stretch.has_sets.pieces, stretch.has_sets.clients * stretch.cell.pieces),
        summary=PER_EPOCH,
    ),
    Measure("side_info_std", "The standard deviation of that share over the clients.", take=takes.spread_of_side_info),
    Measure(
        "side_info_min",
        "The smallest share that a client holds.",
        take=lambda stretch: stretch.has_sets.fewest / stretch.cell.pieces,
    ),
    Measure(
        "side_info_max",
        "The largest share that a client holds.",
        take=lambda stretch: stretch.has_sets.greatest / stretch.cell.pieces,
    ),
    count(
        "fc_channels",
        "Femtocaches that transmitted.",
        lambda stretch: stretch.packets.count(stretch.packets.kind == BY_FEMTOCACHE),
        "Femtocache channels per epoch",
    ),
    count(
        "coded_packets",
        "Transmissions, by anyone, that XOR two files or more.",
        lambda stretch: stretch.packets.count(stretch.packets.pieces > 1),
    ),
    count(
        "backhaul_bits",
        "Bits sent on all backhaul links in both directions, `refresh_bits` included.",
        lambda stretch: stretch.epochs.message_bits + stretch.epochs.refresh_bits,
        "Backhaul load",
        unit="bit per epoch",
    ),
    count(
        "refresh_bits",
        "Bits of the files that femtocaches started to fetch, on demand or as their placement was refreshed.",
        lambda stretch: stretch.epochs.refresh_bits,
    ),
    Measure(
        "latency",
        "Mean seconds from request to decoding, over the requests served; empty if none was.",
        "Mean latency",
        "s",
        lambda stretch: stretch.served.mean(stretch.latencies),
        summary=Mean(over=formulas.served),
        compared=True,
    ),
    Measure("latency_max", "The longest of those times.", take=lambda stretch: stretch.served.most(stretch.latencies)),
    Measure(
        "wait",
        "Mean epochs from request to the start of the packet that served it, over the requests served.",
        "Mean wait",
        "epochs",
        lambda stretch: stretch.served.mean(stretch.waits),
        summary=Mean(over=formulas.served),
        compared=True,
    ),
    count(
        "local_hits",
        "Requests for a file that the client already held.",
        lambda stretch: takes.ended_as(stretch, Stage.LOCAL_HIT),
    ),
    count(
        "overheard",
        "Files, or pieces, that clients decoded from packets scheduled for others.",
        lambda stretch: stretch.receptions.count(stretch.receptions.overheard),
    ),
    count(
        "pending",
        "Requests unserved at the epoch's end: the sum of the next four columns and `on_air`.",
        lambda stretch: stretch.standing[Stage.WAITING] + stretch.standing[Stage.ON_AIR],
    ),
    count("erased", "Pending because the packet was erased.", lambda stretch: takes.set_back(stretch, Setback.ERASED)),
    count(
        "undecodable",
        "Pending because the log was stale: the client lacked a file, or was out of range.",
        lambda stretch: takes.set_back(stretch, Setback.UNDECODABLE),
    ),
    count(
        "deferred",
        "Pending though the MBS knew of them: the scheduler or the cap let them wait, or their client was getting "
        "other files or pieces.",
        takes.deferred,
    ),
    count(
        "unheard",
        "Pending because the report was lost or late.",
        lambda stretch: stretch.epochs.unheard,
    ),
    count(
        "queued",
        "Rows of the trace, within the library, that are not yet among the `requests`.",
        lambda stretch: stretch.epochs.queued + stretch.standing[Stage.BACKLOG],
        summary=None,
    ),
    count("fc_down", "Femtocaches that were down.", lambda stretch: stretch.epochs.down, summary=None),
    count(
        "mbs_channels_needed",
        "MBS channels in the schedule, before the cap.",
        lambda stretch: stretch.decisions.count(stretch.decisions.needed),
    ),
    count(
        "lower_bound",
        "No schedule needs fewer MBS channels; empty if the scheduler gives no bound.",
        lambda stretch: stretch.decisions.most(stretch.decisions.lower_bound),
        dtype="Int64",
    ),
    count(
        "proven",
        "Whether an exact scheduler finished its proof; empty for a heuristic.",
        lambda stretch: stretch.decisions.most(stretch.decisions.proven),
        dtype="boolean",
        possible=SHARE,
    ),
    Measure("start_time", "Simulated seconds at the epoch's start.", take=lambda stretch: stretch.epochs.start_time),
    Measure(
        "end_time",
        "Simulated seconds at its end: in lock-step, that of its last transmission.",
        take=lambda stretch: stretch.epochs.end_time,
    ),
    Measure(
        "offloading_gain",
        "1 - mean(`mbs_channels`) / mean(`baseline_channels`); empty where the baseline is 0.",
        "Offloading gain",
        "%",
        possible=GAIN,
        summary=lambda rows: (rows["baseline_channels"] - rows["mbs_channels"], rows["baseline_channels"]),
        compared=True,
    ),
    Measure(
        "channels_per_file",
        "MBS channels for each request served, by anyone. It can compare runs of any length.",
        "MBS channels per file delivered",
        summary=lambda rows: (rows["mbs_channels"], formulas.served(rows)),
        compared=True,
    ),
    Measure(
        "coded_share",
        "The share of all transmissions that are coded.",
        "Coded packets",
        "% of all sent",
        summary=lambda rows: (rows["coded_packets"], formulas.packets(rows)),
    ),
    count(
        "multicast_channels",
        "Distinct files among the baseline's requests: what the MBS alone needs without coding.",
        lambda stretch: stretch.decisions.count(stretch.decisions.multicast),
    ),
    count(
        "mbs_alone_channels",
        "The lesser of `multicast_channels` and `baseline_channels`: the paper's scheme with no femtocaches.",
        lambda stretch: stretch.decisions.count(np.minimum(stretch.decisions.multicast, stretch.decisions.baseline)),
    ),
    Measure(
        "covered",
        "The share of clients in range of a working femtocache.",
        "Clients covered",
        "%",
        lambda stretch: stretch.epochs.covered,
        summary=PER_EPOCH,
    ),
    count("late", "Requests that passed their patience in this epoch.", takes.late),
    count(
        "expired",
        "Requests dropped for being late, or `abandoned`.",
        lambda stretch: stretch.requests.count(stretch.requests.stage >= Stage.EXPIRED),
    ),
    Measure(
        "mbs_airtime",
        "Seconds of transmission, summed over the packets that the MBS started.",
        "MBS airtime per epoch",
        "s",
        lambda stretch: stretch.packets.total(stretch.packets.duration * (stretch.packets.kind == BY_MBS)),
        summary=PER_EPOCH,
        compared=True,
    ),
    count(
        "backlog",
        "Rows of a trace whose time has come, but which wait at their client for room in its queue.",
        lambda stretch: stretch.standing[Stage.BACKLOG],
    ),
    Measure(
        "unserved_age",
        "Mean epochs that the `pending` requests and the `backlog` have waited, this one included; empty if none has.",
        take=takes.unserved_age,
    ),
    Measure(
        "net_gain",
        "1 - mean(`mbs_channels`) / mean(`mbs_alone_channels`). Unlike the offloading gain, it leaves out what the MBS "
        "alone saves by sending each file once.",
        "Net gain",
        "%",
        possible=GAIN,
        summary=lambda rows: (rows["mbs_alone_channels"] - rows["mbs_channels"], rows["mbs_alone_channels"]),
        compared=True,
    ),
    Measure(
        "femtocache_gain",
        "The share of `channels_per_file` that a scheduler saves against itself with the femtocaches off. It needs "
        "`control: true`.",
        "Femtocache gain",
        "%",
        possible=GAIN,
        summary=SavedAgainstControl("channels_per_file"),
        by_epoch=False,
    ),
    Measure(
        "unserved_share",
        "Of all requests, those still pending or in the backlog when the run ends.",
        "Unserved at the end",
        "% of requests",
        summary=lambda rows: (formulas.left_at_the_end(rows), formulas.all_requests(rows)),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "late_share",
        "Of all requests, those that were late.",
        "Late",
        "% of requests",
        summary=lambda rows: (formulas.late_requests(rows), formulas.all_requests(rows)),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "completion_time",
        "Seconds until the last request is served, over the runs that end with none unserved.",
        "Completion time",
        "s",
        summary=lambda rows: formulas.completion(rows, rows["last_served_time"]),
        by_epoch=False,
        compared=True,
    ),
    count(
        "unreachable",
        "Requests that were not sent because, by its reported rates, their client was out of the senders' reach.",
        lambda stretch: stretch.epochs.stranded + stretch.decisions.count(stretch.decisions.unsent),
    ),
    Measure(
        "airtime_bound",
        "No schedule needs less `mbs_airtime`; empty if the scheduler gives no such bound.",
        take=lambda stretch: stretch.decisions.most(stretch.decisions.airtime_bound),
        summary=PER_EPOCH,
    ),
    Measure(
        "airtime_per_file",
        "The MBS's airtime for each request served, by anyone. It falls if slow clients are left out, so "
        "read it beside `airtime_left_out`.",
        "MBS airtime per file delivered",
        "s",
        summary=lambda rows: (rows["mbs_airtime"], formulas.served(rows)),
        compared=True,
    ),
)
