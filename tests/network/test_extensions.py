"""The opt-in models inside whole runs: invariants over their combinations, and closed forms."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from simulator.measures.catalogue import BUILT_IN
from tests import cells

BURSTS = {"name": "gilbert-elliott", "to_bad": 0.2, "to_good": 0.4}
COMBINATIONS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 1000),
        "epochs": st.just(15),
        "library.files": st.sampled_from([12, 3]),
        "requests": st.sampled_from(["drift", "zipf", "uniform"]),
        "requests.probability": st.sampled_from([0.6, 1]),
        "requests.repeats": st.booleans(),
        "clients.layout": st.sampled_from(["random", "clustered"]),
        "clients.mobility": st.sampled_from([{"speed": 20}, "none"]),
        "clients.storage": st.sampled_from([5, "none", 1, 0]),
        "clients.eviction": st.sampled_from(["lru", "lfu", "fifo", "random"]),
        "clients.overhearing": st.sampled_from(["decodable", "random", "none"]),
        "femtocaches.count": st.sampled_from([4, 1, 0]),
        "femtocaches.placement": st.sampled_from(["systematic", "random", "most-popular", "greedy"]),
        "femtocaches.refresh": st.sampled_from([2, "none"]),
        "femtocaches.rate": st.sampled_from([1e8, 1e7, 1e9]),
        "macrocell.max_channels": st.sampled_from([2, "none", 0]),
        "faults.erasure": st.sampled_from([0.3, BURSTS, "none"]),
        "faults.report_loss": st.sampled_from([0.3, BURSTS, "none"]),
        "faults.outage": st.sampled_from([0.3, BURSTS, "none"]),
        "schedulers": st.sampled_from(["onc-broadcast", "separate", "broadcast", "tabu"]),
    }
)
LATENESS = st.sampled_from(
    [
        {"macrocell.deadline": "100 ms", "faults.report_delay": "80 ms"},
        {"macrocell.deadline": "1 s", "faults.report_delay": "5 s"},
        {"macrocell.deadline": "5 ms"},
        {"macrocell.deadline": "1 s", "backhaul.rate": 200},
        {},
    ]
)


@settings(max_examples=250)
@given(COMBINATIONS, LATENESS)
def test_invariants_hold_under_any_combination_of_models(changes, lateness):
    cell = cells.cell(changes | lateness)
    totals = Counter()
    storage, cap = cell.settings.clients.storage, cell.settings.macrocell.max_channels
    for epoch in cells.epochs(cell):
        row = dict(zip(BUILT_IN.columns, BUILT_IN.row(epoch), strict=True))
        totals.update(row)
        assert totals["requests"] == totals["served_fc"] + totals["served_mbs"] + totals["local_hits"] + row["pending"]
        causes = [row[cause] for cause in ("erased", "undecodable", "deferred", "unheard")]
        assert min(causes) >= 0
        assert sum(causes) == row["pending"]
        assert sum(len(channel.clients) for channel in epoch.channels) == len(epoch.tally.served) + len(
            epoch.tally.failures
        )

        listeners = [
            client
            for channel in epoch.channels
            for client in (*channel.clients, *epoch.tally.overheard.get(channel, ()))
        ]
        senders = [channel.femtocache for channel in epoch.channels if channel.femtocache is not None]
        assert len(set(listeners)) == len(listeners)
        assert len(set(senders)) == len(senders)
        assert not cell.conditions.down[senders].any()
        assert cap is None or row["mbs_channels"] <= cap
        for client in cell.clients:
            assert storage is None or len(client.has) <= storage
            assert client.has.items() <= cell.library.payloads.items()
            assert client.pending.keys().isdisjoint(client.has)


def test_models_that_are_on_but_idle_change_nothing():
    idle = {
        "clients.storage": 20,
        "faults.erasure": 0,
        "faults.report_loss": 0,
        "faults.outage": 0,
        "femtocaches.refresh": 2,
    }
    idle |= {"macrocell.deadline": "1 min", "macrocell.max_channels": 99, "clients.overhearing": True}
    assert cells.run(idle).epochs.to_csv() == cells.run().epochs.to_csv()


def test_lru_hits_match_ches_approximation():
    popularity = np.arange(1, 101) ** -0.8 / (np.arange(1, 101) ** -0.8).sum()
    time = optimize.brentq(lambda time: (1 - np.exp(-popularity * time)).sum() - 20, 1, 1e4)
    changes = {"library.files": 100, "clients": {"count": 60, "storage": 20, "initial_files": 20}, "epochs": 400}
    changes["requests"] = {"model": "zipf", "exponent": 0.8, "repeats": True}
    results = cells.run(changes | {"record": "none", "sweep": {"clients.eviction": ["lru", "fifo", "lfu"]}})
    lru, fifo, lfu = results.summary.local_hits / results.summary.requests
    assert lru == pytest.approx(popularity @ (1 - np.exp(-popularity * time)), abs=0.01)
    assert fifo + 0.02 < lru < lfu - 0.02


def test_waits_under_independent_erasure_are_geometric():
    results = cells.run({"faults.erasure": 0.3, "clients.storage": 5, "clients.count": 40, "epochs": 300})
    waits, failed = Counter(), Counter()
    for clients, outcomes in zip(results.transmissions.clients, results.transmissions.outcomes, strict=True):
        for client, outcome in zip(clients, outcomes, strict=True):
            if outcome == "decoded":
                waits[failed.pop(client, 0)] += 1
            else:
                failed[client] += 1
    observed = [waits[wait] for wait in range(5)] + [sum(count for wait, count in waits.items() if wait >= 5)]
    expected = np.array([0.7 * 0.3**wait for wait in range(5)] + [0.3**5]) * waits.total()
    assert stats.chisquare(observed, expected).pvalue > 0.01
    assert results.summary.wait[0] == pytest.approx(sum(wait * count for wait, count in waits.items()) / waits.total())
    assert results.summary.wait[0] == pytest.approx(0.3 / 0.7, abs=0.025)


def test_gilbert_elliott_erasures_match_the_stationary_rate():
    erasure = {"name": "gilbert-elliott", "to_bad": 0.1, "to_good": 0.3, "good_loss": 0.05, "bad_loss": 0.8}
    summary = cells.run(
        {"faults.erasure": erasure, "clients.storage": 5, "clients.count": 60, "epochs": 400, "schedulers": "no-fc"}
    ).summary
    assert summary.erased[0] / 60 == pytest.approx(0.75 * 0.05 + 0.25 * 0.8, abs=0.015)


def test_the_mbs_recovers_from_a_stale_log():
    def lost_for_a_while(shape, rng):
        for epoch in range(40):
            yield rng.random(shape) < (0.5 if epoch < 30 else 0)

    changes = {"faults.report_loss": lost_for_a_while, "clients.storage": 12, "clients.initial_files": 12, "epochs": 40}
    cell = cells.cell(changes | {"faults.erasure": "none", "clients.overhearing": True, "requests.probability": 0.6})
    failures = [len(epoch.tally.failures) for epoch in cells.epochs(cell)]
    assert sum(failures[:30]) > 0
    assert sum(failures[33:]) == 0
    for client, logged in zip(cell.clients, np.unpackbits(cell.log.has_bits, axis=1), strict=True):
        assert (set(np.flatnonzero(logged)) | set(client.storage.gained)) - set(client.storage.lost) == set(client.has)


def test_reports_that_miss_the_deadline_are_served_in_the_next_epoch():
    rows = cells.run({"femtocaches.radius": "full", "macrocell.deadline": "5 ms"}).epochs
    assert rows.unheard.tolist() == [15, 0] * 3
    assert rows.wait.dropna().tolist() == [1] * 3


def test_the_share_of_late_reports_follows_the_delay():
    changes = {
        "femtocaches.count": 0,
        "clients.count": 4000,
        "epochs": 1,
        "faults.report_delay": 0.1,
        "macrocell.deadline": 0.1,
    }
    assert cells.run(changes).epochs.unheard[0] / 4000 == pytest.approx(np.exp(-1), abs=0.025)


def test_a_cap_serves_the_oldest_first_and_binds_the_baseline_too():
    changes = {
        "macrocell.max_channels": 1,
        "clients.storage": 0,
        "library.files": 10_000,
        "clients.count": 5,
        "epochs": 20,
    }
    results = cells.run(changes | {"schedulers": "no-fc"})
    assert results.epochs.wait[5:].tolist() == [4] * 15
    assert results.epochs[
        ["mbs_channels", "mbs_channels_needed", "deferred"]
    ].drop_duplicates().to_numpy().tolist() == [[1, 5, 4]]
    assert results.summary.offloading_gain[0] == 0


def test_when_every_femtocache_is_down_the_mbs_serves_alone():
    rows = cells.run({"faults.outage": 1, "schedulers": "gvs-ggc"}).epochs
    assert (rows.served_mbs == 15).all()
    assert (rows.fc_down == 4).all()
    assert not rows.backhaul_bits.any()


def test_coverage_follows_movement():
    recording = cells.run({"clients.mobility": {"speed": 10}, "epoch_length": 3}).recording()
    epochs = list(recording.epochs())
    for recorded in epochs:
        distances = np.linalg.norm(recording.femtocache_positions[:, None] - recorded.client_positions, axis=2)
        assert (recorded.instance.covers == (distances <= 60)).all()
    assert np.linalg.norm(epochs[1].client_positions - epochs[0].client_positions, axis=1).max() == pytest.approx(
        30, rel=1e-4
    )
    assert (epochs[0].instance.covers != epochs[-1].instance.covers).any()


def test_asking_probability_and_overhearing():
    changes = {"requests.probability": 0.3, "clients.count": 200, "library.files": 100, "epochs": 20}
    silent, blind, reading = cells.run(
        changes | {"sweep": {"clients.overhearing": ["none", "random", "decodable"]}}
    ).epochs.groupby("clients.overhearing", sort=False)
    assert silent[1].requests.mean() == pytest.approx(60, rel=0.08)
    assert 0 == silent[1].overheard.sum() < blind[1].overheard.sum() < reading[1].overheard.sum()
    gained = reading[1].eval("served_fc + served_mbs + overheard")[:-1]
    assert np.diff(reading[1].side_info * 200 * 100) == pytest.approx(gained.to_numpy())


def test_a_refresh_costs_the_files_that_are_new_to_each_cache():
    changes = {"requests": {"model": "drift", "new_files": 2}, "femtocaches": {"placement": "random", "refresh": 3}}
    results = cells.run(changes | {"requests.new_files": 0, "library.file_size": "1 kB", "epochs": 7})
    caches = [epoch.instance.caches for epoch in results.recording().epochs()]
    fetched = [0] + [(now & ~before).sum() for before, now in itertools.pairwise(caches)]
    assert results.epochs.refresh_bits.tolist() == [8000 * files for files in fetched]
    assert np.flatnonzero(fetched).tolist() == [3, 6]
    assert (results.epochs.backhaul_bits > results.epochs.refresh_bits).all()


def test_replaced_files_leave_every_cache_and_client():
    rows = cells.run({"requests": {"model": "drift", "new_files": 1000}}).epochs[1:]
    assert not rows.side_info.any()
    assert not rows.served_fc.any()


OWN_MODELS = """
    import numpy as np

    def line(count, radius, gap=1):
        return [(gap * k, 0) for k in range(count)]
    def first_files(popularity, covers, cache):
        return [range(cache) for _ in covers]
    def three_files(files):
        return np.arange(files) < 3
    def newest(held):
        return max(held, key=lambda file: held[file].stored)
    def stand(positions, radius, step):
        while True:
            yield positions
    def first(packets, has):
        return 0
    def never(shape):
        while True:
            yield np.zeros(shape, bool)
    def nonsense(*arguments):
        return [-1]
    def once(shape):
        yield np.zeros(shape, bool)
    def broken(count, radius):
        return 1 / 0
