"""Femtocaches that cache on demand, against plain caches, Che's approximation and cases worked out by hand."""

from collections import OrderedDict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator import theory
from tests import cells, combinations

FILE_BITS = 240e6
ONE_CACHE = {"count": 1, "radius": "full", "caching": "one", "placement": {"name": "explicit", "files": [[]]}}


def alone(write, files, cache, **femtocache):
    """One client that keeps nothing asks one femtocache for these files."""
    path = write("trace.csv", "user,item\n" + "".join(f"ann,{file}\n" for file in files))
    femtocaches = ONE_CACHE | {"cache": cache} | femtocache
    return {"requests": {"model": "trace", "path": path}, "clients": {"storage": 0}, "femtocaches": femtocaches}


def plain_hits(files, size, eviction="lru"):
    cache = OrderedDict()
    for file in files:
        yield (is_hit := file in cache)
        if is_hit and eviction == "lru":
            cache.move_to_end(file)
        cache[file] = True
        if len(cache) > size:
            cache.popitem(last=False)


def contents(results):
    """For each epoch, the names of the pieces in each femtocache."""
    names = np.array((recording := results.recording()).file_names)
    return [[set(names[row]) for row in epoch.instance.caches] for epoch in recording.epochs()]


@pytest.mark.parametrize("eviction", ["lru", "fifo"])
def test_one_client_gets_the_hits_of_a_plain_cache(write, eviction):
    files = [f"v{file}" for file in np.random.default_rng(1).zipf(1.5, 300) % 20]
    results = simulator.run(alone(write, files, 4, eviction=eviction))
    hits, rows = np.array([*plain_hits(files, 4, eviction)]), results.epochs
    assert rows.hit_ratio.tolist() == rows.served_fc.tolist() == hits.tolist()
    assert rows.refresh_bits.tolist() == (FILE_BITS * ~hits).tolist()
    assert results.summary.fetch_load[0] == pytest.approx(1 - hits.mean())


def test_one_client_gets_the_hits_of_a_plain_lru_on_movielens(write, public_data):
    ratings = pd.read_csv(public_data / "movielens/ratings.csv").sort_values("timestamp", kind="stable")
    files = ratings.movieId.head(3000).tolist()
    rows = simulator.run(alone(write, files, 100) | {"record": "none", "schedulers": "unicast"}).epochs
    assert rows.hit_ratio.tolist() == [*plain_hits(files, 100)]


def test_one_femtocache_for_everyone_is_within_a_point_of_ches_approximation():
    changes = {"epochs": 400, "warmup": 10, "library.files": 100, "clients": {"count": 60, "storage": 0}}
    changes |= {"femtocaches": ONE_CACHE | {"cache": 20}, "requests": "zipf", "record": "none", "schedulers": "unicast"}
    expected = theory.lru_hit_ratio(np.arange(1, 101) ** -0.8, 20)
    assert cells.run(changes).summary.hit_ratio[0] == pytest.approx(expected, abs=0.01)


def scripted(holds, client, file):
    return [place for place in range(len(holds)) if (place + client + file) % 3 == 0]


PLAIN = {
    "one": lambda holds, *_: [place for place, held in enumerate(holds) if held][:1] or [0],
    "all": lambda holds, *_: [place for place, held in enumerate(holds) if held or not any(holds)],
    scripted: scripted,
}


@pytest.mark.parametrize("policy", PLAIN)
def test_overlapping_femtocaches_hold_what_plain_caches_would(policy):
    """The requests of an epoch go to the policy by client, and only working femtocaches in range are offered."""
    empty = {"name": "explicit", "files": [[]] * 4}
    changes = {"femtocaches": {"radius": 90, "cache": 3, "caching": policy, "placement": empty}, "epochs": 15}
    results = cells.run(changes | {"clients.storage": 0, "faults.outage": 0.2, "clients.mobility": {"speed": 10}})
    recording, caches, fetched = results.recording(), [OrderedDict() for _ in range(4)], []
    for epoch in recording.epochs():
        assert [set(np.flatnonzero(row)) for row in epoch.instance.caches] == [
            set(cache) if site not in epoch.down else set(np.flatnonzero(row))
            for site, (cache, row) in enumerate(zip(caches, epoch.instance.caches, strict=True))
        ]
        fetched.append(0)
        for client, file in zip(epoch.asking.tolist(), epoch.wants.tolist(), strict=True):
            distances = np.linalg.norm(recording.femtocache_positions - epoch.client_positions[client], axis=1)
            near = [caches[site] for site in distances.argsort() if distances[site] <= 90 and site not in epoch.down]
            for place in PLAIN[policy]([file in cache for cache in near], client, file) if near else ():
                fetched[-1] += not near[place].pop(file, False)
                near[place][file] = True
                if len(near[place]) > 3:
                    near[place].popitem(last=False)
    assert results.epochs.refresh_bits.tolist() == [FILE_BITS * count for count in fetched]


