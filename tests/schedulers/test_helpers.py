"""The schedulers' use of helpers, against the rules written plainly."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.measure import solve
from simulator import Instance, check_schedule
from simulator.schedulers.exact.bounds import Relaxation, conflict_bound
from simulator.schedulers.greedy.stages import coded_mbs, unicast_mbs
from simulator.schedulers.helpers.stage import drop_needless_helpers, enlist_helpers, with_helpers
from simulator.schedulers.problem import Problem, rank
from simulator.schedulers.search import fewest_channels
from tests.coding.test_helpers import is_allowed, random_content
from tests.schedulers.test_exact import ENOUGH_WORK, without_shortcuts


def helper_groups(instance, weights):
    channels = enlist_helpers(instance, np.full(len(weights), -1), np.array(weights, float))
    return {-2 - each: np.flatnonzero(channels == each).tolist() for each in set(channels.tolist()) - {-1}}


CHANNELS = pytest.mark.parametrize("channel", ["shared", "own"])
GREEDY = "broadcast", "separate", "gvs-ggc", "onc-broadcast"


def small_content(seed, channel, rates=()):
    """Sparse Has sets and links, so that the MBS is needed and helpers get in each other's way."""
    content, rng = random_content(seed, channel, clients=7, files=7), random.Random(seed)
    for client in content["clients"].values():
        client["has"], client["reaches"] = client["has"][: 2 + seed % 3], client["reaches"][: 2 + seed % 4]
        client |= {"rate": rng.choice(rates)} if rates and "wants" in client else {}
    return content


def larger_content(seed, channel):
    content, rng = random_content(seed, channel, clients=36, files=30), random.Random(seed)
    for client in content["clients"].values():
        client["has"], client["reaches"] = client["has"][:8], rng.sample(client["reaches"], 3)
    return content


def senders_of(schedule):
    """Each client's sender by name, with a number for an MBS channel."""
    instance = schedule.instance
    names = dict(enumerate(instance.femtocache_names)) | {-2 - n: name for n, name in enumerate(instance.helper_names)}
    return {
        client: names.get(c, c) for client, c in zip(instance.client_names, schedule.channels.tolist(), strict=True)
    }


def checked(content, name, instance=None, **options):
    schedule = solve(instance or Instance.from_dict(content), name, **options)
    check_schedule(schedule.instance, schedule)
    assert is_allowed(content, senders_of(schedule))
    return schedule


def every_schedule(content, asking=None, senders=None):
    """Brute force. Whatever breaks the rules still does with more clients."""
    clients, senders = content["clients"], senders or {}
    asking = [name for name in clients if "wants" in clients[name]] if asking is None else asking
    if not asking:
        yield senders
        return
    opened = len({sender for sender in senders.values() if isinstance(sender, int)})
    for sender in (*content["femtocaches"], *clients, *range(opened + 1)):
        if is_allowed(content, more := senders | {asking[0]: sender}):
            yield from every_schedule(content, asking[1:], more)


def channels_and_helpers(content, senders):
    used = set(senders.values())
    return sum(isinstance(sender, int) for sender in used), len(used & set(content["clients"]))


@CHANNELS
def test_the_first_stage_is_allowed_and_leaves_nobody_who_would_fit(channel):
    for seed in range(80):
        instance = Instance.from_dict(content := random_content(seed, channel, clients=8))
        unserved, names = np.random.default_rng(seed).random(len(instance.clients)) < 0.8, instance.client_names
        groups = helper_groups(instance, unserved)
        served = [client for group in groups.values() for client in group]
        assert unserved[served].all()
        senders = {names[client]: instance.helper_names[helper] for helper in groups for client in groups[helper]}
        assert is_allowed(content, senders)
        for client in set(np.flatnonzero(unserved)) - set(served):
            assert not any(is_allowed(content, senders | {names[client]: helper}) for helper in instance.helper_names)


def test_the_first_stage_follows_the_weights():
    clients = {"idle": {"has": ["x", "y"], "reaches": ["a", "b", "c"]}}
    clients |= {"a": {"wants": "x"}, "b": {"wants": "x"}, "c": {"wants": "y"}}
    instance = Instance.from_dict({"d2d": {"channel": "own"}, "clients": clients})
    assert helper_groups(instance, [1, 1, 1]) == {0: [0, 1]}
    assert helper_groups(instance, [1, 1, 3]) == {0: [2]}
    assert helper_groups(instance, [0, 2, 1]) == {0: [1]}


@CHANNELS
@pytest.mark.parametrize("seed", range(12))
def test_the_searches_agree_with_brute_force_on_the_channels_and_then_on_the_helpers(seed, channel):
    content = small_content(seed, channel)
    best = min(channels_and_helpers(content, senders) for senders in every_schedule(content))
    exact = [checked(content, "optimal")]
    with without_shortcuts():
        exact.append(checked(content, "optimal"))
    assert [(each.lower_bound, each.proven) for each in exact] == [(best[0], True)] * 2
    for schedule in (*exact, checked(content, "tabu")):
        assert channels_and_helpers(content, senders_of(schedule)) == best
    instance = exact[0].instance
    relaxation = Relaxation(problem := Problem.with_helpers(instance), solve(instance, "unicast").channels, math.inf)
    relaxation.tighten(100, ENOUGH_WORK, math.inf)
    assert conflict_bound(problem) <= best[0]
    assert best[0] - 1 <= relaxation.bound <= best[0]


