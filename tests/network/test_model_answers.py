"""A user's model cannot spoil a run's numbers: a wrong answer stops it, and what the model is handed is its own."""

import numpy as np
import pytest

from simulator.models import Popularity
from tests import cells

ONE_CACHE = {"epochs": 1, "femtocaches": {"count": 1, "cache": 3}}


def placing(answer):
    return ONE_CACHE | {"femtocaches.placement": lambda popularity, covers, cache: answer}


def always(value):
    def model(shape):
        while True:
            yield np.full(shape, value)

    return model


@pytest.mark.parametrize("files", [[0, 1, 2, 3], [-1, 2], [0, 20], [0.0, 1.0], [[0, 1]], 1], ids=str)
def test_a_cache_that_is_overfull_or_holds_no_file_of_the_library_is_refused(files):
    assert "at most 3 files, numbered from 0 to 19" in cells.first_failure(placing([files]))


@pytest.mark.parametrize("files", [[7], {0, 19}], ids=str)
def test_a_cache_holds_the_files_that_it_is_given(files):
    caches = cells.run(placing([files])).recording().epoch(0).instance.caches
    assert np.flatnonzero(caches).tolist() == sorted(files)


@pytest.mark.parametrize(
    ("key", "model", "cause"),
    [
        ("femtocaches.placement", lambda popularity, covers, cache: None, "a list for each of 4 femtocaches"),
        ("clients.layout", lambda count, radius: np.full((count, 2), np.nan), "finite numbers"),
        ("clients.layout", lambda count, radius: [(0, np.inf)] + [(0, 0)] * (count - 1), "finite numbers"),
        ("clients.layout", lambda count, radius: "centre", "finite numbers"),
        ("faults.erasure", always(0.3), "booleans"),
        ("faults.report_delay", always([-0.5] + [1] * 14), "negative delay"),
        ("requests", lambda files: [-1] + [1] * (files - 1), "none negative"),
        ("requests", lambda files: [np.inf] + [1] * (files - 1), "20 weights"),
        ("requests", lambda files: np.zeros(files), "not all 0"),
        ("requests", lambda files: np.ones(files - 1), "20 weights"),
        ("requests", lambda files: np.arange(files) < 1, "initial_files is 2, but only 1"),
        ("clients.eviction", lambda held: -1, "not a file that is held"),
    ],
)
def test_an_impossible_answer_stops_the_run(key, model, cause):
    assert cause in cells.first_failure({key: model, "macrocell.deadline": 1, "clients.storage": 2})


@pytest.mark.parametrize("replaced", [[0, -1], [0, 20]], ids=str)
def test_only_files_of_the_library_can_be_replaced(replaced):
    def model(files):
        while True:
            yield Popularity(np.ones(files), replaced)

    assert "not numbered 0 to 19" in cells.first_failure({"requests": model})


def test_a_placement_that_overwrites_its_arguments_changes_nothing():
    def tidy(popularity, covers, cache):
        return [range(cache) for _ in covers]

    def careless(popularity, covers, cache):
        popularity[:], covers[:] = 0, False
        return tidy(popularity, covers, cache)

    changes = {"femtocaches.refresh": 2, "clients.initial_files": 14, "epochs": 4}
    first, second = (cells.run(changes | {"femtocaches.placement": model}).epochs for model in (tidy, careless))
    assert first.served_fc.all()
    assert first.equals(second)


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
        ("clients.eviction", "nonsense", "is not a file that is held"),
        ("clients.overhearing", "nonsense", "the overhearing policy chose [-1]"),
        ("faults.outage", "nonsense", "must be a generator"),
        ("faults.outage", "once", "epoch 1: loss model models.py:once stopped yielding"),
    ],
)
def test_a_wrong_model_is_named(write, key, name, cause):
    changes = {key: f"{write('models.py', OWN_MODELS)}:{name}", "clients.storage": 2, "requests.probability": 0.8}
    assert cause in cells.first_failure(changes)
