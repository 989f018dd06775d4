"""What really goes wrong on users' machines: edits, full disks, odd paths, open files, crashes and Ctrl-C."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import simulator
from simulator import FemtosimError, build
from simulator.study import finished_runs, identity
from tests import cells
from tests.cells import executed
from tests.conftest import ROOT


@pytest.fixture
def checkout(write, monkeypatch):
    """Stands for the package's source, as it was at import."""
    source = write("package/network/cell.py", "old")
    monkeypatch.setattr(build, "_PACKAGE", source.parent.parent)
    monkeypatch.setattr(build, "_AT_IMPORT", build._stamps())
    monkeypatch.setattr(build, "_digest", build._digest.__wrapped__)
    return source


def test_runs_made_after_an_edit_in_the_same_process_are_never_reused(checkout, out, monkeypatch, caplog):
    checkout.write_text("edited")
    assert executed({}, out) == 1
    assert "restart Python" in caplog.text
    monkeypatch.setattr(build, "_AT_IMPORT", build._stamps())  # as a new process finds it
    assert (executed({}, out, force=True), executed({}, out)) == (1, 0)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_an_editors_dangling_lock_is_no_source(checkout):
    before = build.build()
    checkout.with_name(".#cell.py").symlink_to("nobody@nowhere")
    assert build.build() == before


def test_after_an_upgrade_redo_keeps_the_old_results(out, monkeypatch, femtosim, write):
    path = write("a.yaml", str(cells.SMALL))
    femtosim(path, "--out", out, "--no-report")
    old = simulator.load_results(out).manifest
    monkeypatch.setattr(identity, "build", lambda: "9.9")
    assert "femtosim has changed" in femtosim(path, "--out", out, "--no-report").err
    for runs in ("1 run ", "0 runs"):
        assert f"Did {runs}" in femtosim(path, "--out", out, "--no-report", "--redo").out
    assert simulator.load_results(out).manifest["build"] == "9.9"
    assert simulator.load_results(out / "earlier-1").manifest == old
    assert not (out / "earlier-2").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
@pytest.mark.parametrize("name", ["run-2026-12-20T03:30", "old:1", "s3:x", "~", "file:a?b#c%20[*]"])
def test_a_path_means_the_same_to_every_library(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    made = cells.run(out=name)
    loaded = simulator.load_results(name)
    monkeypatch.chdir(ROOT)
    assert loaded.transmissions.clients.map(len).sum() == len(made.requests) == 90
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_recording_is_stored_in_pieces(out, monkeypatch):
    monkeypatch.setattr(finished_runs, "_PIECE_BYTES", 100)
    assert cells.run(out=out).transmissions.to_csv() == cells.run().transmissions.to_csv()
    assert executed({}, out) == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-1000],
        lambda data: data[: len(data) * 3 // 4],
        lambda data: data.replace(b"\x28\xb5\x2f\xfd", b"zstd", 3),
    ],
)
def test_a_damaged_store_keeps_its_sound_runs(out, damage):
    changes = {"replications": 12, "record": "all"}
    executed(changes, out)
    before = {name: (out / name).read_bytes() for name in ("epochs.csv", "transmissions.parquet", "requests.parquet")}
    (store := out / "runs.sqlite").write_bytes(damage(store.read_bytes()))
    assert 0 < executed(changes, out) < 12
    assert {name: (out / name).read_bytes() for name in before} == before
    assert executed(changes, out) == 0


def test_a_file_that_is_open_elsewhere_leaves_the_earlier_results_whole(out, monkeypatch):
    executed({}, out)
    (out / ".report").write_text("report.html")
    (out / "report.html").write_text("the page")
    before, replace = (
        {path.name: path.read_bytes() for path in out.glob("*.*") if "sqlite" not in path.name},
        Path.replace,
    )

    def refusing(path, target):
        if Path(target).name == "summary.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        with pytest.raises(FemtosimError, match=r"cannot replace .*summary\.csv.*close it"):
            executed({"replications": 2}, out)
        assert {name: (out / name).read_bytes() for name in before} == before
        assert executed({}, out) == 0  # the same content needs no replacing
    assert executed({"replications": 2}, out) == 0


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_not_another_run(out, monkeypatch, number):
    def refusing(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refusing)
    assert (executed({}, out), executed({}, out)) == (1, 0)


needs_posix = pytest.mark.skipif(os.name == "nt", reason="it uses the C library and signals")


@needs_posix
@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_step_of_a_solver(tmp_path):
    program = """if True:
        import hashlib, os, signal, threading
        from simulator.cli.signals import stopping_promptly
        with stopping_promptly():
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # one call of many minutes
    """
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.partition(";")[0]) == (1, "interrupted")


def test_redo_keeps_another_scenarios_results_and_the_message_names_the_change(out):
    old = simulator.run(cells.SMALL, out, report=False).manifest
    changed = cells.SMALL | {"clients": {"classes": [{"name": "a", "count": 15}]}}
    with pytest.raises(simulator.InputError, match=r"clients\.classes has changed.*--redo"):
        simulator.run(changed, out, report=False)
    simulator.run(changed, out, report=False, redo=True)
    assert simulator.load_results(out / "earlier-1").manifest == old
    assert simulator.load_results(out).by_class["class"].tolist() == ["a"]
