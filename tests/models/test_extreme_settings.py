"""Settings that take a model down a path of its own."""

import numpy as np
import pytest
from numpy.random import default_rng

from simulator.models import layout, mobility, placement


@pytest.mark.parametrize("clients", [7, 8, 9, 16])
def test_greedy_placement_counts_the_last_client_wherever_its_bit_falls(clients):
    # Only the last client is covered, by both. A second copy of the first file would gain it nothing.
    covers = np.tile(np.arange(clients) == clients - 1, (2, 1))
    assert placement.greedy(np.array([0.5, 0.3, 0.2]), covers, 1) == [[0], [1]]


@pytest.mark.parametrize("pause", [0, 1000])
def test_a_step_of_countless_legs_leaves_walkers_near_their_stationary_density(pause):
    # At t along a leg from a to b the mean square radius, over t, is (a.a + a.b + b.b) / 3. At a waypoint it is 1 / 2.
    a, b = layout.uniform_in_cell(40_000, 1, default_rng(0)).reshape(2, -1, 2)
    legs, squares = np.hypot(*(b - a).T), (a * a + a * b + b * b).sum(axis=1) / 3
    expected = (legs * squares + pause / 2).sum() / (legs + pause).sum()
    positions = next(mobility.random_waypoint(np.zeros((500, 2)), 1, 1e9, default_rng(1), speed=1, pause=pause))
    assert (positions**2).sum(axis=1).mean() == pytest.approx(expected, abs=0.05)
