"""`lockstep: false`, against a first-come queue, against lock-step, and by hand."""

import heapq
import math

import ciw
import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.gym import DeliveryEnv
from simulator.network.nodes.supply import Supply
from tests import cells, combinations


def queue(channels, load, epoch_length, clients=400, **changes):
    """Packets of 1 s from the MBS alone, to clients that keep nothing."""
    return {
        "lockstep": False,
        "epoch_length": epoch_length,
        "library": {"files": 50, "file_size": "100 Mbit"},
        "femtocaches.count": 0,
        "macrocell.max_channels": channels,
        "clients": {"count": clients, "storage": 0},
        "requests": {"interval": clients / (load * channels), "queue": "unlimited"},
        "schedulers": "unicast",
    } | changes


def one_each(write, times, **changes):
    """A client for each request, made at these whole seconds."""
    rows = "".join(f"u{number:04},v{number},{time}\n" for number, time in enumerate(times))
    path = write("trace.csv", "user,item,time\n" + rows)
    return {
        "lockstep": False,
        "epoch_length": 1,
        "epochs": "auto",
        "library.files": "auto",
        "clients.count": "auto",
        "femtocaches.count": 0,
        "requests": {"model": "trace", "path": path, "epochs_by": "time", "window": "1 s", "time_unit": "s"},
        "schedulers": "unicast",
    } | changes


@pytest.mark.parametrize(("channels", "seconds"), [(1, 2.4), (3, 8), (4, 10.5)])
def test_unicast_is_a_first_come_queue_request_by_request(write, channels, seconds):
    gaps = np.random.default_rng(channels).exponential(math.ceil(seconds) / channels / 0.9, 300)
    times = (gaps.cumsum() - gaps[0]).astype(int).tolist()
    changes = {"macrocell.max_channels": channels, "library.file_size": seconds * 1e8 / 8, "epochs": 5000}
    free_at, expected = [0] * channels, []
    for asked in times:  # Kiefer and Wolfowitz's recursion, with starts on the epochs
        start = max(asked, math.ceil(heapq.heappop(free_at)))
        heapq.heappush(free_at, start + seconds)
        expected.append((asked, start, start + seconds))
    results = cells.run(one_each(write, times) | changes)
    requests = results.requests.sort_values("client")
    assert requests[["asked_time", "sent_epoch", "served_time"]].to_numpy() == pytest.approx(np.array(expected))
    assert results.summary.wait[0] == pytest.approx(np.mean([start - asked for asked, start, _ in expected]))
    assert results.summary.wait[0] > 1


def test_the_wait_approaches_ciws_as_the_epoch_shrinks(write):
    """On the same Poisson arrivals. A packet takes 1 s, and so at first ends in the middle of an epoch."""
    arrivals = np.random.default_rng(0).exponential(1 / (0.7 * 2), 250)
    arrivals[0] = 0
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*arrivals.tolist(), math.inf])],
        service_distributions=[ciw.dists.Deterministic(1)],
        number_of_servers=[2],
    )
    (simulation := ciw.Simulation(network)).simulate_until_max_customers(250)
    theirs = np.mean([record.waiting_time for record in simulation.get_all_records()])
    errors = []
    for length in (0.3, 0.07, 0.011):
        changes = {"epoch_length": length, "macrocell.max_channels": 2, "library.file_size": "100 Mbit"}
        scenario = one_each(write, (arrivals.cumsum() / length).astype(int), epochs="10 min", record="none")
        errors.append(abs(cells.run(scenario | changes).summary.wait[0] * length / theirs - 1))
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.02 < 0.3 < errors[0]


def test_an_interval_gives_its_load_and_the_wait_of_pollaczek_and_khinchine():
    summary = cells.run(queue(1, 0.5, 0.25, epochs="2 h", record="none")).summary.iloc[0]
    assert (summary.throughput, summary.utilisation) == pytest.approx((0.5, 0.5), rel=0.04)
    assert summary.latency == pytest.approx(1 + 0.5 / (2 * (1 - 0.5)), rel=0.04)


