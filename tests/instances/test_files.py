"""Instance files."""

import json

import pytest

from simulator import InputError, load_instance, save_instance
from tests.conftest import ROOT


def test_names_are_text_and_keys_take_any_case(write):
    text = """
        x-usual: &usual {Has: [no, 010]}
        Clients:
          on: {<<: *usual, WANTS: 10}
          null: {wants: no, has: 1e3}
          007: {wants: "010", has: }
        femtocaches:
          yes: {has: [10]}
          1.0: {has: [], covers: [007]}
    """
    assert load_instance(write("a.yaml", text, "utf-16")).to_dict() == {
        "femtocaches": {"yes": {"has": ["10"], "covers": ["on", "null", "007"]}, "1.0": {"has": [], "covers": ["007"]}},
        "clients": {
            "on": {"wants": "10", "has": ["no", "010"]},
            "null": {"wants": "no", "has": ["1e3"]},
            "007": {"wants": "010", "has": []},
        },
    }


@pytest.mark.parametrize("name", ["out.json", "out.yaml"])
def test_saving_and_loading_keeps_the_problem(write, tmp_path, name):
    content = {
        "femtocaches": {"<<": {"has": ["~"], "covers": []}},
        "clients": {"😀": {"wants": "~", "has": ["a: b", ""]}},
    }
    save_instance(load_instance(write("in.json", json.dumps(content, indent="\t"))), tmp_path / name)
    assert load_instance(tmp_path / name).to_dict() == content


def test_a_reference_instance_reads_as_json_does():
    path = ROOT / "tests/instances/large-150-r100-0.json"
    loaded, plain = load_instance(path).to_dict(), json.loads(path.read_text())
    for section in plain:
        assert list(loaded[section]) == list(plain[section])
        for name, entry in plain[section].items():
            assert {key: sorted(value) for key, value in loaded[section][name].items()} == {
                key: sorted(value) for key, value in entry.items()
            }


def test_all_mistakes_are_reported_together(write):
    path = write(
        "a.yaml",
        """\
        femtocaches:
          mbs: {has: [f1]}
          c1: {has: [f1], covers: [u11]}
          c2: {covers: }
        clients:
          u1: {wants: f1, has: [f1]}
          u1: {wants: f1}
          u2: {want: f1}
          u3: {wants: [f1, f2]}
          u4:
            wants: f1
            has: f2, f3
        """,
    )
    with pytest.raises(InputError) as caught:
        load_instance(path)
    assert str(caught.value).replace(str(path), "").splitlines() == [
        ":2: femtocaches.mbs has the base station's name; call it something else",
        ":3: femtocaches.c1.covers names u11, which is not a client; did you mean u1?",
        ":4: femtocaches.c2.covers is empty; write [] for nobody, or leave it out for everyone",
        ":6: clients.u1.wants is f1, which the client already has",
        ":7: duplicate key u1, first given at :6",
        ":8: clients.u2.want is not a known key; did you mean wants?",
        ":8: clients.u2.wants must name the one file that the client wants",
        ":9: clients.u3.wants must name the one file that the client wants",
        ":12: clients.u4.has is f2, f3, but a list needs brackets: [a, b]",
    ]


@pytest.mark.parametrize(
    "text", ["", "[1]", "clients: 5", "clients: {u1: 5}", "epochs: 3", "clients: {u: {wants: a, has: [[b]]}}"]
)
def test_other_shapes_are_refused(write, text):
    with pytest.raises(InputError, match=r"a\.yaml:1: "):
        load_instance(write("a.yaml", text))
