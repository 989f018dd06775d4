"""`latency_p95` against SciPy, and against queues whose true quantile is known."""

import math

import numpy as np
import pytest
from numpy.random import default_rng
from scipy import stats

from benchmarks.percentile import percentile
from simulator.measures.percentile import Percentile, percentile_difference

NONE = np.zeros(0)


def all_served(latencies):
    return percentile([[np.array(run, float), NONE, NONE] for run in latencies])


def steady_run(rng, scale=1):
    """Latencies are exponential with a mean of `scale`, about 100 end, and the run is watched from 0 to 10."""
    asked = rng.uniform(-20, 10, 300)
    served = asked + scale * rng.exponential(1, 300)
    ended, unserved, left_over = (served > 0) & (served <= 10), served > 10, (asked < 0) & (served > 0)
    return [(served - asked)[ended], 10 - asked[unserved], -asked[left_over]]


@pytest.mark.parametrize("requests", [1, 19, 20, 21, 100, 1001, 200_000])
def test_with_nothing_unserved_it_is_the_plain_quantile_whatever_the_warmup_left(requests):
    latencies = default_rng(requests).exponential(1, requests)
    found = percentile([[latencies, NONE, latencies[::2] / 2]]).estimate
    assert found == np.sort(latencies)[-(-95 * requests // 100) - 1]


@pytest.mark.parametrize("seed", range(5))
def test_the_curve_is_scipys_kaplan_meier(seed):
    served, unserved = default_rng(seed).integers(1, 30, (2, 60)).astype(float)
    found = percentile([[served, unserved, NONE]])
    expected = stats.ecdf(stats.CensoredData(uncensored=served, right=unserved)).sf
    assert found.slower == pytest.approx(expected.evaluate(found.ages))


@pytest.mark.parametrize(
    ("expired", "ages", "expected"),
    [(0, [0.5] * 50, 95), (2, [], 97), (0, [200] * 2, 97), (6, [], math.nan), (0, [200] * 6, math.nan)],
)
def test_a_young_request_tells_nothing_and_a_starved_one_is_as_slow_as_an_expired_one(expired, ages, expected):
    ended = np.array([*range(1, 101), *[math.inf] * expired])
    assert percentile([[ended, np.array(ages), NONE]]).estimate == pytest.approx(expected, nan_ok=True)


def test_slow_requests_do_not_count_at_both_ends_of_a_run():
    rng = default_rng(0)
    runs = [steady_run(rng) for _ in range(1000)]
    assert percentile(runs).estimate == pytest.approx(math.log(20), rel=0.015)
    assert percentile([[*run[:2], NONE] for run in runs]).estimate > 1.05 * math.log(20)


def test_a_runs_influence_is_the_derivative_by_its_weight():
    rng = default_rng(1)
    plain = percentile([steady_run(rng) for _ in range(3)])
    # Weights that are not whole keep it off the corner where the unserved and the left over are equally many.
    all_times = [
        times._replace(number=rng.uniform(1, 2, len(times.run)))
        for times in (plain.ended, plain.unserved, plain.left_over)
    ]
    found = Percentile(0.95, 3, *all_times)
    assert 0 < np.count_nonzero(found.excess[: found.place]) < found.place
    for run, influence in enumerate(found.influence(found.place)):
        heavier = (times._replace(number=times.number * (1 + 1e-6 * (times.run == run))) for times in all_times)
        change = Percentile(0.95, 3, *heavier).slower[found.place] - found.slower[found.place]
        assert influence == pytest.approx(change / 1e-6, rel=1e-3)


def test_intervals_hold_the_true_value_where_runs_differ_and_requests_are_unserved():
    scales, rng, held = np.array([0.7, 1, 1.3]), default_rng(2), []
    grid = np.linspace(0, 10, 10_001)
    true = grid[np.argmax(np.exp(-grid / scales[:, None]).mean(axis=0) <= 0.05)]
    for _ in range(200):
        draws = list(zip(rng.integers(2**32, size=12), rng.choice(scales, 12), strict=True))
        slow, fast = (
            percentile([steady_run(default_rng(seed), factor * scale) for seed, scale in draws]) for factor in (1, 0.8)
        )
        (_, low, high), (_, least, most) = slow.interval(), percentile_difference(slow, fast)
        held.append([low <= true <= high, least <= 0.2 * true <= most, least > 0])
    alone, paired, told_apart = np.mean(held, axis=0)
    assert 0.92 <= alone < 0.99 and paired >= 0.92 and told_apart > 0.8


def test_the_interval_is_empty_until_the_slowest_request_bounds_the_quantile():
    # All of n requests are within the true quantile with probability 0.95^n, which is under 2.5% from n = 72.
    few, enough = all_served([range(11)] * 6), all_served([range(12)] * 6)
    assert few.interval() == pytest.approx((10, math.nan, math.nan), nan_ok=True)
    assert np.isnan(percentile_difference(few, enough)[1:]).all()
    assert enough.interval() == (11, 10, 11)
    assert percentile_difference(enough, enough) == (0, 0, 0)
    assert np.isnan(all_served([range(1000)] * 4).interval()[1:]).all()
