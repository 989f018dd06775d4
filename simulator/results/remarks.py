"""What the page says beside a table or a figure, so that its measures are not misread."""

import math
from collections.abc import Collection
from functools import partial

from simulator.results.highlights import net_gain_differs
from simulator.results.overview import Overview
from simulator.results.rows import occurs, rows_of

BASELINE = "The offloading gain is the share of channels saved against no-fc: the MBS alone, coding by first fit."


def remarks(results: Overview, shown: Collection[str]) -> list[str]:
    """Each remark has the measures that it is about, and the condition under which it applies."""
    has, rows, gain, p95 = partial(occurs, results), rows_of(results), "offloading_gain", "latency_p95"
    every = (
        ("latency", results.in_real_time(), "Mean latency counts only the requests that were served."),
        (
            p95,
            any(math.isnan(row.latency_p95_ci_low) for row in rows),
            "The 95th percentile has no interval where too few runs or requests bound it, and is empty where over 5% "
            "of the requests expired or outlasted all that were served.",
        ),
        (
            "latency completion_time completion_epochs",
            len(results.schedulers) > 1 and not has("capped"),
            "Without macrocell.max_channels, more channels cost no time, so the times favour sending uncoded.",
        ),
        ("blocked", True, "Blocked requests, counted per epoch, were never made as their client's queue was full."),
        (gain, True, BASELINE),
        (gain, has("d2d"), "So it is not the helpers' alone: it includes what femtocaches and better coding save."),
        (gain, has("patience"), "Gains are taken on the scheduled requests, and so leave out what waiting saves."),
        (
            gain,
            any(row.lockstep and row.mbs_channels_needed > row.mbs_channels for row in rows),
            "The cap on MBS channels was reached. It holds for the baseline too, so the gains understate the saving.",
        ),
        (
            "net_gain",
            net_gain_differs(results),
            "First fit here needs more channels than sending each file once. The net gain is against the better.",
        ),
        ("femtocache_gain", True, "The femtocache gain is against the same scheduler with the femtocaches off."),
        ("hit_ratio", True, "A hit's file is cached in range, but may come from the MBS if that femtocache is busy."),
        (
            "hit_ratio",
            has("side_info") and not has("local_hits"),
            "Clients here ask only for files that they lack. For the usual hit ratio, set clients.storage: 0.",
        ),
        (
            "mbs_load",
            has("pieces"),
            "The MBS load is per request: multiply it by their number for the load of coded caching. Pieces that a "
            "client already held count as delivered.",
        ),
        ("d2d_channels", True, "Helpers pay in battery for each packet, so weigh those against what the MBS saves."),
    )
    return [text for about, applies, text in every if applies and {*map(results.built_in, about.split())} & {*shown}]
