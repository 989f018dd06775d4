"""The paper's model: the protocol, its timing, and its edges."""

import gc
import pickle
import re
import weakref
from collections import Counter
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
import simpy

import simulator
from benchmarks.baseline import faults, gvs_ggc
from simulator import Schedule
from simulator.errors import SimulationError
from simulator.network.air.conditions import Conditions
from simulator.network.air.packet import Packet
from simulator.network.backhaul.messages import Report
from simulator.network.nodes.client import Client
from simulator.network.nodes.log import Log
from tests import cells

HEURISTICS = ["no-fc", "broadcast", "separate", "gvs-ggc", "onc-broadcast", "tabu"]


@pytest.mark.parametrize("requests", ["uniform", {"model": "zipf", "exponent": 2.5}])
def test_every_request_is_decoded_and_side_information_grows_by_one_file(requests):
    results = cells.run({"epochs": 50, "clients.initial_files": 3, "requests": requests, "schedulers": HEURISTICS})
    for _, rows in results.epochs.groupby("scheduler"):
        assert rows.epoch.tolist() == list(range(17))
        assert rows.side_info.tolist() == [(3 + epoch) / 20 for epoch in range(17)]
        assert (rows.requests == 15).all()
        assert (rows.served_fc + rows.served_mbs == 15).all()
        assert not rows[["pending", "local_hits", "wait", "side_info_std"]].to_numpy().any()


def test_recorded_epochs_agree_with_the_plain_baseline():
    results = cells.run({"schedulers": ["gvs-ggc"], "clients.initial_files": 8})
    recording = results.recording()
    for recorded, row in zip(recording.epochs(), results.epochs.itertuples(), strict=True):
        instance = recorded.instance.to_dict()
        sent = recording.transmissions.query("epoch == @row.epoch")
        transmissions = [
            {"sender": t.sender, "files": list(t.files), "clients": list(t.clients)} for t in sent.itertuples()
        ]
        assert faults(instance, {"mbs_channels": row.mbs_channels, "transmissions": transmissions}) == []
        assert row.mbs_channels == gvs_ggc(instance)
        assert row.baseline_channels == gvs_ggc({"clients": instance["clients"]})
        assert row.coded_packets == sum(len(files) > 1 for files in sent.files)
        assert row.fc_channels == (sent.sender != "mbs").sum()
        assert row.served_mbs == sum(map(len, sent.clients[sent.sender == "mbs"]))
        distances = np.linalg.norm(recording.femtocache_positions[:, None] - recorded.client_positions, axis=2)
        assert (recorded.instance.covers == (distances <= 60)).all()


@pytest.fixture
def by_hand(write):
    """One femtocache at the centre that covers two of three clients, who all want the only file."""
    return {
        "library": {"files": 1, "file_size": "1000 B"},
        "macrocell": {"rate": 8000, "scheduling_time": "50 ms"},
        "femtocaches": {"count": 1, "rate": 4000},
        "clients": {"count": 3, "layout": {"name": "file", "path": write("at.csv", "x,y\n10,0\n0,20\n90,0\n")}},
        "backhaul": {"latency": "100 ms", "rate": 1000},
        "schedulers": ["gvs-ggc"],
    }


def test_event_times_match_a_case_worked_out_by_hand(by_hand):
    # Up: a header of 128 bits and two reports of 4 words and 1 covering femtocache, so 448 bits: 0.448 s + 0.1 s.
    # Scheduling: 0.05 s. Down: a header, 1 file and 2 tunings of 2 words, so 288 bits: 0.288 s + 0.1 s.
    # On air at 0.986 s, for 2 s at the femtocache and 1 s at the MBS.
    results = cells.run(by_hand)
    sent, (row,) = results.transmissions, results.epochs.itertuples()
    assert sent.sender.tolist() == ["c1", "mbs"]
    assert sent.start_time.tolist() == pytest.approx([0.986, 0.986])
    assert sent.end_time.tolist() == pytest.approx([2.986, 1.986])
    assert row.backhaul_bits == 448 + 288
    assert (row.latency, row.latency_max, row.end_time) == pytest.approx((0.986 + 5 / 3, 2.986, 2.986))


