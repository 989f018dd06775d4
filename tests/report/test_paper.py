"""Figures for a paper: styles, fonts, titles, labels, sweeps' axes, smoothing, and the numbers as CSV."""

import io
import pickle
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats

import simulator
from simulator import report
from simulator.errors import InputError
from tests.report.test_figures import CELL, band_at, line

pytestmark = pytest.mark.filterwarnings("error")

MINE = "=$x$ & co"


@pytest.fixture(scope="module")
def results():
    schedulers = [{"name": "no-fc", "label": MINE}, "onc-broadcast"]
    return simulator.run(CELL | {"schedulers": schedulers, "sweep": {"femtocaches.radius": [30, "full", 90, 40]}})


def drawn(figure):
    FigureCanvasAgg(figure).draw()
    return figure


def texts_of(figure):
    return [text for text in drawn(figure).findobj(Text) if text.get_visible() and text.get_text()]


AXES = {
    "made by the plot": lambda: None,
    "ieee": lambda: report.new_figure(style="ieee").axes[0],
    "the user's": lambda: Figure(layout="constrained").subplots(),
}


@pytest.mark.parametrize("axes", AXES)
def test_savefig_gives_truetype_and_a_title_clears_the_legend(results, axes):
    before = dict(dict.items(matplotlib.rcParams))
    ax = report.plot_mbs_channels(results, ax=AXES[axes](), labels={MINE: r"$\tau^2$"})
    ax.set_title("Two\nlines")
    for figure in (ax.figure, pickle.loads(pickle.dumps(ax.figure))):
        figure.savefig(pdf := io.BytesIO(), format="pdf")
        assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()
    drawn(ax.figure)
    title, legend = ax.title.get_window_extent(), ax.get_legend().get_window_extent()
    assert ax.bbox.y1 < legend.y0 < legend.y1 < title.y0 < title.y1 <= ax.figure.bbox.y1
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_ieee_is_a_column_wide_in_8_point_serif_and_the_data_have_most_of_the_room():
    many = [{"name": "no-fc", "label": f"a rather long name for scheduler {number}"} for number in range(10)]
    results = simulator.run(CELL | {"epochs": 2, "replications": 1, "schedulers": many})
    figure = report.new_figure(style="ieee")
    ax = report.plot_mbs_channels(results, figure.axes[0])
    ax.set_title("Added later")
    assert {(text.get_fontsize(), text.get_fontname()) for text in texts_of(figure)} == {(8, "STIXGeneral")}
    legend = ax.get_legend().get_window_extent()
    assert figure.get_figwidth() == 3.5 and legend.x1 <= figure.bbox.x1
    assert ax.bbox.height > max(1.3 * figure.dpi, legend.height)


@pytest.mark.parametrize("style", [None, "ieee"])
def test_no_legend_squeezes_the_axes_or_leaves_the_figure(results, style):
    for letters in range(4, 40, 7):
        figure = report.new_figure(style=style)
        ax = report.plot_latency(results, figure.axes[0], labels=dict.fromkeys(results.schedulers, "n" * letters))
        drawn(figure)
        assert ax.get_position().x1 > 0.96 and ax.get_legend().get_window_extent().x1 <= figure.bbox.x1


def test_a_users_style_and_size_are_honoured(results, write):
    sheet = write("mine.mplstyle", "figure.figsize: 4, 3\nlines.linewidth: 3\naxes.facecolor: yellow\n")
    ax = report.plot_latency(results, report.new_figure(style=["ieee", sheet]).axes[0])
    assert list(ax.figure.get_size_inches()) == [4, 3] and ax.get_facecolor() == (1, 1, 0, 1)
    assert line(ax, "onc-broadcast").get_linewidth() == 3 and ax.xaxis.label.get_fontsize() == 8
    assert list(report.new_figure(size=(5.6, 3.7), style="ieee").get_size_inches()) == [5.6, 3.7]
    with matplotlib.rc_context({"legend.fontsize": 13}):
        assert report.plot_latency(results).get_legend().get_texts()[0].get_fontsize() == 13


def test_a_relabelled_scheduler_keeps_its_style_and_mathtext_is_only_by_request(results):
    assert line(report.plot_sweep(results), r"=\$x\$ & co").get_color() == report.scheduler_style("no-fc").colour
    assert line(report.plot_sweep(results, labels={MINE: "$x^2$"}), "$x^2$").get_marker() == "x"
    styles = report.scheduler_styles(["slow", "fast"], {"slow": "tabu", "fast": "tabu"})
    assert styles["slow"] == report.scheduler_style("tabu") != styles["fast"]
    assert report.scheduler_styles(["slow", "tabu"], {"slow": "tabu"})["slow"] != report.scheduler_style("tabu")


def test_numbers_stand_at_their_values_and_a_word_stands_apart(results):
    ax = report.plot_sweep(results)
    means = results.summary.query("scheduler == 'onc-broadcast'").set_index("femtocaches.radius")["mbs_channels"]
    joined, apart = (each for each in ax.lines if each.get_color() == report.scheduler_style("onc-broadcast").colour)
    assert joined.get_xydata().tolist() == [[radius, means[radius]] for radius in (30, 40, 90)]
    ticks = {tick.get_text(): tick.get_position()[0] for tick in ax.get_xticklabels()}
    assert apart.get_xydata().tolist() == [[ticks["full"], means["full"]]] and ticks.pop("full") > 90
    assert ticks == {"30": 30, "40": 40, "90": 90}
    assert len(ax.get_legend().get_texts()) == 2