@pytest.mark.parametrize("seed", range(15))
def test_epochs_longer_than_every_packet_give_the_lock_step_results(seed, tmp_path):
    changes = combinations.draw(seed, tmp_path) | {"epoch_length": 1000, "epochs": 8, "schedulers": "gvs-ggc"}
    changes |= {"macrocell.scheduling_time": 0, "faults.report_delay": "none", "backhaul.rate": 1e6}
    real, lock_step = (cells.run(changes | {"lockstep": each}) for each in (False, True))
    pd.testing.assert_frame_equal(real.requests, lock_step.requests)
    pd.testing.assert_frame_equal(real.transmissions, lock_step.transmissions)


@pytest.mark.parametrize("length", [0.1, 0.05, 1 / 3, 0.2])
def test_a_channel_is_free_for_the_epoch_that_starts_as_its_packet_ends(length):
    batch = {"requests": {"initial": 1, "probability": 0}, "epochs": "1 min"}
    results = cells.run(queue(1, 1, length, clients=40) | batch)
    assert results.transmissions.start_time.tolist() == pytest.approx(range(40))
    assert results.epochs.start_time.tolist() == pytest.approx(length * np.arange(round(40 / length)))
    assert (results.summary.utilisation[0], results.summary.completion_time[0]) == pytest.approx((1, 40))


