"""Has sets rebuilt from a recording, against the clients' own counts and the packets that they decoded."""

import numpy as np
import pytest

import simulator
from tests.report.studies import IN_PIECES, LOCKSTEP

LONG_ROWS = {"epochs": 4, "library": {"files": 1700}, "clients": {"count": 5, "initial_files": 3, "storage": 3}}


@pytest.mark.parametrize("scenario", [LOCKSTEP, IN_PIECES | {"epochs": 20}, LONG_ROWS])
def test_the_changes_add_up_to_what_the_clients_held(scenario):
    results = simulator.run(scenario)
    recording = results.recording()
    changes = {epoch: change for epoch, *change in recording.has_changes()}
    has, losses = np.zeros((len(recording.client_names), len(recording.file_names)), bool), 0
    for epoch, row in enumerate(results.epochs.itertuples()):
        gained, lost = changes.get(epoch, np.empty((2, 0, 2), int))
        assert has[*lost.T].all() and not has[*gained.T].any()
        has[*gained.T], has[*lost.T], losses = True, False, losses + len(lost)
        assert (has.mean(), has.mean(axis=1).max()) == pytest.approx((row.side_info, row.side_info_max))
        for packet in recording.transmissions_in([epoch - 1]).itertuples():
            decoders = [
                name for name, outcome in zip(packet.clients, packet.outcomes, strict=True) if outcome == "decoded"
            ]
            for client in map(recording.client_names.index, decoders):
                assert {recording.file_names[piece] for piece in gained[gained[:, 0] == client, 1]} & {*packet.files}
    assert bool(losses) == ("storage" in scenario["clients"])
    for epoch, gained, _ in recording.has_changes([1, 3]):
        assert gained.tolist() == [pair for pair in changes[epoch][0].tolist() if pair[0] in (1, 3)]
