"""The headline: its default, who is said to win by it, and who is not ranked."""

import re
from random import Random

import pytest
from scipy import stats

import simulator
from simulator import Schedule, report
from simulator.cli.printing import print_summary
from simulator.results.headline import headline
from simulator.results.highlights import measure_groups
from simulator.results.ranking import standings
from simulator.results.regions import region
from simulator.results.remarks import remarks
from simulator.results.verdict import verdict
from tests.conftest import ROOT

CELL = {
    "epochs": 6,
    "replications": 5,
    "record": "none",
    "library": {"files": 12},
    "macrocell": {"radius": 100},
    "femtocaches": {"count": 2, "radius": 70, "cache": 4},
    "clients": {"count": 14, "initial_files": 3},
    "schedulers": ["unicast", "onc-broadcast"],
}
BATCH = {"epochs": "auto", "requests": {"initial": 3, "queue": "unlimited", "probability": 0}}
CAP = {"macrocell.max_channels": 1}


def run(changes, **options):
    return simulator.run(simulator.load_scenario(CELL, changes), **options)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "mbs_channels"),
        ({"radio": True}, "mbs_airtime"),
        ({"requests.patience": 2}, "channels_per_file"),
        ({"requests.patience": 2, "radio": True}, "airtime_per_file"),
        ({"sweep": {"library.pieces": [1, 2]}}, "mbs_load"),
        ({"lockstep": False, "epoch_length": 1, "radio": True}, "latency"),
        (BATCH | CAP | {"library.pieces": 2}, "completion_time"),
        (BATCH | {"library.pieces": 2}, "mbs_load"),
        (BATCH, "channels_per_file"),
    ],
)
def test_the_default_follows_the_scenario(changes, expected):
    results = run(changes | {"replications": 1})
    assert results.manifest["headline"] == measure_groups(results)[0][0] == expected


@pytest.mark.parametrize(("version", "expected"), [(1, "mbs_channels"), (2, "airtime_per_file")])
def test_stored_results_get_the_default(version, expected):
    results = simulator.load_results(ROOT / f"tests/release/stored/format-{version}")
    assert headline(results).name == expected and verdict(results).startswith(results.measures[expected].title)


def test_a_batch_is_ranked_by_its_completion_without_a_warning_about_channels(capsys):
    results = run(BATCH | CAP)
    slow, quick = results.summary.completion_time
    print_summary(results)
    first, _, headings, *_ = capsys.readouterr().out.splitlines()
    assert first == f"Completion time: onc-broadcast is best, with {quick:.2f} s against {slow:.1f} s for unicast."
    assert "completion (epochs)" in headings and "decoding delay" in headings
    assert results.manifest["warnings"] == []
    assert "held back" in str(run(BATCH | CAP | {"headline": "mbs_channels"}).manifest["warnings"])


def test_a_new_headline_reruns_nothing_and_gets_paired_differences(out):
    run({}, out=out, report=False)
    assert run({"headline": "Backhaul_bits"}, out=out, report=False).manifest["timings"]["runs_executed"] == 0
    results = simulator.load_results(out)
    by_run = results.epochs.groupby(["scheduler", "replication"]).backhaul_bits.mean()
    worse, better = by_run.groupby("scheduler").mean().sort_values(ascending=False).index
    gap = standings(results)[1][results.schedulers.index(worse)]
    assert gap[1:] == pytest.approx(tuple(stats.ttest_rel(by_run[worse], by_run[better]).confidence_interval()))


def test_nobody_wins_unless_the_interval_says_so():
    results = run({"headline": "offloading_gain"})
    assert "onc-broadcast is best" in verdict(results)
    results.differences["offloading_gain_ci_low"] = -0.01
    assert "onc-broadcast has the highest mean" in verdict(results) and "do not tell it from unicast" in verdict(
        results
    )
    assert "no interval" in verdict(run({"replications": 1}))


def test_a_sweep_says_who_wins_where():
    results = run({"epochs": 1, "femtocaches.count": 0, "sweep": {"clients.count": [1, 14, 20]}})
    assert verdict(results) == (
        "MBS channels per epoch: unicast and onc-broadcast are level at clients.count = 1; "
        "onc-broadcast is best at clients.count = 14 and 20, 47 to 56% below the next."
    )


def lazy(instance, view):
    """Serves only the first request."""
    return Schedule.from_groups(view.instance([0]), {}, [[0]])


