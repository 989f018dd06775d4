"""What the figures draw, against numbers worked out from the stored tables."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy import stats

import simulator
from simulator import report
from simulator.errors import InputError
from simulator.report.drawing.style import literal
from simulator.results.wording import UNITS
from simulator.scenario.json_schema import json_schema
from simulator.schedulers import SCHEDULERS
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error")

CELL = {
    "epochs": 6,
    "replications": 4,
    "library": {"files": 12},
    "macrocell": {"radius": 100},
    "femtocaches": {"count": 3, "radius": 70},
    "clients": {"count": 14, "initial_files": 3},
    "faults": {"erasure": 0.2},
    "schedulers": ["no-fc", "onc-broadcast"],
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    sweep = {"femtocaches.radius": [70, "full"], "clients.count": [14, 6, 10]}
    simulator.run(CELL | {"sweep": sweep}, folder, report=False)
    return simulator.load_results(folder)


def rows_of(results, scheduler, radius="full", count=6, table="epochs"):
    rows = pd.read_csv(results.folder / f"{table}.csv")
    rows = rows[(rows["scheduler"] == scheduler) & (rows["femtocaches.radius"] == radius)]
    return rows[rows["clients.count"] == count] if count else rows


def line(ax, label):
    (found,) = (drawn for drawn in ax.lines if drawn.get_label() == label)
    return found


def band_at(ax, number, x):
    corners = ax.collections[number].get_paths()[0].vertices
    return corners[corners[:, 0] == x, 1].min(), corners[corners[:, 0] == x, 1].max()


@pytest.mark.parametrize(
    ("plot", "top", "bottom"),
    [
        (report.plot_mbs_channels, "mbs_channels", "epoch * 0 + 1"),
        (report.plot_offloading_gain, "baseline_channels - mbs_channels", "baseline_channels"),
        (report.plot_side_info, "side_info", "epoch * 0 + 1"),
        (report.plot_coded_share, "coded_packets", "fc_channels + mbs_channels"),
        (report.plot_latency, "latency * (served_fc + served_mbs)", "served_fc + served_mbs"),
        (report.plot_backhaul, "backhaul_bits", "epoch * 0 + 1"),
    ],
)
def test_lines_are_the_numbers_of_epochs_csv(stored, plot, top, bottom):
    ax = plot(stored, point=4)
    assert ax.get_xlabel() == "Epoch"
    for scheduler in CELL["schedulers"]:
        rows = rows_of(stored, scheduler)
        sums = [rows.eval(part).groupby(rows["epoch"]).sum() for part in (top, bottom)]
        assert list(line(ax, scheduler).get_xdata()) == list(range(6))
        assert line(ax, scheduler).get_ydata() == pytest.approx((sums[0] / sums[1]).to_numpy())
        assert line(ax, scheduler).get_color() == report.scheduler_style(scheduler).colour


def test_a_band_is_students_interval_across_replications(stored):
    ax = report.plot_mbs_channels(stored, schedulers=["onc-broadcast"])
    for epoch, rows in rows_of(stored, "onc-broadcast", "70", 14).groupby("epoch"):
        values = rows["mbs_channels"]
        half = stats.t.ppf(0.975, 3) * values.sem()
        assert band_at(ax, 0, epoch) == pytest.approx((values.mean() - half, values.mean() + half))
        assert line(ax, "baseline").get_ydata()[epoch] == pytest.approx(rows["baseline_channels"].mean())


def test_baselines_that_differ_and_the_spread_are_drawn_for_each_scheduler():
    results = simulator.run(CELL | {"schedulers": ["broadcast", "onc-broadcast"]})
    for plot, columns in (
        (report.plot_mbs_channels, ["baseline_channels"]),
        (report.plot_side_info, ["side_info_min", "side_info_max"]),
    ):
        drawn = [(thin.get_color(), list(thin.get_ydata())) for thin in plot(results).lines]
        for scheduler, rows in results.epochs.groupby("scheduler"):
            for column in columns:
                means = rows.groupby("epoch")[column].mean()
                assert (report.scheduler_style(scheduler).colour, pytest.approx(list(means))) in drawn


def test_no_baseline_is_drawn_beside_no_fc(stored):
    assert [drawn.get_label() for drawn in report.plot_mbs_channels(stored).lines] == CELL["schedulers"]


def test_channels_against_side_information(stored):
    means = rows_of(stored, "no-fc").groupby("epoch")[["side_info", "mbs_channels"]].mean()
    drawn = line(report.plot_channels_against_side_info(stored, point=4), "no-fc")
    assert drawn.get_xydata() == pytest.approx(means.to_numpy())


def test_a_window_of_epochs_is_still_one_observation_for_each_replication():
    clients = {"count": 3, "storage": 4}
    results = simulator.run(CELL | {"epochs": 300, "replications": 3, "clients": clients, "schedulers": ["no-fc"]})
    ax = report.plot_mbs_channels(results)
    assert "3 epochs" in ax.get_xlabel()
    by_run = results.epochs.query("30 <= epoch <= 32").groupby("replication")["mbs_channels"].mean()
    assert line(ax, "no-fc").get_xydata()[10] == pytest.approx([31, by_run.mean()])
    assert band_at(ax, 0, 31) == pytest.approx(stats.t.interval(0.95, 2, by_run.mean(), by_run.sem()))


def test_a_sweep_draws_the_summary_in_the_order_of_its_key(stored):
    ax = report.plot_sweep(stored, measure="offloading_gain", key="clients.count", point=3)
    rows = rows_of(stored, "onc-broadcast", count=None, table="summary").set_index("clients.count").sort_index()
    assert list(line(ax, "onc-broadcast").get_xdata()) == [6, 10, 14]
    assert line(ax, "onc-broadcast").get_ydata() == pytest.approx(rows["offloading_gain"].to_numpy())
    assert band_at(ax, 1, 10) == pytest.approx(
        list(rows.loc[10, ["offloading_gain_ci_low", "offloading_gain_ci_high"]])
    )
    assert ax.get_legend().get_title().get_text() == "Femtocache radius: full"


def test_a_second_swept_key_can_give_the_curves(stored):
    ax = report.plot_sweep(stored, key="clients.count", curves="femtocaches.radius", schedulers=["onc-broadcast"])
    for radius, label in (("70", "70 m"), ("full", "full")):
        means = rows_of(stored, "onc-broadcast", radius, None).groupby("clients.count").mbs_channels.mean()
        assert line(ax, label).get_xydata() == pytest.approx(means.reset_index().to_numpy())
    assert ax.get_legend().get_title().get_text() == "Scheduler: onc-broadcast\nFemtocache radius"


def test_a_swept_key_can_give_the_curves_over_the_epochs(stored):
    ax = report.plot_mbs_channels(stored, curves="clients.count", point=3, schedulers=["onc-broadcast"])
    assert [drawn.get_label() for drawn in ax.lines] == ["14", "6", "10"]
    for count in (14, 6, 10):
        means = rows_of(stored, "onc-broadcast", "full", count).groupby("epoch").mbs_channels.mean()
        assert line(ax, str(count)).get_xydata() == pytest.approx(means.reset_index().to_numpy())
        numbers = report.figure_data(ax).query("`clients.count` == @count")
        assert numbers.mbs_channels.tolist() == pytest.approx(means.tolist())
    assert {*numbers.scheduler, *numbers["femtocaches.radius"]} == {"onc-broadcast", "full"}


def test_the_curves_of_a_swept_key_are_of_one_scheduler_under_its_label(stored):
    ax = report.plot_latency(stored, curves="clients.count", labels={"no-fc": "$C = 0$"})
    assert ax.get_legend().get_title().get_text().startswith("Scheduler: $C = 0$\n")
    assert report.figure_data(report.plot_latency(stored, curves="clients.count", schedulers=[])).empty


def test_what_a_client_brings_into_the_cell_is_held_from_the_start():
    results = simulator.load_results(ROOT / "tests/release/stored/format-3-real-time")
    ax = report.plot_has_sets(results)
    brought = report.figure_data(ax).query("got_epoch < 0").groupby("client").size()
    assert brought.tolist() == [6] * 7  # its three files in two pieces each, though only one client is there at first
    assert to_hex(ax.images[0].get_array()[3, 0] / 255) == "#f0e6c8"  # the fourth never comes
    assert all(tick.get_text().endswith(".1") for tick in ax.get_xticklabels())


def test_has_sets_give_each_file_the_epoch_in_which_its_request_was_served():
    clients = {"count": 14, "initial_files": 3, "storage": 5, "eviction": "fifo"}
    results = simulator.run(CELL | {"replications": 1, "clients": clients, "schedulers": "onc-broadcast"})
    ax = report.plot_has_sets(results)
    cells, served = report.figure_data(ax), results.requests.query("outcome == 'served' and served_epoch < 5")
    got = cells.query("got_epoch >= 0").set_index(["client", "file"]).got_epoch
    assert got.to_dict() == served.groupby(["client", "file"]).served_epoch.max().to_dict()
    held = cells[cells.lost_epoch.isna()]
    assert len(held) == round(results.epochs.side_info.iloc[-1] * 14 * 12) < len(cells)
    for cell in cells.itertuples():
        colour = to_hex(ax.images[0].get_array()[int(cell.client[1:]) - 1, int(cell.file[1:]) - 1] / 255)
        timed = to_hex(np.array(matplotlib.colormaps["viridis"](cell.got_epoch / 4, bytes=True)) / 255)
        assert colour == ("#fbe3e0" if cell.Index not in held.index else "#aeb3bb" if cell.got_epoch < 0 else timed)
    assert report.figure_data(report.plot_has_sets(results, epoch=0)).got_epoch.tolist() == [-1] * 14 * 3


def test_words_in_a_sweep_become_categories(stored):
    ax = report.plot_sweep(stored, point=1)
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["70", "full"]
    assert ax.get_xlabel() == "Femtocache radius (m)"
    expected = [rows_of(stored, "no-fc", radius)["mbs_channels"].mean() for radius in ("70", "full")]
    assert line(ax, "no-fc").get_ydata() == pytest.approx(expected)


def test_keys_that_move_together_make_one_line_that_names_both():
    together = {"clients.count": [4, 8, 12], "femtocaches.count": [1, 2, 3]}
    results = simulator.run(CELL | {"epochs": 1, "replications": 1, "sweep": {"together": together}})
    ax = report.plot_sweep(results)
    assert list(line(ax, "no-fc").get_xdata()) == [4, 8, 12]
    assert "Number of femtocaches" in ax.get_xlabel()


def recorded_packets(results, point):
    sent = pd.read_parquet(results.folder / "transmissions.parquet")
    return sent[(sent["point"] == point) & (sent["scheduler"] == "onc-broadcast")]


def test_the_timeline_has_each_packet_in_its_lane_at_its_time(stored):
    ax, sent = report.plot_timeline(stored, point=2), recorded_packets(stored, 2)
    lanes = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    boxes, shades = ax.collections[0], report.scheduler_style("onc-broadcast").shades
    drawn = [
        (lanes[box.y0 + 0.5], box.x0, box.x1, shades.index(to_hex(face)) + 1)
        for box, face in zip((path.get_extents() for path in boxes.get_paths()), boxes.get_facecolor(), strict=True)
    ]
    assert drawn == [
        (
            f"MBS {row.channel}" if row.sender == "mbs" else row.sender,
            row.start_time,
            row.end_time,
            min(len(row.files), 3),
        )
        for row in sent.itertuples()
    ]


def test_the_cell_map_puts_each_client_with_whoever_served_it(stored):
    ax, sent = report.plot_cell_map(stored, epoch=2), recorded_packets(stored, 0).query("epoch == 2")
    recording = stored.recording("onc-broadcast")
    where = dict(zip(recording.client_names, recording.epoch(2).client_positions.tolist(), strict=True))
    sent = sent.explode(["clients", "outcomes"])
    for label, condition in (
        ("served by an FC", "outcomes == 'decoded' and sender != 'mbs'"),
        ("served by the MBS", "outcomes == 'decoded' and sender == 'mbs'"),
        ("not decoded", "outcomes != 'decoded'"),
    ):
        assert line(ax, label).get_xydata().tolist() == [where[name] for name in sent.query(condition)["clients"]]


@pytest.mark.parametrize(
    ("plot", "options", "message"),
    [
        (report.plot_latency, {"point": 6}, "no sweep point 6"),
        (report.plot_latency, {"schedulers": ["nofc"]}, "did you mean no-fc"),
        (report.plot_latency, {"curves": "client.count"}, "did you mean clients.count"),
        (report.plot_latency, {"curves": None}, "no swept key None; choose from scheduler"),
        (report.plot_has_sets, {"epoch": 6}, "no epoch 6"),
        (report.plot_sweep, {"key": "client.count"}, "did you mean clients.count"),
        (report.plot_sweep, {"curves": "femtocaches.radius"}, "no second swept key femtocaches.radius"),
        (report.plot_sweep, {"measure": "latancy"}, "did you mean latency"),
        (report.plot_timeline, {"replication": 1}, "not recorded"),
        (report.plot_cell_map, {"epoch": 6}, "no epoch 6"),
    ],
)
def test_a_wrong_choice_is_named(stored, plot, options, message):
    with pytest.raises(InputError, match=message):
        plot(stored, **options)


def test_plots_use_the_axes_given_and_leave_matplotlib_alone(stored):
    before, plots = matplotlib.rcParams.copy(), [name for name in report.__all__ if name.startswith("plot_")]
    for name, ax in zip(plots, report.new_figure(len(plots)).axes, strict=True):
        assert getattr(report, name)(stored, ax) is ax
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_files_are_the_same_on_every_run_and_open_no_window(stored):
    figures = [report.plot_cell_map(stored).figure for _ in range(2)]
    files, again = map(report.figure_bytes, figures)
    assert files == again
    assert figures[0].canvas.manager is None
    assert b"/FontFile2" in files["pdf"] and b"/Type3" not in files["pdf"] and b"Date" not in files["pdf"]


def test_each_scheduler_has_a_style_of_its_own_in_every_study():
    built_in = ["no-fc", "broadcast", "separate", "gvs-ggc", "onc-broadcast", "onc-broadcast-exact", "tabu", "optimal"]
    assert set(built_in) <= set(SCHEDULERS)
    others = [f"tabu(moves={moves})" for moves in range(100)]
    styles = report.scheduler_styles(others + built_in)
    assert all(styles[name] == report.scheduler_style(name) for name in [*built_in, others[0]])
    for part in range(3):
        assert len({styles[name][part] for name in built_in}) == len(built_in)
    assert len({styles[name].colour for name in built_in + others[:10]}) == 18
    assert len({styles[name][:2] for name in others}) == 100
    for study in (list(SCHEDULERS), [*others[:9], "patient", "max-weight", "unicast", "quickest", "idnc"]):
        assert len({style.marker for style in report.scheduler_styles(study).values()}) == len(study)


@pytest.mark.parametrize(
    ("name", "shown"),
    [("$x^$", r"\$x^\$"), ("_mine", "\u200b_mine"), ("Ψж", "Ψж"), ("调", r"\u8c03"), ("a\tb", r"a\tb")],
)
def test_names_stay_text_in_a_legend(name, shown):
    ax = report.new_figure().axes[0]
    ax.plot([0], label=literal(name))
    assert [text.get_text() for text in ax.legend().get_texts()] == [shown]
    assert np.isfinite(ax.get_legend().get_window_extent().width)


def test_units_on_axes_are_those_of_the_schema():
    schema = json_schema()

    def units(node, path):
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        if node.get("unit"):
            yield ".".join(path), node["unit"]
        for choice in node.get("anyOf", []) + node.get("allOf", []):
            yield from units(choice, path)
        for key, inner in node.get("properties", {}).items():
            yield from units(inner, [*path, key])

    of_settings = {key: unit for key, unit in units(schema, []) if key.count(".") < 2 and "requests" not in key}
    assert len(of_settings) > 8
    assert of_settings.items() <= UNITS.items()


def test_a_huge_loss_does_not_flatten_the_gains_and_the_figure_says_so():
    results = simulator.run(CELL | {"epochs": 9, "faults": {}, "schedulers": ["broadcast", "onc-broadcast"]})
    ax = report.plot_offloading_gain(results)
    assert line(ax, "broadcast").get_ydata().min() < -2 < ax.get_ylim()[0] < -1
    assert [text.get_text() for text in ax.texts] == ["lines go on below the axis"]
