import csv
import json
import subprocess
import sys

import pytest
import yaml

import simulator
from benchmarks.baseline import faults
from simulator.scenario.shipped import shipped_files
from tests.conftest import ROOT

WORKED = ROOT / "tests/instances/worked-example.yaml"
TINY = "epochs: 3\nreplications: 2\nclients: {count: 8}\nlibrary: {files: 10}\n"


def test_a_run_writes_its_folder_and_closes_with_a_table(femtosim, write, tmp_path):
    done = femtosim(write("a.yaml", TINY + "name: ../[red]up"), "--set", "schedulers=no-fc,tabu", "--no-report")
    assert (done.status, done.err) == (0, "")
    tabu = simulator.load_results("results/red-up").summary.iloc[1]
    assert f"{tabu.mbs_channels:.2f} [{tabu.mbs_channels_ci_low:.2f}, {tabu.mbs_channels_ci_high:.2f}]" in done.out
    assert "Did 4 runs" in done.out
    with (tmp_path / "results/red-up/epochs.csv").open() as file:
        rows = list(csv.reader(file))
    assert rows[0][:9] == [
        "scheduler",
        "replication",
        "epoch",
        "requests",
        "served_fc",
        "served_mbs",
        "mbs_channels",
        "baseline_channels",
        "side_info",
    ]
    assert [tuple(row[:3]) for row in rows[1:]] == [(s, r, e) for s in ("no-fc", "tabu") for r in "01" for e in "012"]
    assert "reused 4" in femtosim("run", "a.yaml", "--set", "schedulers=no-fc,tabu", "--no-report").out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["bad.yaml"], "bad.yaml:1: epocs is not a known key"),
        (["missing.yaml"], "missing.yaml: cannot be read"),
        (["a.yaml", "--set", "epochs=-1"], "--set: epochs is -1"),
        (["a.yaml", "--jobs", "0"], "--jobs"),
        (["a.yaml", "--jobs", "2", "--dask", "x"], "exclude each other"),
        (["a.yaml", "--out", "bad.yaml"], "is a file"),
        (["slove"], "did you mean solve?"),
        (["solve", "a.yaml"], "a.yaml:1: epochs is not a known key"),
        (["solve", WORKED, "--scheduler", "tabo"], "did you mean tabu?"),
        (["solve", WORKED, "--set", "moves=5"], "moves is not an option of onc-broadcast"),
        (["solve", WORKED, "--draw", "graph.doc"], "must end in .png"),
        (["example", "quikstart"], "did you mean quickstart?"),
        (["report", "."], "holds no results"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(femtosim, write, tmp_path, arguments, expected):
    write("a.yaml", TINY)
    write("bad.yaml", "epocs: 3")
    done = femtosim(*arguments)
    assert (done.status, done.out) == (2, "")
    assert expected in done.err
    assert len(list(tmp_path.iterdir())) == 2


def test_a_failing_run_exits_1_and_the_others_are_kept(femtosim, write):
    write("mine.py", "import simulator\ndef go(instance):\n    instance.wants[5]\n    return simulator.solve(instance)")
    write("a.yaml", TINY + "seed: 7\nschedulers: [no-fc, mine.py:go]\nsweep: {clients.count: [4, 8]}")
    done = femtosim("a.yaml", "--no-report")
    assert done.status == 1
    assert (
        "clients.count=4, scheduler mine.py:go, seed 7, replication 1: epoch 0: scheduler mine.py:go raised IndexError"
        in done.err
    )
    assert "(mine.py:3)" in done.err
    assert simulator.load_results("results/a").summary.runs.tolist() == [2, 0, 2, 2]


@pytest.mark.parametrize(
    ("scheduler", "channels", "bound"),
    [("optimal", 1, 1), ("gvs-ggc", 2, None), (ROOT / "scenarios/mine.py:schedule", 1, None)],
)
def test_solve_prints_json_that_passes_the_plain_checker(femtosim, scheduler, channels, bound):
    answer = json.loads(femtosim("solve", WORKED, "--scheduler", scheduler, "--json").out)
    assert list(answer) == ["scheduler", "mbs_channels", "lower_bound", "transmissions"]
    assert (answer["mbs_channels"], answer["lower_bound"]) == (channels, bound)
    assert faults(yaml.safe_load(WORKED.read_text()), answer) == []


def test_solve_names_a_users_scheduler_that_breaks_the_model(femtosim, write):
    write(
        "mine.py",
        "from simulator import Schedule\ndef go(instance):\n    print('hi')\n    return Schedule.from_groups(instance)",
    )
    done = femtosim("solve", WORKED, "--scheduler", "mine.py:go", "--json")
    assert (done.status, done.out, done.err) == (
        1,
        "",
        "hi\nscheduler mine.py:go broke the model: client u1 is not served; "
        "to let requests wait, take a parameter `view` and build on view.draft()\n",
    )


def test_an_exported_epoch_solves_to_the_recorded_answer(femtosim, write):
    femtosim(write("a.yaml", TINY + "schedulers: [no-fc, gvs-ggc]\nfaults: {outage: 0.5}"), "--no-report")
    row = simulator.load_results("results/a").epochs.query("scheduler == 'gvs-ggc' and epoch == 2").iloc[0]
    assert femtosim("export", "results/a", "two.yaml", "--epoch", 2, "--scheduler", "gvs-ggc").status == 0
    assert (
        femtosim("solve", "two.yaml", "--scheduler", "gvs-ggc")
        .out.splitlines()[-1]
        .startswith(f"gvs-ggc: {row.mbs_channels} MBS")
    )
    assert "exists" in femtosim("export", "results/a", "two.yaml").err
    assert "epochs 0 to 2" in femtosim("export", "results/a", "x.yaml", "--epoch", 3).err
    assert "record: all" in femtosim("export", "results/a", "x.yaml", "--replication", 1).err


def test_every_example_is_listed_and_valid_where_it_is_printed_to(femtosim, write):
    listing = femtosim("example").out
    copies = [write(name if "." in name else f"{name}.yaml", femtosim("example", name).out) for name in shipped_files()]
    for name, copy in zip(shipped_files(), copies, strict=True):
        assert name in listing
        if copy.suffix == ".yaml":
            assert femtosim("solve" if name == "worked-example" else "check", copy).status == 0, name
    assert "is valid: 4,800 runs at 12 sweep points" in femtosim("check", "small-network.yaml").out


def test_list_shows_options_with_their_defaults(femtosim):
    listing = femtosim("list").out
    assert all(
        text in listing for text in ("onc-broadcast-exact", "time_limit=10 s", "gilbert-elliott", "speed=1.4 m/s")
    )


@pytest.mark.parametrize("arguments", [["--help"], ["check", ROOT / "scenarios/large-network.yaml"]])
def test_quick_commands_import_nothing_heavy(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "run.py", *arguments], capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "pandas", "scipy", "matplotlib", "networkx", "pyarrow", "distributed"}


def test_check_gives_a_file_s_warning_once(femtosim, write):
    write("t.csv", "time,id,x,y\n0,a,-200,0\n1,a,200,0\n2,a,-200,0\n")
    done = femtosim("check", write("a.yaml", "clients: {mobility: {name: file, path: t.csv}}\n"))
    (line,) = [line for line in done.err.splitlines() if "are faster than" in line]
    assert done.status == 0 and line.startswith("warning: ")