@pytest.mark.parametrize(
    ("changes", "reason", "beside"),
    [
        ({}, "over 5% more of the requests unserved or blocked", "blocked"),
        ({"requests": {"queue": "unlimited", "patience": 1, "expire": True}}, "over 5% more", "late_share"),
        (BATCH | {"epochs": 10, "headline": "mbs_channels"}, "a batch unfinished", "unserved_share"),
    ],
)
def test_a_scheduler_does_not_win_by_doing_less(changes, reason, beside):
    results = run({"headline": "mbs_channels", "schedulers": [lazy, "unicast", "onc-broadcast"]} | changes)
    assert results.summary.mbs_channels.idxmin() == 0
    assert "onc-broadcast is best" in verdict(results) and f"lazy left {reason}" in verdict(results)
    assert beside in measure_groups(results)[0]


@pytest.mark.parametrize(("measure", "words"), [("late_share", "late"), ("airtime_left_out", "more airtime")])
def test_lateness_and_airtime_left_out_put_a_scheduler_behind_if_their_intervals_do(measure, words):
    results = run({"radio": True, "requests.patience": 1})
    results.summary.loc[1, [measure, f"{measure}_ci_low"]] = 99, 0
    assert words not in verdict(results)
    results.summary.loc[1, f"{measure}_ci_low"] = 99
    assert f"{words} than another, and is not ranked" in verdict(results)


def test_losses_that_all_suffer_leave_all_ranked():
    results = run({"faults.erasure": 0.3, "sweep": {"seed": [1, 2, 3]}})
    assert results.summary.blocked.min() > 2 and "not ranked" not in standings(results)[1].values()


def test_a_users_measure_can_lead_but_nobody_wins_by_it(write):
    path = write("mine.py", "def headline(epoch): return epoch.mbs_channels\ndef mbs_load(epoch): return 1")
    own = {"measures": [f"{path}:headline", f"{path}:mbs_load"]}
    results = run(own | {"headline": "headline"})
    most, least = results.summary["headline"]
    assert (
        verdict(results) == f"headline: the means range from {least:.2f} for onc-broadcast to {most:.2f} for unicast."
    )
    assert run(own | {"library.pieces": 2}).manifest["headline"] == "built_in_mbs_load"


def test_the_hit_ratio_is_shown_where_placements_are_swept():
    assert "hit_ratio" in measure_groups(run({"sweep": {"femtocaches.placement": ["greedy", "most-popular"]}}))[0]
    assert "hit_ratio" not in str(measure_groups(run({"sweep": {"clients.count": [3, 4]}})))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("latancy", "headline is latancy, but summary.csv has no such measure; did you mean latency"),
        (None, "headline is empty, but summary.csv has no such measure"),
        ("femtocache_gain", "needs control: true"),
    ],
)
def test_a_wrong_headline_is_named(name, message):
    with pytest.raises(simulator.InputError, match=message):
        simulator.load_scenario(CELL | {"headline": name})


PLACEMENTS = {
    "schedulers": "unicast",
    "headline": "hit_ratio",
    "clients": {"storage": 0, "initial_files": 0},
    "requests": {"model": "zipf", "exponent": 2},
    "femtocaches.radius": "full",
    "sweep": {"femtocaches.placement": ["random", "most-popular"], "femtocaches.cache": [2, 12]},
}


def test_with_one_scheduler_a_sweep_says_which_model_wins():
    results = run(PLACEMENTS)
    points = 100 * (results.summary.hit_ratio[2] - results.summary.hit_ratio[0])
    assert verdict(results) == (
        "Hit ratio, by femtocaches.placement: most-popular is highest at femtocaches.cache = 2 files, "
        f"{points:.0f} points above the next; "
        "random and most-popular are level at femtocaches.cache = 12 files."
    )


def test_a_model_shares_the_credit_with_the_keys_that_move_with_it():
    results = run(PLACEMENTS | {"control": True, "sweep": {"together": PLACEMENTS["sweep"]}})
    assert "most-popular (femtocaches.cache = 12 files) is highest" in verdict(results)


def test_models_get_paired_differences_after_the_warm_up(out):
    sweep = {"femtocaches.radius": [40, "full"], "d2d": ["none", {"range": 60, "channel": "own"}]}
    run({"schedulers": "gvs-ggc", "warmup": 2, "sweep": sweep}, out=out, report=False)
    results = simulator.load_results(out)
    cells = standings(results)[1]
    for row in (0, 2):
        without, helped = (
            results.at_point(results.epochs, point).query("epoch >= 2").groupby("replication").mbs_channels.mean()
            for point in (row, row + 1)
        )
        expected = (without - helped).mean(), *stats.ttest_rel(without, helped).confidence_interval()
        assert cells[row] == pytest.approx(expected) and cells[row + 1] == "lowest"
    assert "by d2d: {range=60, channel=own} is lowest" in verdict(results)


