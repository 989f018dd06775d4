"""A recorded epoch as the cell map and the explorer show it, with numbers in place of names."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from simulator.coding.instance import MBS
from simulator.results.recording import Recording

FROM_MBS = -1


class Packet(NamedTuple):
    """`sender` is a femtocache's number or FROM_MBS. `wants` and `outcomes` have an entry for each of `clients`."""

    sender: int
    channel: int
    files: list[int]
    clients: list[int]
    wants: list[int]
    outcomes: list[str]
    overheard_by: list[int]


class Frame(NamedTuple):
    """`deferred` are the clients whose request the MBS knew, but for whom its cap left no channel."""

    epoch: int
    start_time: float
    packets: list[Packet]
    deferred: list[int]
    down: list[int]
    positions: np.ndarray


def frames(recording: Recording, epochs: range) -> Iterator[Frame]:
    clients, files, senders = (
        {name: number for number, name in enumerate(names)}
        for names in (recording.client_names, recording.file_names, recording.femtocache_names)
    )
    senders[MBS] = FROM_MBS
    sent = recording.transmissions_in(epochs)
    bounds = np.searchsorted(sent["epoch"], np.arange(len(recording) + 1))
    columns = [sent[name].to_numpy() for name in ("sender", "channel", "files", "clients", "outcomes", "overheard_by")]
    for recorded in islice(recording.epochs(epochs), len(epochs)):
        unserved = dict(zip(recorded.asking.tolist(), recorded.wants.tolist(), strict=True))
        rows = slice(*bounds[recorded.epoch : recorded.epoch + 2])
        packets = []
        for sender, channel, xor, names, outcomes, overheard_by in zip(
            *(cells[rows] for cells in columns), strict=True
        ):
            listeners = [clients[name] for name in names]
            packets.append(
                Packet(
                    senders[sender],
                    int(channel),
                    [files[name] for name in xor],
                    listeners,
                    [unserved.pop(client) for client in listeners],
                    list(outcomes),
                    [clients[name] for name in overheard_by],
                )
            )
        down = recorded.down.tolist()
        yield Frame(recorded.epoch, recorded.start_time, packets, list(unserved), down, recorded.client_positions)
