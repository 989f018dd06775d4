"""Links with rates of their own, against budgets worked by hand and closed forms."""

import numpy as np
import pytest

import simulator
from tests import cells

STEADY = {"macrocell": {"shadowing": "none"}, "femtocaches": {"shadowing": "none"}}


def at(*metres):
    return {"clients": {"count": len(metres), "layout": lambda count, radius: [(x, 0) for x in metres]}}


def first_instance(changes):
    return simulator.start(cells.scenario(changes)).instance


def test_a_link_budget_worked_by_hand():
    # Noise: -174 + 70 + 9 = -95 dBm.
    # The MBS at 300 m: 46 - 20 - (128.1 - 19.660) + 95 = 12.560 dB, or 18.03; 0.6 log2(19.03) = 2.5501 bit/s/Hz.
    # The femtocache at 100 m: 30 - 20 - (140.7 - 36.7) + 95 = 1 dB, or 1.2589; 0.6 log2(2.2589) = 0.7054 bit/s/Hz.
    # At 300 m it has -16.5 dB, which is out of reach; the MBS at 100 m has 30.5 dB, and is at its top of 4.4.
    instance = first_instance(at(100, 300) | {"radio": STEADY, "femtocaches": {"count": 1, "radius": "full"}})
    assert instance.rates.tolist() == pytest.approx([44e6, 25.501e6], rel=1e-4)
    assert instance.femtocache_rates[0].tolist() == pytest.approx([7.054e6, 0], rel=1e-4)
    assert instance.covers.tolist() == [[True, False]]


def test_units_gains_and_least_distances():
    radio = {
        "bandwidth": "1000 kHz",
        "noise_figure": "4 dB",
        "penetration": 0,
        "macrocell": {"shadowing": "none", "power": "1 W", "gain": "3 dBi"},
    }
    snr = cells.run(at(1, 35, 1000) | {"radio": radio}).recording().epoch(0).snr
    assert snr.tolist() == pytest.approx([33 + 110 - loss for loss in (73.357, 73.357, 128.1)], abs=1e-3)


def test_a_packet_goes_at_its_slowest_listeners_rate_and_each_channel_ends_by_itself(write):
    trace = {"model": "trace", "path": write("t.csv", "user,item\nnear,x\nfar,x\nother,y\n")}
    results = cells.run(
        at(100, 300, 50) | {"radio": STEADY, "femtocaches.count": 0, "requests": trace, "library.files": 2}
    )
    slow, fast = 240 / 25.501, 240 / 44
    assert results.transmissions.end_time.tolist() == pytest.approx([slow, fast], rel=1e-4)
    assert results.requests.served_time.tolist() == pytest.approx([slow, slow, fast], rel=1e-4)
    assert (results.epochs.mbs_airtime[0], results.epochs.end_time[0]) == pytest.approx((slow + fast, slow), rel=1e-4)
    assert simulator.solve(results.recording().epoch(0).instance).mbs_airtime == pytest.approx(slow + fast, rel=1e-4)


def test_shadowing_has_its_spread_stays_while_standing_and_fades_with_distance():
    def sidestep(positions, radius, step):
        for turn in (0, 1, 0):
            yield positions + np.array([0, 25 * turn])

    flat = {"macrocell": {"path_loss": lambda distances: np.full_like(distances, 121.0)}}
    changes = {"clients": {"count": 3000, "mobility": sidestep}, "femtocaches.count": 0, "epochs": 3, "radio": flat}
    first, standing, moved = (
        epoch.snr for epoch in cells.run(changes | {"requests.probability": 0}).recording().epochs()
    )
    assert (first.mean(), first.std(), moved.std()) == pytest.approx((0, 8, 8), abs=0.35)
    assert (first == standing).all()
    assert np.corrcoef(first, moved)[0, 1] == pytest.approx(np.exp(-25 / 50), abs=0.035)


def test_rayleigh_outage_matches_its_closed_form():
    radio = STEADY | {"fading": "rayleigh", "link": {"min_snr": "10 dB"}}
    changes = at(*[300] * 200) | {
        "radio": radio,
        "femtocaches.count": 0,
        "epochs": 30,
        "clients.storage": 2,
        "record": "none",
    }
    rows = cells.run(changes).epochs
    assert rows.unreachable.mean() / 200 == pytest.approx(1 - np.exp(-(10 ** (-2.560 / 10))), abs=0.02)
    assert rows.pending.equals(rows.unreachable)


