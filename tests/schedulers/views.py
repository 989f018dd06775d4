"""Pending requests for tests, without a network."""

from dataclasses import replace

import numpy as np

from simulator.coding import Instance, View
from simulator.coding.instance import Links
from simulator.coding.view import Busy


def view_of(has, listed, caches=None, covers=None, patience=0, epoch=0, cap=None):
    """`listed[client]` has the epoch asked and the file of each of its requests. It may be empty."""
    asking = [client for client, requests in enumerate(listed) if requests]
    listed = [sorted(listed[client]) for client in asking]
    wants = np.array([requests[0][1] for requests in listed], np.int64)
    oldest = Instance.from_arrays(wants, has[asking], caches, None if covers is None else covers[:, asking])
    return View(oldest, asking, listed, np.full(has.shape[1], 1 / has.shape[1]), patience, epoch, 0.0, cap)


def random_view(seed, clients=7, files=12, femtocaches=2, most=3, **setting):
    """Each client has up to `most` requests, from 0 to 4 epochs old."""
    rng = np.random.default_rng(seed)
    has = rng.random((clients, files)) < 0.5
    listed = [
        [(int(rng.integers(5)), int(file)) for file in rng.permutation(np.flatnonzero(~held))[: rng.integers(most + 1)]]
        for held in has
    ]
    caches, covers = rng.random((femtocaches, files)) < 0.5, rng.random((femtocaches, clients)) < 0.5
    return replace(view_of(has, listed, caches, covers, epoch=4), **setting)


def with_airtimes(view, mbs, femtocaches=1):
    """The view, with the seconds that a file takes to each asking client from the MBS, and from each femtocache."""
    local = np.broadcast_to(femtocaches, view.oldest.covers.shape)
    links = Links(1, 8 / np.broadcast_to(mbs, view.oldest.wants.shape), 8 / local)
    return replace(view, oldest=replace(view.oldest, links=links))


def in_real_time(view, femtocaches_for=0, mbs_for=()):
    """The view with epochs of 1 s, where the femtocaches and some MBS channels stay busy for so many seconds."""
    now, covers = float(view.epoch), view.oldest.covers
    left = np.broadcast_to(femtocaches_for, len(covers))
    busy = Busy(dict(enumerate(now + left)), [now + each for each in mbs_for], covers.T)
    oldest = replace(view.oldest, covers=covers & (left == 0)[:, None])
    return replace(view, oldest=oldest, time=now, start_time=now, epoch_length=1.0, _busy=busy)


def served(view, schedule):
    return view.requests_of(schedule.instance)


def could_join(view, schedule):
    """The requests of idle clients that fit a femtocache's channel or an open one of the MBS."""
    requests, femtocaches = served(view, schedule), len(view.can_serve)
    return [
        request
        for request in range(len(view))
        if view.client[request] not in view.client[requests]
        for channel in {*range(femtocaches), *schedule.channels.tolist()}
        if channel >= femtocaches or view.can_serve[channel, request]
        if not view.conflicts[request, requests[schedule.channels == channel]].any()
    ]
