"""The same bytes from one job, two jobs, a cluster, and a run that was killed."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import simulator
from simulator.study.identity import versions
from simulator.study.workers import dask_pool, dispatch
from tests import cells
from tests.conftest import ROOT

pytestmark = pytest.mark.slow

# The scheduler marks each call in a file, and waits at the gate while there is one.
MINE = """
    import os, time
    from pathlib import Path
    import simulator

    def go(instance):
        if calls := os.environ.get("TEST_CALLS"):
            with open(calls, "a") as file:
                print(os.getpid(), file=file)
            while Path(calls + ".gate").exists() and len(Path(calls).read_text().split()) > 30:
                time.sleep(0.02)
        return simulator.solve(instance, "separate")
"""
STUDY = """
    epochs: 3
    replications: 12
    library: {files: 20}
    clients: {count: 12, storage: 4, eviction: random, mobility: true}
    femtocaches: {layout: {name: file, path: sites.csv}}
    faults: {erasure: 0.1}
    schedulers: [tabu, mine.py:go]
    sweep: {femtocaches.radius: [30, 60]}
"""


@pytest.fixture
def study(write, tmp_path):
    """The scenario's path, with what one job makes of it in `alone`."""
    write("in/mine.py", MINE)
    write("in/sites.csv", "x,y\n-40,0\n40,0\n0,50\n")
    path = write("in/study.yaml", STUDY)
    simulator.run(path, tmp_path / "alone", report=False)
    write("calls", "")
    write("calls.gate", "")
    return path


def assert_same_as_alone(out):
    for name in ("epochs.csv", "summary.csv", "transmissions.parquet"):
        assert (out / name).read_bytes() == (out.parent / "alone" / name).read_bytes()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_at_the_gate(folder):
    wait_until(lambda: len((folder / "calls").read_text().split()) > 30)
    return int((folder / "calls").read_text().split()[-1])


@contextmanager
def started(folder, *arguments):
    environment = os.environ | {"TEST_CALLS": str(folder / "calls"), "PYTHONPATH": str(ROOT)}
    with (folder / "errors").open("a") as errors:
        process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder, env=environment, stderr=errors)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(("jobs", "interrupt"), [(1, False), (2, True)])
def test_resume_after_a_kill_or_ctrl_c(study, tmp_path, jobs, interrupt):
    psutil = pytest.importorskip("psutil")
    if interrupt and os.name == "nt":
        pytest.skip("Windows cannot send Ctrl-C to one process")
    with started(tmp_path, ROOT / "run.py", study, "--out", "out", "--jobs", jobs, "--no-report") as process:
        worker = psutil.Process(wait_at_the_gate(tmp_path))
        with pytest.raises(simulator.InputError, match="another run is writing"):
            simulator.run(study, tmp_path / "out")
        if interrupt:
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 1
            assert (tmp_path / "errors").read_text().splitlines()[-1].startswith("interrupted; finished runs are kept")
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    assert 0 < simulator.run(study, tmp_path / "out", report=False).manifest["timings"]["runs_executed"] < 48
    assert_same_as_alone(tmp_path / "out")


def test_a_dask_cluster_without_the_input_files_and_with_a_worker_killed(study, tmp_path):
    distributed = pytest.importorskip("distributed")
    scenario = simulator.load_scenario(study)
    for name in ("mine.py", "sites.csv"):
        (study.parent / name).unlink()
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    announced = tmp_path / "scheduler.json"
    with started(tmp_path, "-m", "dask", "scheduler", *local, "--port", 0, "--scheduler-file", announced):
        wait_until(lambda: announced.exists() and announced.read_text().endswith("}"))
        address = json.loads(announced.read_text())["address"]
        worker = ("-m", "dask", "worker", address, *local, "--nthreads", 1, "--no-nanny")
        with started(tmp_path, *worker) as first, started(tmp_path, *worker) as second, ThreadPoolExecutor() as thread:
            with distributed.Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            running = thread.submit(simulator.run, scenario, tmp_path / "out", dask=address, report=False)
            {first.pid: first, second.pid: second}[wait_at_the_gate(tmp_path)].kill()
            (tmp_path / "calls.gate").unlink()
            running.result(120)
    assert_same_as_alone(tmp_path / "out")


def test_a_cluster_that_loses_its_workers_or_its_scheduler_is_noticed(caplog, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(dask_pool, "_PATIENCE", 1)
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        ThreadPoolExecutor() as thread,
    ):
        # As when the scheduler dies while a result is being fetched, the future is never resolved.
        monkeypatch.setattr(dask_pool.DaskPool, "submit", lambda pool, task: Future())
        running = thread.submit(cells.run, dask=cluster.scheduler_address)
        wait_until(lambda: "the cluster has no workers" in caplog.text)
        cluster.close()
        with pytest.raises(simulator.FemtosimError, match="has stopped answering"):
            running.result(60)


def test_a_run_that_kills_its_worker_fails_alone():
    def fragile(instance):
        if len(instance.clients) == 3:
            os._exit(1)
        return simulator.solve(instance)

    with pytest.raises(
        simulator.RunsFailed, match=r"clients.count=3, scheduler fragile, seed 1, replication 0: its worker"
    ) as caught:
        cells.run({"sweep": {"clients.count": [2, 3, 4, 5]}, "record": "none"}, schedulers=[fragile], jobs=2)
    assert caught.value.results.summary.runs.tolist() == [1, 0, 1, 1]


def test_a_worker_with_other_versions_is_refused(monkeypatch):
    monkeypatch.setattr(dispatch, "versions", lambda: versions() | {"numpy": "0.9"})
    with pytest.raises(simulator.FemtosimError, match=r"a worker has numpy .*, not 0\.9"):
        cells.run(jobs=2)
