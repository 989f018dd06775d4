"""Classes as schedulers and models, and parameters that the simulator fills in."""

import numpy as np
import pytest

import simulator
from tests import cells

STATEFUL = """
    import simulator

    class Alternate:
        def __init__(self, rng, every: int = 2):
            self.calls, self.every, self.seed = 0, every, int(rng.integers(100))
        def __call__(self, instance, view):
            self.calls += 1
            return simulator.solve(view.instance(view.age >= self.calls % self.every), "tabu", seed=self.seed, moves=50)

    class RoundRobin:
        def __init__(self):
            self.turns = {}
        def __call__(self, held, client):
            self.turns[client] = self.turns.get(client, 0) + 1
            return sorted(held)[self.turns[client] % len(held)]

    class Total:
        total = 0
        def __call__(self, epoch):
            self.total += epoch.mbs_channels
            return self.total
"""


def test_a_class_gives_the_same_bytes_with_any_jobs_and_after_resuming(write, tmp_path):
    mine = write("mine.py", STATEFUL)
    changes = {
        "schedulers": [{"name": f"{mine}:Alternate", "every": 4}],
        "measures": [f"{mine}:Total"],
        "replications": 4,
    }
    changes |= {"clients": {"storage": 3, "eviction": f"{mine}:RoundRobin"}}
    rows = cells.run(changes, out=tmp_path / "one").epochs
    cells.run(changes | {"replications": 1}, out=tmp_path / "two")
    cells.run(changes, out=tmp_path / "two", jobs=2)
    assert (tmp_path / "one/epochs.csv").read_bytes() == (tmp_path / "two/epochs.csv").read_bytes()
    assert rows.Total.tolist() == rows.groupby("replication").mbs_channels.cumsum().tolist()
    assert not rows.query("epoch == 0").mbs_channels.any()


def test_a_view_that_has_a_default_or_is_set_stays_an_option():
    seen = []

    def usual(instance, view="side"):
        seen.append(view)
        return simulator.solve(instance)

    def required(instance, view):
        return usual(instance, view)

    cells.run({"epochs": 1}, schedulers=[usual, {"name": required, "view": "top", "label": "set"}, required])
    assert seen[:2] == ["side", "top"]
    assert isinstance(seen[2], simulator.View)


def test_a_request_model_keeps_a_parameter_that_is_named_like_a_key():
    def first_few(files, patience=1):
        return np.arange(files) < patience

    results = cells.run({"requests": {"model": first_few, "patience": 3}, "clients.initial_files": 0})
    assert set(results.requests.file) == {"f1", "f2", "f3"}
    assert results.manifest["series"][0]["patience"] == 0


def test_a_class_that_is_an_iterator_is_called_as_before():
    class Never:
        def __init__(self, shape):
            self.shape = shape

        def __iter__(self):
            return self

        def __next__(self):
            return np.zeros(self.shape, bool)

    assert not cells.run({"faults.erasure": Never}).epochs.erased.any()


@pytest.mark.parametrize("call", ["self", "self, instance, rng"])
def test_a_class_that_cannot_be_called_is_refused(write, call):
    write("mine.py", f"class Mine:\n  def __call__({call}): ...")
    assert "its __call__ must take (self, instance)" in cells.problems(write("a.yaml", "schedulers: mine.py:Mine"))[0]
