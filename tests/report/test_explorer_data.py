"""What the explorer's data hold, and how they are kept within the page's size."""

import base64
import json
import zlib
from collections import Counter

import pytest

import simulator
from simulator.report.explorer import build
from simulator.report.explorer.build import build_explorer
from simulator.report.explorer.data import run_data
from simulator.report.recorded.history import History
from tests.report.studies import IN_PIECES, REAL_TIME

pytestmark = pytest.mark.filterwarnings("error")

CELL = {"library": {"files": 8}, "macrocell": {"radius": 100}, "femtocaches": {"count": 2}, "schedulers": ["no-fc"]}


def runs_in(data):
    return [json.loads(zlib.decompress(base64.b64decode(word))) for word in data.split()]


@pytest.fixture(scope="module")
def long_study():
    clients = {"count": 20, "storage": 4, "mobility": "random-waypoint"}
    return simulator.run(CELL | {"epochs": 40, "clients": clients, "sweep": {"seed": [1, 2, 3]}})


@pytest.mark.parametrize("room", [3000, 15_000])
def test_epochs_are_thinned_to_fit(long_study, room):
    data, remark = build_explorer(long_study, room)
    runs = runs_in(data)
    assert room / 3 < len(data) <= room and "thinned" in remark
    assert (f"{len(runs)} of the 3 recorded runs" in remark) == (len(runs) < 3)
    for run in runs:
        assert sorted(set(run["packets"]["first"])) == list(range(0, 40, run["stride"]))


def test_an_epoch_too_large_for_the_page_is_left_out(long_study):
    data, remark = build_explorer(long_study, 300)
    assert not data and "too large" in remark


@pytest.mark.parametrize("most_flips", [0, 150, 10**6])
def test_thinned_has_sets_are_right_for_as_many_clients_as_fit(long_study, most_flips):
    history, epochs = History(long_study, "no-fc", 0), range(0, 40, 7)
    holdings = run_data(history, epochs, 1, most_flips)["holdings"]
    assert min(most_flips / 2, 300) <= sum(len(frames) for frames, _ in holdings) <= most_flips
    assert (len(holdings) == 20) == (most_flips > 150)
    for frame, recorded in enumerate(history.recording.epochs(epochs)):
        for (frames, pieces), has in zip(holdings, recorded.instance.has, strict=False):  # every client asks
            flips = Counter(piece for since, piece in zip(frames, pieces, strict=True) if since <= frame)
            assert [flips[piece] % 2 for piece in range(8)] == has.tolist()


def test_a_run_in_real_time_is_cut_short_and_says_so():
    results = simulator.run(REAL_TIME)
    data, remark = build_explorer(results, 2000)
    (cut,) = runs_in(data)
    assert len(data) <= 2000 and 1 < cut["length"] < 160 and "as far as" in remark
    assert cut["packets"]["first"] == [epoch for epoch in results.transmissions.epoch if epoch < cut["length"]]


def test_a_few_points_of_a_sweep_have_every_value_of_every_key(monkeypatch):
    monkeypatch.setattr(build, "MOST_RUNS", 3)
    sweep = {"seed": [1, 2], "clients.count": [2, 3, 4], "clients.initial_files": [1, 2]}
    results = simulator.run(CELL | {"epochs": 1, "sweep": sweep})
    data, remark = build_explorer(results, 10**6, first_point=5)
    points = [run["point"] for run in runs_in(data)]
    assert points[0] == 5 and len(set(points)) == 3 and "3 of 12 sweep points" in remark
    assert {key: sorted({results.points[point][key] for point in points}) for key in sweep} == sweep


def test_files_that_each_fit_one_piece_keep_their_names():
    library = {"files": 6, "sizes": {"name": "log-normal", "sigma": 0}}
    results = simulator.run(IN_PIECES | {"epochs": 5, "library": library, "lockstep": False, "epoch_length": 1})
    assert not runs_in(build_explorer(results, 10**6).data)[0]["inPieces"]


def test_a_users_measure_is_not_taken_for_the_column_whose_name_it_has():
    def on_air(epoch):
        return 99

    results = simulator.run(CELL | {"epochs": 2, "clients": {"count": 3}, "measures": [on_air]})
    assert "on_air" not in runs_in(build_explorer(results, 10**6).data)[0]["rows"]