def test_models_get_no_interval_for_a_measure_that_the_epochs_cannot_pair():
    sweep = {"clients.helps": [False, True]}
    results = run({"schedulers": "gvs-ggc", "d2d": {"range": 90}, "headline": "helper_load_max", "sweep": sweep})
    assert "there is no interval" in verdict(results)


def test_a_model_does_not_win_by_doing_less():
    results = run({"schedulers": "gvs-ggc", "requests.patience": 1, "sweep": {"d2d": ["none", {"range": 90}]}})
    assert "{range=90} is lowest" in verdict(results)
    results.summary.loc[1, ["late_share", "late_share_ci_low"]] = 0.5
    assert "d2d = {range=90} left over 5% more of the requests late than another" in verdict(results)


def test_a_difference_in_the_last_digit_makes_no_winner():
    results = run({"schedulers": ["gvs-ggc", {"name": "gvs-ggc", "label": "again"}]})
    results.differences[["mbs_channels", "mbs_channels_ci_low", "mbs_channels_ci_high"]] = 1.1e-16
    assert standings(results)[1] == {0: "lowest", 1: "lowest"}


def test_a_region_names_exactly_its_points():
    """Read back as a condition, its words select the points that it was given."""
    every, rng, named = [{"a": a, "b": b, "c": c} for a in (1, 2, 3) for b in (4, 5) for c in (6, 7)], Random(0), 0
    for _ in range(300):
        chosen = sorted(rng.sample(every, rng.randint(1, 11)), key=every.index)
        if "sweep points" in (words := region(chosen, every, {})):
            continue
        clauses = [
            {key: re.findall(r"\d", values) for key, values in re.findall(r"(\w) = ([\d, and]+)", clause)}
            for clause in words.split(", and at ")
        ]
        named += 1
        assert chosen == [
            point for point in every if any(all(str(point[key]) in each[key] for key in each) for each in clauses)
        ]
    assert named > 150
    assert region([each for each in every if each["b"] == 5], every, {"b": "m"}) == "b = 5 m"


@pytest.mark.parametrize(
    ("changes", "beside"),
    [
        ({"d2d": {"range": 90}}, ["d2d_channels", "served_d2d", "helper_load_max"]),
        ({"d2d": {"range": 90}, "epochs": 1}, ["d2d_channels", "served_d2d"]),
        ({"radio": True}, []),
        (BATCH | {"requests.patience": 99}, ["late_share"]),
        (BATCH | CAP | {"requests.patience": 99, "headline": "channels_per_file"}, ["completion_epochs", "late_share"]),
    ],
)
def test_no_measure_stands_beside_the_headline_that_would_be_misread(changes, beside):
    assert measure_groups(run(changes | {"replications": 1}))[0][1:] == beside


def test_times_without_a_cap_are_called_unfair_to_coding():
    said = "favour sending uncoded"
    assert said in str([*remarks(run(BATCH), ["completion_time"])])
    assert said not in str([*remarks(run(BATCH | CAP), ["completion_time"])])


def test_a_long_sweep_prints_only_the_headlines_table(capsys):
    for counts, tables in (([5, 6], 2), ([*range(5, 12)], 1)):
        print_summary(run({"epochs": 1, "radio": True, "sweep": {"clients.count": counts}}))
        printed = capsys.readouterr().out
        assert printed.count("scheduler  ") == tables and ("More measures" in printed) == (tables == 1)
        assert "Means of 5 runs" in printed


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_the_tables_take_a_new_column_without_a_warning():
    results = run({"clients.classes": [{"name": name, "share": 0.25} for name in "abcd"]})
    assert all(table.assign(mine=1).mine.all() for table in (results.summary, results.epochs, results.differences))


def test_of_two_keys_that_take_words_the_last_is_ranked():
    sweep = {"femtocaches.layout": ["even", "random"], "femtocaches.placement": ["random", "most-popular"]}
    for keys in (list(sweep), list(sweep)[::-1]):
        results = run(PLACEMENTS | {"sweep": {key: sweep[key] for key in keys}})
        assert verdict(results).startswith(f"Hit ratio, by {keys[-1]}: ")


