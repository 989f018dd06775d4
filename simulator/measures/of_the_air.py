"""The measures that real time, D2D and pieces need. They are the columns that format 3 added, in their order."""

from simulator.measures import formulas, takes
from simulator.measures.measure import (
    PER_EPOCH,
    BusiestHelper,
    EpochQuantile,
    LatencyQuantile,
    Mean,
    Measure,
    PerBitDelivered,
    count,
)
from simulator.measures.requests import Stage
from simulator.measures.statistics import ANY_NUMBER
from simulator.measures.stretch import BY_CLIENT, BY_MBS

MEASURES = (
    count(
        "already_late",
        "Unserved requests that were late before this epoch began.",
        takes.already_late,
        summary=None,
    ),
    Measure(
        "last_served_time",
        "Simulated seconds when a request was last decoded, in this epoch or before; empty if none has been.",
        take=lambda stretch: stretch.last_served[1],
    ),
    count(
        "blocked",
        "Requests that were not made, because their client's queue was full. In lock-step, a client that has just "
        "got a piece does not count.",
        lambda stretch: stretch.blocked.count(),
        "Blocked requests per epoch",
    ),
    Measure(
        "airtime_left_out",
        "The MBS's airtime to send, each alone, the requests made or `blocked`, less those served. Its sum over a run "
        "is what the requests that were never served would have cost. "
        "After a warm-up it can be a little below 0, if more was waiting at the start than at the end.",
        "Airtime left out per epoch",
        "s",
        takes.airtime_left_out,
        summary=PER_EPOCH,
        possible=ANY_NUMBER,
    ),
    Measure(
        "duration",
        "Seconds from the epoch's start to the next one's.",
        "Length of an epoch",
        "s",
        lambda stretch: stretch.epochs.duration,
        summary=PER_EPOCH,
    ),
    count(
        "mbs_busy",
        "MBS channels on the air, old and new.",
        lambda stretch: stretch.mbs_on_air.count(),
        "MBS channels on the air",
    ),
    count("on_air", "Pending because their packet has not ended.", lambda stretch: stretch.standing[Stage.ON_AIR]),
    Measure(
        "throughput",
        "Requests served a second, by anyone.",
        "Throughput",
        "requests/s",
        summary=lambda rows: (formulas.served(rows), rows["duration"]),
        compared=True,
    ),
    Measure(
        "utilisation",
        "The share of the capped channels' time that is on the air; empty without `macrocell.max_channels`.",
        "Utilisation of the MBS's channels",
        "%",
        takes.utilisation,
        summary=Mean(over=lambda rows: rows["duration"]),
        compared=True,
    ),
    Measure(
        "latency_p95",
        "The latency that 95% of the requests of all runs are within, by Kaplan-Meier: one that is unserved when its "
        "run ends is known only to be slower than its age. One that expired is slower than all. It is empty if over 5% "
        "are estimated to be slower than every request served. Its interval is empty with under 5 runs, or if "
        "they cannot bound it.",
        "95th percentile of latency",
        "s",
        summary=LatencyQuantile(0.95),
        by_epoch=False,
        compared=True,
    ),
    count(
        "served_d2d",
        "Requests decoded from another client's packet.",
        lambda stretch: stretch.served.count(stretch.served.kind == BY_CLIENT),
        "Served by helpers per epoch",
    ),
    count(
        "d2d_channels",
        "Packets that clients started.",
        lambda stretch: stretch.packets.count(stretch.packets.kind == BY_CLIENT),
        "Helpers' packets per epoch",
    ),
    Measure(
        "helper_load_max",
        "The packets that a run's busiest client sent, per epoch.",
        "Packets of the busiest helper per epoch",
        summary=BusiestHelper(),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "mbs_bits",
        "Bits of the packets that the MBS started, padding included.",
        take=lambda stretch: stretch.packets.count(stretch.packets.kind == BY_MBS) * stretch.cell.piece_bits,
    ),
    Measure(
        "served_bits",
        "Bits of the files served, by anyone, without padding. A file in pieces counts in equal parts as its missing "
        "pieces arrive, and is taken off again if its request expires.",
        take=takes.served_bits,
    ),
    Measure(
        "mbs_load",
        "`mbs_bits` for each of the `served_bits`. It can compare files of any size, in any number of pieces. Pieces "
        "that came in the warm-up are not taken off.",
        "MBS bits per bit delivered",
        summary=PerBitDelivered(lambda rows: (rows["mbs_bits"], rows["served_bits"])),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "last_served_epoch",
        "The epoch in which a request was last decoded; empty if none has been.",
        take=lambda stretch: stretch.last_served[0],
    ),
    Measure(
        "completion_epochs",
        "`completion_time`, in epochs.",
        "Completion",
        "epochs",
        summary=lambda rows: formulas.completion(rows, rows["last_served_epoch"] + 1),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "heard_in_vain",
        "The share of the clients that a packet reached while they waited, and that got nothing that they waited for.",
        take=lambda stretch: stretch.receptions.count(stretch.receptions.in_vain) / stretch.cell.clients,
    ),
    Measure(
        "decoding_delay",
        "`heard_in_vain`, summed over a run: the packets that a client waited through, at most one an epoch. It falls "
        "if less is sent, so read it beside `completion_epochs`.",
        "Decoding delay",
        "packets per client",
        summary=lambda rows: (rows["heard_in_vain"], formulas.ends_run(rows)),
        by_epoch=False,
        compared=True,
    ),
    Measure(
        "hit_ratio",
        "The share of new requests, local hits aside, whose file is cached at a working femtocache in range. That "
        "femtocache need not serve it, as it sends one packet at a time.",
        "Hit ratio",
        "%",
        takes.hit_ratio,
        summary=Mean(over=lambda rows: rows["requests"] - rows["local_hits"]),
        compared=True,
    ),
    count(
        "present",
        "Clients in the cell: all, unless they follow tracks. `side_info` and `covered` are over these.",
        lambda stretch: stretch.has_sets.clients,
        "Clients present",
    ),
    count(
        "abandoned",
        "Requests dropped because their client left the cell. They count as `expired`, and so as late.",
        lambda stretch: takes.ended_as(stretch, Stage.ABANDONED),
    ),
    Measure(
        "local_hit_ratio",
        "The share of `requests` that are `local_hits`: the hit ratio of the clients' own storage.",
        "Local hit ratio",
        "%",
        summary=lambda rows: (rows["local_hits"], rows["requests"]),
        compared=True,
    ),
    Measure(
        "mbs_channels_p95",
        "The MBS channels that suffice in 95% of the epochs: those on the air, and any that the cap cut from the "
        "schedule. Its interval is empty with under 5 runs or 72 epochs in all.",
        "95th percentile of MBS channels",
        summary=EpochQuantile(0.95, lambda rows: rows["mbs_busy"] + rows["mbs_channels_needed"] - rows["mbs_channels"]),
        by_epoch=False,
        compared=True,
        since=4,
    ),
    Measure(
        "fetch_load",
        "`refresh_bits` for each of the `served_bits`: what the femtocaches' content costs on the backhaul.",
        "Bits fetched per bit delivered",
        summary=PerBitDelivered(lambda rows: (rows["refresh_bits"], rows["served_bits"])),
        by_epoch=False,
        compared=True,
        since=4,
    ),
)
