"""Erasures, lost and late reports, and outages, against closed forms and cases worked out by hand."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from tests import cells

NO_BACKHAUL = {"femtocaches.count": 0, "schedulers": "no-fc"}


def test_models_that_are_on_but_idle_change_nothing():
    idle = {
        "clients.storage": 20,
        "faults.erasure": 0,
        "faults.report_loss": 0,
        "faults.outage": 0,
        "femtocaches.refresh": 2,
    }
    idle |= {"macrocell.deadline": "1 min", "macrocell.max_channels": 99, "clients.overhearing": True}
    with_models, without = (cells.run(each).epochs.drop(columns="utilisation") for each in (idle, {}))  # it needs a cap
    assert with_models.to_csv() == without.to_csv()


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


def test_latency_runs_from_the_request_through_the_epochs_that_it_waits():
    def twice(shape):
        yield from (np.full(shape, lost) for lost in (True, True, False))

    changes = {"epochs": 3, "epoch_length": "10 s", "faults.erasure": twice}
    last = cells.run(NO_BACKHAUL | changes).epochs.iloc[-1]
    assert (last.wait, last.latency, last.latency_max) == pytest.approx((2, 20 + 2.4, 20 + 2.4))


def test_the_mbs_recovers_from_a_stale_log():
    def lost_for_a_while(shape, rng):
        for epoch in range(40):
            yield rng.random(shape) < (0.5 if epoch < 30 else 0)

    changes = {"faults.report_loss": lost_for_a_while, "clients.storage": 12, "clients.initial_files": 12, "epochs": 40}
    cell = cells.cell(changes | {"faults.erasure": "none", "clients.overhearing": True, "requests.probability": 0.6})
    failures = [
        sum("undecodable" in packet.outcomes.values() for packet in epoch.packets) for epoch in cells.epochs(cell)
    ]
    assert sum(failures[:30]) > 0
    assert sum(failures[33:]) == 0
    for client, logged in zip(cell.clients, np.unpackbits(cell.log.has_bits, axis=1), strict=True):
        assert (set(np.flatnonzero(logged)) | set(client.storage.gained)) - set(client.storage.lost) == set(
            client.storage.files
        )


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


def test_when_every_femtocache_is_down_the_mbs_serves_alone():
    rows = cells.run({"faults.outage": 1, "schedulers": "gvs-ggc"}).epochs
    assert (rows.served_mbs == 15).all()
    assert (rows.fc_down == 4).all()
    assert not rows.backhaul_bits.any()
