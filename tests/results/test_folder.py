"""Saving results to a folder, and loading them."""

import json

import pandas as pd
import pytest

import simulator
from simulator import FemtosimError, InputError
from simulator.results import saving
from simulator.results.folder import safe_name
from simulator.results.results import FORMAT_VERSION
from tests import cells
from tests.cells import executed


def test_a_failed_write_leaves_the_earlier_results(out, monkeypatch):
    executed({}, out)

    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(saving, "_write_parquet", full)
        with pytest.raises(FemtosimError, match="No space left"):
            executed({"replications": 2}, out)
    assert simulator.load_results(out).summary.runs[0] == 1
    (out / "manifest.json").unlink()  # as a kill between two files leaves it
    with pytest.raises(InputError, match="has not finished"):
        simulator.load_results(out)
    assert executed({"replications": 2}, out) == 0


def test_loaded_results_equal_those_returned_and_text_stays_text(out):
    schedulers = [
        {"name": "optimal", "label": "=1+1"},
        {"name": "no-fc", "label": "NA"},
        {"name": "onc-broadcast", "label": "'007"},
    ]
    sweep = {"femtocaches.radius": [0.5, 60, "full"], "requests.repeats": [False, True]}
    changes = {"schedulers": schedulers, "sweep": sweep, "replications": 2, "epochs": 2}
    made, loaded = cells.run(changes), (cells.run(changes, out=out), simulator.load_results(out))[1]
    for table in ("epochs", "summary", "differences", "transmissions"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(made, table), check_exact=True)
    assert loaded.schedulers == ["=1+1", "NA", "'007"]
    assert (out / "summary.csv").read_text().splitlines()[1].startswith("0.5,False,'=1+1,")


def test_a_cut_table_or_a_later_format_is_refused(out):
    executed({}, out)
    (out / "epochs.csv").write_text("".join((out / "epochs.csv").read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(InputError, match=r"epochs\.csv is missing or has been changed \(it has 5 rows, not 6\)"):
        simulator.load_results(out)
    (out / "manifest.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(InputError, match="upgrade"):
        simulator.load_results(out)


@pytest.mark.parametrize(
    ("name", "folder"),
    [("../../etc", "etc"), ("/a/b", "a-b"), ("C:\\x", "C-x"), ("..", "unnamed"), ("NUL", "_NUL"), ("é 1", "é-1")],
)
def test_a_name_is_one_folder(name, folder):
    assert safe_name(name) == folder


def test_a_table_that_is_written_in_parts_has_the_same_bytes(tmp_path, monkeypatch):
    table = pd.DataFrame({"text": pd.Series(["=a", "b", 3, "d,e", "f"], dtype=object), "x": [1, 2.5, None, 4, 5]})
    monkeypatch.setattr(saving, "ROWS_AT_ONCE", 2)
    for rows, expected in ((5, 'text,x\n\'=a,1.0\nb,2.5\n3,\n"d,e",4.0\nf,5.0\n'), (0, "text,x\n")):
        saving.write_csv(table[:rows], tmp_path / "t.csv")
        assert (tmp_path / "t.csv").read_text() == expected
