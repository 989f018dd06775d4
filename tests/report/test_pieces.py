"""The report of files in pieces, and of clients that overhear what they wait for, against the recorded tables."""

import pytest

import simulator
from simulator import report
from simulator.report.recorded.history import History
from simulator.report.recorded.traffic import traffic_in
from tests.report.studies import IN_PIECES

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(
    scope="module", params=[{}, {"lockstep": False, "epoch_length": "0.5 s"}], ids=["lockstep", "real time"]
)
def results(request):
    return simulator.run(IN_PIECES | request.param)


def traffic_of(results):
    history = History(results, "onc-broadcast", 0)
    return history.recording, *traffic_in(history, range(len(history)))


def test_a_request_ends_with_the_last_packet_that_brings_a_piece_of_its_file(results):
    recording, packets, _ = traffic_of(results)
    last = {}
    for packet in packets:
        for client, piece, age, outcome in zip(packet.clients, packet.wants, packet.ages, packet.outcomes, strict=True):
            if outcome in ("decoded", "overheard"):
                file = recording.file_names[piece].partition(".")[0]
                last[recording.client_names[client], file, packet.first - age] = packet.first, outcome
    served = results.requests.query("outcome == 'served'")
    found = [last[row.client, row.file, row.asked_epoch] for row in served.itertuples()]
    assert [epoch for epoch, _ in found] == served.sent_epoch.tolist()
    assert {outcome for _, outcome in found} == {"decoded", "overheard"}


@pytest.mark.parametrize("timing", [{}, {"lockstep": False, "epoch_length": 1}])
def test_a_packet_for_a_piece_that_was_overheard_serves_nobody(timing):
    stale = {"faults": {"report_loss": 0.5}, "schedulers": ["unicast"], "requests": {"probability": 0.5}}
    results = simulator.run(IN_PIECES | stale | timing)
    sent = results.transmissions.explode(["clients", "outcomes"]).query("outcomes == 'unwanted'").iloc[0]
    drawn = report.figure_data(report.plot_cell_map(results, epoch=sent.epoch)).set_index("name")
    assert drawn.state[sent.clients] in ("idle", "waiting")
