"""The report of a run in real time, against the recorded tables."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from simulator import report
from simulator.cli.printing import print_summary
from simulator.report.page.figures import shown_point
from simulator.results.verdict import verdict
from tests.report.studies import REAL_TIME, on_air
from tests.report.test_figures import line

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def results():
    return simulator.run(REAL_TIME | {"warmup": 20})


@pytest.fixture(scope="module")
def loads():
    calm = {"faults": {}, "epochs": 400, "schedulers": ["unicast", "onc-broadcast"]}
    return simulator.run(REAL_TIME | calm | {"sweep": {"requests.interval": ["4 s", "1 min"]}})


def test_the_timeline_has_every_packet_on_the_air_at_its_true_time_over_the_queue(results):
    ax, sent = report.plot_timeline(results, epochs=range(60, 100)), results.transmissions
    sent = sent[(sent.start_time < 50) & (sent.end_time > 30)]
    assert sent.start_time.min() < 30 and sent.end_time.max() > 50 and ax.get_xlim() == (30, 50)
    lanes = {round(tick.get_position()[1], 6): tick.get_text() for tick in ax.get_yticklabels()}
    boxes = [path.get_extents() for path in ax.collections[0].get_paths()]
    assert [(lanes[round((box.y0 + box.y1) / 2, 6)], box.x0, box.x1) for box in boxes] == [
        (f"MBS {row.channel}" if row.sender == "mbs" else row.sender, row.start_time, row.end_time)
        for row in sent.itertuples()
    ]
    lengths, edges, _ = ax.child_axes[0].patches[0].get_data()
    requests = results.requests.query("outcome != 'local_hit'")
    for end in np.arange(30.5, 50.1, 0.5):
        unserved = ((requests.asked_time < end) & ~(requests.served_time <= end)).sum()
        listening = sent[(sent.start_time < end) & (sent.end_time > end)].clients.map(len).sum()
        assert lengths[edges.searchsorted(end) - 1] == unserved - listening
    assert lengths.max() > 1


def test_the_map_shows_who_listens_to_a_packet_that_began_earlier(results):
    sent = on_air(results.transmissions, 40).explode("clients")
    assert (sent.epoch < 80).any()
    drawn = report.figure_data(report.plot_cell_map(results, epoch=80)).query("sender != ''")
    assert dict(zip(drawn.name, drawn.sender, strict=True)) == dict(zip(sent.clients, sent.sender, strict=True))


def test_a_wait_ends_when_the_packet_starts(results):
    requests = results.requests.query("asked_epoch >= 20 and outcome != 'local_hit'")
    waits = (0.5 * (requests.sent_epoch - requests.asked_epoch)).where(requests.outcome == "served")
    x, y = report.plot_waits(results).lines[0].get_data()
    assert y.tolist() == pytest.approx([(waits <= wait).mean() for wait in x])
    assert y[0] > 0  # no packet ends in the epoch in which it starts


def test_the_table_leads_with_what_clients_get(loads, capsys):
    print_summary(loads)
    printed = capsys.readouterr().out
    assert printed.startswith("Mean latency: ") and "95th" in printed and "Throughput" in printed
    assert "gain" not in printed and "overloaded" in printed


def test_a_sweep_marks_the_loads_that_are_not_carried(loads):
    ax, behind = report.plot_sweep(loads, measure="latency"), loads.summary.query("unserved_share > 0.05")
    assert ax.get_xlabel() == "Offered load (requests/s)"
    clients = REAL_TIME["clients"]["count"]
    assert ax.lines[0].get_xdata() == pytest.approx([clients / 60, clients / 4])
    (rings,) = (line for line in ax.lines if line.get_label() == "overloaded")
    assert rings.get_xydata().tolist() == [[ax.lines[0].get_xdata()[-1], latency] for latency in behind.latency] != []
    assert '2 of the 4 rows are marked "overloaded"' in verdict(loads)


def test_throughput_is_drawn_against_the_load_and_the_page_shows_the_heaviest(loads):
    offered = [14 / 60, 14 / 4]
    swept = line(report.plot_sweep(loads, measure="throughput"), "offered load")
    assert swept.get_xdata() == pytest.approx(swept.get_ydata()) and sorted({*swept.get_xdata()}) == pytest.approx(
        offered
    )
    over_time = line(report.plot_measure(loads, measure="throughput", point=1), "offered load")
    assert over_time.get_ydata() == pytest.approx([offered[0]] * 2)
    rising = [each | {"load": 1 + each["point"]} for each in loads.manifest["series"]]
    assert (shown_point(loads), shown_point(replace(loads, manifest=loads.manifest | {"series": rising}))) == (0, 1)


@pytest.mark.parametrize(
    "starving", [{"unserved_share": 0.2, "latency_p95": np.nan}, {"blocked": 0.2, "requests": 1.0}], ids=str
)
def test_a_scheduler_that_starves_clients_does_not_win_on_latency(loads, starving):
    summary = loads.at_point(loads.summary, 1).assign(latency=[1.0, 9.0])
    summary["state"] = "steady" if "blocked" in starving else "unsettled"
    manifest = loads.manifest | {
        "points": [{}],
        "series": [each | {"point": 0} for each in loads.manifest["series"][2:]],
    }
    one_point = replace(loads, summary=summary, differences=loads.differences[1:], manifest=manifest)
    assert verdict(one_point).startswith("Mean latency: unicast has the lowest value, 1 s")
    summary.loc[summary.scheduler == "unicast", list(starving)] = list(starving.values())
    assert verdict(replace(one_point)).startswith("Mean latency: 9 s for onc-broadcast. Not ranked: unicast")


def test_a_swept_time_has_its_unit():
    results = simulator.run(REAL_TIME | {"sweep": {"epochs": ["2 s", "4 s"]}})
    assert report.plot_sweep(results, measure="throughput").get_xlabel() == "Length of the run (s)"
