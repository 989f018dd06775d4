"""What must be said beside a table or a figure, so that its measures are not misread."""

from collections.abc import Collection, Iterator

from simulator.results.headline import column, is_capped, traits
from simulator.results.highlights import net_gain_differs
from simulator.results.overview import Overview
from simulator.results.shortfall import lacks_percentile

BASELINE = "The offloading gain is the share of channels saved against no-fc: the MBS alone, coding by first fit."
_TIMES = {"latency", "completion_time", "completion_epochs"}


def remarks(results: Overview, shown: Collection[str]) -> Iterator[str]:
    """What must be said beside a table of these measures."""
    if results.in_real_time() and "latency" in shown:
        yield "Mean latency counts only the requests that were served, so read it beside the share left unserved."
    if results.in_real_time() and results.built_in("latency_p95") in shown:
        yield from _percentile_remarks(results)
    if len(results.schedulers) > 1 and not is_capped(results) and not _TIMES.isdisjoint(shown):
        yield "Without macrocell.max_channels, more channels cost no time, so the times favour sending uncoded."
    if results.built_in("blocked") in shown:
        yield (
            "Blocked requests, counted per epoch, were never made because their client's queue was full, so a slower "
            "scheduler faced a lighter load. With requests.queue: unlimited and a large library, all face the same."
        )
    if "offloading_gain" in shown:
        yield from _gain_remarks(results)
    if "net_gain" in shown and net_gain_differs(results):
        yield (
            "First fit here needs more channels than sending each file once. The net gain is taken against the better "
            "of the two."
        )
    if "femtocache_gain" in shown:
        yield (
            "The femtocache gain is the share of channels per file that a scheduler saves against its control: "
            "itself, in the same cell, with the femtocaches and their backhaul off."
        )
    if results.built_in("hit_ratio") in shown:
        yield "A hit's file is cached in range, but may come from the MBS, as a femtocache sends one packet at a time."
        if (column(results, "side_info") > 0).any() and not (column(results, "local_hits") > 0).any():
            yield "Clients here ask only for files that they lack. For the usual hit ratio, set clients.storage: 0."
    if results.built_in("mbs_load") in shown and traits(results, "pieces").any():
        yield (
            "The MBS load is per request: multiply it by their number for the load of coded caching. Pieces that a "
            "client already held count as delivered."
        )
    if results.built_in("d2d_channels") in shown:
        yield "Helpers pay in battery for each packet that they send, so weigh those against what the MBS saves."


def _percentile_remarks(results: Overview) -> Iterator[str]:
    if (is_empty := lacks_percentile(results)).any():
        yield "The 95th percentile is empty where over 5% of the requests expired or were unserved at the end."
    if (is_empty & traits(results, "steady") & (column(results, "expired") == 0)).any():
        yield "Where such a scheduler is still ranked, its queue is steady and the run too short; raise epochs."


def _gain_remarks(results: Overview) -> Iterator[str]:
    yield BASELINE
    if results.has_d2d():
        yield "So it is not the helpers' alone: it includes what femtocaches and better coding save."
    if traits(results, "patience").any():
        yield "Gains are taken on the requests that were scheduled, and so leave out what waiting saves."
    if (column(results, "mbs_channels_needed") > column(results, "mbs_channels")).any():
        yield "The cap on MBS channels was reached. It holds for the baseline too, so the gains understate the saving."
