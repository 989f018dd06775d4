"""Resuming: which stored runs are reused, and which folders are refused."""

import sqlite3

import pytest

import simulator
from simulator import FemtosimError, InputError
from simulator.results.folder import locked
from simulator.study import identity
from simulator.study.finished_runs import Store
from tests import cells
from tests.cells import executed

MINE = "import simulator\ndef go(instance):\n    return simulator.solve(instance, '{}')\n"


def test_only_what_is_missing_is_done(out, tmp_path):
    changes = {"replications": 2}
    assert executed(changes, out) == 2
    assert executed(changes, out) == 0
    assert executed(changes := changes | {"replications": 3, "warmup": 1}, out) == 1
    assert executed(changes := changes | {"schedulers": ["no-fc", "onc-broadcast"]}, out) == 3
    assert executed(changes := changes | {"sweep": {"clients.count": [4, 15]}}, out) == 6
    assert executed({}, out) == 0
    assert executed(changes := changes | {"record": "all"}, out) == 8
    assert executed(changes, tmp_path / "fresh") == 12
    for name in ("epochs.csv", "summary.csv", "differences.csv", "transmissions.parquet", "scenario.yaml"):
        assert (out / name).read_bytes() == (tmp_path / "fresh" / name).read_bytes()


def test_a_changed_setting_needs_force_and_is_never_reused(out):
    executed({}, out)
    before = (out / "epochs.csv").read_bytes()
    with pytest.raises(InputError, match=r"another scenario \(clients.count was 15, and is now 16\).*--out.*--force"):
        executed({"clients.count": 16}, out)
    assert (out / "epochs.csv").read_bytes() == before
    assert executed({"clients.count": 16}, out, force=True) == 1


def test_a_changed_input_file_is_never_reused(write, out):
    changes = {"femtocaches": {"count": 1, "layout": {"name": "file", "path": write("at.csv", "x,y\n0,0\n")}}}
    executed(changes, out)
    write("at.csv", "x,y\n50,0\n")
    with pytest.raises(InputError, match=r"femtocaches\.layout\.path was"):
        executed(changes, out)
    assert executed(changes, out, force=True) == 1


def test_a_changed_version_is_never_reused(out, monkeypatch):
    executed({}, out)
    monkeypatch.setattr(identity, "build", lambda: "9.9")
    with pytest.raises(InputError, match=r"femtosim has changed from .* to 9\.9 .*--redo.*--force"):
        executed({}, out)
    assert executed({}, out, force=True) == 1


def test_runs_compiled_by_another_numba_are_never_reused(out, monkeypatch):
    executed({}, out)
    installed = identity.package_version
    monkeypatch.setattr(identity, "package_version", lambda name: "0.1" if name == "numba" else installed(name))
    with pytest.raises(InputError, match=r"^numba has changed from .* to 0\.1 since"):
        executed({}, out)


def test_a_store_of_a_release_that_did_not_name_numba_is_refused_in_words(out, monkeypatch):
    released = {"femtosim": "0.1.0"} | {name: identity.package_version(name) for name in ("numpy", "scipy")}
    with monkeypatch.context() as patch:
        patch.setattr(identity, "versions", lambda: released)
        executed({}, out)
    with pytest.raises(InputError, match=r"^femtosim has changed from 0\.1\.0 to \S+ since"):
        executed({}, out)
    assert executed({}, out, force=True) == 1


def test_a_changed_scheduler_file_runs_again_and_the_others_do_not(write, out):
    changes = {"schedulers": ["broadcast", f"{write('mine.py', MINE.format('no-fc'))}:go"]}
    assert (executed(changes, out), executed(changes, out)) == (2, 0)
    write("mine.py", MINE.format("broadcast"))
    assert executed(changes, out) == 1
    assert simulator.load_results(out).differences.mbs_channels[0] == 0


def test_a_function_passed_in_python_is_never_reused(out):
    for name in ("no-fc", "broadcast"):
        results = cells.run(out=out, schedulers=[name, lambda instance, name_=name: simulator.solve(instance, name_)])
        assert results.differences.mbs_channels[0] == 0
    assert results.manifest["timings"]["runs_executed"] == 2
    assert (
        executed({"schedulers": ["broadcast", lambda instance, name_="broadcast": simulator.solve(instance)]}, out) == 1
    )


def test_other_files_are_not_touched(write, out):
    theirs = write("out/figures/mine.png", "theirs")
    with pytest.raises(InputError, match="holds other files, such as figures"):
        executed({}, out)
    assert [path.name for path in out.iterdir()] == ["figures"]
    executed({}, out, force=True)
    assert theirs.read_text() == "theirs"


def test_results_never_replace_their_own_inputs(write, out):
    with pytest.raises(InputError, match="would overwrite"):
        simulator.run(write("out/scenario.yaml", "epochs: 1"), out, force=True)


def test_a_damaged_store_is_named(write, out):
    write("out/runs.sqlite", "not a database" * 100)
    with pytest.raises(InputError, match=r"runs\.sqlite cannot be used"):
        executed({}, out)


def test_two_runs_cannot_write_at_once(out):
    with locked(out), pytest.raises(InputError, match="another run is writing"):
        executed({}, out)
    assert executed({}, out) == 1


def test_a_full_disk_keeps_the_finished_runs(out, monkeypatch):
    opened = Store.__init__

    def small_store(store, *arguments):
        opened(store, *arguments)
        store.database.execute("PRAGMA max_page_count = 22")

    with monkeypatch.context() as patch:
        patch.setattr(Store, "__init__", small_store)
        with pytest.raises(FemtosimError, match=r"disk is full.*same command again") as caught:
            executed({"replications": 60}, out)
    assert isinstance(caught.value.__cause__, sqlite3.OperationalError)
    assert 0 < executed({"replications": 60}, out) < 60


@pytest.mark.parametrize("changed", ["helper.py", "given.txt", "default.txt"])
def test_a_change_to_what_a_users_scheduler_reads_is_noticed(write, out, monkeypatch, changed):
    write("helper.py", "from simulator import solve")
    source = """
        from pathlib import Path
        import helper
        def go(instance, given: Path | None = None, default=Path("default.txt")):
            return helper.solve(instance, given.read_text().strip())
    """
    changes = {"schedulers": [{"name": f"{write('mine.py', source)}:go", "given": write("given.txt", "no-fc")}]}
    monkeypatch.chdir(write("default.txt", "").parent)
    assert (executed(changes, out), executed(changes, out), executed(changes, out, fresh=True)) == (1, 0, 1)
    write(changed, (out.parent / changed).read_text() + "\n")
    assert executed(changes, out) == 1
