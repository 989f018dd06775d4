"""`max-weight` against a plain version, and under a cap."""

import numpy as np
import pytest

import simulator
from tests.schedulers.views import could_join, random_view, served, view_of


def plain_groups(view):
    """Without femtocaches: grow a group from each request, oldest first; send the heaviest; repeat."""
    left, groups = list(range(len(view))), []
    while left:
        grown = [[seed] for seed in left]
        for group in grown:
            for request in left:
                if request not in group and not view.conflicts[request, group].any():
                    group.append(request)
        groups.append(sorted(max(grown, key=lambda group: (view.age[group] + 1).sum())))
        left = [request for request in left if view.client[request] not in view.client[groups[-1]]]
    return groups


@pytest.mark.parametrize("cap", [None, 0, 2])
def test_it_sends_the_plain_groups_up_to_the_cap(cap):
    for seed in range(30):
        view = random_view(seed, clients=12, femtocaches=0, max_channels=cap)
        schedule = simulator.solve(view, "max-weight")
        groups = [sorted(served(view, schedule)[clients].tolist()) for _, clients in schedule.groups()]
        assert groups == plain_groups(view)[:cap]


@pytest.mark.parametrize("cap", [None, 1])
def test_it_defers_only_what_it_must(cap):
    for seed in range(30):
        view = random_view(seed, clients=12, femtocaches=3, max_channels=cap, _patience=9)
        schedule = simulator.solve(view, "max-weight")
        assert could_join(view, schedule) == []
        assert len(schedule.channels) == len(view.oldest.clients) or schedule.mbs_channels == cap


def test_a_femtocache_takes_one_old_request_before_two_new_ones():
    view = view_of(np.zeros((3, 2), bool), [[(2, 0)], [(2, 0)], [(0, 1)]], np.ones((1, 2), bool), epoch=2, cap=0)
    assert simulator.solve(view, "max-weight").instance.wants.tolist() == [1]
