"""The headline: its default, who is said to win by it, and who is not ranked."""

import re
from dataclasses import replace

import pytest
from scipy import stats

import simulator
from simulator import Schedule, report
from simulator.cli.printing import print_summary
from simulator.report.page.answer import answer_table, differences_tables
from simulator.results import tables
from simulator.results.headline import headline
from simulator.results.highlights import measure_groups
from simulator.results.ranking import standings
from simulator.results.remarks import remarks
from simulator.results.verdict import verdict
from simulator.results.wording import values_in_words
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


def changed(results, row, **values):
    """With other numbers in one row of the summary."""
    summary = results.summary.copy()
    summary.loc[row, list(values)] = list(values.values())
    return replace(results, summary=summary)


def test_a_batch_is_ranked_by_its_completion_without_a_warning_about_channels(capsys):
    results = run(BATCH | CAP)
    slow, quick = results.summary.completion_time
    print_summary(results)
    first, headings = capsys.readouterr().out.split("\n", 1)
    assert first == f"Completion time: onc-broadcast is best, with {quick:.2f} s against {slow:.1f} s for unicast."
    assert headings.count("Completion") == 2 and "Decoding" in headings
    assert results.manifest["warnings"] == []
    assert "held back" in str(run(BATCH | CAP | {"headline": "mbs_channels"}).manifest["warnings"])


def test_the_terminal_rounds_a_column_alike_and_tells_small_means_apart(capsys):
    results = run({"replications": 1, "epochs": 1, "headline": "latency"})
    for means, shown in [((0.04, 1.5), "0.04 1.50"), ((0.0142, 0.0118), "0.0142 0.0118")]:
        print_summary(changed(changed(results, 0, latency=means[0]), 1, latency=means[1]))
        assert " ".join(re.findall(r"^(?:unicast|onc-broadcast) +(\S+)", capsys.readouterr().out, re.M)) == shown


def test_a_row_without_a_ranked_rival_is_named_with_its_point():
    results = run({"replications": 1, "schedulers": [lazy, "unicast"], "sweep": {"clients.count": [8, 14]}})
    assert re.search(r"for unicast at clients.count = 8 to \S+ for unicast at clients.count = 14", verdict(results))


def test_a_marked_row_without_rivals_has_no_standing():
    results = run(BATCH | CAP | {"epochs": 2, "replications": 1, "schedulers": "unicast", "headline": "mbs_channels"})
    assert "unfinished" in verdict(results) and standings(results)[1] == {}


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
    assert "onc-broadcast has the highest value" in verdict(results)
    assert "is not clearly ahead of unicast" in verdict(results)
    assert "too few runs for an interval" in verdict(run({"replications": 1}))


def test_a_sweep_says_who_wins_where():
    results = run({"epochs": 1, "femtocaches.count": 0, "sweep": {"clients.count": [1, 14, 20]}})
    assert (
        verdict(results) == "MBS channels per epoch: onc-broadcast is lowest in 3 of the 3 cases, and clearly so in 2."
    )
    assert answer_table(results).rows == [
        ["1", "unicast; onc-broadcast"],
        ["14", "onc-broadcast"],
        ["20", "onc-broadcast"],
    ]


def lazy(instance, view):
    """Serves only the first request."""
    return Schedule.from_groups(view.instance([0]), {}, [[0]])


@pytest.mark.parametrize(
    ("changes", "reason", "beside"),
    [
        ({}, "serves less", "blocked"),
        ({"requests": {"queue": "unlimited", "patience": 1, "expire": True}}, "serves less", "late_share"),
        (BATCH | {"epochs": 10, "headline": "mbs_channels"}, "unfinished", "unserved_share"),
    ],
)
def test_a_scheduler_does_not_win_by_doing_less(changes, reason, beside):
    results = run({"headline": "mbs_channels", "schedulers": [lazy, "unicast", "onc-broadcast"]} | changes)
    assert results.summary.mbs_channels.idxmin() == 0
    assert "onc-broadcast is best" in verdict(results) and f"Not ranked: lazy ({reason})" in verdict(results)
    assert beside in measure_groups(results)[0]


@pytest.mark.parametrize(("measure", "words"), [("late_share", "often late"), ("airtime_left_out", "skips slow")])
def test_lateness_and_airtime_left_out_put_a_scheduler_behind_if_their_intervals_do(measure, words):
    results = run({"radio": True, "requests.patience": 1})
    assert words not in verdict(changed(results, 1, **{measure: 99, f"{measure}_ci_low": 0}))
    surely = changed(results, 1, **{measure: 99, f"{measure}_ci_low": 99})
    assert f"Not ranked: onc-broadcast ({words}" in verdict(surely)


