"""Users' code as it really is: it imports from subfolders, starts programs and pools, and crashes."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import PureWindowsPath
from textwrap import dedent

import psutil
import pytest

import simulator
from simulator.choices import imports
from simulator.study.salvage import sqlite_address
from tests.conftest import ROOT
from tests.study.test_faults import needs_posix
from tests.study.test_workers import started, wait_until

STUDY = "{epochs: 1, record: none, clients: {count: 4}, femtocaches: {count: 0}, schedulers: [mine.py:go]}"
START = "import importlib.util, pathlib, sys, simulator\nLIB = pathlib.Path(__file__).parent / 'lib'\n"
WAYS = {
    "at the top": "sys.path.insert(0, str(LIB))\nfrom kit.outer import NAME\ndef name(): return NAME",
    "in the function": "def name():\n    sys.path.insert(0, str(LIB))\n    import kit.outer\n    return kit.outer.NAME",
    "by its name": "sys.path.insert(0, str(LIB))\ndef name(): return importlib.import_module('kit.outer').NAME",
    "by its path": "spec = importlib.util.spec_from_file_location('any', LIB / 'deep.py')\n"
    "deep = importlib.util.module_from_spec(spec)\nspec.loader.exec_module(deep)\ndef name(): return deep.NAME",
}


@pytest.fixture
def new_process(monkeypatch):
    """Forgets what was imported, now and after the test."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python takes an edit within a second for no edit

    def forget():
        for name in [name for name in sys.modules if name.startswith(("kit", "deep", imports.PREFIX))]:
            del sys.modules[name]
        imports._unnamed.clear()
        imports._checksums.clear()
        simulator.choices.user_modules.program.cache_clear()

    yield forget
    forget()


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("restart", [False, True])
def test_an_edit_to_any_imported_file_redoes_only_its_runs(write, tmp_path, new_process, way, restart):
    def run(folder):
        new_process() if restart else None
        results = simulator.run(tmp_path / folder / "a.yaml", tmp_path / folder / "out", report=False)
        return results.manifest["timings"]["runs_executed"], results.summary.mbs_channels[0]

    write("a/a.yaml", STUDY.replace("[mine.py:go]", "[mine.py:go, no-fc], library: {files: 1}"))
    write("a/mine.py", f"{START}{way}\ndef go(instance): return simulator.solve(instance, name())")
    write("a/lib/kit/outer.py", "from deep import NAME")
    write("a/lib/deep.py", "NAME = 'unicast'")
    assert (run("a"), run("a")) == ((2, 4), (0, 4))
    edited = "b" if restart else "a"
    if restart:
        shutil.copytree(tmp_path / "a", tmp_path / "b")
        assert run("b") == (0, 4)
    write(f"{edited}/lib/deep.py", "NAME = 'no-fc'")
    sys.path[:] = [each for each in sys.path if not (restart and each.endswith("lib"))]
    assert (run(edited), run(edited)) == ((1, 1), (0, 1))


@pytest.mark.parametrize("where", ["raise asyncio.CancelledError", "def go(instance): raise asyncio.CancelledError"])
def test_an_error_that_is_no_exception_is_a_message_too(write, femtosim, where):
    write("mine.py", f"import asyncio\n{where}")
    with pytest.raises(simulator.FemtosimError, match=r"raised CancelledError:  ?\(mine.py:2\)"):
        simulator.run(write("a.yaml", STUDY))


@needs_posix
@pytest.mark.slow
def test_a_crash_on_loading_names_the_file_and_line(write):
    path = write("mine.py", "import ctypes\nctypes.string_at(0)")
    done = subprocess.run([sys.executable, ROOT / "run.py", write("a.yaml", STUDY)], capture_output=True, text=True)
    assert done.returncode
    assert done.stderr.startswith("Fatal Python error: Segmentation fault")
    assert f'"{path}", line 2' in "".join(done.stderr.splitlines()[:5])


@pytest.mark.slow
def test_a_scheduler_can_use_a_pool_even_once_its_files_are_gone(write):
    write("helper.py", "def square(n): return n * n")
    path = write(
        "mine.py",
        """
        import multiprocessing, simulator
        def twice(n): return 2 * n
        def go(instance):
            import helper
            with multiprocessing.Pool(1, twice, (1,)) as pool:
                assert (pool.map(twice, [3]), pool.map(helper.square, [3])) == ([6], [9])
            return simulator.solve(instance, "unicast")
        """,
    )
    scenario = simulator.load_scenario(write("a.yaml", STUDY))
    path.unlink()
    assert simulator.run(scenario, timeout=60).summary.mbs_channels[0] == 4


