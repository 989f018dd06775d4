"""Files in pieces: against whole files, against closed forms, and by hand."""

import math
from collections import Counter

import numpy as np
import pytest

import simulator
from simulator import Schedule
from simulator.errors import SimulationError
from simulator.gym import DeliveryEnv
from tests import cells

ALONE = {"femtocaches.count": 0, "clients.initial_files": 0, "schedulers": "unicast"}
UNLIKE = {"library.pieces": 4, "library.sizes": "log-normal"}


def replay(write, rows, **changes):
    """Rows of a client, a file and its megabytes. A piece has 1 MB."""
    path = write("trace.csv", "user,item,size\n" + "".join(f"{user},{item},{size} MB\n" for user, item, size in rows))
    library = {
        "library": {"files": "auto", "file_size": "2 MB", "pieces": 2},
        "clients.count": "auto",
        "epochs": "auto",
    }
    return ALONE | library | {"requests": {"model": "trace", "path": path, "size": "size"}} | changes


def test_a_file_takes_a_packet_for_each_piece_and_is_one_request():
    results = cells.run(ALONE | {"library.pieces": 3, "library.file_size": "300 Mbit", "clients.count": 2})
    assert results.epochs.served_mbs.tolist() == [0, 0, 2, 0, 0, 2]
    assert results.epochs.requests.tolist() == [2, 0, 0, 2, 0, 0]
    assert results.epochs.deferred.tolist() == [2, 2, 0, 2, 2, 0]
    assert not results.epochs.blocked.any()
    assert results.epochs.side_info.tolist() == pytest.approx([held / 60 for held in range(6)])
    assert results.summary.loc[0, ["wait", "latency", "mbs_load", "channels_per_file"]].tolist() == [2, 3, 1, 3]
    file = results.requests.file[0]
    assert results.transmissions.files.str[0].tolist()[:6:2] == [f"{file}.1", f"{file}.2", f"{file}.3"]


