"""Each model alone, against a plain version or a closed form."""

from itertools import islice, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import default_rng
from scipy import stats

from simulator.coding.pieces import Pieces
from simulator.models import EVICTIONS, layout, loss, mobility, placement, popularity
from simulator.models.coverage import NO_GATEWAY, Coverage
from simulator.models.demand import RandomDemand, Rules, Taste
from simulator.models.has_sets import popular
from simulator.network.nodes.storage import BoundedStorage


def test_32_femtocaches_are_six_by_six_without_the_corners():
    centres = [350 * (2 * k - 5) / 6 for k in range(6)]
    expected = [(x, y) for x in centres for y in centres if min(abs(x), abs(y)) < 290]
    assert layout.grid(32, 350) == pytest.approx(np.array(expected))


def test_grid_ties_are_spread():
    assert layout.grid(2, 60).tolist() == [[-30, -30], [30, 30]]
    assert layout.grid(1, 60).tolist() == [[0, 0]]


@given(st.integers(0, 600))
def test_grid_points_are_distinct_and_inside(count):
    points = layout.grid(count, 10)
    assert len({tuple(point) for point in points}) == count
    assert (np.hypot(*points.T) <= 10).all()


def test_random_positions_are_uniform_over_the_area():
    x, y = layout.uniform_in_cell(5000, 7, default_rng(0)).T
    assert stats.kstest((x**2 + y**2) / 49, "uniform").pvalue > 0.01
    assert stats.kstest(np.arctan2(y, x), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.01


def test_clusters_have_their_spread_and_stay_inside():
    assert layout.clustered(5000, 1e5, default_rng(0), clusters=1, spread=30).std(axis=0) == pytest.approx(30, rel=0.05)
    assert np.hypot(*layout.clustered(500, 50, default_rng(0), spread=100).T).max() <= 50


def test_of_equally_near_femtocaches_the_first_is_the_gateway():
    coverage = Coverage(np.array([[5.0, 0]]), np.array([[0.0, 0], [10, 0]]), 9)
    assert coverage.gateways(np.array([False, False])) == [0]


def test_the_gateway_is_the_nearest_working_femtocache_in_range():
    coverage = Coverage(np.array([[1.0, 0], [9, 0], [40, 0]]), np.array([[0.0, 0], [10, 0]]), 9)
    assert coverage.gateways(np.array([False, False])) == [0, 1, NO_GATEWAY]
    assert coverage.gateways(np.array([False, True])) == [0, 0, NO_GATEWAY]


def test_systematic_and_most_popular_placements():
    covers, weights = np.ones((2, 1), bool), np.array([1, 5, 2, 9, 1, 1, 1, 1, 1, 1])
    assert placement.systematic(weights, covers, 7).tolist() == [[0, 1, 2, 3, 4, 5, 6], [7, 8, 9, 0, 1, 2, 3]]
    assert np.array(placement.most_popular(weights, covers, 3)).tolist() == [[3, 1, 2]] * 2


@given(st.integers(0, 10_000), st.integers(0, 6))
def test_lazy_greedy_placement_equals_the_plain_one(seed, cache):
    rng = default_rng(seed)
    weights, covers = np.sort(rng.integers(0, 9, 6))[::-1], rng.random((4, 9)) < 0.4

    def hits(cached):
        return weights @ (cached.T.astype(int) @ covers > 0).sum(axis=1)

    cached = np.zeros((4, 6), bool)
    for _ in range(4 * cache):
        steps = [(c, f) for f in range(6) for c in range(4) if not cached[c, f] and cached[c].sum() < cache]
        cached[max(steps, key=lambda step: hits(cached | (np.arange(24).reshape(4, 6) == step[0] * 6 + step[1])))] = (
            True
        )
    assert [sorted(files) for files in placement.greedy(weights, covers, cache)] == [
        np.flatnonzero(row).tolist() for row in cached
    ]


@pytest.mark.parametrize("has", [set(), {1}, {0, 1, 2}])
def test_requests_follow_popularity_among_the_files_not_held(has):
    weights = popularity.zipf(6, exponent=2)
    demand = RandomDemand(
        [Taste(weights, 6, Rules(1.0, False, 1, 0, False, 0), np.arange(20_000))], default_rng(1), default_rng(2)
    )
    demand.start_epoch(0)
    counts = np.bincount([demand.arrivals(client, has, (), 1)[0] for client in range(20_000)], minlength=6)
    lacking = sorted(set(range(6)) - has)
    assert counts[lacking].sum() == 20_000
    assert stats.chisquare(counts[lacking], weights[lacking] / weights[lacking].sum() * 20_000).pvalue > 0.01


def test_first_has_sets_are_successive_draws_by_popularity():
    p = np.array([0.5, 0.3, 0.15, 0.05])
    drawn = popular(p, 20_000, 2, default_rng(2)).tolist()
    pairs = list(permutations(range(4), 2))
    expected = [20_000 * p[a] * p[b] / (1 - p[a]) for a, b in pairs]
    assert stats.chisquare([drawn.count(list(pair)) for pair in pairs], expected).pvalue > 0.01


def test_drift_replaces_the_least_popular_by_the_most_popular():
    epochs = list(islice(popularity.drift(30, default_rng(3), new_files=2), 2000))
    for before, (weights, replaced) in pairwise(epochs):
        assert (
            set(replaced)
            == set(np.argsort(before.weights)[: len(replaced)])
            == set(np.argsort(-weights)[: len(replaced)])
        )
    assert np.mean([len(epoch.replaced) for epoch in epochs]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("policy", "victim"), [("fifo", 0), ("lru", 1), ("lfu", 2)])
def test_eviction_policies(policy, victim):
    storage = BoundedStorage({}, Pieces(np.ones(9, int)), 3, EVICTIONS[policy])
    for file in range(3):
        storage.add(file, 0)
        storage.make_room_for(file)
    for file in (1, 1, 0, 2, 0):
        storage.request(file)
    storage.add(8, 0)
    storage.make_room_for(8)
    assert storage.lost == (victim,)


def test_walkers_keep_their_speed_and_reach_the_known_stationary_density():
    start = layout.uniform_in_cell(2000, 100, default_rng(4))
    path = np.array(list(islice(mobility.random_waypoint(start, 100, 1, default_rng(5), speed=3), 300)))
    steps = np.linalg.norm(np.diff(path, axis=0), axis=2)
    assert steps.max() == pytest.approx(3)
    assert np.median(steps) == pytest.approx(3)
    # By symmetry, a walker is at a uniform point of a leg, and legs are met in proportion to their length.
    a, b = layout.uniform_in_cell(200_000, 100, default_rng(6)).reshape(2, -1, 2)
    squares = ((a + default_rng(7).random((len(a), 1)) * (b - a)) ** 2).sum(axis=1)
    assert (path[150:] ** 2).sum(axis=2).mean() == pytest.approx(
        np.average(squares, weights=np.hypot(*(b - a).T)), rel=0.02
    )


def test_walkers_pause_for_their_share_of_the_time():
    path = np.array(
        list(islice(mobility.random_waypoint(np.zeros((500, 2)), 100, 1, default_rng(8), speed=1, pause=90), 1500))
    )
    mean_leg = 128 / (45 * np.pi) * 100
    assert (np.diff(path[500:], axis=0) == 0).mean() == pytest.approx(89 / (90 + mean_leg), abs=0.015)


def test_gilbert_elliott_has_its_stationary_rate_from_the_start_and_its_burst_length():
    lost = np.array(list(islice(loss.gilbert_elliott((20_000,), default_rng(9), to_bad=0.1, to_good=0.3), 30)))
    assert lost.mean(axis=1) == pytest.approx(0.25, abs=0.012)
    assert (lost[1:] & lost[:-1]).sum() / lost[:-1].sum() == pytest.approx(0.7, abs=0.005)


def test_an_even_layout_only_adds_sites_and_keeps_them_apart():
    sites = layout.even(200, 350)
    assert (layout.even(57, 350) == sites[:57]).all()
    assert np.hypot(*sites.T).max() < 350
    # Of 200 points in a hexagonal packing of the cell, neighbours are 47 m apart.
    assert (np.linalg.norm(sites[:, None] - sites, axis=2) + 1e3 * np.eye(200)).min() > 47 * 0.7
