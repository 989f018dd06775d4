"""The packets and the unserved requests in some epochs of a recorded run, with numbers in place of names."""

from collections.abc import Iterator, Sequence
from itertools import groupby, repeat
from typing import NamedTuple

import numpy as np

from simulator.measures.requests import DECODED, EXPIRED
from simulator.report.recorded.history import History
from simulator.report.recorded.senders import Sender, senders_of

OVERHEARD = "overheard"


class Packet(NamedTuple):
    """It is on the air in the epochs `first` to `last`. `rate` is None unless the radio was on.

    `wants`, `outcomes` and `ages` have one for each client; an age is the epochs waited when the packet started.
    Those that overheard what they waited for are among the `clients`, and the others in `overheard_by`.
    """

    sender: Sender
    channel: int
    first: int
    last: int
    start_time: float
    seconds: float
    rate: float | None
    files: list[int]
    clients: list[int]
    wants: list[int]
    ages: list[int]
    outcomes: list[str]
    overheard_by: list[int]


class Wait(NamedTuple):
    """A request that is unserved at the ends of the epochs `first` to `last`. `file` is one of `History.files`."""

    client: int
    file: int
    first: int
    last: int
    expires: bool


class Traffic(NamedTuple):
    """The oldest of the `waits` is first."""

    packets: list[Packet]
    waits: list[Wait]


def traffic_in(history: History, epochs: range) -> Traffic:
    packets = list(_packets(history, epochs))
    return Traffic(packets, _waits(history, epochs) if history.has_requests else _logged(history, epochs, packets))


def _packets(history: History, epochs: range) -> Iterator[Packet]:
    """No column says which piece is for which listener. It is the one that the MBS's log has the listener wait for."""
    recording, sent = history.recording, history.on_air(epochs)
    clients, pieces = _numbers(recording.client_names), _numbers(recording.file_names)
    rows = zip(senders_of(recording, sent), sent.to_dict("records"), strict=True)
    for first, together in groupby(rows, lambda pair: pair[1]["epoch"]):
        started = [(sender, row, [pieces[name] for name in row["files"]]) for sender, row in together]
        log = np.column_stack(recording.logged(first))
        log = log[np.isin(log[:, 2], [piece for *_, xor in started for piece in xor])]
        ages = {(client, piece): first - asked for client, asked, piece in log.tolist()}
        for sender, row, xor in started:
            times = first, row["last_epoch"], row["start_time"], row["end_time"] - row["start_time"]
            rate = row["rate"] if recording.file_size else None
            packet = Packet(sender, row["channel"], *times, rate, xor, [], [], [], [], [])
            heard = [*zip(row["clients"], row["outcomes"], strict=True), *zip(row["overheard_by"], repeat(OVERHEARD))]
            for name, outcome in heard:
                client = clients[name]
                if (piece := next((piece for piece in xor if (client, piece) in ages), None)) is None:
                    packet.overheard_by.append(client)
                    continue
                packet.clients.append(client)
                packet.wants.append(piece)
                packet.ages.append(ages[client, piece])
                packet.outcomes.append(outcome)
            yield packet


def _waits(history: History, epochs: range) -> list[Wait]:
    if not history.rows[["pending", "backlog", "expired"]].to_numpy().any():  # as in the paper's model
        return []
    columns = ["client", "file", "asked_epoch", "served_epoch", "outcome"]
    rows = history.recording.read("requests", columns).to_pandas(strings_to_categorical=True)
    last, expires = rows["served_epoch"].fillna(len(history)).to_numpy(int) - 1, rows["outcome"] == EXPIRED
    # No column says when a request expired, but rows are in the order of their ends, and each epoch counts its own.
    last[expires] = np.repeat(np.arange(len(history)), history.rows["expired"])
    is_shown = np.searchsorted(epochs, rows["asked_epoch"]) < np.searchsorted(epochs, last, "right")
    rows = rows.assign(last=last, expires=expires)[is_shown].sort_values("asked_epoch", kind="stable")
    clients, files = _numbers(history.recording.client_names), history.files
    shown = rows[["client", "file", "asked_epoch", "last", "expires"]].itertuples(index=False)
    return [Wait(clients[client], files[file], *rest) for client, file, *rest in shown]


def _logged(history: History, epochs: range, packets: list[Packet]) -> list[Wait]:
    """Format 1 has no table of requests. Its waits are those in each epoch's log that no packet ends."""
    served = {
        (packet.first, client)
        for packet in packets
        for client, outcome in zip(packet.clients, packet.outcomes, strict=True)
        if outcome in (DECODED, OVERHEARD)
    }
    return [
        Wait(client, file, epoch, epoch, expires=False)
        for epoch in epochs
        for client, _, file in np.column_stack(history.recording.logged(epoch)).tolist()
        if (epoch, client) not in served
    ]


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