"""


def test_users_can_replace_every_model(write):
    mine = write("models.py", OWN_MODELS)
    chosen = {"femtocaches.placement": "first_files", "requests": "three_files", "clients.eviction": "newest"}
    chosen |= {"clients.mobility": "stand", "clients.overhearing": "first", "faults.erasure": "never"}
    changes = {key: f"{mine}:{name}" for key, name in chosen.items()} | {
        "clients.storage": 2,
        "clients.initial_files": 0,
    }
    results = cells.run(changes | {"clients.layout": {"name": f"{mine}:line", "gap": 2}, "requests.probability": 0.8})
    last = results.recording().epoch(5)
    assert last.client_positions[:, 0].tolist() == list(range(0, 30, 2))
    assert last.instance.caches[:, :10].all()
    assert {file for files in results.transmissions.files for file in files} == {"f1", "f2", "f3"}
    assert results.epochs.overheard.any()


@pytest.mark.parametrize(
    ("key", "name", "cause"),
    [
        (
            "clients.layout",
            "nonsense",
            "layout models.py:nonsense must give an array of finite numbers with shape (15, 2)",
        ),
        (
            "clients.layout",
            "broken",
            "layout models.py:broken raised ZeroDivisionError: division by zero (models.py:25)",
        ),
        ("femtocaches.placement", "nonsense", "must give a list for each of 4 femtocaches"),
        ("requests", "nonsense", "must give 20 weights"),
        ("clients.eviction", "nonsense", "is not a file that the client holds"),
        ("clients.overhearing", "nonsense", "the overhearing policy chose [-1]"),
        ("faults.outage", "nonsense", "must be a generator"),
        ("faults.outage", "once", "epoch 1: loss model models.py:once stopped yielding"),
    ],
)
def test_a_wrong_model_is_named(write, key, name, cause):
    changes = {key: f"{write('models.py', OWN_MODELS)}:{name}", "clients.storage": 2, "requests.probability": 0.8}
    assert cause in cells.first_failure(changes)
