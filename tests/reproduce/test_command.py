"""The reproduce command, its means against an independent implementation, and the committed results."""

import math
import re
from contextlib import redirect_stdout
from io import StringIO

import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

from simulator import ScheduleError, load_instance, load_results, run, solve
from simulator.cli import main
from simulator.reproduce import (
    as_printed,
    command,
    dual_vs_separate,
    growth,
    heuristic_vs_exact,
    reproduce_paper,
    running_time,
    worked_example,
)
from simulator.reproduce.draws import CLIENTS, LAYOUT, RADIUS, means_table
from simulator.reproduce.formulas import BROADCAST, THEORY
from simulator.reproduce.timing import milliseconds
from simulator.reproduce.verdicts import FAILS, HOLDS, INCONCLUSIVE
from simulator.results.folder import locked
from simulator.scenario.shipped import shipped_file
from tests.conftest import ROOT
from tests.strategies import instances

NAMES = [worked_example.NAME, *(experiment.name for experiment in command.EXPERIMENTS)]
COMMITTED = ROOT / "results/paper"

# Mean MBS channels from an independent implementation: 300 draws of the large network (100 for optimal), by clients
# and radius, and 200 draws of the small network with full coverage, by clients.
LARGE_SCHEDULERS = {"no-fc": 300, "separate": 300, "gvs-ggc": 300, "optimal": 100}
LARGE = {
    (50, 50): (35.6, 28.9, 28.9, 27.8),
    (50, 100): (35.7, 22.1, 19.9, 17.0),
    (50, 200): (35.6, 23.6, 12.3, 7.3),
    (50, 350): (35.7, 26.6, 8.1, 4.9),
    (150, 50): (77.0, 68.9, 68.9, 60.6),
    (150, 100): (77.1, 65.0, 63.5, 47.7),
    (150, 200): (77.1, 63.0, 56.2, 39.4),
    (150, 350): (77.2, 64.8, 49.3, 38.3),
}
SMALL_SCHEDULERS = {"no-fc": 200, "gvs-ggc": 200, "optimal": 200}
SMALL = {(10, "full"): (6.4, 4.4, 4.4), (20, "full"): (8.9, 6.8, 6.7), (30, "full"): (10.0, 7.8, 7.6)}


def z_scores(large, small):
    """Each mean less its reference, in standard errors of the difference. The references are rounded to 0.1."""
    scores = {}
    for table, references, draws in (large, LARGE, LARGE_SCHEDULERS), (small, SMALL, SMALL_SCHEDULERS):
        table = table.set_index([CLIENTS, RADIUS, "series"]).sort_index()
        for point, means in references.items():
            for scheduler, reference in zip(draws, means, strict=True):
                (row,) = table.loc[[(*point, scheduler)]].itertuples()
                error = (row.mbs_channels_ci_high - row.mbs_channels) / stats.t.ppf(0.975, row.runs - 1)
                variance = error**2 * (1 + row.runs / draws[scheduler]) + 0.1**2 / 12
                scores[*point, scheduler] = (row.mbs_channels - reference) / math.sqrt(variance)
    return scores


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    """The folder that `reproduce --quick` wrote, and what it printed.

    It has every point and scheduler. Three draws do where only the form of the results is checked.
    """
    experiments = [
        each if each is dual_vs_separate.EXPERIMENT else each._replace(quick=each.quick | {"replications": 3})
        for each in command.EXPERIMENTS
    ]
    out = tmp_path_factory.mktemp("reproduce")
    with (
        pytest.MonkeyPatch.context() as patch,
        redirect_stdout(StringIO()) as printed,
        pytest.raises(SystemExit) as stop,
    ):
        patch.setattr(command, "EXPERIMENTS", experiments)
        for module in growth, running_time:  # their least number of tries will do
            patch.setattr(module, "milliseconds", lambda *timed, **_: milliseconds(*timed, seconds=0))
        main(["reproduce", "--quick", "--jobs", "1", "--out", str(out)])
    assert stop.value.code == 0
    return out, printed.getvalue()


@pytest.fixture
def tiny(monkeypatch):
    """Leaves one experiment, of 2 draws with --quick and 3 without, and gives a function that reproduces it."""

    class Tiny(type(as_printed.EXPERIMENT)):
        def scenario(self, quick):
            return super().scenario(quick).with_values({"replications": 3 - quick, CLIENTS: 5})

    monkeypatch.setattr(command, "EXPERIMENTS", [Tiny(*as_printed.EXPERIMENT)])
    monkeypatch.setattr(command, "figure_bytes", lambda figure: {})
    return lambda out, quick, progress=print: reproduce_paper(out, quick=quick, jobs=1, force=False, progress=progress)


