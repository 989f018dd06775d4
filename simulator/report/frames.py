"""A recorded epoch as the cell map and the explorer show it, with numbers in place of names."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from simulator.coding.instance import MBS
from simulator.results.recording import Recording

FROM_MBS = -1


class Packet(NamedTuple):
    """`sender` is a femtocache's number or FROM_MBS. `wants`, `outcomes` and `ages` have one for each client.

    `rate` is None unless the radio was on.
    """

    sender: int
    channel: int
    files: list[int]
    clients: list[int]
    wants: list[int]
    outcomes: list[str]
    overheard_by: list[int]
    ages: list[int]
    seconds: float
    rate: float | None


class Frame(NamedTuple):
    """`waiting` has the client, the file and the age of each request that the MBS knew of and did not answer.

    `deferred` are those of its clients that got no packet at all.
    """

    epoch: int
    start_time: float
    packets: list[Packet]
    deferred: list[int]
    down: list[int]
    positions: np.ndarray
    waiting: list[tuple[int, int, int]]
    snr: np.ndarray | None


def frames(recording: Recording, epochs: range) -> Iterator[Frame]:
    clients, files, senders = (
        {name: number for number, name in enumerate(names)}
        for names in (recording.client_names, recording.file_names, recording.femtocache_names)
    )
    senders[MBS] = FROM_MBS
    sent = recording.transmissions_in(epochs)
    bounds = np.searchsorted(sent["epoch"], np.arange(len(recording) + 1))
    columns = [sent[name].to_numpy() for name in ("sender", "channel", "files", "clients", "outcomes", "overheard_by")]
    columns.append((sent["end_time"] - sent["start_time"]).to_numpy())
    columns.append(sent["rate"].to_numpy() if recording.file_size else np.full(len(sent), None))
    for recorded in islice(recording.epochs(epochs), len(epochs)):
        unserved = {
            client: {file: recorded.epoch - asked for asked, file in listed}
            for client, listed in zip(recorded.asking.tolist(), recorded.waiting, strict=True)
        }
        rows = slice(*bounds[recorded.epoch : recorded.epoch + 2])
        packets = []
        for sender, channel, xor, names, outcomes, overheard_by, seconds, rate in zip(
            *(cells[rows] for cells in columns), strict=True
        ):
            listeners = [clients[name] for name in names]
            # A listener holds the packet's other files, so it has a request for only one of them.
            wants = [next(files[name] for name in xor if files[name] in unserved[client]) for client in listeners]
            ages = [unserved[client].pop(file) for client, file in zip(listeners, wants, strict=True)]
            packets.append(
                Packet(
                    senders[sender],
                    int(channel),
                    [files[name] for name in xor],
                    listeners,
                    wants,
                    list(outcomes),
                    [clients[name] for name in overheard_by],
                    ages,
                    float(seconds),
                    rate and float(rate),
                )
            )
        listening = {client for packet in packets for client in packet.clients}
        yield Frame(
            recorded.epoch,
            recorded.start_time,
            packets,
            [client for client in unserved if client not in listening],
            recorded.down.tolist(),
            recorded.client_positions,
            [(client, file, age) for client, ages in unserved.items() for file, age in ages.items()],
            recorded.snr,
        )
