"""Under any combination of features, plain code gets the same summary from the requests and the transmissions."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from tests import cells, combinations

SEEDS = [*range(90), 457]  # in the last, a request fails and is overheard again within one epoch


def ratio(top, bottom):
    return top / bottom if bottom else math.nan


def runs_of(results):
    """For each replication: its epochs, its requests and its packets."""
    tables = results.epochs, results.requests, results.transmissions
    for replication in results.epochs.replication.unique():
        yield [table[table.replication == replication].to_dict("records") for table in tables]


def is_present(point, client, epoch):
    if not point.paths:
        return True
    return point.paths.locate(np.array([point.client_names.index(client)]), epoch * point.mobility_step)[1][0]


def dropped(request, rules, epochs, packets, point):
    """The first epoch that it starts with its client absent, or ends overdue, while nothing is on the air for it."""
    client = request["client"]
    sent = [
        packet
        for packet in packets
        for each, outcome in zip(packet["clients"], packet["outcomes"], strict=True)
        if each == client
        and outcome != "unwanted"
        and request["attempts"]
        and packet["epoch"] >= request["asked_epoch"]
        if request["file"] in [piece.partition(".")[0] for piece in packet["files"]]
    ]
    for row in epochs[request["asked_epoch"] :]:
        now = row["epoch"]
        is_free = not any(each["epoch"] < now and each["end_time"] > row["start_time"] for each in sent)
        if is_free and not is_present(point, client, now):
            return now
        is_free = not any(each["epoch"] <= now and each["end_time"] > row["end_time"] for each in sent)
        if is_free and rules.expire and now >= request["asked_epoch"] + rules.patience:
            return now
    raise AssertionError(f"{request} had no reason to expire")


def describe(request, rules, epochs, packets, point):
    """Add the epoch in which it ended, how long it waited, and whether it was late."""
    due, outcome, client = request["asked_epoch"] + rules.patience, request["outcome"], request["client"]
    ended = answered = {"pending": len(epochs), "expired": due}.get(outcome, request["served_epoch"])
    for packet in packets:
        heard = dict(zip(packet["clients"], packet["outcomes"], strict=True)).get(client)
        if request["file"] not in [piece.partition(".")[0] for piece in packet["files"]]:
            continue
        if client in packet["overheard_by"] and (outcome, packet["end_time"]) == ("served", request["served_time"]):
            answered = packet["epoch"]
            assert request["sent_epoch"] == answered
        if not heard or heard == "unwanted" or not request["attempts"]:
            continue
        if (outcome, heard, packet["end_time"]) == ("served", "decoded", request["served_time"]):
            answered = packet["epoch"]
        if (outcome, heard, packet["epoch"]) == ("pending", "on_air", request["sent_epoch"]):
            answered = packet["epoch"]
    if outcome == "expired":
        ended = dropped(request, rules, epochs, packets, point)
    if outcome == "pending" and request["sent_epoch"] >= 0 and answered == len(epochs):  # it is being overheard
        answered = request["sent_epoch"]
    request["ended"], request["late"] = ended, outcome == "expired" or answered > due
    request["wait"] = max(answered - request["asked_epoch"], 0)  # it may have asked while it was listening
    request["latency"] = request["served_time"] - request["asked_time"]
    last = epochs[min(int(ended), len(epochs) - 1)]["end_time"]
    request["age"] = request["latency"] if outcome == "served" else last - request["asked_time"]
    request["watched"] = last - epochs[point.settings.warmup]["start_time"]


def percentile_95(requests):
    """Kaplan-Meier. Those left over from the warm-up cancel those unserved at the end, age for age."""
    served = [request["age"] for request in requests if request["outcome"] == "served"]
    unserved = [request["age"] for request in requests if request["outcome"] == "pending"]
    left_over = [each["age"] - each["watched"] for each in requests if each["outcome"] in ("served", "pending")]
    expired, slower = sum(request["outcome"] == "expired" for request in requests), Fraction(1)
    for latency in sorted(set(served)):
        ending, unknown, unseen = (sum(age >= latency for age in ages) for ages in (served, unserved, left_over))
        slower *= 1 - Fraction(served.count(latency), ending + expired + max(unknown - unseen, 0))
        if slower <= Fraction(5, 100):
            return latency
    return math.nan


def service(requests):
    served = [request for request in requests if request["outcome"] == "served"]
    return {
        "wait": ratio(sum(request["wait"] for request in served), len(served)),
        "latency": ratio(sum(request["latency"] for request in served), len(served)),
        "late_share": ratio(sum(request["late"] for request in requests), len(requests)),
        "unserved_share": ratio(sum(request["outcome"] == "pending" for request in requests), len(requests)),
    }


def recomputed(results, point):
    warmup, rules = point.settings.warmup, dict(zip(point.client_names, point.rules, strict=True))
    counted, requests, packets, completions = 0, [], [], []
    seconds = on_air = busiest = 0
    for epochs, all_requests, all_packets in runs_of(results):
        if len(epochs) <= warmup:
            continue
        for request in all_requests:
            describe(request, rules[request["client"]], epochs, all_packets, point)
        counted += len(epochs) - warmup
        start, last = epochs[warmup]["start_time"], epochs[-1]
        end = max(last["end_time"], last["start_time"] + point.settings.epoch_length)
        seconds += end - start
        on_air += sum(
            max(min(packet["end_time"], end) - max(packet["start_time"], start), 0)
            for packet in all_packets
            if packet["sender"] == "mbs"
        )
        requests += [request for request in all_requests if request["ended"] >= warmup]
        packets += [packet for packet in all_packets if packet["epoch"] >= warmup]
        helped = Counter(each["sender"] for each in all_packets if each["kind"] == "client" and each["epoch"] >= warmup)
        busiest += max(helped.values(), default=0)
        outcomes = {request["outcome"] for request in all_requests}
        if "served" in outcomes and "pending" not in outcomes:
            served = [each for each in all_requests if each["outcome"] == "served"]
            completions.append(max((each["served_time"], each["served_epoch"] + 1) for each in served))

    outcomes = Counter(request["outcome"] for request in requests)
    served_by = Counter(request["sender_kind"] for request in requests)
    sent_by = Counter(packet["kind"] for packet in packets)
    from_mbs = [packet for packet in packets if packet["sender"] == "mbs"]
    airtime = sum(packet["end_time"] - packet["start_time"] for packet in from_mbs)
    coded = sum(len(packet["files"]) > 1 for packet in packets)
    totals = {
        "served_mbs": served_by["mbs"],
        "served_fc": served_by["femtocache"],
        "served_d2d": served_by["client"],
        "d2d_channels": sent_by["client"],
        "helper_load_max": busiest,
        "local_hits": outcomes["local_hit"],
        "expired": outcomes["expired"],
        "mbs_channels": len(from_mbs),
        "fc_channels": sent_by["femtocache"],
        "coded_packets": coded,
        "mbs_airtime": airtime,
    }
    expected = {name: ratio(total, counted) for name, total in totals.items()} | service(requests)
    if not (warmup and point.is_in_pieces):  # the tables do not say when each piece came
        kept = [request for request in requests if request["outcome"] in ("served", "pending")]
        expected["mbs_load"] = ratio(
            sum((packet["end_time"] - packet["start_time"]) * packet["rate"] for packet in from_mbs),
            sum(8 * request["size"] * (1 - request["missing"] / request["lacked"]) for request in kept),
        )
    for name in point.clients.classes:
        members = [request for request in requests if request["class"] == name]
        expected |= {f"{measure}.{name}": value for measure, value in service(members).items()}
    return expected | {
        "channels_per_file": ratio(len(from_mbs), outcomes["served"]),
        "airtime_per_file": ratio(airtime, outcomes["served"]),
        "throughput": ratio(outcomes["served"], seconds),
        "utilisation": ratio(on_air, seconds * (point.settings.macrocell.max_channels or 0)),
        "latency_p95": percentile_95(requests),
        "coded_share": ratio(coded, len(packets)),
        "completion_time": ratio(sum(seconds for seconds, _ in completions), len(completions)),
        "completion_epochs": ratio(sum(epochs for _, epochs in completions), len(completions)),
    }


def check_conservation(epochs, requests, packets, point):
    """Every request is in one state at a time, and nobody is in two places."""
    made, ended = Counter(request["asked_epoch"] for request in requests), 0
    for row in epochs:
        ended += row["served_fc"] + row["served_mbs"] + row["served_d2d"] + row["local_hits"] + row["expired"]
        assert sum(made[epoch] for epoch in range(row["epoch"] + 1)) == ended + row["pending"] + row["backlog"]
        causes = [row[cause] for cause in ("erased", "undecodable", "deferred", "unheard", "on_air")]
        assert min(causes) >= 0
        assert sum(causes) == row["pending"]
        assert not row["unheard"] or point.settings.faults.report_loss or point.settings.macrocell.deadline
        started = [packet for packet in packets if packet["epoch"] <= row["epoch"]]
        outcomes = [outcome for each in started if each["end_time"] > row["end_time"] for outcome in each["outcomes"]]
        overhearing = row["on_air"] - len(outcomes) + outcomes.count("unwanted")
        assert 0 <= overhearing <= (point.clients.count if point.settings.clients.overhearing else 0)
        assert row["mbs_busy"] == sum(
            each["sender"] == "mbs" and each["end_time"] > row["start_time"] for each in started
        )
    assert sum(row["overheard"] for row in epochs) == sum(len(packet["overheard_by"]) for packet in packets)
    assert sum(row["requests"] for row in epochs) == ended + epochs[-1]["pending"]

    heard = [
        (client, outcome, packet)
        for packet in packets
        for client, outcome in zip(packet["clients"], packet["outcomes"], strict=True)
    ]
    assert sum(outcome != "unwanted" for _, outcome, _ in heard) == sum(request["attempts"] for request in requests)
    decoded = {(client, each["sender"], each["end_time"]) for client, outcome, each in heard if outcome == "decoded"}
    overheard = {(client, each["sender"], each["end_time"]) for each in packets for client in each["overheard_by"]}
    served = [(each["client"], each["sender"], each["served_time"]) for each in requests if each["outcome"] == "served"]
    assert len(set(served)) == len(served)
    assert set(served) <= decoded | overheard
    assert point.is_in_pieces or decoded <= set(served)
    assert all(is_present(point, request["client"], request["asked_epoch"]) for request in requests)
    for packet in packets:
        users = *packet["clients"], *packet["overheard_by"], *[packet["sender"]] * (packet["kind"] == "client")
        assert all(is_present(point, user, packet["epoch"]) for user in users)
    busy = {}
    for packet in packets:
        for user in (*packet["clients"], *packet["overheard_by"], (packet["sender"], packet["channel"])):
            busy.setdefault(user, []).append((packet["start_time"], packet["end_time"]))
        if packet["kind"] == "client":  # a helper does not send while it listens to another
            decoded = [
                each
                for each, outcome in zip(packet["clients"], packet["outcomes"], strict=True)
                if outcome == "decoded"
            ]
            for user in (packet["sender"], *decoded, *packet["overheard_by"]):
                busy.setdefault((user, "d2d"), []).append((packet["start_time"], packet["end_time"]))
    assert all(end <= start for times in busy.values() for (_, end), (start, _) in pairwise(sorted(times)))
    down = {epoch["epoch"]: epoch["fc_down"] for epoch in epochs}
    assert all(packet["kind"] != "femtocache" or down[packet["epoch"]] < point.femtocaches.count for packet in packets)
    cap = point.settings.macrocell.max_channels
    assert cap is None or all(packet["channel"] < cap for packet in packets if packet["sender"] == "mbs")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_summary_follows_from_the_requests_and_the_transmissions(seed, tmp_path):
    changes = combinations.draw(seed, tmp_path)
    results, point = cells.run(changes), cells.scenario(changes).points[0]
    for run in runs_of(results):
        check_conservation(*run, point)
    expected = recomputed(results, point)
    assert results.summary.iloc[0][list(expected)].to_dict() == pytest.approx(expected, nan_ok=True)
