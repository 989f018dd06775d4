"""The headline: the one measure that a study leads with, and ranks its schedulers by."""

import pandas as pd

from simulator.measures.measure import Measure
from simulator.results.overview import Overview


def column(results: Overview, name: str) -> pd.Series:
    """A built-in measure's column of the summary. It is empty for results of a format that lacks it."""
    summary, name = results.summary, results.built_in(name)
    return summary[name] if name in summary else pd.Series(index=summary.index, dtype=float)


def traits(results: Overview, name: str) -> pd.Series:
    """Whether the manifest says this of each row of the summary, as `radio` or `patience`."""
    return pd.Series([bool(each.get(name)) for each in results.manifest["series"]], results.summary.index)


def loads(results: Overview, key: str) -> pd.Series | None:
    """The requests a second in each row of the summary, if this key sets them: the field speaks of load."""
    found = [series.get("load") for series in results.manifest["series"]]
    return pd.Series(found, results.summary.index) if key == "requests.interval" and all(found) else None


def is_batch(results: Overview) -> bool:
    return bool(traits(results, "completion").all())


def is_capped(results: Overview) -> bool:
    """Whether the MBS's channels are limited. Formats 1 and 2 do not say, so they are taken to be."""
    is_cut = column(results, "mbs_channels_needed") > column(results, "mbs_channels")
    shown = traits(results, "capped") | column(results, "utilisation").notna() | is_cut
    return results.manifest["format_version"] < 3 or bool(shown.any())


def cost_per_file(results: Overview) -> str:
    """What the MBS spends on what it delivers. A channel carries one piece, so with pieces the bits are counted."""
    if traits(results, "radio").any():
        return "airtime_per_file"
    return "mbs_load" if traits(results, "pieces").any() else "channels_per_file"


def default_headline(results: Overview) -> str:
    """In lock-step without a cap every client is served in every epoch, so a batch then differs only in its cost."""
    if is_batch(results) and (is_capped(results) or results.in_real_time()):
        return "completion_time"
    if results.in_real_time():
        return "latency"
    if is_batch(results) or traits(results, "patience").any() or traits(results, "pieces").any():
        return cost_per_file(results)
    return "mbs_airtime" if traits(results, "radio").any() else "mbs_channels"


def headline(results: Overview) -> Measure:
    return results.measures[results.manifest.get("headline") or results.built_in(default_headline(results))]