def test_losses_that_all_suffer_leave_all_ranked():
    results = run({"faults.erasure": 0.3, "sweep": {"seed": [1, 2, 3]}})
    assert results.summary.blocked.min() > 2 and "not ranked" not in standings(results)[1].values()


def test_a_users_measure_can_lead_but_nobody_wins_by_it(write):
    path = write("mine.py", "def headline(epoch): return epoch.mbs_channels\ndef mbs_load(epoch): return 1")
    own = {"measures": [f"{path}:headline", f"{path}:mbs_load"]}
    results = run(own | {"headline": "headline"})
    most, least = results.summary["headline"]
    assert verdict(results) == f"headline: from {least:.2f} for onc-broadcast to {most:.0f} for unicast."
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
    assert (
        verdict(results)
        == "Hit ratio, by femtocaches.placement: most-popular is highest in 2 of the 2 cases, and clearly so in 1."
    )
    assert answer_table(results).rows == [["2 files", "most-popular"], ["12 files", "random; most-popular"]]


def test_a_model_shares_the_credit_with_the_keys_that_move_with_it():
    results = run(PLACEMENTS | {"control": True, "sweep": {"together": PLACEMENTS["sweep"]}})
    assert "most-popular (femtocaches.cache = 12 files) is highest" in verdict(results)


def test_words_that_move_together_name_a_model_together():
    together = {"femtocaches.placement": ["random", "most-popular"], "femtocaches.layout": ["random", "grid"]}
    said = verdict(run(PLACEMENTS | {"femtocaches.cache": 2, "sweep": {"together": together}}))
    assert said.startswith("Hit ratio, by femtocaches.placement + femtocaches.layout: most-popular + grid is highest")


def test_a_difference_has_each_mark_of_its_rows_once(monkeypatch):
    monkeypatch.setattr(tables, "marks_of_rows", lambda _: ["often late, unsettled", "unsettled"])
    assert tables.marks_of_differences(run({"epochs": 1, "replications": 1})) == ["unsettled, often late"]


def test_a_swept_target_has_the_unit_of_its_measure():
    results = run({"epochs": 1, "replications": 1})
    point = {"find.at_most.latency": 5, "find.at_least.hit_ratio": 0.5}
    swept = replace(results, manifest=results.manifest | {"points": [point]})
    assert values_in_words(point, swept.units) == ["Target for latency: 5 s", "Target for hit_ratio: 0.5"]


def test_models_get_paired_differences_after_the_warm_up(out):
    sweep = {"femtocaches.radius": [40, "full"], "d2d": ["none", {"range": 60, "rate": 1e9}]}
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
        stored = results.at_point(results.differences, row + 1).iloc[0]
        assert (stored.versus, -stored.mbs_channels, -stored.mbs_channels_ci_high) == pytest.approx(
            ("none", *expected[:2])
        )
    assert "by d2d: range 60 m, rate 1 Gbit/s is lowest" in verdict(results)


def test_each_pair_of_models_is_compared_and_none_is_always_what_is_subtracted():
    results = run({"schedulers": "gvs-ggc", "sweep": {"d2d": [{"range": 30}, "none", {"range": 90}]}})
    pairs = results.differences[["d2d", "versus"]].to_numpy().tolist()
    assert pairs == [["range=30", "none"], ["range=90", "none"], ["range=90", "range=30"]]
    assert [head.versus.name for head in differences_tables(results)[0].heads] == ["none", "none"]
    assert results.table(differences=True, schedulers="gvs-ggc")["Minus"].tolist() == ["none", "none", "range 30 m"]


def test_a_model_does_not_win_by_doing_less():
    results = run({"schedulers": "gvs-ggc", "requests.patience": 1, "sweep": {"d2d": ["none", {"range": 90}]}})
    assert "range 90 m is lowest" in verdict(results)
    assert "Not ranked: range 90 m (often late)" in verdict(changed(results, 1, late_share=0.5, late_share_ci_low=0.5))


def test_a_difference_in_the_last_digit_makes_no_winner():
    results = run({"schedulers": ["gvs-ggc", {"name": "gvs-ggc", "label": "again"}]})
    results.differences[["mbs_channels", "mbs_channels_ci_low", "mbs_channels_ci_high"]] = 1.1e-16
    assert standings(results)[1] == {0: "lowest", 1: "lowest"}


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


