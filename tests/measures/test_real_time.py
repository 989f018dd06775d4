"""Measures that real time or pieces could get wrong, against closed forms and cases worked out by hand."""

import numpy as np
import pytest

import simulator
from benchmarks.baseline import gvs_ggc
from tests import cells

ALONE = {"lockstep": False, "femtocaches.count": 0, "clients.initial_files": 0, "schedulers": "unicast"}


@pytest.mark.parametrize(("pieces", "epoch_length"), [(1, 0.3), (4, 0.3), (4, 0.6), (8, 0.3)])
def test_every_request_of_the_load_is_made_or_blocked(pieces, epoch_length):
    """With a queue that never fills, the same random numbers give the load."""
    changes = ALONE | {"epoch_length": epoch_length, "epochs": "30 s", "library": {"files": 500, "pieces": pieces}}
    results = cells.run(changes | {"requests.interval": "3 s", "sweep": {"requests.queue": [1, "unlimited"]}})
    short, long = (results.at_point(results.epochs, point) for point in range(2))
    assert (short.requests + short.blocked).tolist() == long.requests.tolist()
    assert short.blocked.sum() > 0.3 * long.requests.sum()
    assert short.airtime_left_out.sum() == pytest.approx(2.4 * short.blocked.sum(), abs=1e-9)


def test_a_request_is_not_unheard_because_its_client_left_between_two_pieces(write):
    tracks = write("tracks.csv", "time,id,x,y\n0,u1,0,0\n1,u1,0,0\n0,u2,5,0\n20,u2,5,0\n")
    changes = {"epoch_length": 1, "epochs": 8, "library": {"files": 5, "pieces": 2, "file_size": "60 MB"}}
    changes |= {"clients": {"mobility": {"name": "file", "path": tracks}}, "clients.count": 2}
    changes |= {"requests": {"initial": 1, "probability": 0}}
    rows = cells.run(changes | ALONE).epochs
    assert not rows.unheard.any()
    assert (rows.deferred.tolist(), rows.abandoned.tolist()) == ([0, 0, 2, 0, 0, 0], [0, 0, 0, 1, 0, 0])


def test_the_baseline_is_first_fit_on_what_was_sent_whatever_the_cap():
    changes = {"lockstep": False, "epoch_length": 0.5, "epochs": 40, "macrocell.max_channels": 2}
    results = cells.run(changes | {"clients.initial_files": 10, "schedulers": ["onc-broadcast", "no-fc"]})
    rows, recording = results.epochs.query("scheduler == 'onc-broadcast'"), results.recording()
    for epoch, row in zip(recording.epochs(), rows.itertuples(), strict=True):
        sent = {name for names in recording.transmissions_in([row.epoch]).clients for name in names}
        clients = {name: each for name, each in epoch.instance.to_dict()["clients"].items() if name in sent}
        assert row.baseline_channels == (gvs_ggc({"clients": clients}) if sent else 0)
        assert row.multicast_channels == len({each["wants"] for each in clients.values()})
    assert rows.baseline_channels.max() > 2 and (rows.mbs_channels_needed > rows.mbs_channels).any()
    assert results.summary.offloading_gain[1] == 0


def test_a_request_for_a_file_that_is_being_overheard_has_that_packets_epoch_and_no_wait(write):
    trace = write("trace.csv", "user,item,time\na,x,0\nb,x,2\n")
    requests = {"model": "trace", "path": trace, "epochs_by": "time", "window": "1 s", "time_unit": "s"}
    scenario = {"lockstep": False, "epoch_length": 1, "epochs": 9, "femtocaches": {"count": 0}, "requests": requests}
    results = simulator.run(scenario | {"clients": {"initial_files": 0, "overhearing": "always"}})
    assert results.requests[["asked_epoch", "sent_epoch", "attempts"]].to_numpy().tolist() == [[0, 0, 1], [2, 0, 0]]
    assert results.summary.wait[0] == 0


@pytest.mark.parametrize(("seconds", "epochs_each"), [(1.0000005, 2), (1 + 1e-12, 1), (1, 1)])
def test_ticks_do_not_drift_whatever_a_packet_takes(seconds, epochs_each):
    changes = {"epoch_length": 1, "epochs": 400, "clients": {"count": 1, "storage": 0}}
    rows = cells.run(changes | ALONE | {"macrocell.rate": 240e6 / seconds}).epochs
    assert rows.start_time.to_numpy() == pytest.approx(np.arange(400), abs=1e-9, rel=0)
    assert rows.served_mbs.sum() == 400 // epochs_each


@pytest.mark.parametrize(("lucky", "pieces", "load"), [(0, 8, np.nan), (0, 7, np.nan), (1, 8, (3 * 2 + 5) / 5)])
def test_pieces_of_the_warmup_are_not_taken_off_the_bits_delivered(lucky, pieces, load):
    """Each client gets a piece an epoch. All but the lucky give up after 5 pieces, of which 3 came in the warm-up."""
    classes = [{"name": "hasty", "count": 3}, {"name": "lucky", "count": lucky, "requests": {"patience": 20}}]
    changes = {"epochs": 9, "warmup": 3, "library.pieces": pieces, "clients": {"classes": classes, "count": "auto"}}
    changes |= {"requests": {"initial": 1, "probability": 0, "patience": 4, "expire": True}}
    assert cells.run(
        changes | {"femtocaches.count": 0, "clients.initial_files": 0, "schedulers": "unicast"}
    ).summary.mbs_load[0] == pytest.approx(load, nan_ok=True)
