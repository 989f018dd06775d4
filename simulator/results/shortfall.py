"""Who falls behind: a scheduler that leaves requests undone looks good by most measures, and so is not ranked."""

import numpy as np
import pandas as pd

from simulator.measures.formulas import served
from simulator.measures.measure import Measure
from simulator.results.headline import column, traits
from simulator.results.overview import Overview
from simulator.results.rivals import rivals

_MOST_UNDONE = 0.05


def shortfalls(results: Overview, measure: Measure) -> pd.Series:
    """For each row of the summary, why it cannot be ranked by a measure, as words that follow "left"; or no text.

    In real time a load must be carried. In lock-step, faults and the run's end leave requests under every scheduler,
    so there, as for lateness and airtime, what counts is the excess over the rival that leaves least.
    """
    series = results.manifest["series"]
    real_time = pd.Series([not each.get("lockstep", True) for each in series], results.summary.index)
    contests = [np.array([each.contest for each in rivals(results)]), traits(results, "control")]

    def exceeds(shares: pd.Series, at_least: pd.Series) -> pd.Series:
        return at_least - shares.groupby(contests).transform("min") > _MOST_UNDONE

    undone = "unserved or blocked" if (column(results, "blocked") > 0).any() else "unserved"
    unfinished = traits(results, "completion") & (column(results, "unserved_share") > 0)
    share, late = _share_undone(results), column(results, "late_share").where(traits(results, "patience"))
    airtime = column(results, "mbs_airtime").where(traits(results, "radio"))
    left_out = column(results, "airtime_left_out").clip(0) / airtime
    reasons = {
        "a batch unfinished": unfinished,
        f"over 5% of the requests {undone}": real_time & _is_overloaded(results),
        f"over 5% more of the requests {undone} than another": ~real_time & exceeds(share, share),
        "over 5% more of the requests late than another": exceeds(late, _at_least(results, "late_share")),
        "out over 5% more airtime than another": exceeds(left_out, _at_least(results, "airtime_left_out") / airtime),
    }
    found = np.select([rows & measure.rewards_less for rows in reasons.values()], list(reasons), "")
    failed = {(each["point"], each["scheduler"]) for each in results.failures}
    has_failed = [(each["point"], each["scheduler"]) in failed for each in series]
    # The runs that fail tend to be the hard ones, so the mean of the others flatters by any measure.
    return pd.Series(found, results.summary.index).mask(np.array(has_failed), "out its failed runs")


def doubts(results: Overview, measure: Measure) -> pd.Series:
    """The `shortfalls`, and also what spoils a comparison of sweep points, though it is the same for all rivals."""
    rows = {name: column(results, name).fillna(0) for name in ("served_fc", "served_mbs", "served_d2d")}
    is_cut_off = column(results, "unreachable") > _MOST_UNDONE * (column(results, "pending") + served(rows))
    reasons = shortfalls(results, measure)
    return reasons.mask((reasons == "") & is_cut_off & measure.rewards_less, "over 5% of the requests out of reach")


def lacks_percentile(results: Overview) -> pd.Series:
    """The rows whose `latency_p95` is empty because over 5% of the requests expired or were unserved at the end."""
    any_lost = (column(results, "unserved_share") > 0) | (column(results, "expired") > 0)
    return column(results, "latency_p95").isna() & any_lost


def _at_least(results: Overview, name: str) -> pd.Series:
    """The low end of its interval, if it has one, so that chance alone seldom puts a scheduler behind."""
    mean = column(results, name)
    return results.summary.get(f"{results.built_in(name)}_ci_low", mean).fillna(mean)


def _is_overloaded(results: Overview) -> pd.Series:
    """What a steady queue holds at the end does not count: its share says only how short the run was.

    Blocked requests do count: a client that is starved would otherwise leave just one request behind.
    """
    made, blocked, unsteady = column(results, "requests"), column(results, "blocked"), ~traits(results, "steady")
    lost = blocked + column(results, "expired") + column(results, "unserved_share").fillna(0) * made * unsteady
    return lacks_percentile(results) & unsteady | (lost > _MOST_UNDONE * (made + blocked))


def _share_undone(results: Overview) -> pd.Series:
    """Of what clients wanted after the warm-up, less the part that faults kept back, which is nobody's choice.

    A queue that keeps its length adds nothing, but a trace's backlog does.
    """
    names = (
        "served_fc",
        "served_mbs",
        "served_d2d",
        "local_hits",
        "requests",
        "blocked",
        "deferred",
        "expired",
        "pending",
    )
    rows = {name: column(results, name).fillna(0) for name in names}
    share = 1 - (served(rows) + rows["local_hits"]) / (rows["requests"] + rows["blocked"])
    share = np.fmax(share.clip(0), column(results, "unserved_share").where(column(results, "backlog") > 0))
    return share * ((rows["deferred"] + rows["expired"]) / (rows["pending"] + rows["expired"])).fillna(0)
