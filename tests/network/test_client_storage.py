"""What a client keeps, and the history that its eviction policy is shown."""

import pytest

from tests import cells


@pytest.mark.parametrize(("storage", "held"), [(0, [0, 0, 0, 0]), (1, [0, 1, 1, 1]), (2, [0, 1, 2, 2])])
def test_a_client_gains_a_file_an_epoch_until_it_is_full(storage, held):
    rows = cells.run({"clients": {"storage": storage, "initial_files": 0}, "epochs": 4}).epochs
    assert (rows.side_info * 20).tolist() == pytest.approx(held)


def test_the_eviction_clock_ticks_once_for_each_file_stored_and_each_local_hit(write):
    seen = []

    def oldest(held):
        seen.append([(use.stored, use.last_used, use.uses) for use in held.values()])
        return next(iter(held))

    trace = write("trace.csv", "user,item\n" + "".join(f"a,{file}\n" for file in "xyxxzw"))
    changes = {"library.files": "auto", "requests": {"model": "trace", "path": trace}, "schedulers": "no-fc"}
    cells.run(changes | {"clients": {"count": "auto", "storage": 2, "eviction": oldest}})
    assert seen == [[(1, 4, 3), (2, 2, 1)], [(2, 2, 1), (5, 5, 1)]]


def test_a_client_overhears_nothing_when_nothing_is_sent():
    rows = cells.run({"requests.probability": 0.6, "clients": {"count": 1, "overhearing": "random"}}).epochs
    assert 0 < rows.requests.sum() < len(rows)
    assert not rows.overheard.any()