@pytest.mark.parametrize("scheduler", ["no-fc", "tabu"])
def test_a_client_that_nobody_reaches_is_counted_and_stalls_nothing(scheduler):
    results = cells.run(at(50, 60, 5000) | {"radio": STEADY, "schedulers": scheduler})
    rows = results.epochs
    assert rows.unreachable.tolist() == rows.pending.tolist() == [1] * 6
    assert (rows.served_fc + rows.served_mbs).tolist() == [2] * 6
    assert np.isfinite(rows.end_time).all()
    assert any("out of reach" in warning for warning in results.manifest["warnings"])


def test_a_client_that_only_a_femtocache_reaches_costs_the_baseline_nothing():
    changes = at(2000, 0) | {
        "radio": STEADY,
        "femtocaches": {"count": 1, "cache": 20, "layout": lambda count, radius: [(2010, 0)]},
    }
    summary = cells.run(changes | {"schedulers": ["no-fc", "gvs-ggc"]}).summary
    assert summary[["unreachable", "served_fc", "mbs_channels", "offloading_gain"]].to_numpy().tolist() == [
        [1, 0, 1, 0],
        [0, 1, 1, 0],
    ]


def test_rates_cost_words_when_they_change_and_a_stale_one_loses_the_packet():
    changes = at(30) | {"femtocaches": {"count": 1, "cache": 0}, "clients.initial_files": 0, "epochs": 2}
    off, steady, fading = (
        cells.run(changes | {"radio": radio}).epochs.backhaul_bits
        for radio in (False, STEADY, STEADY | {"fading": True})
    )
    assert (steady - off).tolist() == [2 * 32, 0]
    assert (fading - off).tolist() == [2 * 32, 3 * 32]

    def dimming(shape):
        yield from (np.full(shape, gain) for gain in (1.0, 1e-3))

    late = cells.run(changes | {"radio": STEADY | {"fading": dimming}, "macrocell.deadline": "1 ms"})
    assert late.epochs.undecodable.tolist() == [0, 1]
    assert late.transmissions.rate.tolist() == [44e6]


def test_the_radio_shifts_no_other_random_number_and_runs_again_from_its_file(write):
    changes = {"radio": {"fading": "rayleigh", "penetration": 0}, "clients.mobility": True}
    results, plain = cells.run(changes), cells.run({"clients.mobility": True})
    assert results.requests[["client", "file"]].equals(plain.requests[["client", "file"]])
    assert simulator.run(write("again.yaml", results.scenario_yaml)).epochs.equals(results.epochs)


def test_the_radio_can_be_swept():
    scenario = cells.scenario({"radio.penetration": 5, "sweep": {"radio": [False, True]}})
    assert [point.values["radio"] for point in scenario.points] == ["none", "true"]
    assert scenario.points[1].settings.radio.penetration == 5
    scenario = cells.scenario({"radio": True, "sweep": {"radio.macrocell.power": ["10 W", 30], "radio.link.max": [2]}})
    assert [list(point.values.values()) for point in scenario.points] == [[40, 2], [30, 2]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("bandwidth: -10 MHz", "radio.bandwidth is -10000000, but it must be at least 1"),
        ("macrocell: {power: 46 dB}", "radio.macrocell.power is 46 dB, but dB is not a unit of power; write dBm"),
        ("noise_figure: 9 dBm", "radio.noise_figure is 9 dBm, but dBm is not a unit of a gain or loss"),
        ("femtocaches: {shadowing: -1 dB}", "radio.femtocaches.shadowing.spread is -1, but it must be at least 0"),
        ("fading: raleigh", "radio.fading is raleigh, but there is no such fading; did you mean rayleigh?"),
    ],
)
def test_impossible_values_get_a_located_error(write, text, expected):
    (problem,) = cells.problems(write("a.yaml", f"radio:\n  {text}"))
    assert problem.startswith(f"a.yaml:2: {expected}")
