"""The report as a whole: odd studies, and the limits on the page's size."""

import html
import re

import pandas as pd
import pytest

import simulator
from simulator.measures.catalogue import BUILT_IN
from simulator.report import render_report
from simulator.report.drawing.numbers import is_alike, is_flat
from simulator.report.page import answer
from simulator.report.page import render as page

pytestmark = pytest.mark.filterwarnings("error")

CELL = {
    "epochs": 3,
    "library": {"files": 8},
    "macrocell": {"radius": 100},
    "femtocaches": {"count": 2},
    "clients": {"count": 6},
}


def broken(instance):
    raise ValueError("<b>oops</b>")


def results_of(**settings):
    try:
        return simulator.run(CELL | settings)
    except simulator.RunsFailed as error:
        return error.results


def words_of(files):
    markup = re.sub(r"(?s)<(script|style).*?</\1>", "", files["report.html"].decode())
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def test_a_cell_where_nothing_happens(monkeypatch):
    monkeypatch.setattr(page, "_MOST_IMAGE_BYTES", 100_000)
    files = render_report(
        results_of(epochs=1, femtocaches={"count": 0}, clients={"count": 1}, requests={"probability": 0})
    )
    names = ["mbs_channels", "offloading_gain", "timeline", "cell_map", "side_info", "channels_against_side_info"]
    names += ["coded_share", "latency", "backhaul"]
    expected = {f"figures/{name}.{suffix}" for name in names for suffix in ("png", "pdf", "csv")}
    assert set(files) == {"report.html"} | expected - {"figures/timeline.csv"}
    words = words_of(files)
    assert "MBS channels per epoch: 0 for onc-broadcast." in words
    assert "Intervals need two replications" in words
    assert not re.search(r"\bnan\b", words)
    assert "did not fit in the page" in words and len(files["report.html"]) < 180_000


def test_when_every_run_fails_the_page_says_why():
    files = render_report(results_of(schedulers=[broken], replications=25))
    assert list(files) == ["report.html"]
    for phrase in ("No run finished.", "every number here: 25", "ValueError: <b>oops</b>", "And 5 more"):
        assert phrase in words_of(files)


def test_a_ragged_study_says_what_the_page_leaves_out(monkeypatch):
    monkeypatch.setattr(answer, "MOST_ROWS", 10)
    many = [{"name": "no-fc", "label": f"copy {number}"} for number in range(12)]
    results = results_of(
        epochs=30,
        replications=2,
        record="none",
        clients={"count": 2, "initial_files": 5},
        requests={"probability": 0.5},
        sweep={"schedulers": [[broken], many]},
    )
    files = render_report(results)
    assert "figures/sweep-offloading_gain-schedulers.pdf" in files and "figures/timeline.png" not in files
    for phrase in (
        "every number here: 2",
        "3 more rows are in summary.csv",
        "56 more rows are in differences.csv",
        "one of the 2 sweep points, number 1",
        "the first 10 of 12 schedulers",
        "Runs end at different epochs",
        "set record: first",
    ):
        assert phrase in words_of(files)


def test_a_small_but_clear_difference_is_not_shown_as_zero():
    row = {"wait": -0.0004, "wait_ci_low": -0.0007, "wait_ci_high": -0.0001, "runs": 5}
    minus = "\N{MINUS SIGN}"
    assert answer._estimate(row, BUILT_IN["wait"], "+") == (f"{minus}0.0004", f"{minus}0.0007 to {minus}0.0001", True)


def test_only_figures_that_are_flat_or_alike_are_dull():
    def curves(*values):
        return pd.DataFrame({"scheduler": ["a", "a", "b", "b"], "y": values})

    assert is_flat(curves(5, 5.01, 9, 9), "y") and not is_alike(curves(5, 5.01, 9, 9), "y")
    assert is_alike(curves(1, 9, 1, 9.01), "y") and not is_flat(curves(1, 9, 1, 9.01), "y")
    assert not is_alike(curves(1, 9, 1, 9)[:2], "y")


def test_a_lone_schedulers_models_share_a_figure_and_only_minor_warnings_are_folded():
    sweep = {"femtocaches.placement": ["random", "most-popular", "greedy"], "clients.count": [6, 9]}
    results = results_of(epochs=1, replications=3, radio=True, record="none", schedulers="gvs-ggc", sweep=sweep)
    files = render_report(results)
    top, _, rest = files["report.html"].decode().partition('<table id="summary">')
    assert re.findall(r'<figure id="figure-(.*?)"(.*?)>', top)[0] == ("sweep-mbs_airtime-clients.count", "")
    assert "Femtocache placement</th>" in rest and rest.count("<span>clients.count = 6</span>") == 4
    assert "airtime and latency skewed" in top and "unserved_share was 0" not in top
    assert rest.index('id="caveats"') < rest.index("unserved_share was 0") and "skewed" not in rest
