"""Parts of the model whose effect on a published number is small or rare, each against a value worked out apart."""

import numpy as np
import pytest

from tests import cells

NO_BACKHAUL = {"femtocaches.count": 0, "schedulers": "no-fc"}


def test_latency_runs_from_the_request_through_the_epochs_that_it_waits():
    def twice(shape):
        yield from (np.full(shape, lost) for lost in (True, True, False))

    changes = {"epochs": 3, "epoch_length": "10 s", "faults.erasure": twice}
    last = cells.run(NO_BACKHAUL | changes).epochs.iloc[-1]
    assert (last.wait, last.latency, last.latency_max) == pytest.approx((2, 20 + 2.4, 20 + 2.4))


def test_a_traces_popularity_is_each_files_share_of_its_rows(write):
    seen = []

    def placement(popularity, covers, cache):
        seen.append(popularity.tolist())
        return [[] for _ in covers]

    trace = write("trace.csv", "user,item\n" + "a,x\nb,y\nc,y\nd,z\ne,y\nf,x\ng,y\nh,y\n")
    changes = {"library.files": "auto", "clients.count": "auto", "femtocaches.placement": placement}
    cells.run(changes | {"requests": {"model": "trace", "path": trace}})
    assert seen == [[5 / 8, 2 / 8, 1 / 8]]


def test_a_refresh_sees_the_coverage_that_was_last_reported():
    seen = []

    def placement(popularity, covers, cache):
        seen.append(covers)
        return [[] for _ in covers]

    changes = {"femtocaches": {"placement": placement, "refresh": 3}, "clients.mobility": {"speed": 15}}
    recording = cells.run(changes).recording()
    for covers, epoch in zip(seen, (0, 2), strict=True):
        offsets = recording.femtocache_positions[:, None] - recording.epoch(epoch).client_positions
        assert (covers == (np.linalg.norm(offsets, axis=2) <= 60)).all()
    assert (seen[0] != seen[1]).any()


@pytest.mark.parametrize(("storage", "changes_reported"), [("none", 1), (3, 2)])
def test_each_file_gained_or_lost_costs_a_word_on_the_backhaul(storage, changes_reported):
    changes = {
        "femtocaches": {"count": 1, "radius": "full", "cache": 0},
        "clients": {"initial_files": 3, "storage": storage},
    }
    # Two headers, and for each of 15 clients a report of 4 words and a tuning of 2.
    fixed = 2 * 128 + 15 * 32 * (4 + 2)
    first = fixed + 15 * 32 * (3 + 1)  # the whole Has set, and the femtocache in range
    assert cells.run(changes).epochs.backhaul_bits.tolist() == [first] + [fixed + 15 * 32 * changes_reported] * 5


def test_among_requests_of_one_age_the_cap_keeps_the_fullest_channels(write):
    trace = write("trace.csv", "user,item\n" + "a,x\nb,y\nc,y\nd,z\ne,z\nf,z\n")
    changes = {"library.files": "auto", "clients.count": "auto", "requests": {"model": "trace", "path": trace}}
    rows = cells.run(NO_BACKHAUL | changes | {"macrocell.max_channels": 1}).epochs
    assert rows.served_mbs.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [({}, 2.4), ({"femtocaches.rate": 4e7}, 6), ({"macrocell.rate": 6e7}, 4), ({"epoch_length": 2}, 2.4)],
)
def test_clients_walk_for_as_long_as_the_slowest_packet_is_on_the_air(changes, seconds):
    recording = cells.run(changes | {"clients.mobility": {"speed": 1}}).recording()
    steps = np.linalg.norm(recording.epoch(1).client_positions - recording.epoch(0).client_positions, axis=1)
    assert np.median(steps) == pytest.approx(seconds, rel=1e-4)