QUEUE = {
    "lockstep": False,
    "epoch_length": 1,
    "epochs": 180,
    "warmup": 60,
    "library": {"files": 100, "file_size": "100 Mbit"},
    "macrocell": {"rate": "10 Mbit/s", "max_channels": 20},
    "femtocaches.count": 0,
    "clients": {"count": 200, "initial_files": 50, "storage": 50},
    "requests": {"interval": 200, "queue": "unlimited"},
    "schedulers": ["unicast", "max-weight"],
}


def test_a_steady_queue_is_ranked_though_a_short_run_ends_with_many_under_way():
    """By Little's law 10 requests are under way, which is 8% of the 130 in the summary."""
    results = run(QUEUE)
    assert results.summary.unserved_share.min() > 0.05 and "not ranked" not in standings(results)[1].values()
    assert results.summary.latency_p95.notna().all()
    assert set(standings(run(QUEUE | {"warmup": 0, "epochs": 60}))[1].values()) == {"not ranked"}


def forgetful(instance, view):
    """Never serves what was asked in the warm-up's first half, so the queue's length is steady but its age is not."""
    firsts = {client: place for place, client in enumerate(view.client) if view.epoch - view.age[place] >= 30}
    chosen = sorted(firsts.values())
    return Schedule.from_groups(view.instance(chosen), {}, [[each] for each in range(len(chosen))])


def test_a_queue_of_requests_that_are_never_served_is_not_steady():
    results = run(QUEUE | {"schedulers": [forgetful, "unicast"]})
    assert results.summary.throughput[0] == pytest.approx(results.summary.throughput[1], rel=0.02)
    assert "forgetful left over 5% of the requests unserved, and is not ranked" in verdict(results)


def test_a_load_sweep_says_who_falls_behind_at_which_load_and_warns_once():
    """Twenty channels carry 2 uncoded packets a second."""
    results = run(QUEUE | {"epochs": 300, "replications": 3, "sweep": {"requests.interval": [200, 80]}})
    assert "= 80 s (2.5 requests/s). That leaves out unicast there, which left over 5%" in verdict(results)
    leading = [each for each in results.manifest["warnings"] if each not in results.manifest["caveats"]]
    assert len(leading) == 1 and "clients wanted" in leading[0]
    assert measure_groups(results)[0][:2] == ["latency", "latency_p95"]


def test_clients_out_of_reach_are_marked_on_the_figure_and_blamed_on_no_scheduler():
    results = run({"radio": True, "epochs": 1, "femtocaches.count": 0, "sweep": {"macrocell.radius": [100, 2000]}})
    share = results.summary.unreachable.max() / CELL["clients"]["count"]
    (warning,) = (each for each in results.manifest["warnings"] if "out of reach" in each)
    assert warning.startswith("macrocell.radius=2000, every scheduler: ") and f"or {share:.0%}," in warning
    ax = report.plot_sweep(results, measure="mbs_airtime")
    (rings,) = (line for line in ax.lines if line.get_label() == "over 5% out of reach")
    assert rings.get_xdata().tolist() == [2000, 2000] and "not ranked" not in standings(results)[1].values()


def test_a_winner_everywhere_is_given_its_margins():
    results = run({"sweep": {"clients.count": [14, 20, 30]}})
    means = results.summary.pivot(index="clients.count", columns="scheduler", values="mbs_channels")
    saved = 100 * (1 - means["onc-broadcast"] / means["unicast"])
    assert verdict(results).endswith(f"every sweep point, {saved.min():.0f} to {saved.max():.0f}% below the next.")


def test_a_sweep_over_caches_shows_their_hit_ratio_next_to_any_headline():
    zipf = {"requests": {"model": "zipf", "repeats": True}, "clients.storage": 3}
    assert measure_groups(run(zipf | {"sweep": {"clients.eviction": ["lru", "fifo"]}}))[0][1] == "local_hit_ratio"
    placed = run({"sweep": {"femtocaches.placement": ["greedy", "most-popular"]}})
    assert measure_groups(placed)[0][1] == "hit_ratio"
    assert "files that they lack" in str([*remarks(placed, ["hit_ratio"])])
    assert "files that they lack" not in str([*remarks(run(PLACEMENTS), ["hit_ratio"])])


def test_first_fit_is_called_wasteful_only_where_it_is():
    results = run({"headline": "net_gain"})
    for gap in (0, 0.1):
        results.summary["net_gain"] = results.summary.offloading_gain - gap
        assert ("First fit here needs more" in str([*remarks(results, ["net_gain"])])) == bool(gap)
