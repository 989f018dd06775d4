"""Whether a series of runs is steady, overloaded or too short to say. docs/studies.md gives the rules in words.

Each rule looks at all the replications together, in blocks of consecutive epochs.
"""

import math
from collections.abc import Collection
from enum import Enum

import numpy as np

from simulator.measures.details import LATENCY
from simulator.measures.formulas import served
from simulator.measures.sample import Sample
from simulator.scenario import Point

WAITS = ("wait", "latency", "latency_p95")
"""The measures that grow with the queues."""
_BLOCKS = 12
_MOST_CORRELATION, _MOST_DRIFT, _SURE_GROWTH = 0.35, 3.5, 1.8
_MANY = 0.05
"""The share of the requests that must fall ever further behind for the cell to be overloaded, and not a few clients."""
_LEAST_REQUESTS, _LEAST_LATENCIES, _LEAST_TAILS = 30, 10, 50


class State(Enum):
    """The `word` is that of `summary.csv`. The unsettled states differ in their cause, and so in their cure."""

    STEADY = "steady"
    OVERLOADED = "overloaded"
    TOO_SHORT = "unsettled"
    ALL_IS_HELD = "unsettled, all is held"
    HAS_SETS_GROW = "unsettled, Has sets grow"
    FEW_FALL_BEHIND = "unsettled, a few fall behind"

    @property
    def word(self) -> str:
        return self.value.partition(", ")[0]

    @property
    def cause(self) -> str:
        return self.value.partition(", ")[2]

    @property
    def needs_longer_runs(self) -> bool:
        return self in (State.TOO_SHORT, State.HAS_SETS_GROW)


