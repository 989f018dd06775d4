"""The coding layer against the model's definitions."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.baseline import faults
from benchmarks.measure import reference_content
from simulator.coding import Instance, Schedule, Transmission, check_schedule, conflict_graph, dual_conflict_graph, xor
from simulator.coding.kernels import contains, count_common, flip, intersect, next_member
from simulator.errors import ScheduleError
from simulator.schedulers.problem import pack, unpack
from tests.strategies import SEEDS, can_serve, codable, instances, members, random_instance


@pytest.fixture
def example():
    return Instance.from_dict(reference_content("worked-example.yaml"))


@given(st.sets(st.integers(0, 191)), st.sets(st.integers(0, 191)), st.sampled_from([0, 1, 62, 63, 64, 127, 128, 191]))
def test_bitsets_behave_as_sets(first, second, member):
    a, b = (pack(np.isin(np.arange(192), list(chosen))).copy() for chosen in (first, second))
    assert members(a) == unpack(a).tolist() == sorted(first)
    assert contains(a, member) == (member in first)
    assert count_common(a, b) == len(first & second)
    for after in (-1, member):
        assert next_member(a, after) == min((m for m in first if m > after), default=-1)
    intersect(b, a, b)
    flip(a, member)
    assert (members(a), members(b)) == (sorted(first ^ {member}), sorted(first & second))


@pytest.mark.parametrize(("clients", "held"), list(product([0, 1, 63, 64, 65, 128, 150], [0, 0.6, 1])))
def test_matrices_and_bitsets_follow_the_definitions(clients, held):
    instance = random_instance(clients, clients, 70, 3, held)
    everyone = instance.clients
    assert instance.conflicts.tolist() == [[not codable(instance, a, b) for b in everyone] for a in everyone]
    assert instance.can_serve.tolist() == [[can_serve(instance, c, u) for u in everyone] for c in range(3)]
    mates = [[b for b in everyone if b != a and codable(instance, a, b)] for a in everyone]
    assert [members(row) for row in instance.codable_bits] == mates
    servable = [[u for u in everyone if can_serve(instance, c, u)] for c in range(3)]
    assert [members(row) for row in instance.servable_bits] == servable


@given(instances())
def test_graphs_follow_the_definitions(instance):
    names, senders = instance.client_names, instance.femtocache_names
    graph, dual = conflict_graph(instance), dual_conflict_graph(instance)
    assert dict(graph.nodes(data="wants")) == {names[u]: f"f{instance.wants[u] + 1}" for u in instance.clients}
    for a, b in product(instance.clients, repeat=2):
        assert graph.has_edge(names[a], names[b]) != codable(instance, a, b)

    vertices = [(c, u) for c in instance.femtocaches for u in instance.clients if can_serve(instance, c, u)]
    assert list(dual) == [(senders[c], names[u]) for c, u in vertices]
    for (c, a), (d, b) in combinations(vertices, 2):
        expected = "service" if a == b else "coding" if c == d and not codable(instance, a, b) else None
        edge = dual.get_edge_data((senders[c], names[a]), (senders[d], names[b]), {})
        assert edge.get("conflict") == expected


def test_files_are_numbered_by_first_mention_and_defaults_apply():
    instance = Instance.from_dict(
        {
            "clients": {"ann": {"has": ["z", "y", "z"], "wants": "x"}, "bob": {"wants": "w"}},
            "femtocaches": {"roof": {"has": ["v", "x"]}, "shed": {"covers": ["bob"]}},
        }
    )
    assert list(instance.file_names) == ["z", "y", "x", "w", "v"]
    assert instance.wants.tolist() == [2, 3]
    assert instance.has.tolist() == [[1, 1, 0, 0, 0], [0, 0, 0, 0, 0]]
    assert instance.caches.tolist() == [[0, 0, 1, 0, 1], [0, 0, 0, 0, 0]]
    assert instance.covers.tolist() == [[1, 1], [0, 1]]


@given(instances(clients=3, files=3, femtocaches=2))
def test_an_instance_survives_its_file(instance):
    def as_sets(content):
        entries = content["clients"] | content["femtocaches"]
        return [(name, e.get("wants"), set(e["has"]), e.get("covers")) for name, e in entries.items()]

    assert as_sets(Instance.from_dict(instance.to_dict()).to_dict()) == as_sets(instance.to_dict())


@pytest.mark.parametrize(
    ("wants", "message"), [([0, 2], "from 0 to 1"), ([-1, 0], "from 0 to 1"), ([0], "shape"), ([1, 1], "u2 wants")]
)
def test_an_impossible_instance_is_refused(wants, message):
    with pytest.raises(ValueError, match=message):
        Instance.from_arrays(np.array(wants), np.eye(2, dtype=bool))


def test_a_scheduler_cannot_change_its_instance(example):
    for name in ("wants", "has", "caches", "covers", "can_serve", "conflicts", "codable_bits", "servable_bits"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(example, name)[0] = 0


def test_the_worked_example_has_a_one_channel_schedule(example):
    schedule = Schedule.from_groups(example, {0: [0], 1: [5]}, [[], [1, 2, 3, 4]])
    check_schedule(example, schedule)
    assert schedule.mbs_channels == 1
    assert schedule.transmissions[-1] == Transmission(None, (0, 3), (1, 2, 3, 4))
    assert schedule.to_dict()["transmissions"][0] == {"sender": "c1", "files": ["f6"], "clients": ["u1"]}


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ([0, 2, 2, 2, 2, -1], "u6 is not served"),
        ([1, 2, 2, 2, 2, 3], "u1 is out of the range of c2"),
        ([3, 2, 2, 0, 2, 1], "u4 wants f2, which c1 does not cache"),
        ([0, 2, 0, 2, 2, 1], "u3 cannot decode f1: its packet also holds f6"),
        ([0, 10**12, 2, 2, 2, 10**12], "u2 cannot decode f1: its packet also holds f3"),
        ([0, 2, 2, 2, 2], "array of 6 integers"),
        ([0.0, 2, 2, 2, 2, 1], "array of 6 integers"),
    ],
)
def test_each_fault_is_named(example, channels, message):
    with pytest.raises(ScheduleError, match=message):
        check_schedule(example, Schedule(example, np.array(channels)))


def test_what_is_not_this_instances_schedule_is_refused(example):
    channels = np.array([0, 2, 2, 2, 2, 1])
    for answer, message in (
        (channels, "not a Schedule"),
        (Schedule(Instance.from_dict(example.to_dict()), channels), "another instance"),
        (Schedule(example, channels, lower_bound=2), "lower bound"),
    ):
        with pytest.raises(ScheduleError, match=message):
            check_schedule(example, answer)


@pytest.mark.parametrize(
    ("femtocaches", "mbs", "message"),
    [
        ({2: [0]}, [], "no femtocache"),
        ({}, [[6]], "no client"),
        ({}, [["u1"]], "no client"),
        ({0: [0]}, [[0]], "twice"),
    ],
)
def test_impossible_groups_are_refused(example, femtocaches, mbs, message):
    with pytest.raises(ScheduleError, match=message):
        Schedule.from_groups(example, femtocaches, mbs)


@given(instances(clients=5, files=4, femtocaches=2), SEEDS)
def test_the_check_agrees_with_the_plain_one_on_arbitrary_channels(instance, seed):
    for channels in np.random.default_rng(seed).integers(6, size=(10, len(instance.clients))):
        schedule = Schedule(instance, channels)
        if faults(instance.to_dict(), schedule.to_dict()):
            with pytest.raises(ScheduleError):
                check_schedule(instance, schedule)
        else:
            check_schedule(instance, schedule)


@given(st.lists(st.integers(0, 2**128 - 1), min_size=1, max_size=5), st.sets(st.integers(0, 4)))
def test_a_packet_decodes_if_exactly_one_file_is_lacking(payloads, lacking):
    library = dict(enumerate(payloads))
    held = {file: payload for file, payload in library.items() if file not in lacking}
    packet, absent = xor.encode(tuple(library), library), sorted(lacking & set(library))
    assert xor.decode(tuple(library), packet, held) == ((absent[0], library[absent[0]]) if len(absent) == 1 else None)


def test_the_checksum_notices_every_flipped_bit():
    payload = 0x0123456789ABCDEF << 40
    assert xor.checksum(payload) not in {xor.checksum(payload ^ 1 << bit) for bit in range(8 * xor.PAYLOAD_BYTES)}