@pytest.mark.parametrize(
    ("change", "rise"), [({"backhaul.latency": "350 ms"}, 2 * 0.25), ({"backhaul.rate": 500}, 0.736)]
)
def test_a_slower_backhaul_raises_latency_by_the_predicted_amount(by_hand, change, rise):
    assert cells.run(by_hand | change).epochs.latency[0] - cells.run(by_hand).epochs.latency[0] == pytest.approx(rise)


def test_an_uplink_queues_messages_in_order_even_empty_ones():
    """An empty batch takes 2 s, and the MBS does not wait for it. So one of 4 s that follows at 1 s ends at 6 s."""
    cell = cells.cell({"backhaul": {"latency": 5, "rate": 64}, "macrocell.deadline": 0.5})
    cell.conditions.advance(0)
    cell.backhaul.send_up(0, 0, [])
    cell.env.run(1)
    cell.backhaul.send_up(0, 1, [Report(0, 0, [], (), (), None, words=4)])
    assert [batch.arrival for batch in cell.backhaul.batches] == [2 + 5, 6 + 5]


def test_clients_act_in_the_order_of_their_numbers_whatever_their_channels():
    acted = []

    def evict(held, client):
        acted.append(client)
        return min(held)

    def backwards(instance):
        return Schedule.from_groups(instance, mbs=[[client] for client in reversed(instance.clients)])

    cells.run({"clients": {"storage": 2, "eviction": evict}, "epochs": 2}, schedulers=[backwards])
    assert acted == [*range(15)] * 2


def test_a_client_with_nothing_to_do_sleeps(monkeypatch):
    awake, ask = Counter(), Client.ask
    monkeypatch.setattr(Client, "ask", lambda self, epoch: awake.update([epoch.number]) or ask(self, epoch))
    rows = cells.run({"clients.count": 500, "requests.probability": 0.01}).epochs
    for epoch in range(1, 6):  # it asks, and then reports the file that it has gained
        assert rows.requests[epoch] <= awake[epoch] <= rows.requests[epoch] + rows.requests[epoch - 1]


def test_waiting_clients_and_the_mbs_sleep_through_a_long_packet(monkeypatch):
    """Three clients queue for one channel, and a packet takes 24 epochs. Each asks, and later reports its file."""
    awake, ask, record = Counter(), Client.ask, Log.record
    monkeypatch.setattr(Client, "ask", lambda self, epoch: awake.update(["clients"]) or ask(self, epoch))
    monkeypatch.setattr(Log, "record", lambda *arguments: awake.update(["mbs"]) or record(*arguments))
    changes = {"lockstep": False, "epoch_length": 0.1, "epochs": 100, "macrocell.max_channels": 1, "clients.count": 3}
    rows = cells.run(changes | {"requests": {"initial": 1, "probability": 0}, "femtocaches.count": 0}).epochs
    assert (len(rows), rows.served_mbs.sum()) == (72, 3)
    assert awake["clients"] == 3 + 2
    assert awake["mbs"] <= 3 * 3


@pytest.mark.parametrize("changes", [{}, {"lockstep": False, "epoch_length": 0.5, "epochs": 30, "d2d": True}])
def test_each_node_is_one_process_for_the_whole_run(monkeypatch, changes):
    started, process = [], simpy.Process.__init__
    monkeypatch.setattr(
        simpy.Process, "__init__", lambda self, *given: started.append(given[1]) or process(self, *given)
    )
    assert cells.run(changes | {"clients.overhearing": "always"}).epochs.served_fc.any()
    stories = Counter(each.__qualname__ for each in started)
    assert stories == {"Controller.run": 1, "Femtocache.run": 4, "Client.run": 15}


def test_clients_that_have_waited_still_act_in_the_order_of_their_numbers():
    acted, sent = [], []

    def evict(held, client):
        acted.append(client)
        return min(held)

    def odd_ones_later(instance, view):
        chosen = view.instance((view.client % 2 == 0) | (view.epoch == 1))
        sent.extend(view.clients_of(chosen))
        return simulator.solve(chosen, "unicast")

    cells.run({"clients": {"storage": 2, "eviction": evict}, "epochs": 2}, schedulers=[odd_ones_later])
    assert acted == [*range(0, 15, 2), *range(15)] != sent


