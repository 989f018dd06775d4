"""Links and drafts, against the check of whole schedules."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from simulator import Instance, Schedule, ScheduleError, View, check_schedule
from tests import cells
from tests.coding.test_helpers import random_content
from tests.schedulers.test_waiting_helpers import view_of_all_that_is_lacked
from tests.schedulers.views import in_real_time, view_of, with_airtimes


def is_valid(view, added):
    """Whether these links, each with its channel at the MBS, make a schedule that passes the check and the cap."""
    groups = {"femtocache": {}, "mbs": {}, "client": {}}
    try:
        instance = view.instance([link.request for link, _ in added])
        for client, (link, channel) in enumerate(added):
            helper = instance.helper_in_cell.tolist().index(link.sender) if link.kind == "client" else None
            packet = {"femtocache": link.sender, "mbs": channel, "client": helper}[link.kind]
            groups[link.kind].setdefault(packet, []).append(client)
        schedule = Schedule.from_groups(instance, groups["femtocache"], groups["mbs"].values(), groups["client"])
        check_schedule(instance, schedule)
    except ScheduleError:
        return False
    return schedule.mbs_channels <= view.max_channels


@pytest.mark.parametrize("channel", ["shared", "own"])
def test_a_draft_accepts_exactly_the_links_that_keep_the_schedule_valid(channel):
    kinds = []
    for seed in range(25):
        rng = np.random.default_rng(seed)
        view = replace(view_of_all_that_is_lacked(random_content(seed, channel, clients=8), rng), max_channels=2)
        draft, added = view.draft(), []
        for number in rng.permutation(len(view.links)):
            trial = view.links[number], int(rng.integers(4))
            expected = is_valid(view, [*added, trial])
            assert (draft.can_add(*trial), draft.add(*trial)) == (expected, expected)
            added += [trial] * expected
        schedule = draft.schedule()
        check_schedule(schedule.instance, schedule)
        assert sorted(view.requests_of(schedule.instance)) == sorted(link.request for link, _ in added)
        sent = [each["kind"] for each in schedule.to_dict()["transmissions"] for _ in each["clients"]]
        assert sorted(sent) == sorted(link.kind for link, _ in added)
        kinds += sent
    assert min(map(kinds.count, ("mbs", "femtocache", "client"))) > 10


def test_the_links_are_those_that_are_free_and_in_reach():
    view = view_of(np.zeros((2, 2), bool), [[(0, 0)], [(0, 1)]], np.array([[1, 0], [1, 1]], bool), cap=1)
    view = in_real_time(with_airtimes(view, np.array([4, np.inf]), 8), femtocaches_for=[0, 3])
    assert view.links == ((0, "femtocache", 0, 8), (0, "mbs", None, 4))
    assert replace(view, max_channels=0).links == view.links[:1]


def test_at_the_mbs_a_request_takes_the_first_packet_that_it_fits():
    instance = Instance.from_arrays(np.array([0, 1, 1, 0, 2]), np.zeros((5, 3), bool))
    view = replace(View.of(instance), max_channels=2)
    draft = view.draft()
    assert [draft.add(link) for link in view.links] == [True] * 4 + [False]
    assert draft.schedule().channels.tolist() == [0, 1, 1, 0]


def test_what_is_not_one_of_the_views_links_is_refused():
    view = view_of(np.zeros((1, 1), bool), [[(0, 0)]])
    link = view.links[0]
    for wrong in (0, link._replace(request=1), link._replace(kind="femtocache", sender=0), link._replace(kind="MBS")):
        with pytest.raises(ScheduleError, match="links of its own view"):
            view.draft().add(wrong)
    with pytest.raises(ScheduleError, match="whole number"):
        view.draft().add(link, channel="first")


def test_five_lines_schedule_real_time_with_helpers():
    durations = []

    def fastest_first(instance, view):
        draft = view.draft()
        for link in sorted(view.links, key=lambda link: link.duration):
            draft.add(link)
        durations.extend(link.duration for link in view.links)
        return draft.schedule()

    changes = {"lockstep": False, "epoch_length": 1, "epochs": 30, "radio": True, "d2d": {"range": 60}}
    results = cells.run(changes | {"macrocell.max_channels": 1, "library.pieces": 2, "schedulers": [fastest_first]})
    assert results.epochs[["served_mbs", "served_fc", "served_d2d"]].sum().all()
    assert not results.epochs.undecodable.any()
    sent = results.transmissions
    assert np.isin((sent.end_time - sent.start_time).round(6), np.round(durations, 6)).all()
    assert simulator.solve(instance := Instance.from_dict({"clients": {}}), fastest_first).instance is instance
