"""Which measures the closing table and the page show for a study."""

import re

import pandas as pd

from simulator.results.headline import column, cost_per_file, headline, is_batch, is_capped, traits
from simulator.results.overview import Overview
from simulator.results.shortfall import lacks_percentile

_A_POINT = 0.01
_OF_A_PLACEMENT = re.compile(r"femtocaches(\.classes)?$|femtocaches\..*(placement|cache|refresh)|macrocell\.popularity")
_OF_A_CLIENTS_CACHE = re.compile(r"clients\..*(storage|eviction)")
_GAINS = ("offloading_gain", "net_gain", "femtocache_gain")
_COMPANIONS = {
    "mbs_channels": _GAINS,
    "served_d2d": ("mbs_channels",),
    "d2d_channels": ("mbs_channels",),
    "latency": ("latency_p95", "throughput"),
    "completion_time": ("decoding_delay", "completion_epochs"),
    "completion_epochs": ("decoding_delay", "completion_time"),
    "decoding_delay": ("completion_epochs",),
}
"""What stands in a headline's table, if the study shows it at all."""


def _occurs(results: Overview, name: str) -> bool:
    return bool((column(results, name) > 0).any())


def _has(results: Overview, trait: str) -> bool:
    return bool(traits(results, trait).any())


def _chosen(**wanted: object) -> list[str]:
    return [name for name, is_wanted in wanted.items() if is_wanted]


def net_gain_differs(results: Overview) -> bool:
    return bool(((column(results, "offloading_gain") - column(results, "net_gain")).abs() > _A_POINT).any())


def anyone_waited(results: Overview) -> bool:
    return any(_occurs(results, name) for name in ("wait", "pending", "backlog", "expired"))


def _costs(results: Overview) -> list[str]:
    """What the MBS spends, and saves. In real time and in a capped batch, the gains would show only the cap."""
    real_time, batch = results.in_real_time(), is_batch(results)
    per_epoch = not (real_time or batch or _has(results, "pieces"))
    gains = not (real_time or (batch and is_capped(results)))
    return _chosen(
        mbs_channels=per_epoch,
        offloading_gain=gains,
        net_gain=gains and net_gain_differs(results),
        femtocache_gain=not real_time and _has(results, "control"),
        mbs_airtime=per_epoch and _has(results, "radio"),
        utilisation=real_time and is_capped(results),
        mbs_busy=real_time and not is_capped(results),
    ) + [cost_per_file(results)] * (not per_epoch or anyone_waited(results))


def _service(results: Overview) -> list[str]:
    """What the clients get for it. In the paper's model all are served at once, and there is nothing to show."""
    real_time, batch = results.in_real_time(), _has(results, "completion")
    return _chosen(
        wait=anyone_waited(results) and not real_time,
        latency=real_time or _has(results, "control") or _has(results, "radio"),
        latency_p95=real_time,
        throughput=real_time,
        completion_time=batch,
        completion_epochs=batch,
        decoding_delay=batch,
    )


def _helpers(results: Overview) -> list[str]:
    """What they pay, and what they serve. In a single epoch no helper sends twice, so none is the busiest."""
    return ["d2d_channels", "served_d2d", *_chosen(helper_load_max=results.epochs["epoch"].max() > results.warmup())]


def _hit_ratios(results: Overview) -> list[str]:
    """A sweep over what caches hold asks for these, whatever the headline."""
    return _chosen(
        hit_ratio=any(map(_OF_A_PLACEMENT.match, results.swept)) and _occurs(results, "hit_ratio"),
        local_hit_ratio=any(map(_OF_A_CLIENTS_CACHE.match, results.swept)) and _occurs(results, "local_hit_ratio"),
    )


def _safeguards(results: Overview) -> list[str]:
    """What exposes a scheduler that looks good by doing less."""
    left_out = column(results, "airtime_left_out") > _A_POINT * column(results, "mbs_airtime")
    return _chosen(
        unserved_share=results.in_real_time() or _occurs(results, "unserved_share"),
        late_share=_has(results, "patience") or _occurs(results, "expired"),
        blocked=_occurs(results, "blocked"),
        airtime_left_out=_has(results, "radio") and left_out.any(),
    )


def _companions(results: Overview, first: str) -> list[str]:
    """Without a cap, a scheduler that opens more channels is quicker. Times would then speak against coding."""
    names = [*_COMPANIONS.get(first, ())]
    if first == "latency" and lacks_percentile(results).any():
        names.reverse()
    if first == "mbs_airtime" and is_capped(results):
        names.append("latency")
    if first == cost_per_file(results) and is_batch(results):
        names += ["completion_epochs"] * is_capped(results)
    elif first == cost_per_file(results) and _has(results, "patience"):
        names.append("wait")
    names = [name for name in names if name in _costs(results) + _service(results)]
    if results.has_d2d():  # A gain would pass for the helpers' own, though FCs and better coding have their share.
        names = [name for name in names if name not in _GAINS] + _helpers(results)
    return _hit_ratios(results) + names


def measure_groups(results: Overview) -> list[list[str]]:
    """The measures of each table that is shown. The first table is the headline's, and starts with it."""
    first = headline(results).name
    beside = _companions(results, first) + _safeguards(results)
    further = _costs(results) + _service(results)
    lead, others = (
        [name for name in map(results.built_in, group) if name in results.summary] for group in (beside, further)
    )
    lead = list(dict.fromkeys([first, *lead]))
    rest = [[name for name in group if name not in lead] for group in (others, results.manifest.get("measures", []))]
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


def cpu_times(results: Overview) -> list[str]:
    """For each row of the summary, the scheduler's median CPU time in an epoch."""
    seconds = (series.get("cpu_seconds_per_epoch") for series in results.manifest["series"])
    return [
        "" if value is None else f"{value:,.2f} s" if value > 0.999 else f"{1000 * value:.3g} ms" for value in seconds
    ]
