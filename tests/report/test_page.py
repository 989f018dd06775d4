"""The report as a whole: odd studies, and the limits on the page's size."""

import html
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.measures.catalogue import BUILT_IN
from simulator.report import figure_bytes, new_figure, render_report
from simulator.report.drawing.lean_font import lean_families
from simulator.report.page import answer, figures, pictures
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
        "the first 10 of 13 schedulers",
        "Runs end at different epochs",
        "set record: first",
    ):
        assert phrase in words_of(files)


def test_a_column_has_one_rounding_in_which_a_small_but_clear_difference_is_not_zero():
    numbers = np.array([[0.0004, 0.0001, 0.0007], [12.5, -1, 26]])
    assert [cell[:3] for cell in answer._cells(numbers, BUILT_IN["wait"], [5, 5], paired=True)] == [
        ("+0.0004", "+0.0001 to +0.0007", True),
        ("+12.5000", "\N{MINUS SIGN}1.0000 to +26.0000", False),
    ]


def sections(results, monkeypatch):
    """Where each figure stands, and its numbers. Saving the figures would take long."""
    monkeypatch.setattr(pictures, "figure_bytes", lambda _: {})
    drawn = figures.draw_pictures(results, pictures.Drawing({}, None, None))
    return {each.name: each.section for each in drawn}, {each.name: each.files.get("csv") for each in drawn}


def test_what_changes_over_the_epochs_is_not_folded_and_nor_is_the_headline(monkeypatch):
    results = results_of(
        schedulers=["no-fc", "broadcast"], headline="latency", clients={"count": 6, "initial_files": 0}
    )
    found, _ = sections(results, monkeypatch)
    assert results.epochs.groupby("epoch").side_info.nunique().max() == 1 and found["side_info"] == "more"
    assert np.ptp(results.epochs.latency) < 0.01 and found["latency"] == "lead"
    assert (
        sections(replace(results, manifest=results.manifest | {"headline": None}), monkeypatch)[0]["latency"]
        == "folded"
    )


def test_a_few_points_of_one_scheduler_are_curves_over_the_epochs(monkeypatch):
    found, numbers = sections(results_of(record="none", sweep={"clients.count": [3, 9]}), monkeypatch)
    assert found["mbs_channels"] == "lead"
    assert pd.read_csv(io.BytesIO(numbers["mbs_channels"]))["clients.count"].tolist() == [3, 3, 3, 9, 9, 9]


def test_the_lean_font_draws_the_same_picture_and_gives_way_for_other_letters():
    def picture(families):
        figure = new_figure(size=(2, 1), style={"font.family": families})
        figure.axes[0].set_title("AVATAR \N{MINUS SIGN}1 Ψж")
        return figure_bytes(figure, ["png"])

    assert lean_families()[1:] == ["sans-serif"] and picture(lean_families()) == picture(["sans-serif"])


def test_a_lone_schedulers_models_share_a_figure_and_only_minor_warnings_are_folded():
    sweep = {"femtocaches.placement": ["random", "most-popular", "greedy"], "clients.count": [6, 9]}
    results = results_of(epochs=1, replications=3, radio=True, record="none", schedulers="gvs-ggc", sweep=sweep)
    files = render_report(results)
    top, _, rest = files["report.html"].decode().partition('<table id="summary"')
    assert re.findall(r'<figure id="figure-(.*?)"(.*?)>', top)[0] == ("sweep-mbs_airtime-clients.count", "")
    assert "Femtocache placement</th>" in rest and rest.count(">clients.count = 6</th>") == 4
    assert "airtime and latency skewed" in top and "unserved_share was 0" not in top
    assert rest.index('id="caveats"') < rest.index("unserved_share was 0") and "skewed" not in rest