def test_a_client_that_is_left_waiting_is_blocked_and_loses_a_piece_an_epoch():
    changes = {"library.pieces": 3, "library.file_size": "300 Mbit", "clients.count": 1, "macrocell.max_channels": 0}
    epochs = cells.run(ALONE | changes).epochs
    assert epochs.blocked.tolist() == [0, 1, 1, 1, 1, 1]
    assert epochs.airtime_left_out.tolist() == [3, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("scheduler", ["broadcast", "gvs-ggc", "onc-broadcast"])
def test_equal_files_in_pieces_cost_what_whole_files_do(scheduler):
    """The same schedule serves each piece in turn."""
    changes = {"schedulers": scheduler, "requests": {"initial": 3, "queue": 3, "probability": 0}, "epochs": "auto"}
    whole, cut = (cells.run(changes | {"library.pieces": pieces}) for pieces in (1, 5))
    assert cut.epochs.mbs_channels.tolist() == whole.epochs.mbs_channels.repeat(5).tolist()
    assert cut.requests[["client", "file", "sender"]].equals(whole.requests[["client", "file", "sender"]])
    assert cut.summary.mbs_load[0] == pytest.approx(whole.summary.channels_per_file[0])


def test_a_trace_gives_the_sizes_and_the_load_counts_the_padding(write):
    results = cells.run(replay(write, [("ann", "a", 2.5), ("ann", "b", 0.1), ("bob", "c", 7)]))
    assert results.requests.set_index("file").pieces.to_dict() == {"a": 3, "b": 1, "c": 7}
    assert results.summary.mbs_load[0] == pytest.approx(11 / 9.6)


def test_the_mean_of_a_traces_sizes_is_the_default_file_size(write):
    changes = replay(write, [("ann", "a", 1), ("ann", "a", 1), ("bob", "c", 7)]) | {"library": {"files": "auto"}}
    assert cells.scenario(changes).points[0].settings.library.file_size == 4e6
    assert "the trace gives the sizes" in cells.problems(cells.SMALL, changes | UNLIKE)[0]


def test_log_normal_sizes_have_their_mean_and_spread_whatever_the_pieces():
    sizes = [cells.cell(UNLIKE | {"library.files": 5000, "library.pieces": n}).library.sizes for n in (1, 7)]
    assert sizes[0].tolist() == sizes[1].tolist()
    assert sizes[0].mean() == pytest.approx(30e6)
    assert np.log(sizes[0]).std() == pytest.approx(1, abs=0.03)


def test_each_piece_is_checked():
    cell = cells.cell(ALONE | {"library.pieces": 3})
    for piece in range(1, 60, 3):
        cell.library.payloads[piece] ^= 1
    epochs = cells.epochs(cell)
    next(epochs)
    with pytest.raises(SimulationError, match=r"epoch 1: .*checksum does not match"):
        next(epochs)


def test_the_view_has_an_entry_for_each_missing_piece():
    changes = UNLIKE | {"clients.placement": "decentralised", "clients.initial_files": 8, "requests.model": "zipf"}
    cell = cells.cell(changes)
    view, pieces = cell.begin(), cell.library.pieces
    expected = {
        (client.number, file, piece - pieces.of[file][0], piece)
        for client in cell.clients
        for file in client.queue.pending
        for piece in pieces.of[file]
        if piece not in client.storage.held
    }
    assert len(expected) == len(view) > 15
    assert set(zip(view.client, view.library_file, view.piece, view.file, strict=True)) == expected
    assert view.popularity[view.file].tolist() == cell.demand.popularity[view.library_file].tolist()


def whole_files(held, pieces):
    counts = Counter(pieces.file_of[list(held)].tolist())
    assert all(count == pieces.counts[file] for file, count in counts.items())
    return set(counts)


@pytest.mark.parametrize("placement", ["systematic", "random", "most-popular", "greedy"])
def test_femtocaches_hold_whole_files_and_are_full(placement):
    changes = {"femtocaches.placement": placement, "femtocaches.cache": 6, "requests.model": "zipf"}
    cell = cells.cell(UNLIKE | changes)
    pieces, following = cell.library.pieces, 0
    for row in cell.log.caches:
        files = whole_files(row.nonzero()[0], pieces)
        assert 0.6 * 24 <= row.sum() <= 24
        if placement == "systematic":
            assert files == {(following + step) % 20 for step in range(len(files))}
            following = (following + len(files)) % 20
            assert row.sum() + pieces.counts[following] > 24


def test_systematic_placement_passes_over_a_file_that_no_cache_can_hold(write):
    rows = [("ann", "huge", 9), ("ann", "a", 2), ("ann", "b", 1), ("ann", "c", 3)]
    caches = cells.cell(replay(write, rows) | {"femtocaches.count": 3, "femtocaches.cache": 2}).log.caches
    assert [row.nonzero()[0].tolist() for row in caches] == [[9, 10, 11], [12, 13, 14], [9, 10, 11]]


def test_greedy_placement_weighs_a_file_against_its_room(write):
    rows = [("ann", "large", 4)] * 3 + [("ann", "small", 2), ("ann", "other", 2)] * 2
    changes = {"femtocaches": {"count": 1, "radius": "full", "cache": 2, "placement": "greedy"}}
    cell = cells.cell({k: v for k, v in replay(write, rows).items() if k != "femtocaches.count"} | changes)
    cached = [cell.log.piece_names[piece] for piece in cell.log.caches[0].nonzero()[0]]
    assert cached == ["small.1", "small.2", "other.1", "other.2"]


def test_a_released_placement_is_cut_to_the_room():
    def last_files(popularity, covers, cache):
        return [range(19, 19 - cache, -1)] * len(covers)

    cell = cells.cell(UNLIKE | {"femtocaches.placement": last_files, "femtocaches.cache": 5})
    room, expected = 20, set()
    for file in range(19, 19 - int((np.sort(cell.library.pieces.counts).cumsum() <= 20).sum()), -1):
        if cell.library.pieces.counts[file] <= room:
            room -= cell.library.pieces.counts[file]
            expected.add(file)
    assert whole_files(cell.log.caches[0].nonzero()[0], cell.library.pieces) == expected


def test_eviction_drops_whole_files_until_the_new_one_fits(write):
    rows = [("ann", *file) for file in [("a", 1), ("b", 2), ("c", 1), ("a", 1), ("d", 3), ("huge", 5)]]
    cell, held = cells.cell(replay(write, rows, **{"clients.storage": 2})), []
    for epoch in cells.epochs(cell):
        if epoch.packets and not cell.clients[0].queue.pending:
            held.append("".join(sorted(cell.log.piece_names[piece][0] for piece in cell.clients[0].storage.held)))
    assert held == ["a", "abb", "abbc", "addd", "addd"]


@pytest.mark.parametrize("placement", ["popular", "decentralised"])
@pytest.mark.parametrize("eviction", ["lru", "random"])
def test_only_a_pending_requests_pieces_exceed_the_storage(placement, eviction):
    clients = {"storage": 3, "initial_files": 3, "placement": placement, "eviction": eviction, "overhearing": "always"}
    requests = {"repeats": True, "probability": 0.3, "patience": 4, "expire": True}
    cell, fullest = cells.cell(UNLIKE | {"clients": clients, "requests": requests, "epochs": 40}), 0
    for _ in cells.epochs(cell):
        for client in cell.clients:
            files = cell.library.pieces.file_of[list(client.storage.held)]
            fullest = max(fullest, sum(file not in client.queue.pending for file in files))
    assert fullest == 12


def test_a_placement_by_pieces_is_evicted_by_pieces():
    changes = {"library.pieces": 20, "clients": {"placement": "decentralised", "initial_files": 10, "storage": 10}}
    cell = cells.cell(changes | {"requests": {"initial": 1, "probability": 0}, "epochs": 30})
    list(cells.epochs(cell))
    held = Counter(cell.library.pieces.file_of[list(cell.clients[0].storage.held)].tolist())
    assert (held.total(), len(held), max(held.values())) == (200, 20, 20)


def test_a_request_starts_over_when_its_file_is_replaced():
    def replaced_once(files):
        for epoch in range(20):
            yield simulator.models.Popularity(np.arange(files) == 0, [0] * (epoch == 2))

    results = cells.run(ALONE | {"library.pieces": 3, "clients.count": 1, "requests.model": replaced_once})
    assert sorted(results.transmissions.files.str[0]) == ["f1.1", "f1.1", "f1.2", "f1.2", "f1.3"]
    assert results.requests.served_epoch.tolist() == [4]


def test_decentralised_placement_holds_the_same_share_of_every_file_at_random():
    changes = {"library": {"files": 5, "pieces": 60}, "clients": {"placement": "decentralised", "initial_files": 2}}
    has = np.array([[piece in each.storage.held for piece in range(300)] for each in cells.cell(changes).clients])
    assert (has.reshape(15, 5, 60).sum(axis=2) == 24).all()
    assert (has[:-1] & has[1:]).mean() == pytest.approx(0.4**2, abs=0.01)
    uneven = cells.cell(changes | {"library.pieces": 2, "library.files": 20})
    assert {len(each.storage.held) for each in uneven.clients} == {4}
    assert len({frozenset(piece // 2 for piece in each.storage.held) for each in uneven.clients}) == 15


def centralised(clients, files, held, pieces):
    return {
        "library": {"files": files, "pieces": pieces},
        "femtocaches.count": 0,
        "clients": {"count": clients, "placement": "centralised", "initial_files": held},
        "requests": {"model": "distinct", "initial": 1, "probability": 0},
        "epochs": "auto",
    }


@pytest.mark.parametrize(("clients", "t", "pieces"), [(3, 1, 3), (4, 2, 12), (5, 0, 1), (6, 2, 15), (6, 5, 6)])
def test_the_centralised_placement_allows_the_published_load(clients, t, pieces):
    """For each set of t + 1 clients, send the XOR of what each lacks and all the others hold."""
    changes = centralised(clients, clients, t, pieces)
    episode, sent = simulator.start(cells.scenario(changes)), 0
    has = episode.instance.has
    assert (has.sum(axis=0) == t).all()
    assert set(Counter(map(bytes, has[:, :pieces].T.copy())).values()) == {pieces // math.comb(clients, t)}
    while not episode.done:
        view = episode.view
        sets = [frozenset(np.flatnonzero(has[:, file])) | {me} for me, file in zip(view.client, view.file, strict=True)]
        chosen = view.instance(np.array([each == sets[0] for each in sets]))
        sent += episode.step(Schedule.from_groups(chosen, mbs=[chosen.clients]))["mbs_channels"]
    assert sent / pieces == pytest.approx((clients - t) / (t + 1))


def test_pieces_that_do_not_divide_are_refused_with_a_number_that_does():
    assert "library.pieces is 8, but" in (problem := cells.problems(cells.SMALL, centralised(5, 5, 2, 8))[0])
    assert problem.endswith("needs a multiple of 10")
    # t = 1.5: half of each file is shared among 3 sets of one client, and half among 3 sets of two.
    assert cells.problems(cells.SMALL, centralised(3, 6, 3, 3))[0].endswith("needs a multiple of 6")
    assert {len(each.storage.held) for each in cells.cell(centralised(3, 6, 3, 6)).clients} == {18}
    assert "try fewer clients" in cells.problems(cells.SMALL, centralised(150, 200, 100, 6))[0]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"library": {"files": 2000, "pieces": 1000}}, "library.pieces times library.files comes to 2,000,000"),
        ({"library.pieces": 10_000, "clients.count": 10_000}, "library.files times library.pieces times clients.count"),
        (
            {"library.files": 10_000, "clients": {"count": 100_000, "initial_files": 0}, "requests.initial": "all"},
            "requests.initial times clients.count comes to 1,000,000,000",
        ),
        (
            {"library.files": 10_000, "clients.count": 100_000}
            | {"clients.classes": [{"name": "a", "share": 1, "initial_files": 9000}]},
            "initial_files times clients.count comes to 900,000,000",
        ),
        ({"requests": "distinct", "clients.count": 21}, "the clients need 21 files, but the library has only 20"),
        ({"requests": {"initial": "all", "probability": 0.5}}, "is all, so nothing is asked for later"),
        (UNLIKE | {"clients.placement": "centralised"}, "needs files of one size"),
    ],
)
def test_what_cannot_run_is_refused_at_once(changes, expected):
    assert expected in cells.problems(cells.SMALL, changes)[0]


def test_distinct_requests_never_name_a_file_twice_and_then_end():
    results = cells.run({"requests": "distinct", "clients": {"count": 6, "initial_files": 0}, "epochs": 50})
    assert sorted(results.requests.file) == sorted(f"f{number + 1}" for number in range(20))
    assert results.epochs.requests.tolist() == [6, 6, 6, 2]


@pytest.mark.parametrize("pieces", [5, 8, 12])
def test_the_load_does_not_depend_on_where_in_a_file_the_run_ends(pieces):
    results = cells.run(ALONE | {"library.pieces": pieces, "epochs": 20})
    assert results.summary.loc[0, ["mbs_load", "airtime_left_out"]].tolist() == pytest.approx([1, 0])


def test_pieces_of_a_request_that_expires_were_sent_in_vain():
    requests = {"initial": 1, "probability": 0, "patience": 1, "expire": True}
    epochs = cells.run(ALONE | {"library.pieces": 3, "clients.count": 1, "requests": requests}).epochs
    assert epochs.served_bits.tolist() == pytest.approx([80e6, -80e6])


def test_classes_share_one_centralised_placement():
    classes = [{"name": "a", "count": 2}, {"name": "b", "count": 2, "storage": 4, "requests": {"patience": 60}}]
    plain, classed = (cells.cell(centralised(4, 4, 1, 4) | {"clients.classes": each}) for each in ("none", classes))
    assert [each.storage.held for each in classed.clients] == [each.storage.held for each in plain.clients]


def test_an_explicit_placement_goes_by_the_sizes(write):
    rows, listed = [("ann", "a", 0.2), ("ann", "b", 0.2), ("ann", "c", 9)], {"name": "explicit"}
    small = replay(write, rows[:2], **{"clients.placement": listed | {"files": [["a", "b"]]}})
    assert len(cells.cell(small | {"clients.initial_files": "auto"}).clients[0].storage.files) == 2
    large = replay(write, rows, **{"clients.placement": listed | {"files": [["c"]]}, "clients.storage": 2})
    assert "more than its storage of 2" in cells.first_failure(large | {"clients.initial_files": "auto"})
    (problem,) = cells.problems(cells.SMALL, replay(write, rows) | {"library.file_size": "1 B"})
    assert "library.file_size gives pieces of 0.5 B" in problem


def test_an_agent_sees_every_client_and_pays_for_whole_requests():
    env = DeliveryEnv(cells.scenario(ALONE | {"library.pieces": 30, "epochs": 30}))
    assert (env.slots, env.draft.overdue()) == (256, 15)
    agent = env.scheduler(lambda observation, mask: mask.argmax())
    assert cells.run(ALONE | {"library.pieces": 30, "epochs": 30}, schedulers=[agent]).epochs.served_mbs.sum() == 15


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (UNLIKE, "padding adds over a tenth"),
        ({"library.pieces": 2, "clients.storage": 5, "requests.queue": 3}, "on top of clients.storage"),
        ({"library.pieces": 4, "requests.patience": 2}, "below 3 epochs"),
        ({"library.pieces": 4, "requests.patience": "1 s", "lockstep": False, "epoch_length": 0.1}, "below 18 epochs"),
    ],
)
def test_what_pieces_make_misleading_is_noted(changes, expected):
    assert any(expected in note for note in cells.scenario(changes).notes)
    assert not cells.scenario(UNLIKE | {"library.pieces": 10}).notes


@pytest.mark.parametrize(("held", "is_short"), [(4, True), (0, False)])
def test_a_batch_that_runs_out_of_distinct_files_is_warned_of(held, is_short):
    changes = centralised(5, 5, held, 1) | {"clients.placement": "random", "replications": 4}
    assert any("and not 5, as some" in warning for warning in cells.run(changes).manifest["warnings"]) == is_short


def test_comparing_whole_files_with_pieces_is_noted():
    def notes(*placements, repeats=False):
        changes = {"sweep": {"clients.placement": list(placements)}, "requests.repeats": repeats}
        return " ".join(cells.scenario(centralised(4, 4, 1, 4) | changes).notes)

    assert "no credit" in notes("centralised", "popular")
    assert "no credit" not in notes("centralised", "decentralised")
    assert "repeats has no effect" in notes("centralised", repeats=True)