def test_categories_are_not_joined():
    ax = report.plot_sweep(simulator.run(CELL | {"epochs": 1, "sweep": {"clients.layout": ["grid", "random"]}}))
    assert {each.get_linestyle() for each in ax.lines} == {"None"} and ax.get_xlabel() == "Client layout"


def test_storage_without_a_limit_is_not_called_none():
    results = simulator.run(CELL | {"epochs": 1, "sweep": {"clients.storage": [4, 8, "unlimited"]}})
    assert [tick.get_text() for tick in report.plot_sweep(results).get_xticklabels()] == ["4", "8", "unlimited"]
    assert results.table()["Client storage (files)"].iloc[-1] == "unlimited"


def test_the_band_of_a_share_stays_within_bounds(results):
    ax = report.plot_coded_share(results)
    assert report.figure_data(ax)["coded_share_ci_low"].min() == 0
    heights = np.concatenate([path.vertices[:, 1] for band in ax.collections for path in band.get_paths()])
    assert heights.min() == 0 and heights.max() <= 1


def test_smoothing_pools_each_replications_epochs(results):
    ax = report.plot_mbs_channels(results, schedulers=["onc-broadcast"], smooth=3)
    rows = results.at_point(results.epochs, 0).query("scheduler == 'onc-broadcast'")
    moving = (
        rows.pivot(index="epoch", columns="replication", values="mbs_channels").rolling(3, center=True).mean().dropna()
    )
    assert line(ax, "onc-broadcast").get_xydata() == pytest.approx(moving.mean(axis=1).reset_index().to_numpy())
    assert band_at(ax, 0, 2) == pytest.approx(stats.t.interval(0.95, 3, moving.loc[2].mean(), moving.loc[2].sem()))
    assert ax.get_xlabel() == "Epoch (moving means of 3 epochs)"


def test_with_the_radio_a_packet_has_its_true_length_and_its_rates_colour():
    results = simulator.run(CELL | {"radio": True, "epochs": 3, "epoch_length": "10000 s", "replications": 1})
    ax, sent = report.plot_timeline(results), results.recording("onc-broadcast").transmissions
    boxes = [path.get_extents() for path in ax.collections[0].get_paths()]
    assert [(box.x0, box.x1) for box in boxes] == list(zip(sent["start_time"], sent["end_time"], strict=True))
    lightness = (ax.collections[0].get_facecolor()[:, :3] @ (0.3, 0.59, 0.11))[np.argsort(sent["rate"].to_numpy())]
    assert (np.diff(lightness) > -0.005).all() and lightness[0] < lightness[-1]


def test_the_report_command_styles_every_figure_and_writes_its_numbers(femtosim, out):
    schedulers = [{"name": "no-fc", "label": MINE}]
    results = simulator.run(CELL | {"schedulers": schedulers, "sweep": {"clients.count": [6, 9]}}, out, report=False)
    done = femtosim("report", out, "--style", "ieee", "--smooth", 2, "--label", f"{MINE}=$k=1$")
    assert done.status == 0, done.err
    for path in (out / "figures").glob("*.pdf"):
        pdf = path.read_bytes()
        assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf) and b"STIX" in pdf and b"/Type3" not in pdf, path
        assert len(pd.read_csv(path.with_suffix(".csv")))
    sweep = pd.read_csv(out / "figures/sweep-mbs_channels-clients.count.csv")
    pd.testing.assert_frame_equal(sweep, pd.read_csv(out / "summary.csv")[list(sweep)])
    assert set(sweep["scheduler"]) == {f"'{MINE}"} and sweep.shape == (2, 5)
    means = results.epochs.pivot_table("mbs_channels", "epoch", "clients.count").rolling(2).mean().dropna()
    assert list(pd.read_csv(out / "figures/mbs_channels.csv")["mbs_channels"]) == pytest.approx([*means[6], *means[9]])
    served = results.at_point(results.epochs, 0).eval("served_fc + served_mbs").iloc[0]
    assert (pd.read_csv(out / "figures/cell_map.csv")["state"] == "served").sum() == served

    for options, message in (
        (["--style", "iee"], "did you mean ieee"),
        (["--size", "3.5"], "as in 3.5x2.4"),
        (["--size", "0x2"], "each side must be"),
        (["--smooth", "7"], "only 6 epochs"),
        (["--label", "tabu=Tabu"], "no scheduler tabu"),
        (["--label", f"{MINE}=$x^$"], "not valid mathtext"),
    ):
        done = femtosim("report", out, *options)
        assert done.status == 2 and message in done.err
    simulator.run(CELL | {"epochs": 1}, out, force=True, report=False)
    assert not list((out / "figures").glob("*"))


@pytest.mark.parametrize("style", [{"font.sise": 3}, {"font.size": "big"}])
def test_a_wrong_setting_is_named(style):
    with pytest.raises(InputError, match=r"font\.si"):
        report.new_figure(style=style)


@pytest.mark.parametrize(
    ("schedulers", "share"),
    [("gvs-ggc onc-broadcast tabu", 0.2), ("no-fc broadcast gvs-ggc onc-broadcast onc-broadcast-exact tabu", 0.25)],
)
def test_an_ieee_figures_title_and_legend_take_little_of_its_height(schedulers, share):
    results = simulator.run(CELL | {"schedulers": schedulers.split(), "sweep": {"clients.count": [9]}})
    ax = report.plot_mbs_channels(results, report.new_figure(style="ieee").axes[0])
    ax.set_title("Channels fall as clients hold more files")
    ax.figure.draw_without_rendering()
    assert 1 - ax.get_position().y1 < share and ax.figure.get_figheight() < 2.5