def state_of(sample: Sample, point: Point, measures: Collection[str]) -> State:
    """Steady means that the Has sets, the latencies up to their 95th percentile, and these measures have settled."""
    epochs = point.settings.epochs
    if len(sample.replications) < len(set(sample.replications.tolist())) * epochs:
        return State.ALL_IS_HELD
    if epochs - sample.warmup < _BLOCKS or not len(sample.runs):
        return State.TOO_SHORT
    runs, counted = _Runs(sample, epochs), range(sample.warmup, epochs)
    grows = runs.outlast_a_request(point) and _grows_steadily(runs.queue)
    if (grows and runs.many_fall_behind()) or runs.have_asked_for_everything(point):
        return State.OVERLOADED
    if not _has_settled(runs["side_info"], 1, counted):
        held = _blocks(runs["side_info"], counted).mean(axis=0)
        return State.HAS_SETS_GROW if (np.diff(held[_BLOCKS // 2 :]) > 0).all() else State.TOO_SHORT
    if not runs.most_have_settled(counted):
        return State.TOO_SHORT
    if not {"wait", "latency"}.isdisjoint(name.partition(".")[0] for name in measures):
        # With the radio, a client can be so near its link's limit that its queue neither settles nor grows steadily.
        had_time = point.settings.radio and runs.most_have_settled(range(epochs // 16, epochs // 4))
        if grows or not _has_settled(runs.queue, 1, counted):
            return State.FEW_FALL_BEHIND if grows or had_time else State.TOO_SHORT
        if _grows_steadily(np.nan_to_num(runs["unserved_age"]) * runs.queue):  # some requests are never served
            return State.FEW_FALL_BEHIND
    elif "latency_p95" in measures and not _has_settled(runs.queue, 1, counted) and not runs.outlast_the_tail(counted):
        return State.TOO_SHORT
    return State.STEADY if all(_has_settled(*runs.parts(name), counted) for name in measures) else State.TOO_SHORT


def queues_rise(sample: Sample) -> bool:
    """Whether the queues were longer in the second half of the summarised epochs than in the first."""
    rows = sample.counted
    queue, is_late = rows["pending"] + rows["backlog"], rows["epoch"] > np.median(rows["epoch"])
    return bool(is_late.any() and queue[is_late].mean() > queue[~is_late].mean())


class _Runs:
    """A sample's columns, each with a row for each run and a column for each epoch."""

    def __init__(self, sample: Sample, epochs: int) -> None:
        self.sample, self.epochs = sample, epochs
        self.queue = self["pending"] + self["backlog"]
        self.served = served(sample.columns).reshape(-1, epochs)
        self.latencies = sample.details[sample.details["kind"] == LATENCY]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.sample.columns[name].reshape(-1, self.epochs)

    def parts(self, name: str) -> tuple[np.ndarray, np.ndarray | int]:
        """A measure's numerator and denominator. The MBS's channels stand in for one that single epochs lack."""
        if not (measure := self.sample.measures[name]).by_epoch:
            return (np.zeros_like(self.queue) if name in WAITS else self["mbs_channels"]), 1
        top, bottom = np.broadcast_arrays(*measure.parts(self.sample.columns))
        return top.reshape(-1, self.epochs), bottom.reshape(-1, self.epochs)

    def outlast_a_request(self, point: Point) -> bool:
        """Whether the runs last many times as long as sending a request and its patience. Any queue grows till then."""
        on_air, done = self["on_air"].sum(), self.served.sum()
        sending = point.settings.library.pieces + (on_air / done if done else math.inf if on_air else 0)
        return self.epochs >= _LEAST_LATENCIES * sending + 4 * point.longest_patience

    def many_fall_behind(self) -> bool:
        """Whether the 95th percentile of latency grows as a queue does, from the second quarter to the last."""
        quarter = self.epochs // 4
        early, late = (self._percentile(range(start, start + quarter)) for start in (quarter, self.epochs - quarter))
        return late == math.inf or late > 1.5 * early

    def have_asked_for_everything(self, point: Point) -> bool:
        """Whether queues have stopped growing only because their clients await every file that they lack."""
        last = np.s_[:, -(self.epochs // 4) :]
        if point.settings.lockstep or self.queue[last].mean() < 2 * point.settings.clients.count:
            return False
        offered = math.fsum(rules.probability for rules in point.rules) * self.queue[last].size
        return (self["requests"] + self["blocked"])[last].sum() < (1 - _MANY) * offered - 3 * math.sqrt(offered)

    def most_have_settled(self, epochs: range) -> bool:
        """Whether latency, cut off at its 95th percentile, has settled, and enough requests were served to tell."""
        within = np.s_[:, epochs.start : epochs.stop]
        done = self.served[within].sum()
        if len(epochs) < _BLOCKS or done + self["local_hits"][within].sum() < _LEAST_REQUESTS:
            return False
        if done and (longest := self._percentile(epochs)) < math.inf:
            each = self.latencies
            cells = self.sample.runs.searchsorted(each["replication"]) * self.epochs + each["epoch"]
            seconds = np.bincount(cells, each["count"] * np.minimum(each["value"], longest), self.queue.size)
            seconds = seconds.reshape(-1, self.epochs)
            is_long = self["duration"][within].sum(axis=1).mean() >= _LEAST_LATENCIES * seconds[within].sum() / done
            return is_long and _has_settled(seconds, self.served, epochs)
        return not done and not self.queue[within].any()

    def outlast_the_tail(self, epochs: range) -> bool:
        """Whether the epochs last many times the 95th percentile, which can creep up too slowly for a test to see."""
        return self["duration"][0, epochs.start :].sum() >= _LEAST_TAILS * self._percentile(epochs)

    def _percentile(self, epochs: range) -> float:
        """The 95th percentile of latency in these epochs. What the queues gained meanwhile counts as slowest."""
        each = self.latencies[(self.latencies["epoch"] >= epochs.start) & (self.latencies["epoch"] < epochs.stop)]
        gained = (self.queue[:, epochs[-1]] - self.queue[:, epochs.start - 1] * bool(epochs.start)).sum()
        order = each["value"].argsort()
        place = each["count"][order].cumsum().searchsorted((1 - _MANY) * (each["count"].sum() + max(gained, 0)))
        return float(each["value"][order[place]]) if place < len(each) else math.inf


def _blocks(values: np.ndarray, epochs: range, count: int = _BLOCKS) -> np.ndarray:
    """Each run's means over so many blocks of these epochs."""
    edges = np.linspace(epochs.start, epochs.stop, count + 1).astype(int)
    return np.add.reduceat(values[:, : epochs.stop].astype(float), edges[:-1], axis=1) / np.diff(edges)


def _has_settled(top: np.ndarray, bottom: np.ndarray | int, epochs: range) -> bool:
    """Whether a ratio forgets its past within a block, and starts at the level at which it goes on.

    The first is Fishman's test of batch means: a run that is short beside its memory wanders, so that neighbouring
    blocks are alike. The second compares each start of the replications' mean curve with the rest (a CUSUM test).
    """
    top, bottom = (_blocks(each, epochs) for each in np.broadcast_arrays(top, bottom))
    totals = bottom.sum(axis=1, keepdims=True)
    errors = top - bottom * top.sum(axis=1, keepdims=True) / np.where(totals, totals, 1)
    if np.abs(errors).max() <= 1e-9 * np.abs(top).max():
        return True
    steps = np.diff(errors)
    correlation = 1 - (steps**2).mean() / (2 * (errors**2).sum(axis=1).mean() / (_BLOCKS - 1))
    noise = math.sqrt((steps[:, 2:] ** 2).mean() / 2 / len(errors))
    first = np.arange(1, _BLOCKS // 2 + 1)
    drifts = errors.mean(axis=0).cumsum()[: len(first)] / np.sqrt(first * (1 - first / _BLOCKS))
    margin = _MOST_DRIFT * (1 + 0.6 / len(errors))  # as Student's t does, since few runs tell the noise poorly
    return bool(correlation <= _MOST_CORRELATION and np.abs(drifts).max() <= margin * noise)


def _grows_steadily(queue: np.ndarray) -> bool:
    """Whether the queues grow faster than the square root of time, which is the most that one can while it fills.

    The margin is the spread of a random walk with the queues' own steps, so it also holds for a single run.
    """
    blocks = _blocks(queue, range(queue.shape[1]))
    steps, quarter = np.diff(blocks), _BLOCKS // 4
    excess = blocks[:, -quarter:].mean(axis=1) - math.sqrt(7 / 3) * blocks[:, quarter : 2 * quarter].mean(axis=1)
    # Steps between the means of blocks have two thirds of the variance of those between their ends.
    return bool(excess.sum() > _SURE_GROWTH * math.sqrt(1.5 * _BLOCKS * steps.var(axis=1, ddof=1).sum()) + 1e-9)
