"""Keys that are given in seconds."""

import pytest

import simulator
from tests import cells

REAL_TIME = "lockstep: false\nepoch_length: 0.1 s\n"


def test_times_become_epochs_and_the_written_scenario_means_the_same(write):
    text = """
        lockstep: false
        epoch_length: 0.1 s
        epochs: 1 h
        warmup: 0.25 s
        requests: {interval: 1 min, patience: 0.3 s}
        clients:
          count: 2
          classes:
            - {name: slow, count: 1, requests: {patience: 0.39 s}}
            - {name: quick, count: 1, requests: {interval: 200 ms, patience: 7}}
    """
    scenario = simulator.load_scenario(write("a.yaml", text))
    for each in (scenario, simulator.load_scenario(write("b.yaml", scenario.to_yaml()))):
        assert (each.settings.epochs, each.settings.warmup) == (36_000, 3)
        assert [(rules.patience, rules.probability) for rules in each.points[0].rules] == [(3, 0.1 / 60), (7, 0.5)]


def test_a_sweep_of_the_epochs_length_keeps_the_times(write):
    text = REAL_TIME + "epochs: 1 min\nrequests: {interval: 10 s}\nsweep: {epoch_length: [1 s, 0.5 s]}"
    scenario = simulator.load_scenario(write("a.yaml", text))
    for each in (scenario, simulator.load_scenario(write("b.yaml", scenario.to_yaml()))):
        assert [(point.settings.epochs, point.rules[0].probability) for point in each.points] == [
            (60, 0.1),
            (120, 0.05),
        ]


def test_a_batch_has_room_to_finish_by_default():
    batch = {"lockstep": False, "epoch_length": 0.1, "epochs": "auto", "requests": {"initial": 1, "probability": 0}}
    assert cells.run(batch).summary.completion_time[0] == pytest.approx(2.42, abs=0.01)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seed: 1\nlockstep: false", "a.yaml:2: lockstep is false, which needs epoch_length"),
        ("lockstep: false\nepoch_length: soon", "a.yaml:2: epoch_length is soon"),
        ("epochs: 1 h", "a.yaml:1: epochs is a time, but epochs have a fixed length only with lockstep: false"),
        ("requests: {patience: 3 s}", "a.yaml:1: requests.patience is a time"),
        ("requests: {interval: 3 s}", "a.yaml:1: requests.interval needs epochs of a fixed length"),
        (REAL_TIME + "epochs: 0 s", "a.yaml:3: epochs is 0 s, but must be above 0"),
        (REAL_TIME + "epochs: -1 s", "a.yaml:3: epochs is -1 s, but a time must be from 0"),
        (REAL_TIME + "epochs: 1 week", "a.yaml:3: epochs comes to 6,048,000, but the limit is 1,000,000"),
        (REAL_TIME + "epochs: 1 min\nwarmup: 1 min", "a.yaml:4: warmup is 600, which leaves none of the 600 epochs"),
        (REAL_TIME + "requests: {interval: 50 ms}", "a.yaml:3: requests.interval is 0.05 s, but a client asks at most"),
        (REAL_TIME + "requests: {interval: 5 s, probability: 0.2}", "a.yaml:3: requests.interval and probability both"),
    ],
)
def test_a_mistake_is_named_once(write, text, expected):
    (problem,) = cells.problems(write("a.yaml", text))
    assert problem.startswith(expected)


LOADED = {"lockstep": False, "epoch_length": 0.5, "clients": {"count": 12}, "requests": {"load": "180/min"}}


@pytest.mark.parametrize(
    ("own", "loads"), [({"patience": 4}, [1, 2]), ({"load": 0.5}, [0.5, 3]), ({"interval": "2 s"}, [2, 3])], ids=str
)
def test_a_load_is_shared_among_the_clients_that_set_no_pace_of_their_own(own, loads, write):
    classes = [{"name": "a", "count": 4, "requests": own}, {"name": "b", "count": 8}]
    scenario = simulator.load_scenario(LOADED, {"clients.classes": classes})
    for point in (*scenario.points, *simulator.load_scenario(write("again.yaml", scenario.to_yaml())).points):
        pairs = list(zip(point.clients.class_of, point.rules, strict=True))
        assert [sum(rules.probability / 0.5 for of, rules in pairs if of == name) for name in "ab"] == pytest.approx(
            loads
        )


def test_a_load_gives_the_runs_of_its_interval():
    by_interval = simulator.run(LOADED | {"requests": {"interval": 4}})
    assert simulator.run(LOADED).epochs.equals(by_interval.epochs) and by_interval.epochs.requests.any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"requests.load": 25}, "requests.load is 25, but 12 clients make at most 24 requests a second"),
        ({"requests.interval": 9}, "requests.load and interval both say"),
        ({"lockstep": True}, "requests.load needs epochs of a fixed length"),
    ],
)
def test_a_load_that_cannot_be_made_is_refused(changes, message):
    with pytest.raises(simulator.InputError, match=message):
        simulator.load_scenario(LOADED, changes)
