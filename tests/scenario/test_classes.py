"""Clients and femtocaches that differ, by class or by the columns of a positions file."""

import numpy as np
import pytest

import simulator
from tests import cells

CLASSES = """
    epochs: 12
    replications: 2
    record: all
    faults: {erasure: 0.2}
    requests: {probability: 0.8}
    clients:
      count: 51
      classes:
        - {name: phone, share: 0.8, storage: 5}
        - {name: laptop, share: 0.2, storage: 50, requests: {model: zipf, exponent: 3, repeats: true}}
    femtocaches:
      classes:
        - {name: small, count: 24, radius: 60 m, cache: 20}
        - {name: large, count: 8, radius: 150 m, cache: 80, rate: 50 Mbit/s}
"""


@pytest.fixture
def path(write):
    return write("classes.yaml", CLASSES)


def test_each_member_has_its_classes_values(path):
    results = simulator.run(path)
    point, recording = simulator.load_scenario(path).points[0], results.recording()
    is_large, is_phone = np.array(point.femtocaches.class_of) == "large", np.array(point.clients.class_of) == "phone"
    assert (is_large.sum(), len(is_large), is_phone.sum()) == (8, 32, 41)
    assert is_large.reshape(8, 4).sum(axis=1).tolist() == [1] * 8
    first, last = recording.epoch(0), recording.epoch(11)
    distances = np.linalg.norm(recording.femtocache_positions[:, None] - first.client_positions[first.asking], axis=2)
    assert (first.instance.covers == (distances <= np.where(is_large, 150, 60)[:, None])).all()
    assert (first.instance.caches.sum(axis=1) == np.where(is_large, 80, 20)).all()
    assert (first.instance.has.sum(axis=1) == np.where(is_phone, 5, 10)[first.asking]).all()
    assert last.instance.has.sum(axis=1)[is_phone[last.asking]].max() == 5
    sent = results.transmissions
    slow = sent.sender.isin(np.array(recording.femtocache_names)[is_large])
    assert (sent.end_time - sent.start_time).to_numpy() == pytest.approx(np.where(slow, 4.8, 2.4))
    favourite = (results.requests.file == "f1").groupby(results.requests["class"]).mean()
    assert favourite.tolist() == pytest.approx([1 / sum(k**-3 for k in range(1, 101)), 0.01], abs=0.07)
    assert [rules.probability for rules in point.distinct_rules] == [0.8, 0.8]


def test_results_split_by_class_agree_with_the_requests(path, out):
    simulator.run(path, out, report=False)
    results = simulator.load_results(out)
    split, requests = results.by_class.set_index("class"), results.requests
    for name, own in requests.groupby("class"):
        served = own[own.outcome == "served"]
        assert split.loc[
            name, ["requests", "served_mbs", "wait", "latency", "unserved_share"]
        ].tolist() == pytest.approx(
            [
                len(own) / 24,
                (served.sender == "mbs").sum() / 24,
                (served.served_epoch - served.asked_epoch).mean(),
                (served.served_time - served.asked_time).mean(),
                (own.outcome == "pending").mean(),
            ]
        )
    slow = results.transmissions.query("rate == 50e6")
    assert split.fc_channels["large"] == pytest.approx(len(slow) / 24)
    assert split.served_fc[["small", "large"]].sum() == pytest.approx(results.summary.served_fc[0])
    assert simulator.run(out / "scenario.yaml").epochs.equals(simulator.run(path).epochs)


def test_classes_that_override_nothing_change_nothing():
    alike = {
        "clients.classes": [{"name": name, "share": "50%"} for name in "ab"],
        "femtocaches.classes": [{"name": "c", "count": 4}],
    }
    plain = cells.run().epochs
    assert cells.run(alike).epochs[plain.columns].equals(plain)


def test_a_class_can_have_its_own_models():
    standing = {"name": "standing", "count": 5, "layout": lambda count, radius: [(7, 7)] * count}
    walking = {"name": "walking", "count": 10, "mobility": True, "overhearing": True, "requests": {"probability": 0}}
    results = cells.run({"clients.classes": [standing, walking]})
    first, second = (epoch.client_positions for epoch in results.recording().epochs([0, 1]))
    assert ((first == 7).all(axis=1) == (first == second).all(axis=1)).all()
    assert (first == 7).all(axis=1).sum() == 5
    assert set(results.requests["class"]) == {"standing"}
    assert results.epochs.overheard.any()


def test_a_classes_keys_can_be_set_and_swept(path):
    scenario = simulator.load_scenario(
        path, {"clients.classes.phone.storage": 7, "sweep": {"femtocaches.classes.large.count": [1, 2]}}
    )
    assert [point.settings.femtocaches.count for point in scenario.points] == [25, 26]
    assert scenario.points[1].values == {"femtocaches.classes.large.count": 2}
    assert set(scenario.points[0].clients.each("storage")) == {7, 50}