@pytest.mark.slow
def test_a_timeout_leaves_out_the_time_to_load_and_compile_code(write):
    """Each of the three takes longer than the timeout and its leeway, but only in the worker."""
    write("lib/slow_to_load.py", "import time\ntime.sleep(1.2)")
    source = """
        import multiprocessing, numba.extending, time
        sys.path.append(str(LIB))
        time.sleep(1.2 if multiprocessing.parent_process() else 0)
        def slow_to_compile(): ...
        @numba.extending.overload(slow_to_compile)
        def _():
            time.sleep(1.2)
            return lambda: 0
        def go(instance):
            importlib.import_module("slow_to_load")
            numba.njit(lambda: slow_to_compile())()
            return simulator.Schedule.from_groups(instance, mbs=[[client] for client in instance.clients])
    """
    write("mine.py", START + dedent(source))
    assert simulator.run(write("a.yaml", STUDY), timeout=0.5).summary.runs[0] == 1


@needs_posix
@pytest.mark.slow
def test_a_timeout_leaves_out_loading_that_never_lets_the_interpreter_go(write):
    """As when a file unpickles a large table, or imports a large compiled library."""
    source = """
        import ctypes, multiprocessing, simulator
        ctypes.PyDLL(None).sleep(3 if multiprocessing.parent_process() else 0)
        def go(instance):
            return simulator.Schedule.from_groups(instance, mbs=[[client] for client in instance.clients])
    """
    write("mine.py", source)
    assert simulator.run(write("a.yaml", STUDY), timeout=1).summary.runs[0] == 1


# With 2 clients it exits, and with 3 it hangs. Before either, it starts programs, and notes their numbers and its own.
HARMFUL = """
    import ctypes, os, subprocess, simulator
    def go(instance, apart=True):
        if (count := len(instance.clients)) == 1:
            return simulator.Schedule.from_groups(instance, mbs=[[0]])
        plain = subprocess.Popen(["sleep", "100"]).pid
        orphan = int(subprocess.check_output("sleep 100 >/dev/null & echo $!", shell=True))
        in_own_session = subprocess.Popen(["sleep", "100"], start_new_session=apart and count == 3).pid
        with open("pids", "a") as file:
            print(os.getpid(), plain, orphan, in_own_session, file=file)
        if count == 2:
            os._exit(0)
        ctypes.PyDLL(None).sleep(600)  # like a compiled loop, it never lets the interpreter go
"""


def wait_until_all_have_ended(pids):
    def has_ended(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(lambda: all(map(has_ended, pids.read_text().split())), seconds=10)


@needs_posix
@pytest.mark.slow
def test_a_run_that_exits_or_outlasts_its_timeout_fails_alone_and_its_programs_end(write, femtosim, tmp_path):
    write("mine.py", HARMFUL)
    path = write("a.yaml", "{epochs: 1, record: none, schedulers: mine.py:go, sweep: {clients.count: [1, 2, 3]}}")
    done = femtosim(path, "--no-report", "--timeout", "1s", "--jobs", 1)
    assert done.status == 1
    run = "scheduler mine.py:go, seed 1, replication 0"
    assert f"count=2, {run}: its worker process died with exit status 0" in done.err
    assert f"count=3, {run}: it was stopped at the timeout of 1 s" in done.err
    assert simulator.load_results("results/a").summary.runs.tolist() == [1, 0, 0]
    wait_until_all_have_ended(tmp_path / "pids")
    assert femtosim(path, "--timeout", "soon").status == 2


@needs_posix
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_ends_a_stuck_run_with_its_worker_and_its_programs(write, tmp_path, name):
    write("mine.py", HARMFUL)
    scheduler = f"{{name: mine.py:go, apart: {name != 'SIGKILL'}}}"
    write("a.yaml", f"{{epochs: 1, record: none, schedulers: [{scheduler}], clients: {{count: 3}}}}")
    pids = write("pids", "")
    with started(tmp_path, ROOT / "run.py", "a.yaml") as command:
        wait_until(lambda: pids.read_text().endswith("\n"))
        command.send_signal(getattr(signal, name))
        assert command.wait(60) == (-signal.SIGKILL if name == "SIGKILL" else 1)
    wait_until_all_have_ended(pids)


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"\\server\share\a b#1\runs.sqlite", "file:////server/share/a%20b%231/runs.sqlite"),
        (r"\\?\UNC\server\share\runs.sqlite", "file:////server/share/runs.sqlite"),
        (r"\\?\C:\runs.sqlite", "file:///C:/runs.sqlite"),
        (r"C:\runs.sqlite", "file:///C:/runs.sqlite"),
    ],
)
def test_sqlite_is_given_no_host(path, address):
    assert sqlite_address(PureWindowsPath(path)) == address


@pytest.mark.skipif(os.name == "nt", reason="elsewhere, two slashes start a local path")
def test_sqlite_opens_a_path_that_starts_as_a_network_path_does(tmp_path):
    with closing(sqlite3.connect(sqlite_address(PureWindowsPath(f"/{tmp_path}/runs.sqlite")), uri=True)) as database:
        database.execute("CREATE TABLE runs (key)")
    assert (tmp_path / "runs.sqlite").exists()
