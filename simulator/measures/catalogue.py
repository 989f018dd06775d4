"""Every built-in measure. The tables' columns, their reference in the manual and the figures' axes follow from this.

Released columns keep their places, so a new measure goes at the end of `of_the_air`. Say here which way it is better.
"""

from dataclasses import replace

from simulator.measures import of_delivery, of_the_air
from simulator.measures.measure import Catalogue, Measure

_LOWER_IS_BETTER = {
    *("mbs_channels", "mbs_channels_needed", "channels_per_file", "mbs_airtime", "airtime_per_file", "mbs_load"),
    *("latency", "latency_p95", "wait", "completion_time", "completion_epochs", "decoding_delay"),
    *("unserved_share", "late_share", "late", "expired", "abandoned", "blocked", "airtime_left_out"),
    *("backhaul_bits", "refresh_bits", "fetch_load", "helper_load_max", "mbs_channels_p95"),
}
_HIGHER_IS_BETTER = {"offloading_gain", "net_gain", "femtocache_gain", "throughput", "hit_ratio", "local_hit_ratio"}
_NO_REWARD_FOR_LESS = {
    "throughput",
    "hit_ratio",
    "local_hit_ratio",
    "covered",
    "unserved_share",
    "late_share",
    "blocked",
    "airtime_left_out",
}


def _judged(measure: Measure) -> Measure:
    name = measure.name
    return replace(
        measure,
        better="lower" if name in _LOWER_IS_BETTER else "higher" if name in _HIGHER_IS_BETTER else None,
        rewards_less=name not in _NO_REWARD_FOR_LESS,
    )


BUILT_IN = Catalogue(
    map(
        _judged,
        [*of_delivery.MEASURES, *(replace(measure, since=max(measure.since, 3)) for measure in of_the_air.MEASURES)],
    ),
    summary_starts=(
        *("mbs_channels", "offloading_gain", "channels_per_file", "coded_share", "latency", "wait"),
        "baseline_channels",
    ),
)
