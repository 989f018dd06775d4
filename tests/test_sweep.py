import pytest

import simulator
from simulator import load_scenario
from tests import cells


def values(write, sweep, base=""):
    return [tuple(point.values.values()) for point in load_scenario(write("a.yaml", f"{base}\nsweep: {sweep}")).points]


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ("{clients.count: [1, 2], femtocaches.radius: [0.1 km, full]}", [(1, 100), (1, "full"), (2, 100), (2, "full")]),
        ("{clients: {count: [1, 2]}}", [(1,), (2,)]),
        ("{faults.erasure.probability: {from: 0, to: 0.3, step: 0.1}}", [(0,), (0.1,), (0.2,), (0.3,)]),
        ("{backhaul.latency: {from: 30 ms, to: 10 ms, step: -10 ms}}", [(0.03,), (0.02,), (0.01,)]),
        ("{clients.count: {from: 10, to: 1000, factor: 10}}", [(10,), (100,), (1000,)]),
        ("{seed: {from: 1, to: 3}}", [(1,), (2,), (3,)]),
        ("{together: {seed: [1, 2], epochs: [3, 4]}, warmup: [0, 1]}", [(1, 3, 0), (1, 3, 1), (2, 4, 0), (2, 4, 1)]),
        ("{requests: [Uniform, {model: zipf, exponent: 1}]}", [("uniform",), ("zipf(exponent=1)",)]),
        ("{faults.erasure: [none, 10%, gilbert-elliott]}", [("none",), (0.1,), ("gilbert-elliott",)]),
        ("{schedulers: [tabu, [no-fc, broadcast]]}", [("tabu",), ("no-fc + broadcast",)]),
        ("{requests.repeats: [no, yes]}", [(False,), (True,)]),
    ],
)
def test_sweep_values(write, sweep, expected):
    assert values(write, sweep) == expected


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        (
            "\n  femtocaches.cache:\n    - 50\n    - 120",
            "a.yaml:4: femtocaches.cache is 120, but the library has only 100",
        ),
        ("\n  clients.cont: [1, 2]", "a.yaml:2: clients.cont is not a known key; did you mean count?"),
        ("{seed: 3}", "a.yaml:1: sweep.seed: it needs a list of values"),
        ("{seed: [1, 1.0]}", "a.yaml:1: sweep has the point seed=1 twice"),
        ("{seed: {from: 1, to: 5, step: 0}}", "a.yaml:1: sweep.seed: the range never gets from 1 to 5"),
        (
            "{seed: {from: 1, to: 5, stepp: 1}}",
            "a.yaml:1: sweep.seed: stepp is not a key of a range; did you mean step?",
        ),
        ("{seed: {from: 1, to: 1e15}}", "a.yaml:1: sweep.seed: the range has more values than the limit"),
        ("{seed: {from: 1, to: 1000}, epochs: {from: 1, to: 1000}}", "a.yaml:1: sweep has 1,000,000 points"),
        (
            "{epoch_length: {from: 1 ms, to: 2 s, step: 1 ms}}",
            "a.yaml:1: sweep.epoch_length: give from, to and step all",
        ),
        ("{together: {seed: [1], epochs: [1, 2]}}", "a.yaml:1: keys that move together need equally many values"),
        ("{requests: [zipf], requests.exponent: [1]}", "a.yaml:1: sweep.requests.exponent overlaps sweep.requests"),
        ("{name: [a, b]}", "a.yaml:1: name cannot be swept"),
        ("{schedulers.tabu.moves: [1]}", "a.yaml:1: schedulers.tabu.moves does not name exactly one"),
    ],
)
def test_every_point_is_validated(write, sweep, expected):
    (problem,) = cells.problems(write("a.yaml", f"sweep: {sweep}"))
    assert problem.startswith(expected)


def test_a_point_gives_the_same_rows_in_a_sweep_as_alone():
    swept = cells.run({"sweep": {"clients.count": [5, 9], "seed": [3, 4]}, "replications": 2}).epochs
    alone = cells.run({"clients.count": 9, "seed": 3, "replications": 2}).epochs
    assert list(swept.columns[:5]) == ["clients.count", "seed", "scheduler", "replication", "epoch"]
    assert swept.query("`clients.count` == 9 and seed == 3").iloc[:, 2:].to_csv(index=False) == alone.to_csv(
        index=False
    )


def test_schedulers_that_a_swept_option_does_not_touch_run_once():
    results = cells.run({"schedulers": ["no-fc", "tabu"], "sweep": {"schedulers.tabu.moves": [0, 10, 100]}})
    assert len(results.summary) == 6
    assert results.manifest["timings"]["runs_executed"] == 4


def test_the_filled_in_scenario_runs_again_to_the_same_bytes(write, tmp_path):
    write("in/a.csv", "x,y\n0,0\n50,0\n")
    write("in/b.csv", "x,y\n0,0\n0,90\n9,9\n")
    write(
        "in/mine.py", "import simulator\ndef go(instance, name_='no-fc'):\n    return simulator.solve(instance, name_)"
    )
    path = write(
        "in/a.yaml",
        """
        epochs: 2
        clients: {count: 8}
        requests: {model: zipf, exponent: 2}
        femtocaches: {layout: {name: file}}
        schedulers: [{name: tabu, moves: 3}, {name: tabu, moves: 9}, mine.py:go]
        sweep:
          library.files: [10, 30]
          requests.model: [uniform, zipf]
          together:
            femtocaches.layout.path: [a.csv, b.csv]
            schedulers.mine.py:go.name_: [broadcast, gvs-ggc]
        """,
    )
    first = simulator.run(path, tmp_path / "first", report=False)
    simulator.run(tmp_path / "first/scenario.yaml", tmp_path / "second", report=False)
    assert first.schedulers == ["tabu(moves=3)", "tabu(moves=9)", "mine.py:go"]
    assert (tmp_path / "first/epochs.csv").read_bytes() == (tmp_path / "second/epochs.csv").read_bytes()
    assert "../in/mine.py:go" in first.scenario_yaml