@CHANNELS
def test_helpers_never_cost_a_channel_and_none_sends_to_a_client_that_fits_a_femtocache_or_the_mbs(channel):
    saved = dict.fromkeys((*GREEDY, "onc-broadcast-exact"), 0)
    for seed in range(15):
        content = small_content(seed, channel)
        for name in saved:
            schedule = checked(content, name)
            saving = solve(replace(schedule.instance, neighbours=None), name).mbs_channels - schedule.mbs_channels
            assert saving >= 0
            saved[name] += saving
        senders = senders_of(schedule := checked(content, "gvs-ggc"))
        for sent in schedule.helper_transmissions:
            listeners = [schedule.instance.client_names[client] for client in sent.clients]
            assert not any(is_allowed(content, senders | {client: "c"}) for client in listeners)
            at_mbs = {sender for sender in senders.values() if isinstance(sender, int)}
            assert not any(is_allowed(content, senders | dict.fromkeys(listeners, other)) for other in at_mbs)
        uncoded = checked(content, "broadcast")
        assert {len(sent.files) for sent in (*uncoded.transmissions, *uncoded.helper_transmissions)} == {1}
        assert not any(checked(content, name).helper_transmissions for name in ("no-fc", "unicast"))
    assert min(saved.values()) > 3


@CHANNELS
@pytest.mark.parametrize("seed", range(6))
def test_on_airtime_helpers_never_hurt_and_the_claims_hold(seed, channel):
    content = small_content(seed, channel, rates=(0, 1e6, 2e6, 7e6))
    instance = Instance.from_dict(content)
    airtimes, ranks = dict(zip(instance.client_names, instance.airtimes, strict=True)), []
    for senders in every_schedule(content):
        at_mbs = {client: sender for client, sender in senders.items() if isinstance(sender, int)}
        reached = sorted((airtimes[client], sender) for client, sender in at_mbs.items() if airtimes[client] < math.inf)
        ranks.append((len(at_mbs) - len(reached), math.fsum({sender: each for each, sender in reached}.values())))
    for name, options in (
        ("rate-greedy", {}),
        ("tabu", {"objective": "airtime"}),
        ("optimal", {"objective": "airtime"}),
    ):
        schedule = checked(content, name, instance, **options)
        assert rank(schedule) <= rank(solve(replace(instance, neighbours=None), name, **options))
    assert schedule.airtime_bound <= min(airtime for _, airtime in ranks)
    assert not schedule.proven or rank(schedule) == min(ranks)


@pytest.mark.parametrize("name", [*GREEDY, "rate-greedy", "onc-broadcast-exact", "tabu", "optimal"])
def test_a_helper_serves_a_client_out_of_reach_although_that_saves_no_channel(name):
    clients = {"idle": {"has": ["x"], "reaches": ["far"]}, "near": {"wants": "x", "has": []}}
    clients["far"] = clients["near"] | {"rate": 0}
    content = {"d2d": {"channel": "shared"}, "clients": clients}
    assert senders_of(checked(content, name)) == {"far": "idle", "near": 0}
    del clients["far"]["rate"]
    assert senders_of(checked(content, name)) == {"far": 0, "near": 0}


@CHANNELS
@pytest.mark.parametrize("seed", range(2))
def test_the_solver_alone_and_a_search_in_short_slices_agree_on_larger_instances(seed, channel, monkeypatch):
    content = larger_content(seed, channel)
    with without_shortcuts():
        exact = checked(content, "optimal")
    monkeypatch.setattr(fewest_channels.TabuSearch, "slice_size", 5000)
    assert exact.lower_bound == exact.mbs_channels == checked(content, "tabu").mbs_channels


def test_helpers_too_many_for_the_program_leave_a_bound_that_holds(monkeypatch):
    monkeypatch.setattr("simulator.schedulers.exact.helper_program._MOST_LINKS", 0)
    for seed in range(10):
        instance = Instance.from_dict(small_content(seed, "own"))
        relaxation = Relaxation(Problem.with_helpers(instance), solve(instance, "unicast").channels, math.inf)
        relaxation.tighten(100, ENOUGH_WORK, math.inf)
        assert relaxation.bound <= solve(instance, "tabu").mbs_channels


def test_a_stage_that_does_worse_on_fewer_clients_does_not_make_helpers_cost_channels():
    def perverse(instance, served):
        return (unicast_mbs if (served < -1).any() else coded_mbs)(instance, served)

    instance = Instance.from_dict(larger_content(0, "shared"))
    nobody = np.full(len(instance.clients), -1)
    assert with_helpers(instance, nobody, perverse).max() <= coded_mbs(instance, nobody).max()


def test_the_search_moves_a_femtocaches_client_to_the_mbs_to_spare_a_helper():
    clients = {"idle": {"has": ["x"], "reaches": ["a"]}, "a": {"wants": "x"}, "b": {"wants": "y"}, "c": {"wants": "y"}}
    femtocaches = {"roof": {"has": ["x", "y"], "covers": ["a", "b"]}}
    instance = Instance.from_dict({"d2d": {"channel": "own"}, "femtocaches": femtocaches, "clients": clients})
    channels = np.array([-2, 0, 1])
    assert drop_needless_helpers(instance, channels).tolist() == [-2, 0, 1]
    assert fewest_channels.with_few_helpers(instance, channels, np.random.default_rng(0), 100).tolist() == [0, 1, 1]
