"""A first-come queue by Lindley's recursion, to stand in for the network where hundreds of studies are needed.

It gives a study the rows that `unicast` would, without femtocaches or storage, about a hundred times sooner. All that
follows from the rows is the product's own: lengths, replications, states, intervals and searches.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from simulator.measures.details import DETAIL, LATENCY, UNSERVED
from simulator.measures.sample import Sample
from simulator.study.plan import Series


def starts(asked: np.ndarray, channels: int, packet: int) -> np.ndarray:
    """The epoch in which each request's packet starts. It waits for the request so many channels before it."""
    start = np.empty_like(asked)
    for channel in range(channels):
        busy = packet * np.arange(len(own := asked[channel::channels]))
        start[channel::channels] = np.maximum.accumulate(own - busy) + busy
    return start


def _run(series: Series, replication: int) -> tuple[dict[str, np.ndarray], np.ndarray]:
    settings = series.point.settings
    epochs, length = np.arange(settings.epochs), settings.epoch_length
    airtime = settings.library.piece_bits / settings.macrocell.rate
    packet, rng = math.ceil(airtime / length), np.random.default_rng([settings.seed, replication])
    made = rng.binomial(settings.clients.count, series.point.distinct_rules[0].probability, len(epochs))
    start = starts(asked := epochs.repeat(made), settings.macrocell.max_channels or 1, packet)
    end, is_served = start + packet - 1, start + packet <= len(epochs)
    details = np.zeros(len(asked), DETAIL)
    details["replication"], details["count"], details["epoch"] = replication, 1, np.minimum(end, epochs[-1])
    details["kind"] = np.where(is_served, LATENCY, UNSERVED)
    details["value"] = np.where(is_served, (start - asked) * length + airtime, (len(epochs) - asked) * length)

    def by_epoch(when: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(when, weights, len(epochs))[: len(epochs)].astype(float)

    sent, served = by_epoch(start), by_epoch(end)
    columns = {"epoch": epochs, "requests": made, "mbs_channels": sent, "served_mbs": served}
    columns |= {"pending": (made - served).cumsum(), "on_air": (sent - served).cumsum()}
    columns |= {"start_time": epochs * length, "end_time": (epochs + 1) * length, "duration": 0 * epochs + length}
    return columns | {"latency": by_epoch(end, details["value"]) / np.maximum(served, 1)}, details


def _sample(series: Series, store: object) -> Sample:
    runs = [_run(series, replication) for replication in range(series.replications)]
    replications = np.arange(len(runs)).repeat(series.point.settings.epochs)
    zeros = np.zeros(len(replications))
    columns = dict.fromkeys(series.measures.columns, zeros)
    columns |= {name: np.concatenate([run[name] for run, _ in runs], dtype=float) for name in runs[0][0]}
    details, warmup = np.concatenate([each for _, each in runs]), series.point.settings.warmup or 0
    return Sample(series.measures, columns, replications, [""] * len(zeros), zeros, 0, warmup, details)


@contextmanager
def counting_epochs(plain: bool) -> Iterator[dict[str, int]]:
    """Gives the epochs that each series has been asked to run, at any length. If `plain`, the queue stands in."""
    asked, missing_runs = defaultdict[str, int](int), Series.missing_runs

    def counted(series: Series, store: object) -> object:
        asked[series.key] = series.replications * series.point.settings.epochs
        return () if plain else missing_runs(series, store)  # type: ignore[arg-type]

    with patch.multiple(Series, missing_runs=counted, sample=_sample if plain else Series.sample):
        yield asked
