"""`quickest`: its choices where the best one is plain to see, and its queues against a plain version."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from benchmarks.quickest import latencies
from simulator import Instance
from simulator.coding.pieces import Pieces
from simulator.schedulers.waiting.queue_kernels import choose_queues
from simulator.schedulers.waiting.quickest import Quickest
from tests.schedulers.views import in_real_time, random_view, view_of, with_airtimes
from tests.strategies import random_instance

NOTHING, CACHED = np.zeros((1, 1), bool), np.ones((1, 1), bool)


def sent(view, scheduler=None, **options):
    """The sender and the clients of each packet."""
    schedule = scheduler(view.oldest, view) if scheduler else simulator.solve(view, "quickest", **options)
    return [(each["sender"], *each["clients"]) for each in schedule.to_dict()["transmissions"]]


@pytest.mark.parametrize(
    ("mbs", "mbs_busy", "femtocache", "busy", "senders"),
    [
        (1, 0, 23, 0, ["mbs"]),
        (9, 0, 8, 0, ["c1"]),
        (5, 0, 5, 0, ["c1"]),
        (20, 0, 5, 10, []),
        (20, 0, 5, 16, ["mbs"]),
        (5, 10, 20, 0, []),
        (5, 16, 20, 0, ["c1"]),
    ],
)
def test_a_lone_request_goes_by_the_sender_that_ends_it_first(mbs, mbs_busy, femtocache, busy, senders):
    view = with_airtimes(view_of(NOTHING, [[(0, 0)]], CACHED, cap=0 if mbs_busy else 1), mbs, femtocache)
    assert [sender for sender, _ in sent(in_real_time(view, busy, [mbs_busy] * bool(mbs_busy)))] == senders


@pytest.mark.parametrize(("rate", "sender"), [("200 Mbit/s", "b"), ("20 Mbit/s", "mbs")])
def test_a_helper_is_used_only_if_it_is_quicker(rate, sender):
    scenario = {
        "lockstep": False,
        "epoch_length": 0.1,
        "library": {"files": 2},
        "macrocell": {"radius": 10},
        "femtocaches": {"count": 0},
        "clients": {"count": 6, "initial_files": 1, "placement": "random"},
        "requests": {"initial": 1, "probability": 0},
        "d2d": {"rate": rate, "channel": "own"},
    }
    assert bool(simulator.solve(simulator.start(scenario).view, "quickest").helper_transmissions) == (sender != "mbs")


def test_a_slow_femtocache_is_used_once_the_queue_at_the_mbs_is_long_enough():
    def uses_it(clients):
        view = view_of(np.zeros((clients, 9), bool), [[(0, file)] for file in range(clients)], np.eye(1, 9) > 0, cap=1)
        return ("c1", "u1") in sent(in_real_time(with_airtimes(view, 5, 22)))

    assert [uses_it(clients) for clients in (4, 5)] == [False, True]


@pytest.mark.parametrize(("slow", "packet"), [(6, ("mbs", "u1", "u2")), (60, ("mbs", "u1"))])
def test_a_quick_client_shares_a_packet_only_if_that_saves_time(slow, packet):
    view = in_real_time(
        with_airtimes(view_of(~np.eye(2, dtype=bool), [[(0, 0)], [(0, 1)]], cap=1), np.array([5, slow]))
    )
    assert sent(view) == [packet]
    assert sent(view, coding=False) == [("mbs", "u1")]


def test_a_request_with_fewer_missing_pieces_goes_first():
    view = view_of(np.zeros((2, 6), bool), [[(0, 0), (0, 1), (0, 2)], [(0, 5)]], cap=1)
    assert sent(in_real_time(replace(with_airtimes(view, 2), _pieces=Pieces(np.array([3, 3]), 3)))) == [("mbs", "u2")]


def test_a_client_that_loses_fewer_packets_goes_first():
    view = in_real_time(view_of(np.zeros((2, 2), bool), [[(0, 0)], [(0, 1)]], cap=1))
    assert sent(replace(view, _erasures=lambda: np.array([0.5, 0.1]))) == [("mbs", "u2")]


def test_it_waits_for_a_fade_to_pass_but_not_for_ever():
    scheduler, view = Quickest(), view_of(NOTHING, [[(0, 0)]])
    waits = [
        not sent(in_real_time(with_airtimes(replace(view, epoch=epoch), 30 if epoch else 2)), scheduler)
        for epoch in range(40)
    ]
    assert waits[:3] == [False, True, True]
    assert not any(waits[30:])


def test_a_slow_client_does_not_starve_behind_quick_ones():
    def is_served(age):
        view = view_of(np.zeros((6, 6), bool), [[(0, 0)], *([(age, file)] for file in range(1, 6))], epoch=age, cap=1)
        return sent(in_real_time(with_airtimes(view, np.array([15, 5, 5, 5, 5, 5])))) == [("mbs", "u1")]

    assert [is_served(age) for age in (10, 1000)] == [False, True]


@pytest.mark.parametrize("seed", range(10))
def test_its_schedules_keep_to_the_cap_and_leave_no_channel_idle_beside_a_request_that_needs_it(seed):
    view = random_view(seed, clients=12, max_channels=2)
    view = with_airtimes(view, np.random.default_rng(seed).uniform(1, 20, len(view.oldest.wants)), 7)
    for each in (view, in_real_time(view, [0, 3], [2])):
        schedule = simulator.solve(each, "quickest")
        waiting = ~np.isin(each.client, each.clients_of(schedule.instance))
        assert schedule.mbs_channels == 2 or (
            schedule.mbs_channels < 2 and each.can_serve_later.any(axis=0)[waiting].all()
        )


@pytest.mark.parametrize("seed", range(5))
def test_a_bare_instance_is_served_whole(seed):
    plain, rates = random_instance(seed, 20, 8, 3, 0.3), np.random.default_rng(seed).uniform(1e6, 1e8, 20)
    instance = Instance.from_arrays(plain.wants, plain.has, plain.caches, plain.covers, rates=rates)
    assert simulator.solve(instance, "quickest").instance is instance


@pytest.mark.parametrize("seed", range(5))
def test_a_cost_is_what_the_request_adds_to_its_queue_served_in_the_best_order(seed):
    """Each of 9 clients lacks 1, 2 or 4 pieces of one file, and has a link to each of two senders."""
    rng = np.random.default_rng(seed)
    pieces = 2 ** rng.integers(3, size=9)
    client, request = np.arange(9).repeat(2 * pieces), np.arange(pieces.sum()).repeat(2)
    sender, weight = np.tile([0, 1], pieces.sum()), 1 / pieces[client]
    seconds = (2.0 ** rng.integers(4, size=(9, 2)))[client, sender]
    home, cost, starts = np.full(pieces.sum(), -1), np.zeros(pieces.sum()), client.searchsorted(np.arange(10))
    choose_queues(starts, request, sender, seconds, weight, weight * seconds, np.ones(2), home, cost)

    def total(links):
        links = sorted(links, key=lambda link: seconds[link] / weight[link])
        return weight[links] @ seconds[links].cumsum()

    def added(link):
        others = [each for each in home if sender[each] == sender[link] and client[each] != client[link]]
        return total([*others, link]) - total(others)

    assert cost == pytest.approx([added(link) for link in home])
    assert added(home[-1]) <= added(home[-1] ^ 1)


def test_slow_femtocaches_do_not_make_a_light_load_slower_than_the_mbs_alone():
    scenario = {
        "lockstep": False,
        "epoch_length": 1,
        "epochs": 150,
        "library": {"files": 20},
        "macrocell": {"radius": 100, "max_channels": 1},
        "femtocaches": {"count": 4, "radius": 80, "cache": 10, "rate": "20 Mbit/s"},
        "clients": {"count": 10, "storage": 5, "initial_files": 5},
        "requests": {"interval": 50, "queue": "unlimited"},
    }
    own, alone, usual = (latencies(scenario, name).mean() for name in ("quickest", "unicast", "max-weight"))
    assert own <= alone < usual / 1.5