def test_sweep_points_can_differ_in_their_classes():
    results = cells.run({"sweep": {"clients.classes": [[{"name": name, "share": 1}] for name in "ab"]}})
    assert results.by_class["class"].tolist() == ["a", "b"]
    assert results.by_class.served_mbs.tolist() == results.summary.served_mbs.tolist()


def test_a_positions_file_gives_values_in_the_columns_that_its_options_name(write):
    layout = {"name": "file", "path": write("at.csv", "x,y,Radius,cache,kind\n-50,0,0.03 km,3,a\n50,0,full,12,b\n")}
    changes = {"femtocaches.count": "auto", "femtocaches.layout": layout}
    assert sum("is not used; to use it, set" in note for note in cells.scenario(changes).notes) == 2
    layout |= {"radius": "radius", "cache": "cache", "class": "kind"}
    results = cells.run(changes)
    assert results.recording().femtocache_radii.tolist() == [30, np.inf]
    assert [np.flatnonzero(row).tolist() for row in results.recording().epoch(0).instance.caches] == [
        [0, 1, 2],
        list(range(3, 15)),
    ]
    assert results.by_class["class"].tolist() == ["a", "b"]
    write("at.csv", "x,y,radius,cache,kind\n-50,0,30,3,a\n50,0,-4,12,b\n")
    assert cells.problems(cells.SMALL, changes)[0].endswith("at.csv:3: radius is -4, but it must be at least 0")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("share: 0.2", "share: 0.3", "9: clients.classes is a list, but the shares add up to 1.1, and not to 1"),
        ("share: 0.2", "count: 3", "9: clients.classes is a list, but either every class has a share"),
        ("cache: 80", "cache: 180", "15: femtocaches.classes.1.cache is 180, but the library has only 100 files"),
        ("storage: 5}", "storge: 5}", "10: clients.classes.0.storge is not a known key; did you mean storage?"),
        ("storage: 5}", "storage: 5, initial_files: 6}", "10: clients.classes.0.initial_files is 6, but the class's"),
        ("name: large", "name: phone", "9: clients.classes and femtocaches.classes both have a class phone"),
        (
            "femtocaches:",
            "femtocaches:\n      count: 30",
            "13: femtocaches.count is 30, but femtocaches.classes lists 32",
        ),
    ],
)
def test_impossible_classes_get_a_located_error(write, old, new, expected):
    (problem,) = cells.problems(write("a.yaml", CLASSES.replace(old, new)))
    assert problem.startswith(f"a.yaml:{expected}")


def test_classes_that_repeat_a_model_are_laid_out_and_filled_together():
    same = {"layout": "grid", "placement": "systematic"}
    classes = [{"name": name, "share": 0.5, **same} for name in "ab"]
    plain = cells.run({"femtocaches.count": 6, **{f"femtocaches.{key}": value for key, value in same.items()}})
    split = cells.run({"femtocaches.count": 6, "femtocaches.classes": classes})
    assert split.epochs[plain.epochs.columns.drop("cpu_time", errors="ignore")].equals(
        plain.epochs.drop(columns="cpu_time", errors="ignore")
    )


def two_classes(first, second):
    return [{"name": "a", "share": 0.5, **first}, {"name": "b", "share": 0.5, **second}]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ({"radio": True, "sweep": {"macrocell.rate": [1e6, 2e6]}}, "macrocell.rate sets no link's rate"),
        ({"sweep": {"macrocell.rate": [1e6, 2e6]}}, None),
        (
            {
                "clients": {"classes": two_classes({"storage": 12}, {"storage": 15})},
                "sweep": {"clients.storage": [20, 30]},
            },
            "the sweep of clients.storage has no effect",
        ),
        ({"clients": {"classes": two_classes({"storage": 12}, {})}, "sweep": {"clients.storage": [20, 30]}}, None),
        ({"clients": {"classes": two_classes({"requests": {"patience": 2}}, {})}}, "waiting also lowers the load"),
        (
            {
                "macrocell": {"popularity": "seen"},
                "femtocaches": {"placement": "greedy", "classes": two_classes({"refresh": 2}, {})},
            },
            "filled blindly",
        ),
        (
            {
                "macrocell": {"popularity": "seen"},
                "femtocaches": {"placement": "greedy", "classes": two_classes({"refresh": 2}, {"refresh": 3})},
            },
            None,
        ),
    ],
)
def test_notes_go_by_what_the_members_really_have(scenario, expected):
    notes = simulator.load_scenario(scenario).notes
    assert [expected in note for note in notes] == ([True] if expected else [])


@pytest.mark.parametrize(
    ("classes", "expected"),
    [
        ([{"name": "a", "count": 0}], "have no client at all"),
        (
            [{"name": "a", "count": 5, "initial_files": 98, "requests": {"initial": 3, "queue": 5}}],
            "lack only 2 of the 100",
        ),
    ],
)
def test_classes_that_cannot_ask_as_told_are_refused(classes, expected):
    with pytest.raises(simulator.InputError, match=expected):
        simulator.load_scenario({"clients": {"classes": classes}})