def test_lazy_uses_only_a_lone_holder_and_fetches_with_its_probability():
    lazy, rng = simulator.models.CACHINGS["lazy"], np.random.default_rng(0)
    assert [lazy(holds, rng) for holds in ([False, True], [True, False, True])] == [[1], []]
    places = [place for _ in range(6000) for place in lazy([False] * 3, rng, q=0.3)]
    assert np.bincount(places) == pytest.approx([600] * 3, rel=0.12)


def test_fetches_queue_and_a_file_on_its_way_is_neither_sent_nor_fetched_twice(write):
    """A fetch takes 10 s. So a is there from 10.02 s on, and b, which waits for it, from 20.02 s."""
    rows = "u1,a,0\nu2,b,1\nu3,a,5\nu1,a,11\nu2,b,12\nu3,b,21\n"
    trace = {"model": "trace", "path": write("t.csv", "user,item,time\n" + rows), "epochs_by": "time", "window": 1}
    femtocaches = ONE_CACHE | {"cache": 2, "fetch_rate": FILE_BITS / 10}
    scenario = {"requests": trace | {"time_unit": "s"}, "femtocaches": femtocaches, "clients": {"storage": 0}}
    results = simulator.run(scenario | {"lockstep": False, "epoch_length": 1})
    assert results.requests.sort_values("asked_epoch").sender.tolist() == ["mbs", "mbs", "mbs", "c1", "mbs", "c1"]
    assert results.epochs.query("refresh_bits > 0").epoch.tolist() == [0, 11]
    assert [len(held) for (held,) in contents(results)][:22] == [0] * 11 + [1] * 10 + [2]


def test_a_slow_link_does_not_queue_files_that_have_been_evicted(write):
    """Epochs take 2.42 s, and a fetch 7 s. Of a long run of misses, only the last two files are still wanted."""
    results = simulator.run(alone(write, [*range(40), *[39, 38] * 6], 2, fetch_rate=FILE_BITS / 7))
    assert contents(results)[-1] == [{"38", "39"}]
    assert results.epochs.refresh_bits.sum() < 20 * FILE_BITS


def test_a_file_that_does_not_fit_is_not_fetched(write):
    path = write("sized.csv", "user,item,bytes\n" + "ann,big,5000\nann,small,1000\n" * 2)
    scenario = alone(write, [], 1) | {"requests": {"model": "trace", "path": path, "size": "bytes"}}
    results = simulator.run(scenario | {"library": {"file_size": 2000, "pieces": 2}})
    assert (results.epochs.refresh_bits.sum(), contents(results)[-1]) == (8000, [{"small.1"}])


def test_a_refresh_does_not_pay_again_for_a_file_that_was_just_fetched(write):
    scenario = alone(write, "abcabc", 1, placement="most-popular", refresh=1)
    rows = simulator.run(scenario | {"macrocell": {"popularity": "seen", "half_life": 0.1}}).epochs
    assert rows.refresh_bits[1:].tolist() == [FILE_BITS] * 5


def test_fetches_count_as_they_start_even_while_their_femtocache_is_down():
    def up_at_first(shape):
        yield np.zeros(shape, bool)
        while True:
            yield np.ones(shape, bool)

    changes = {"femtocaches": ONE_CACHE | {"cache": 9, "fetch_rate": FILE_BITS / 5}, "epoch_length": 5}
    assert cells.run(changes | {"faults.outage": up_at_first}).epochs.refresh_bits.tolist() == [
        FILE_BITS,
        0,
        *[FILE_BITS] * 4,
    ]