def test_the_terminal_has_one_table_and_for_a_long_sweep_only_the_leaders(capsys):
    for counts, others in (([15, 16], 2), ([*range(15, 36)], 0)):
        print_summary(run({"epochs": 1, "replications": 2, "sweep": {"clients.count": counts}}))
        printed = capsys.readouterr().out
        assert printed.count("Scheduler  ") == 1 and printed.count(" unicast ") == others
        assert printed.count(" onc-broadcast  ") == len(counts) and "Over 2 runs" in printed


def test_the_terminal_has_at_most_three_warnings_of_one_sentence_each(caplog):
    results = run({"faults.report_loss": 0.3, "radio": True, "requests": {"patience": 1, "expire": True}} | CAP)
    printed = [each.message for each in caplog.records if each.levelname == "WARNING"]
    assert printed == results.manifest["warnings"][:3] and len(results.manifest["warnings"]) > 4
    assert all(". " not in each and "; " in each for each in results.manifest["warnings"])


def test_nothing_warns_of_a_few_requests_in_a_thousand():
    results = run({"radio": True, "epochs": 1, "clients.count": 200, "macrocell.radius": 350})
    assert 0 < results.summary.unreachable.max() < 2 and "out of reach" not in str(results.manifest["warnings"])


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
    """By Little's law 10 requests are under way, which is over 5% of those in the summary."""
    results = run(QUEUE | {"epochs": 170, "replications": 3})
    assert results.summary.unserved_share.min() > 0.05 and "not ranked" not in standings(results)[1].values()
    assert set(standings(run(QUEUE | {"warmup": 0, "epochs": 60}))[1].values()) == {"not ranked"}


def forgetful(instance, view):
    """Never serves what was asked in the warm-up's first half, so the queue's length is steady but its age is not."""
    firsts = {client: place for place, client in enumerate(view.client) if view.epoch - view.age[place] >= 30}
    chosen = sorted(firsts.values())
    return Schedule.from_groups(view.instance(chosen), {}, [[each] for each in range(len(chosen))])


def test_a_queue_of_requests_that_are_never_served_is_not_steady():
    results = run(QUEUE | {"schedulers": [forgetful, "unicast"]})
    assert results.summary.throughput[0] == pytest.approx(results.summary.throughput[1], rel=0.02)
    assert "Not ranked: forgetful" in verdict(results)


def test_an_overloaded_row_is_warned_of_once_and_its_mark_goes_wherever_its_number_goes(out, femtosim):
    """Twenty channels carry 2 uncoded packets a second."""
    run(QUEUE | {"epochs": 300, "replications": 3, "sweep": {"requests.interval": [200, 80]}}, out=out, report=False)
    results = simulator.load_results(out)
    assert results.summary.state[2] == "overloaded" and standings(results)[1][2] == "not ranked"
    (warning,) = (each for each in results.manifest["warnings"] if "unicast at requests.interval = 80 s" in each)
    assert "serves 2 of 2.5 requests a second" in warning
    assert results.differences.state[1] == "overloaded" != results.differences.state[0]
    for flags in ([], ["--differences"]):
        lines = femtosim("table", out, "latency", *flags).out.splitlines()[2:]
        assert ["overloaded" in line for line in lines] == ["80" in line[:6] and "unicast" in line for line in lines]
    for drawn in (report.plot_sweep(results, measure="throughput"), report.plot_latency(results, point=1)):
        numbers = report.figure_data(drawn)
        is_it = (numbers["requests.interval"] == 80) & (numbers.scheduler == "unicast")
        assert is_it.any() and is_it.equals(numbers.state == "overloaded")


def test_clients_out_of_reach_are_marked_on_the_figure_and_blamed_on_no_scheduler():
    results = run({"radio": True, "epochs": 1, "femtocaches.count": 0, "sweep": {"macrocell.radius": [100, 2000]}})
    share = results.summary.unreachable.max() / CELL["clients"]["count"]
    (warning,) = (each for each in results.manifest["warnings"] if "out of reach" in each)
    assert warning.startswith(f"every scheduler at macrocell.radius = 2000 m: {share:.0%} of the requests")
    ax = report.plot_sweep(results, measure="mbs_airtime")
    (rings,) = (line for line in ax.lines if line.get_label() == "some out of reach")
    assert rings.get_xdata().tolist() == [2000, 2000] and "not ranked" not in standings(results)[1].values()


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
        other = replace(results, summary=results.summary.assign(net_gain=results.summary.offloading_gain - gap))
        assert ("First fit here needs more" in str(remarks(other, ["net_gain"]))) == bool(gap)