# One test, so that the command runs once however the tests are shared among workers.
@pytest.mark.slow
def test_the_quick_command(quick):
    out, printed = quick
    for name in NAMES:
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (out / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        table = pd.read_csv(out / f"{name}.csv")
        assert table["unproven"][table["series"] == "optimal"].notna().sum() > 0

    claims = pd.read_csv(out / "claims.csv", dtype=str)
    assert list(claims) == ["claim", "paper", "measured", "verdict", "note"]
    fixed = ["claim", "paper", "note"]
    assert claims[fixed].equals(pd.read_csv(COMMITTED / "claims.csv", dtype=str)[fixed])
    assert claims["note"].str.endswith(".").all()
    assert "note" not in printed.split("\n")[0].split()
    assert f"read its note in {out / 'claims.csv'}" in printed
    assert set(claims["verdict"]) <= {HOLDS, FAILS, INCONCLUSIVE}
    assert all(claim in printed for claim in claims["claim"])

    referenced = {"schedulers": list(SMALL_SCHEDULERS), "sweep": {RADIUS: ["full"], CLIENTS: [10, 20, 30]}}
    small = means_table(run(heuristic_vs_exact.EXPERIMENT.scenario(quick=True).with_values(referenced)).epochs)
    assert max(map(abs, z_scores(pd.read_csv(out / "dual-vs-separate.csv"), small).values())) < 4

    table = pd.read_csv(out / "heuristic-vs-exact.csv", dtype={RADIUS: str})
    summary = load_results(out / "quick/heuristic-vs-exact").summary
    both = summary.assign(series=summary["scheduler"], **{RADIUS: summary[RADIUS].map(str)}).merge(
        table, on=[RADIUS, LAYOUT, CLIENTS, "series"]
    )
    assert len(both) == len(summary)
    for column in "mbs_channels", "offloading_gain_ci_low":
        assert both[f"{column}_y"].tolist() == pytest.approx(both[f"{column}_x"].tolist(), abs=1e-4)

    formulas = pd.read_csv(out / "dual-vs-separate.csv").set_index(["series", CLIENTS, RADIUS]).sort_index()
    assert set(formulas.loc[BROADCAST, "mbs_channels"]) == {100 - 32}
    theory = formulas.loc[THEORY]
    assert theory.index[theory["mbs_channels"].notna()].tolist() == [(150, 100), (150, 200)]
    assert theory["note"][theory["mbs_channels"].isna()].str.startswith("does not apply: Eq. (").all()


@pytest.mark.slow
def test_it_resumes_and_switches_between_quick_and_full(tiny, tmp_path):
    def interrupt(done, total):
        if done >= 7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tiny(tmp_path, False, interrupt)
    assert not (tmp_path / "claims.csv").exists()

    for quick, stored, draws in (True, range(1), 2), (False, range(6, 8), 3), (True, range(20, 21), 2):
        calls = []
        tiny(tmp_path, quick, lambda *call, calls=calls: calls.append(call))
        assert calls[0][0] in stored
        assert calls == sorted(calls)
        assert calls[-1] == (10 * draws, 10 * draws)
        assert set(pd.read_csv(tmp_path / "as-printed.csv")["runs"]) == {draws}


def test_a_folder_that_is_foreign_or_in_use_is_refused(tiny, femtosim, write, tmp_path):
    thesis = write("mine/thesis.tex", "mine")
    refused = femtosim("reproduce", "--quick", "--out", "mine")
    assert (refused.status, list(thesis.parent.iterdir())) == (2, [thesis])
    assert "thesis.tex" in refused.err
    assert femtosim("reproduce", "--quick", "--out", "mine", "--force").status == 0
    assert thesis.read_text() == "mine"
    with locked(tmp_path / "mine"):
        assert "another run is writing" in femtosim("reproduce", "--out", "mine").err


def test_the_examples_solutions_are_the_papers_and_are_checked():
    instance = load_instance(shipped_file("worked-example"))
    sent = [
        [(packet["sender"], sorted(packet["files"])) for packet in schedule.to_dict()["transmissions"]]
        for schedule in (worked_example.solution(instance, served) for served in worked_example.SOLUTIONS.values())
    ]
    assert sent == [
        [("c1", ["f1", "f6"]), ("c2", ["f2"]), ("mbs", ["f1"]), ("mbs", ["f3"])],
        [("c1", ["f1", "f6"]), ("c2", ["f3"]), ("mbs", ["f1", "f2"])],
    ]
    with pytest.raises(ScheduleError):  # the paper's own example of a schedule that breaks the constraints
        worked_example.solution(instance, {"c1": ("u2", "u3", "u4", "u5"), "c2": ("u6",)})


@given(instances())
def test_the_printed_readings_differ_from_gvs_ggc_only_by_their_option(instance):
    assert as_printed.plain_gvs_ggc(instance).channels.tolist() == solve(instance, "gvs-ggc").channels.tolist()
    local = as_printed.plain_gvs_ggc(instance, across=True).channels < len(instance.femtocaches)
    assert not instance.conflicts[local][:, local].any()


def test_the_committed_means_agree_with_an_independent_implementation():
    tables = (pd.read_csv(COMMITTED / f"{name}.csv") for name in ("dual-vs-separate", "heuristic-vs-exact"))
    assert max(map(abs, z_scores(*tables).values())) < 3.3  # 5% for all 41 together


def test_the_page_shows_the_committed_figures():
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    assert re.findall(r"\(\.\./results/paper/([\w-]+)\.png\)", page) == NAMES
    assert all((COMMITTED / f"{name}.{suffix}").is_file() for name in NAMES for suffix in ("png", "csv"))
