"""From a request model's weights to first Has sets and the end of a run."""

import numpy as np
import pytest
from numpy.random import default_rng

from simulator.models import Popularity, has_sets
from tests import cells

THREE_OF_FOUR = {"library.files": 4, "femtocaches.count": 0, "schedulers": "no-fc"}
WEIGHTS = [0.25, 0.125, 0, 0.125]


def fixed(files):
    return WEIGHTS


def changing(files):
    while True:
        yield WEIGHTS


def test_popularity_is_each_files_share_of_the_weights():
    seen = []

    def placement(popularity, covers, cache):
        seen.append(popularity.tolist())
        return [[] for _ in covers]

    cells.run({"library.files": 4, "requests": fixed, "femtocaches.placement": placement, "epochs": 1})
    assert seen == [[0.5, 0.25, 0, 0.25]]


@pytest.mark.parametrize(
    ("changes", "requests"),
    [
        ({"requests": fixed, "clients.initial_files": 1}, [15, 15]),
        ({"requests": fixed, "clients.initial_files": 3}, [0]),
        ({"requests": fixed, "clients.initial_files": 3, "requests.repeats": True}, [15] * 6),
        ({"requests": changing, "clients.initial_files": 1}, [15, 15, 0, 0, 0, 0]),
    ],
)
def test_a_run_ends_early_only_if_nobody_can_ever_ask_again(changes, requests):
    assert cells.run(THREE_OF_FOUR | changes).epochs.requests.tolist() == requests


def test_a_replaced_file_is_dropped_and_asked_for_again():
    def first_is_new(files):
        while True:
            yield Popularity(np.ones(files), [0])

    results = cells.run(THREE_OF_FOUR | {"requests": first_is_new, "clients.initial_files": 4, "epochs": 3})
    assert results.epochs.side_info.tolist() == [1, 0.75, 0.75]
    assert results.transmissions.files.map(list).tolist() == [["f1"], ["f1"]]


@pytest.mark.parametrize(("files", "size"), [(3, 1), (3, 3), (40_000, 3), (100_001, 2)])
def test_each_client_gets_one_first_has_set_in_a_library_of_any_size(files, size):
    popularity = np.zeros(files)
    popularity[-3:] = [1e-20, 1e-10, 1]  # so steep that the order of the draws is certain
    expected = [files - 1, files - 2, files - 3][:size]
    assert has_sets.popular(popularity, 5, size, default_rng(0)).tolist() == [expected] * 5


def test_a_large_first_has_set_holds_the_very_first_files_drawn():
    popularity = np.full(2000, 1e-12)
    popular = default_rng(1).permutation(2000)[:300]
    popularity[popular] = 1
    assert all(set(files) == set(popular) for files in has_sets.popular(popularity, 200, 300, default_rng(0)))