def test_an_epoch_lasts_its_length_or_until_its_last_transmission():
    assert cells.run({"epoch_length": "1 min"}).epochs.start_time.tolist() == pytest.approx(range(0, 360, 60))
    rows = cells.run({"epoch_length": "1 s"}).epochs
    assert rows.start_time[1:].tolist() == rows.end_time[:-1].tolist()


def test_the_controller_knows_only_what_was_reported():
    cell = cells.cell({"clients.initial_files": 0})
    epochs = cells.epochs(cell)
    next(epochs)
    client = cell.clients[0]
    secret = next(file for file in range(20) if file not in client.storage.files)
    client.storage.files[secret] = cell.library.payloads[secret]
    seen = next(epochs).schedule.instance.has[0]
    assert set(np.flatnonzero(seen)) == set(list(client.storage.files)[:1])


def test_a_wrong_schedule_is_caught_with_scheduler_epoch_and_client():
    def all_on_one(instance):
        if instance.has[0].sum() < 4:
            return simulator.solve(instance)
        return Schedule.from_groups(instance, mbs=[instance.clients])

    assert (
        first_words(cells.first_failure({"schedulers": [all_on_one]}))
        == "epoch 2: scheduler all_on_one broke the model: client u1"
    )


def first_words(cause):
    return cause.partition(" cannot decode")[0]


@pytest.mark.parametrize("by_mbs", [True, False])
def test_a_corrupted_packet_is_caught_even_as_the_run_ends(monkeypatch, by_mbs):
    def corrupt(packet, encode=Packet.encode):
        encode(packet)
        packet.payload ^= (packet.sender.kind == "mbs") == by_mbs

    monkeypatch.setattr(Packet, "encode", corrupt)
    failure = cells.first_failure({"faults.report_loss": 0.1, "epochs": 1})
    assert re.fullmatch(r"epoch 0: client u\d+ decoded a corrupted packet: the checksum does not match", failure)


def test_a_client_decodes_with_its_own_bytes():
    cell = cells.cell({"clients.initial_files": 15})
    for client in cell.clients:
        client.storage.files.update({file: payload ^ (1 << file) for file, payload in client.storage.files.items()})
    with pytest.raises(SimulationError, match=r"epoch 0: client u\d+ decoded a corrupted packet"):
        next(cells.epochs(cell))


@pytest.mark.parametrize(
    "edge",
    [
        {"femtocaches.count": 0},
        {"clients.count": 1},
        {"library.files": 1},
        {"clients.initial_files": 0},
        {"femtocaches.radius": 0},
        {"femtocaches.radius": "full"},
        {"femtocaches.cache": 2},
        {"femtocaches.cache": 0},
        {"backhaul.latency": 0, "femtocaches.layout": "random"},
    ],
    ids=str,
)
def test_edges(edge):
    rows = cells.run(edge | {"schedulers": [*HEURISTICS, "onc-broadcast-exact", "optimal"]}).epochs
    assert (rows.served_fc + rows.served_mbs == rows.requests).all()
    assert (rows.requests > 0).all()
    if 0 in (edge.get(f"femtocaches.{key}") for key in ("count", "radius", "cache")):
        assert not rows.served_fc.any()
        assert rows.query("scheduler == 'gvs-ggc'").eval("mbs_channels == baseline_channels").all()
    assert rows.proven.notna().tolist() == rows.scheduler.isin(["onc-broadcast-exact", "optimal"]).tolist()


def test_gain_is_empty_where_nobody_asks():
    results = cells.run({"clients.initial_files": 20, "replications": 2})
    assert results.epochs.requests.tolist() == [0, 0]
    assert results.summary.mbs_channels[0] == 0
    assert results.summary.offloading_gain.isna().all()