def test_a_class_can_keep_its_placement_and_control_runs_fetch_nothing():
    classes = [{"name": "fixed", "count": 2, "caching": "none"}, {"name": "learning", "count": 2}]
    results = cells.run({"femtocaches": {"caching": "all", "cache": 3, "classes": classes}, "control": True})
    first, *_, last = contents(results)
    assert [before == after for before, after in zip(first, last, strict=True)] == [True, False, True, False]
    assert results.summary.fetch_load[0] > 0 == results.summary.fetch_load[1]


@pytest.mark.parametrize("seed", range(25))
def test_a_femtocache_sends_only_what_it_holds_and_holds_only_what_it_has_fetched(seed, tmp_path):
    changes = combinations.draw(seed, tmp_path) | {"replications": 1, "femtocaches.count": 4, "femtocaches.cache": 3}
    changes |= {"femtocaches.caching": ["one", "all", {"name": "lazy", "q": 0.5}][seed % 3]}
    results = cells.run(changes | {"femtocaches.fetch_rate": ["none", 6e7][seed % 2]})
    held, library = contents(results), cells.scenario(changes).settings.library
    for packet in results.transmissions.query("kind == 'femtocache'").itertuples():
        assert set(packet.files) <= held[packet.epoch][int(packet.sender[1:]) - 1]
    assert max(len(each) for epoch in held for each in epoch) <= 3 * library.pieces
    gained = [sum(len(new - old) for old, new in zip(*pair, strict=True)) for pair in pairwise(held)]
    assert (np.cumsum(gained) * library.piece_bits <= results.epochs.refresh_bits.cumsum()[1:] + 1).all()


@pytest.mark.parametrize("answer", [[9], [-1], [True], 0, None, ["c1"]], ids=str)
def test_a_policys_wrong_answer_is_named(answer):
    def mine(holds):
        return answer

    assert f"caching policy mine gave {answer!r}, but must give a list" in cells.first_failure(
        {"femtocaches.caching": mine}
    )


def test_a_request_counts_half_as_much_after_each_half_life(write):
    seen = []

    def watching(instance, view):
        seen.append(view.popularity.tolist())
        return simulator.solve(instance)

    scenario = alone(write, "aab", 1) | {"macrocell": {"popularity": "seen", "half_life": 2}}
    simulator.run(scenario, schedulers=[watching])
    a = 0.5 + 0.5**0.5
    assert seen[-1] == pytest.approx([a / (a + 1), 1 / (a + 1)])


def test_keys_that_count_epochs_take_times_where_epochs_have_a_length(write):
    path = write("t.csv", "user,item,time\n" + "".join(f"u{day % 3},v{day % 4},{day}\n" for day in range(12)))
    trace = {"model": "trace", "path": path, "epochs_by": "time", "time_unit": "d", "window": "1 d"}

    def run(warmup, refresh, half_life, patience):
        femtocaches = {"count": 1, "radius": "full", "cache": 1, "placement": "most-popular", "refresh": refresh}
        macrocell = {"popularity": "seen", "half_life": half_life}
        requests = trace | {"patience": patience}
        return simulator.run(
            {"requests": requests, "warmup": warmup, "femtocaches": femtocaches, "macrocell": macrocell}
        )

    timed, counted = run("3 d", "48 h", "12 h", "1 d"), run(3, 2, 0.5, 1)
    assert timed.summary.equals(counted.summary)
    assert timed.epochs.query("refresh_bits > 0").epoch.tolist() == [2, 4, 6, 8, 10]
    sweep = {"femtocaches.refresh": ["none", "1 d", "2 d"], "macrocell.half_life": ["1 d"]}
    assert simulator.load_scenario({"requests": trace, "sweep": sweep}).swept_units == dict.fromkeys(sweep, "s")
    (problem,) = cells.problems(cells.SMALL, {"femtocaches.refresh": "30 s"})
    assert "femtocaches.refresh is a time, but epochs have a fixed length only with" in problem
