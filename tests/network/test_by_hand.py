"""Rules that random cells seldom reach, worked out by hand and checked through the public interface alone."""

from itertools import count, repeat

import numpy as np
import pytest

import simulator
from tests import cells
from tests.network.test_d2d import line, lose_reports, packets

REAL_TIME = {"lockstep": False, "epoch_length": "1 s"}
ONE_REQUEST = {
    "library": {"files": 1, "file_size": "100 Mbit"},
    "femtocaches.count": 0,
    "clients": {"count": 1, "initial_files": 0},
    "requests": {"initial": 1, "probability": 0},
    "schedulers": ["unicast"],
}


@pytest.mark.parametrize(("rate", "outcome"), [("125 Mbit/s", "decoded"), ("80 Mbit/s", "undecodable")])
def test_a_packet_interferes_only_until_it_ends(write, rate, outcome):
    """u3 walks up to u2, unknown to the MBS, and sends from 1.5 s until 2.3 s or 2.75 s. u2 listens from 2.5 s."""

    def walk(positions, radius, step):
        yield from repeat(positions - (positions > 100) * 120)

    changes = {"clients.mobility": walk, "faults.report_loss": lose_reports(client=3, epoch=1)}  # u2 asks third
    changes |= REAL_TIME | {"d2d": {"rate": rate}, "macrocell.scheduling_time": "0.5 s"}
    asks = [(1, "a", 0), (4, "b", 1), (2, "a", 2)]
    changes = line(write, [0, 40, 200, 240], [["a"], [], ["b"], []], asks, **changes)
    results = cells.run(changes)
    assert results.transmissions.start_time.tolist()[:2] == [1.5, 2.5]
    assert packets(results)[:2] == [(1, "u3", "u4", "decoded"), (2, "u1", "u2", outcome)]


def test_a_client_does_not_send_while_it_listens_to_a_helper(write):
    """u2 listens to u1 for the first 4 s. It alone holds what u3 asks for, at 1 s and at 5 s."""
    changes = REAL_TIME | {"d2d": {"channel": "own", "rate": "25 Mbit/s"}, "epochs": 10}
    asks = [(2, "a", 0), (3, "b", 1), (3, "c", 5)]
    results = cells.run(line(write, [0, 40, 80], [["a"], ["b", "c"], []], asks, **changes))
    assert packets(results) == [(0, "u1", "u2", "decoded"), (1, "mbs", "u3", "decoded"), (5, "u2", "u3", "decoded")]


@pytest.mark.parametrize(("deaf", "outcome"), [("listener", "erased"), ("helper", "decoded")])
def test_a_helpers_packet_is_erased_by_its_listeners_link(write, deaf, outcome):
    def erase_a_row(shape):
        erased = np.zeros(shape, bool)
        erased[["listener", "helper"].index(deaf)] = True  # the trace names the listener first
        yield from repeat(erased)

    results = cells.run(line(write, [0, 40], [["a"], []], [(2, "a", 0)], **{"faults.erasure": erase_a_row}))
    assert packets(results)[0] == (0, "u1", "u2", outcome)


@pytest.mark.parametrize(("pieces", "words"), [(1, 2), (2, 3), (32, 3), (33, 4), (65, 5)])
def test_a_request_is_reported_in_two_words_and_a_bit_for_each_of_several_pieces(pieces, words):
    """Up go a header, the client and its report's number, the request and its one femtocache. Down go a header and
    two words for the listener.
    """
    femtocache = {"femtocaches.count": 1, "femtocaches.radius": 1000, "femtocaches.cache": 0}
    results = cells.run(ONE_REQUEST | femtocache | {"library.pieces": pieces, "epochs": 1})
    assert results.epochs.backhaul_bits[0] == 128 + 32 * (2 + words + 1) + 128 + 32 * 2


def test_a_request_whose_file_is_replaced_lacks_all_of_the_new_one():
    """The client holds 2 of each file's 4 pieces and gets a third. After the replacement it gets 1 of 4."""

    def replaced_once(files):
        for epoch in count():
            yield simulator.models.Popularity(np.arange(files) == 0, [0] * (epoch == 1))

    changes = {"library.files": 2, "library.pieces": 4, "requests.model": replaced_once}
    changes |= {"clients.placement": "decentralised", "clients.initial_files": 1}
    before, after = (cells.run(ONE_REQUEST | changes | {"epochs": epochs}) for epochs in (1, 2))
    assert before.requests[["lacked", "missing"]].to_numpy().tolist() == [[2, 1]]
    assert after.requests[["lacked", "missing"]].to_numpy().tolist() == [[4, 3]]
    assert after.epochs.served_bits.sum() == pytest.approx(100e6 / 4)


def test_a_request_waits_until_its_last_piece_starts():
    """Each of two pieces takes 2.5 s, so they start in epochs 0 and 3."""
    results = cells.run(ONE_REQUEST | REAL_TIME | {"library.pieces": 2, "macrocell.rate": "20 Mbit/s"})
    assert results.transmissions.epoch.tolist() == [0, 3]
    assert results.epochs.unserved_age.tolist() == pytest.approx([1, 2, 3, 3, 3, np.nan], nan_ok=True)
    assert results.requests.served_time.tolist() == [5.5]