def test_replications_differ_and_a_new_scheduler_changes_no_other():
    busy = {"replications": 2, "clients.storage": 4, "clients.eviction": "random", "faults.erasure": 0.2}
    alone = cells.run(busy | {"schedulers": ["tabu"]}).epochs
    together = cells.run(busy | {"schedulers": ["no-fc", {"name": "tabu", "moves": 5}, "tabu"]}).epochs
    assert together.query("scheduler == 'tabu'").to_csv(index=False) == alone.to_csv(index=False)
    assert alone.mbs_channels[:6].tolist() != alone.mbs_channels[6:].tolist()
    assert not cells.run(busy | {"schedulers": ["tabu"], "seed": 2}).epochs.equals(alone)


def test_all_schedulers_face_the_same_requests_and_movement():
    changes = {
        "clients.storage": 5,
        "clients.eviction": "random",
        "clients.mobility": True,
        "requests": "drift",
        "epochs": 12,
    }
    results = cells.run(changes | {"schedulers": ["no-fc", "tabu"]})
    first, second = (
        [epoch.instance.to_dict() for epoch in results.recording(name).epochs()] for name in results.schedulers
    )
    assert first == second


@pytest.mark.parametrize(
    ("clients", "radius", "published"), [(50, 100, (35.7, 22.1, 19.9)), (150, 200, (77.1, 63.0, 56.2))]
)
def test_the_large_network_agrees_with_an_independent_implementation(clients, radius, published):
    changes = {"epochs": 1, "replications": 100, "clients.count": clients, "femtocaches.radius": radius}
    scenario = simulator.load_scenario({"schedulers": ["no-fc", "separate", "gvs-ggc"]}, changes)
    # Three standard errors of the difference between 100 draws and the reference's 300, at a deviation of 3.
    assert simulator.run(scenario).summary.mbs_channels.tolist() == pytest.approx(published, abs=1.05)


def test_a_runs_instance_is_like_any_other():
    cell = cells.cell({"library.files": 21})  # not whole bytes
    instance = cell.begin().oldest
    unpickled, fewer = pickle.loads(pickle.dumps(instance)), replace(instance, caches=~instance.caches)
    held = [sorted(client.storage.files) for client in cell.clients]
    for each in (instance, unpickled, fewer):
        assert [np.flatnonzero(row).tolist() for row in each.has] == held
        assert each.has.shape == (15, 21)
    assert not instance.has.flags.writeable


def test_a_copy_of_a_runs_instance_is_scheduled_as_it_has_been_edited():
    instance = cells.cell().begin().oldest
    assert simulator.solve(instance, "no-fc").mbs_channels > 1
    what_if = deepcopy(instance)
    what_if.has[:] = np.arange(20) != what_if.wants[:, None]
    schedule = simulator.solve(what_if, "no-fc")
    assert schedule.mbs_channels == 1
    what_if.has[:] = False
    with pytest.raises(simulator.ScheduleError, match="cannot decode"):
        simulator.check_schedule(what_if, schedule)


def test_a_view_offers_what_a_copy_of_it_has_made():
    view = cells.cell().begin()
    assert view.offers(replace(view, max_channels=3).instance([0, 1]))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"requests.probability": 0.1, "clients.storage": 3, "clients.mobility": True, "radio": True},
        {"macrocell.deadline": "5 ms", "faults.report_delay": "1 min", "clients.overhearing": "random"},
    ],
)
def test_a_finished_run_frees_its_cell_without_the_garbage_collector(changes):
    def alive():
        return sum(type(each) in (Client, Log, Conditions) for each in gc.get_objects())

    cells.run(changes)  # compiling leaves cycles of its own
    gc.disable()
    try:
        before = alive()
        cells.run(changes)
        assert alive() == before
    finally:
        gc.enable()


def test_sleeping_nodes_keep_no_past_epoch_alive():
    changes = {"epochs": 40, "clients.count": 60, "femtocaches.count": 9, "requests.probability": 0.05}
    episode, views = simulator.start(simulator.load_scenario(cells.SMALL, changes)), []
    while not episode.done:
        views.append(weakref.ref(episode.view))
        episode.step()
    assert len(views) == 40 and [view() for view in views[:-1]] == [None] * 39
