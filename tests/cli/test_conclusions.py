"""What the command concludes, as a user reads it, on studies that invite a wrong conclusion."""

import json
import re

import pytest

CELL = {"epochs": 2, "record": "none", "library": {"files": 20}, "macrocell": {"radius": 150}}
CELL |= {"femtocaches": {"count": 4, "radius": 100, "cache": 10}, "clients": {"count": 20, "initial_files": 4}}
WORSE = """
    import simulator

    def schedule(instance):
        groups = [list(clients) for _, clients in simulator.solve(instance, "no-fc").groups()]
        if len(groups) > 12:
            raise IndexError("too hard")
        groups.append([max(groups, key=len).pop()])
        return simulator.Schedule.from_groups(instance, mbs=groups)
"""


@pytest.fixture
def said(femtosim, write):
    """What a command prints for a scenario."""

    def printed(command, scenario):
        options = ["--no-report", "--jobs", 1, "--force"] if command == "run" else []
        return femtosim(command, write("study.yaml", json.dumps(scenario)), *options)

    return printed


def row(printed, start):
    return next(line for line in printed.out.splitlines()[1:] if re.match(start + "  ", line))


def test_a_scheduler_whose_hard_runs_failed_is_not_ranked(said, write):
    """It needs one channel more in every pair, yet the mean of its easy runs is the lower."""
    write("worse.py", WORSE)
    study = {"epochs": 1, "replications": 12, "record": "none", "library": {"files": 30}, "femtocaches": {"count": 0}}
    study |= {"macrocell": {"radius": 200}, "clients": {"count": 20, "initial_files": 6}}
    printed = said("run", study | {"schedulers": ["no-fc", {"name": "worse.py:schedule", "label": "worse"}]})
    assert "12.40" in row(printed, "worse") and "12.75" in row(printed, "no-fc")
    assert "not ranked" in row(printed, "worse")
    assert not re.search("worse (has|is best)", printed.out)


@pytest.mark.parametrize("replications", [1, 3])
def test_equal_schedulers_share_the_lead_in_any_order(said, replications):
    twins = [{"name": "gvs-ggc", "label": label} for label in ("one", "two")]
    for order in (twins, twins[::-1]):
        printed = said("run", CELL | {"replications": replications, "schedulers": ["unicast", *order]})
        assert re.search("one and two|two and one", printed.out.splitlines()[0])
        assert "lowest" in row(printed, "one") and "lowest" in row(printed, "two")


def test_a_cap_of_no_channels_is_a_cap(said):
    batch = CELL | {"epochs": 30, "requests": {"initial": 2, "queue": "unlimited", "probability": 0}}
    batch |= {"femtocaches": {"count": 4, "radius": "full", "cache": 20}, "schedulers": ["gvs-ggc", "max-weight"]}
    printed = said("run", batch | {"macrocell": {"max_channels": 0}})
    assert printed.out.startswith("Completion time") and "Without macrocell.max_channels" not in printed.out


def test_a_trace_that_plays_too_fast_is_told_so_before_the_run_with_a_cure_that_works(said, write):
    write("timed.csv", "user,item,time\n" + "".join(f"u{each},v{each},{10 * each}\n" for each in range(30)))
    study = {"lockstep": False, "epoch_length": 1, "femtocaches": {"count": 0}, "macrocell": {"max_channels": 1}}
    trace = {"model": "trace", "path": "timed.csv", "epochs_by": "time", "time_unit": "s"}
    fast = study | {"requests": trace | {"window": 10}}
    assert re.search("10 times too fast.*set requests.window to 1 s", said("check", fast).err)
    assert "too low" not in said("run", fast).err
    mended = said("run", study | {"requests": trace | {"window": 1}})
    assert "2.40" in mended.out and "too fast" not in mended.err


@pytest.mark.parametrize(
    "signalling",
    [
        {},
        {"macrocell": {"scheduling_time": 0.03}, "femtocaches": {"count": 0}},
        {"macrocell": {"deadline": 0.05}, "faults": {"report_delay": 0.001}},
    ],
)
def test_no_epoch_length_is_advised_that_the_signalling_outlasts(said, signalling):
    """A packet takes 0.12 s, and a tenth of that is too short for each of these."""
    study = CELL | {"lockstep": False, "epochs": 20, "library": {"files": 20, "file_size": "1.5 MB"}} | signalling
    study |= {"clients": {"count": 3, "initial_files": 0}, "requests": {"probability": 0.5, "queue": "unlimited"}}
    assert "signalling takes over" in said("check", study | {"epoch_length": 0.012}).err
    advised = re.findall(r"epoch_length to about ([\d.]+) s", said("run", study | {"epoch_length": 1}).err)
    assert advised
    for length in set(advised):
        assert not re.search("signalling (takes|outlasted)", said("run", study | {"epoch_length": length}).err)


@pytest.mark.parametrize("pieces", [1, 20])
def test_a_load_that_is_half_blocked_is_warned_of_whatever_else_is_the_matter(said, pieces):
    study = {"lockstep": False, "epoch_length": 0.12, "epochs": "60 s", "record": "none", "femtocaches": {"count": 0}}
    study |= {"library": {"files": 200, "pieces": pieces}, "macrocell": {"max_channels": 1}, "clients": {"count": 4}}
    printed = said("run", study | {"requests": {"load": 1}, "schedulers": ["unicast", "no-fc"]})
    assert re.search(r"left [4-6]\d% of the requests unserved, expired or blocked.*queue: unlimited", printed.err)
    assert "not ranked" in row(printed, "unicast") and "unsettled" in row(printed, "unicast")
