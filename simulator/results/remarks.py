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
        if lacks_percentile(results).any():
            yield (
                "The 95th percentile of latency is empty where over 5% of the requests expired or were unserved at "
                "the end. There the mean leaves out the slowest, and grows with the run's length if the queue never "
                "settles."
            )
    if len(results.schedulers) > 1 and not is_capped(results) and not _TIMES.isdisjoint(shown):
        yield "Without macrocell.max_channels, more channels cost no time, so the times favour sending uncoded."
    if results.built_in("blocked") in shown:
        yield (
            "Blocked requests, counted per epoch, were never made because their client's queue was full, so a slower "
            "scheduler faced a lighter load. With requests.queue: unlimited, all face the same."
        )
    if "offloading_gain" in shown:
        yield from _gain_remarks(results)
    if "femtocache_gain" in shown:
        yield (
            "The femtocache gain is the share of channels per file that a scheduler saves against its control: "
            "itself, in the same cell, with the femtocaches and their backhaul off."
        )
    if results.built_in("hit_ratio") in shown:
        yield "A hit's file is cached in range, but may come from the MBS, as a femtocache sends one packet at a time."
    if results.built_in("served_d2d") in shown:
        yield "Helpers pay in battery for what they save the MBS, so read that beside the packets that they send."


def _gain_remarks(results: Overview) -> Iterator[str]:
    yield BASELINE
    if results.has_d2d():
        yield "So it is not the helpers' alone: it includes what femtocaches and better coding save."
    if net_gain_differs(results):
        yield (
            "First fit here needs more channels than sending each file once. The net gain is taken against the better "
            "of the two."
        )
    if traits(results, "patience").any():
        yield "Gains are taken on the requests that were scheduled, and so leave out what waiting saves."
    if (column(results, "mbs_channels_needed") > column(results, "mbs_channels")).any():
        yield "The cap on MBS channels was reached. It holds for the baseline too, so the gains understate the saving."
