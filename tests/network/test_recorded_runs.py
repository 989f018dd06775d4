"""A recording holds each transmission once, and each instance as the scheduler saw it."""

import pandas as pd
import pytest

import simulator
from tests import cells


@pytest.mark.parametrize(("clients", "epochs"), [(1, 1), (600, 3)])
def test_each_transmission_is_recorded_once_however_many_there_are(clients, epochs):
    def one_each(instance):
        return simulator.Schedule.from_groups(instance, mbs=[[client] for client in instance.clients])

    changes = {"clients.count": clients, "epochs": epochs, "femtocaches.count": 0, "schedulers": [one_each]}
    results = cells.run(changes)
    assert results.transmissions.epoch.tolist() == [epoch for epoch in range(epochs) for _ in range(clients)]
    assert len(results.recording()) == epochs


def test_the_recorded_instances_are_those_that_the_scheduler_was_given():
    given = []

    def keeping(instance):
        given.append(instance)
        return simulator.solve(instance, "gvs-ggc")

    changes = {"requests": {"model": "drift", "new_files": 3}, "faults.outage": 0.3, "femtocaches.refresh": 4}
    changes |= {"clients": {"storage": 3, "mobility": {"speed": 15}}, "schedulers": [keeping]}
    recorded = [epoch.instance.to_dict() for epoch in cells.run(changes).recording().epochs()]
    assert recorded == [instance.to_dict() for instance in given]


def test_a_client_with_no_request_is_stored_as_minus_one(out):
    # Results stored earlier are read with the same mark, so it cannot change.
    cells.run({"clients.initial_files": 20}, out=out)
    assert pd.read_parquet(out / "instances.parquet").wants.map(list).tolist() == [[-1] * 15]


def test_a_large_cell_of_mostly_idle_clients_is_recorded_sparsely_and_reads_back_whole(out):
    seen = []

    def watch(instance):
        seen.append(instance.to_dict())
        return simulator.solve(instance)

    changes = {
        "clients": {"count": 600, "storage": 3},
        "requests.probability": 0.02,
        "faults.report_loss": 0.1,
        "epochs": 25,
    }
    results = cells.run(changes, out=out, schedulers=[watch])
    assert [epoch.instance.to_dict() for epoch in results.recording().epochs()] == seen
    assert pd.read_parquet(out / "instances.parquet")[["asking", "has_bytes"]][1:].notna().all(axis=None)