def test_a_scheduler_sees_only_what_is_free_and_is_not_called_in_vain(monkeypatch):
    seen, built, build = [], [], Supply.instance
    monkeypatch.setattr(Supply, "instance", lambda *arguments: built.append(1) or build(*arguments))

    def watching(instance, view):
        covered, later = instance.covers.sum(), view.can_serve_later.sum()
        busy = [*view.busy_until.round(1), *view.mbs_busy_until.round(1)]
        seen.append((view.epoch, view.client.tolist(), view.max_channels, covered, later, busy))
        return simulator.solve(instance, "gvs-ggc")

    changes = {
        "lockstep": False,
        "epoch_length": 1,
        "macrocell.max_channels": 1,
        "femtocaches": {"count": 1, "radius": "full", "cache": 20, "rate": 6e7},
        "clients": {"count": 4, "initial_files": 0},
        "requests": {"initial": 1, "probability": 0},
        "epochs": 20,
    }
    rows = cells.run(changes, schedulers=[watching]).epochs
    # The MBS's packets take 2.4 s and the femtocache's 4 s, and each starts 20 ms into its epoch.
    assert seen == [(0, [0, 1, 2, 3], 1, 4, 4, [0]), (3, [2, 3], 1, 0, 2, [4]), (5, [3], 0, 1, 1, [5, 5.4])]
    assert len(built) == 3
    assert rows.mbs_channels.tolist() == [1, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    assert rows.served_mbs.tolist() == [0, 0, 1, 0, 0, 1, 0, 0, 0, 0]
    assert rows.mbs_busy.tolist() == [1, 1, 1, 1, 1, 1, 0, 0, 0, 0]
    assert rows.on_air.tolist() == [2, 2, 1, 2, 1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(("lost_at", "outcome", "ends"), [(0, "expired", 2), (1, "served", 2)])
def test_the_start_settles_a_packets_fate_and_a_request_on_the_air_does_not_expire(lost_at, outcome, ends):
    def loss(shape):
        for epoch in range(10):
            yield np.full(shape, epoch == lost_at)

    changes = {"requests": {"initial": 1, "probability": 0, "expire": True}, "faults.erasure": loss, "epochs": 9}
    results = cells.run(queue(1, 1, 0.4, clients=1) | changes)
    assert results.requests.outcome.tolist() == [outcome]
    assert results.epochs.epoch.iloc[-1] == ends
    assert results.summary.late_share[0] == (outcome == "expired")


def test_a_packet_with_a_file_that_is_replaced_on_the_way_is_of_no_use():
    changes = {"requests": {"model": "drift", "new_files": 1000}, "epochs": 12}
    results = cells.run(queue(1, 1, 0.4, clients=1) | changes)
    assert (results.epochs.undecodable.sum(), results.epochs.served_mbs.sum()) == (4, 0)


def warned(changes):
    return "\n".join(cells.run(changes).manifest["warnings"])


def test_signalling_that_outlasts_an_epoch_delays_the_next_and_is_named():
    results = cells.run({"lockstep": False, "epoch_length": "1 s", "backhaul": {"latency": 0.75, "rate": 1e15}})
    assert results.epochs.start_time.tolist() == pytest.approx(1.5 * np.arange(6))
    assert "signalling outlasted the epoch_length of 1 s in 6 of 6 epochs" in str(results.manifest["warnings"])


def test_a_steady_queue_gets_no_warning_and_one_that_never_settles_does():
    steady = {"epochs": "6 min", "warmup": "1 min", "replications": 2, "record": "none"}
    assert warned(queue(2, 0.8, 0.5, **steady)) == ""
    results = cells.run(queue(2, 1.2, 0.5, **steady))
    assert "it serves 2 of 2.4 requests a second and its queues keep growing" in str(results.manifest["warnings"])
    # Each second adds 0.2 s to the wait, so the last to be served, asked at 300 s, waited about 60 s.
    assert results.summary.latency_p95[0] > max(60, 1.5 * results.summary.latency[0])
    assert results.summary.unserved_share[0] == pytest.approx(0.4 * 360 / (0.4 * 360 + 2 * 300), abs=0.05)


def test_starving_the_slow_looks_quick_only_on_the_mean():
    def only_the_fast(instance, view):
        return simulator.solve(view.instance(view.rates > 1e7), "unicast")

    changes = {"radio": {"link": {"min_snr": -30}}, "macrocell.radius": 350, "library.file_size": "1 MB"}
    changes |= {"epochs": "10 min", "requests.interval": "60 s", "schedulers": ["unicast", only_the_fast]}
    results = cells.run(queue(1, 1, 0.25, clients=40) | changes)
    fair, starving = results.summary.itertuples()
    assert starving.latency < fair.latency < fair.latency_p95
    assert math.isnan(starving.latency_p95)
    assert starving.throughput < 0.95 * fair.throughput
    assert fair.unserved_share < 0.01 < 0.05 < starving.unserved_share
    assert fair.state == "steady" != starving.state


def test_a_long_epoch_is_named_before_and_after_the_run():
    changes = queue(1, 0.05, 5, epochs=200)
    assert "its channel then idles for most of the epoch_length of 5 s" in str(cells.scenario(changes).notes)
    assert "idle for 80% of the time that they are taken" in warned(changes)


def test_lock_step_epochs_of_unlike_lengths_are_named_with_their_cure():
    changes = {"femtocaches.rate": 1e7, "schedulers": ["no-fc", "gvs-ggc"]}
    assert "lasts 24 s on average, against 2.42 s under no-fc" in warned(changes)
    assert "lockstep: false" not in warned(changes | {"epoch_length": 30}) + warned(changes | {"epochs": 1})


def test_stepping_gives_the_rows_of_an_ordinary_run_and_measures_see_idle_epochs():
    def asking(epoch):
        return len(epoch.view) + len(epoch.instance.clients) + epoch.schedule.mbs_channels

    changes = {"lockstep": False, "epoch_length": 0.5, "epochs": 40, "macrocell.max_channels": 2, "measures": [asking]}
    episode, rows = simulator.start(cells.scenario(changes)), []
    while not episode.done:
        rows.append(episode.step(simulator.solve(episode.instance)))
    expected = cells.run(changes).epochs.drop(columns=["scheduler", "replication"])
    assert pd.DataFrame(rows)[expected.columns].to_csv(index=False) == expected.to_csv(index=False)
    assert 0 < (expected.asking > 0).sum() < 20


def test_an_agent_gives_the_same_rows_as_an_ordinary_scheduler():
    changes = {"lockstep": False, "epoch_length": 0.5, "epochs": 40, "macrocell.max_channels": 2}
    env, served, over = DeliveryEnv(cells.scenario(changes)), [], False
    while not over:
        *_, over, info = env.step(env.action_masks().argmax())
        served += [info["row"]["served_mbs"]] if info else []
    agent = env.scheduler(lambda observation, mask: mask.argmax())
    assert served == cells.run(changes, schedulers=[agent]).epochs.served_mbs.tolist()
    assert sum(served) > 4


def test_a_recorded_epoch_is_what_the_scheduler_was_shown():
    shown = {}

    def watching(instance, view):
        shown[view.epoch] = instance.to_dict()
        return simulator.solve(instance)

    changes = {"lockstep": False, "epoch_length": 1, "epochs": 30, "radio": True, "macrocell.max_channels": 2}
    recorded = list(cells.run(changes, schedulers=[watching]).recording().epochs())
    assert {epoch.epoch: epoch.instance.to_dict() for epoch in recorded if len(epoch.asking)} == shown
    assert any(len(epoch.busy) for epoch in recorded)
