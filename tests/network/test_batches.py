"""A batch on one channel: clients that listen while they wait, their own erasures, and the decoding delay."""

import numpy as np
import pytest

import simulator
from tests import cells

FRAME = {
    "epochs": "auto",
    "library": {"files": 20, "file_size": "100 Mbit"},
    "femtocaches.count": 0,
    "macrocell.max_channels": 1,
    "clients": {"count": 10, "initial_files": 0, "overhearing": "always"},
    "requests": {"initial": 20, "queue": "unlimited", "probability": 0},
}


def holding(*files):
    placement = {"name": "explicit", "files": list(files)}
    clients = {"count": len(files), "initial_files": "auto", "placement": placement, "overhearing": "always"}
    return FRAME | {"library.files": 3, "clients": clients, "requests": {"initial": "all"}}


@pytest.mark.parametrize("storage", ["none", 0])
@pytest.mark.parametrize("scheduler", ["unicast", "broadcast", "onc-broadcast", "max-weight"])
def test_without_loss_a_frame_takes_an_epoch_a_packet(scheduler, storage):
    row = cells.run(FRAME | {"schedulers": scheduler, "clients.storage": storage}).summary.iloc[0]
    assert row[["completion_epochs", "completion_time", "decoding_delay", "mbs_load"]].tolist() == [20, 20, 0, 0.1]


def test_a_batch_with_neither_listeners_nor_a_full_view_is_noted():
    def is_noted(changes):
        return any("overhearing: always" in note for note in cells.scenario(FRAME | changes).notes)

    assert is_noted({"clients.overhearing": "decodable"})
    assert not is_noted({})
    assert not is_noted({"clients.overhearing": "none", "schedulers": "max-weight"})
    assert not is_noted({"clients.overhearing": "none", "requests.initial": 1})


def test_all_is_every_file_that_a_client_lacks():
    requests = cells.run(holding(["f2"], [], ["f1", "f2", "f3"])).requests
    assert requests.groupby("client").file.agg(sorted).to_dict() == {"u1": ["f1", "f3"], "u2": ["f1", "f2", "f3"]}
    assert set(requests.asked_epoch) == {0}


def test_a_waiting_client_prefers_what_it_waits_for():
    always, rng = simulator.models.OVERHEARINGS["always"], np.random.default_rng(0)
    assert {always([(1,), (2, 3), (4, 5), (3,)], {3}, {2, 4}, rng) for _ in range(20)} == {1}
    assert {always([(1,), (3,)], {3}, {2}, rng) for _ in range(20)} == {0}
    assert always([(3,), (4, 5)], {3}, {4}, rng) is None


@pytest.mark.parametrize(("overhearing", "epochs", "delay"), [("always", 3, 1 / 2), ("none", 4, 2 / 2)])
def test_the_decoding_delay_counts_what_a_waiting_client_had_no_use_for(overhearing, epochs, delay):
    """Each lacks two files, and both lack f3. They are served in turn, the first client first."""
    results = cells.run(holding(["f2"], ["f1"]) | {"schedulers": "unicast", "clients.overhearing": overhearing})
    assert results.summary.loc[0, ["completion_epochs", "decoding_delay"]].tolist() == [epochs, delay]


def test_an_erased_packet_adds_no_decoding_delay():
    row = cells.run(FRAME | {"clients.count": 1, "faults.erasure": 0.5, "schedulers": "unicast"}).summary.iloc[0]
    assert (row.completion_epochs > 25, row.decoding_delay) == (True, 0)


def test_a_piece_that_was_overheard_unknown_to_the_mbs_is_sent_in_vain():
    def second_report_lost(shape):
        for epoch in range(99):
            yield (np.arange(shape[0]) == 1) & (epoch == 1)

    changes = holding(["f2", "f3"], ["f3"]) | {"schedulers": "unicast", "faults.report_loss": second_report_lost}
    results = cells.run(changes)
    assert results.transmissions.outcomes.str[0].tolist() == ["decoded", "unwanted", "decoded"]
    assert results.epochs[["pending", "deferred", "unheard"]].to_numpy().tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 0]]


def test_each_class_has_its_own_erasures_and_the_view_their_means():
    def one_in_four(shape, rng):
        while True:
            yield rng.random(shape) < 0.25

    bursts = {"name": "gilbert-elliott", "to_bad": 0.1, "to_good": 0.3, "bad_loss": 0.8}
    models = {"clear": {"erasure": 0}, "bursts": {"erasure": bursts}, "mine": {"erasure": one_in_four}, "usual": {}}
    classes = [{"name": name, "count": 10} | keys for name, keys in models.items()]
    changes = {"clients": {"count": 40, "classes": classes, "storage": 0}, "faults.erasure": 0.5, "epochs": 150}
    scenario = cells.scenario(changes | {"schedulers": "unicast"})
    expected, class_of = {"clear": 0, "bursts": 0.2, "mine": 0.25, "usual": 0.5}, scenario.points[0].clients.class_of
    view = simulator.start(scenario).view
    assert view.erasure.tolist() == pytest.approx([expected[class_of[client]] for client in view.client], abs=0.05)
    served = simulator.run(scenario, report=False).requests.query("outcome == 'served'")
    assert (1 - 1 / served.groupby("class").attempts.mean()).to_dict() == pytest.approx(expected, abs=0.05)


def in_real_time(write, rows):
    path = write("trace.csv", "time,client,file\n" + rows)
    requests = {"model": "trace", "path": path, "epochs_by": "time", "window": "1 s", "time_unit": "s"}
    timing = {"lockstep": False, "epoch_length": 1, "library": {"files": "auto", "file_size": "240 Mbit"}}
    others = {"clients.count": "auto", "epochs": 20, "schedulers": "unicast"}
    return FRAME | timing | {"requests": requests | {"queue": "unlimited"}} | others


def test_a_client_keeps_overhearing_when_it_asks_for_more(write):
    requests = cells.run(in_real_time(write, "0,a,x\n0,b,x\n1,b,y\n1,c,x")).requests
    assert requests.served_time.tolist() == pytest.approx([2.4, 2.4, 2.4, 5.4])
    assert requests[["client", "file", "sent_epoch", "attempts"]].to_numpy().tolist() == [
        ["a", "x", 0, 1],
        ["b", "x", 0, 0],
        ["c", "x", 0, 0],
        ["b", "y", 3, 1],
    ]


def test_a_request_that_is_being_overheard_is_on_the_air(write):
    results = cells.run(in_real_time(write, "0,a,x\n0,b,x") | {"requests.expire": True})
    assert results.epochs[["on_air", "late", "served_mbs"]].to_numpy().tolist() == [[2, 0, 0], [2, 0, 0], [0, 0, 2]]
