"""Which measures the closing table and the page show for a study."""

import re
from functools import partial

import pandas as pd

from simulator.results.findings import NOTICEABLE
from simulator.results.headline import cost_per_file, headline
from simulator.results.overview import Overview
from simulator.results.rows import occurs, rows_of

_OF_A_PLACEMENT = re.compile(
    r"femtocaches(\.classes)?$|femtocaches\..*(placement|cach|refresh|evict|fetch)|macrocell\.(pop|half)"
)
_OF_A_CLIENTS_CACHE = re.compile(r"clients\..*(storage|eviction)")
_GAINS = ("offloading_gain", "net_gain", "femtocache_gain")
_COMPANIONS = {
    "mbs_channels": _GAINS,
    "served_d2d": ("mbs_channels",),
    "d2d_channels": ("mbs_channels",),
    "latency": ("latency_p95", "throughput"),
    "latency_p95": ("latency", "throughput"),
    "completion_time": ("decoding_delay", "completion_epochs"),
    "completion_epochs": ("decoding_delay", "completion_time"),
    "decoding_delay": ("completion_epochs",),
}
"""What stands in a headline's table, if the study shows it at all."""
_INSEPARABLE = {"mbs_channels_p95": ("mbs_channels",), "hit_ratio": ("fetch_load",)}
"""What stands right after a measure wherever that is in the headline's table, unless it is always 0."""


def _chosen(**wanted: object) -> list[str]:
    return [name for name, is_wanted in wanted.items() if is_wanted]


def net_gain_differs(results: Overview) -> bool:
    return any(abs(row.offloading_gain - row.net_gain) > NOTICEABLE for row in rows_of(results) if "net_gain" in row)


def anyone_waited(results: Overview) -> bool:
    return occurs(results, "wait", "pending", "backlog", "expired")


def _further(results: Overview) -> list[str]:
    """What the MBS spends and saves, and then what the clients get for it.

    In real time and in a capped batch, the gains would show only the cap. In the paper's model all are served at once.
    """
    has, real_time, batch = (
        partial(occurs, results),
        results.in_real_time(),
        all(row.completion for row in rows_of(results)),
    )
    per_epoch, gains = not (real_time or batch or has("pieces")), not (real_time or (batch and has("capped")))
    return _chosen(
        mbs_channels=per_epoch,
        offloading_gain=gains,
        net_gain=gains and net_gain_differs(results),
        femtocache_gain=not real_time and has("control"),
        mbs_airtime=per_epoch and has("radio"),
        utilisation=real_time and has("capped"),
        mbs_busy=real_time and not has("capped"),
        **{cost_per_file(rows_of(results)): not per_epoch or anyone_waited(results)},
        wait=anyone_waited(results) and not real_time,
        latency=real_time or has("control", "radio"),
        **dict.fromkeys(("latency_p95", "throughput"), real_time),
        **dict.fromkeys(("completion_time", "completion_epochs", "decoding_delay"), has("completion")),
    )


def _beside(results: Overview, first: str) -> list[str]:
    """Without a cap, a scheduler that opens more channels is quicker. Times would then speak against coding."""
    has, names, rows = partial(occurs, results), [*_COMPANIONS.get(first, ())], rows_of(results)
    if first == "mbs_airtime" and has("capped"):
        names.append("latency")
    if first == cost_per_file(rows):
        is_batch = all(row.completion for row in rows)
        names += _chosen(completion_epochs=is_batch and has("capped"), wait=not is_batch and has("patience"))
    shown = _further(results)
    names = [name for name in names if name in shown]
    if has("d2d"):  # A gain would pass for the helpers' own, though FCs and better coding have their share.
        names = [*(name for name in names if name not in _GAINS), "d2d_channels", "served_d2d"]
        names += _chosen(helper_load_max=any(row.run_epochs - row.warmup > 1 for row in rows))
    asked_for = _chosen(  # by a sweep over what caches hold, whatever the headline
        hit_ratio=any(map(_OF_A_PLACEMENT.match, results.swept)) and has("hit_ratio"),
        local_hit_ratio=any(map(_OF_A_CLIENTS_CACHE.match, results.swept)) and has("local_hit_ratio"),
    )
    safeguards = _chosen(  # against a scheduler that looks good by doing less
        unserved_share=results.in_real_time() or has("unserved_share"),
        late_share=has("patience", "expired"),
        blocked=has("blocked"),
        airtime_left_out=any(row.radio and row.airtime_left_out > NOTICEABLE * row.mbs_airtime for row in rows),
    )
    return asked_for + names + safeguards


def measure_groups(results: Overview) -> list[list[str]]:
    """The measures of each table that is shown. The first table is the headline's, and starts with it."""
    first, search = headline(results).name, results.manifest.get("find") or {}
    lead = [first, *search.get("at_most", ()), *search.get("at_least", ())]
    lead += map(results.built_in, _beside(results, first))
    lead = [each for name in lead for each in (name, *filter(partial(occurs, results), _INSEPARABLE.get(name, ())))]
    lead = [name for name in dict.fromkeys(lead) if name in results.summary]
    groups = map(results.built_in, _further(results)), results.manifest.get("measures", [])
    rest = ([name for name in group if name in results.summary and name not in lead] for group in groups)
    return [lead, *filter(None, rest)]


def class_groups(results: Overview) -> list[tuple[pd.DataFrame, list[str]]]:
    """The rows of `by_class` for clients and for femtocaches, each with the measures that are shown."""
    served = ["served_fc", "served_mbs", *["served_d2d", "d2d_channels"] * results.has_d2d()]
    waits = ["wait", "unserved_share"] * anyone_waited(results)
    of_clients = ["latency", "unserved_share", *served] if results.in_real_time() else [*served, "latency", *waits]
    return [
        (results.by_class[results.by_class["class"].isin(names)], measures)
        for names, measures in zip(results.classes, (of_clients, ["served_fc", "fc_channels"]), strict=True)
        if names
    ]


def shown_measures(results: Overview) -> list[str]:
    """All those of the summary that are shown, the classes' included."""
    of_classes = [
        f"{name}.{each}" for rows, names in class_groups(results) for name in names for each in rows["class"].unique()
    ]
    return [name for group in (*measure_groups(results), of_classes) for name in group if name in results.summary]
