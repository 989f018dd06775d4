"""The packets and the waiting requests in some epochs of a recorded run, with numbers in place of names."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, repeat
from typing import NamedTuple

import numpy as np

from simulator.measures.requests import EXPIRED, LOCAL_HIT, UNWANTED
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
    """A request that has no packet on the air in the epochs `first` to `last`. `file` is one of `History.files`."""

    client: int
    file: int
    asked: int
    first: int
    last: int


class Traffic(NamedTuple):
    packets: list[Packet]
    waits: list[Wait]


@dataclass
class _Open:
    """A request that is open from the epoch `first` to `last`. The packet that served it started in `sent`."""

    client: int
    file: int
    asked: int
    first: int
    last: int
    sent: float = -1
    attempts: int = 0

    def wait_until(self, last: int) -> list[Wait]:
        return [Wait(self.client, self.file, self.asked, self.first, last)] if self.first <= last else []


def traffic_in(history: History, epochs: range) -> Traffic:
    """A request waits whenever it is open and not on the air. Waits are right only within these epochs."""
    recording, sent = history.recording, history.on_air(epochs)
    clients, pieces = _numbers(recording.client_names), _numbers(recording.file_names)
    since = int(np.min(sent["epoch"].to_numpy(), initial=epochs[0]))
    requests = list(_made(history, since, epochs[-1]) if history.real_time else _logged(history, epochs))
    coming, opened = deque(requests), defaultdict[tuple[int, int], list[_Open]](list)

    def answered(client: int, file: int, epoch: int) -> _Open | None:
        """There is none if the MBS's log was stale."""
        while coming and coming[0].asked <= epoch and coming[0].first <= epoch:
            opened[coming[0].client, coming[0].file].append(coming.popleft())
        opened[client, file] = [request for request in opened[client, file] if request.last >= epoch]
        return min(opened[client, file], key=lambda each: (each.sent != epoch, not each.attempts), default=None)

    packets, waits = [], []
    rows = zip(senders_of(recording, sent), sent.to_dict("records"), strict=True)
    for first, together in groupby(rows, lambda pair: pair[1]["epoch"]):
        started = [(sender, row, [pieces[name] for name in row["files"]]) for sender, row in together]
        lacking = _lacking(history, first, [piece for _, _, xor in started for piece in xor])
        for sender, row, xor in started:
            last, seconds = row["last_epoch"], row["end_time"] - row["start_time"]
            rate = row["rate"] if recording.file_size else None
            packet = Packet(
                sender, row["channel"], first, last, row["start_time"], seconds, rate, xor, [], [], [], [], []
            )
            heard = [*zip(row["clients"], row["outcomes"], strict=True), *zip(row["overheard_by"], repeat(OVERHEARD))]
            for name, outcome in heard:
                # A listener holds the packet's other pieces, so the log has it waiting for only one of them.
                logged = lacking.get(client := clients[name], {})
                if (piece := next((piece for piece in xor if piece in logged), None)) is None:
                    packet.overheard_by.append(client)
                    continue
                packet.clients.append(client)
                packet.wants.append(piece)
                packet.ages.append(first - logged[piece])
                packet.outcomes.append(outcome)
                is_void = outcome == UNWANTED and history.real_time
                if not is_void and (request := answered(client, history.file_of.item(piece), first)):
                    waits += request.wait_until(first - 1)
                    request.first = last + 1
            packets.append(packet)
    waits += [wait for request in requests for wait in request.wait_until(request.last)]
    return Traffic(packets, [wait for wait in waits if wait.first <= epochs[-1] and wait.last >= epochs[0]])


def _lacking(history: History, epoch: int, pieces: list[int]) -> dict[int, dict[int, int]]:
    """For each client, those of these pieces that the MBS knew it to wait for, and when it asked for them."""
    entries, lacking = history.recording.logged(epoch), defaultdict[int, dict[int, int]](dict)
    for client, asked, piece in np.column_stack(entries)[np.isin(entries[2], pieces)].tolist():
        lacking[client][piece] = asked
    return lacking


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _logged(history: History, epochs: range) -> Iterator[_Open]:
    """In lock-step, the scheduler is shown the MBS's whole log in every epoch. That lists each missing piece."""
    for epoch in epochs:
        clients, asked, pieces = history.recording.logged(epoch)
        files = history.file_of[pieces]
        firsts = np.sort(np.unique(clients * len(history.file_of) + files, return_index=True)[1])
        for client, file, since in np.column_stack([clients, files, asked])[firsts].tolist():
            yield _Open(client, file, since, epoch, epoch)


def _made(history: History, first: int, last: int) -> Iterator[_Open]:
    """In real time it is shown only what is free, so the requests come from their own table. The oldest is first."""
    recording = history.recording
    columns = ["client", "file", "asked_epoch", "sent_epoch", "served_epoch", "attempts", "outcome"]
    rows = recording.read("requests", columns).to_pandas()
    ends = rows["served_epoch"].fillna(len(history)).to_numpy(int) - (rows["outcome"] == LOCAL_HIT).to_numpy()
    # No column says when a request expired, but rows are in the order of their ends, and each epoch counts its own.
    ends[rows["outcome"] == EXPIRED] = np.repeat(np.arange(len(history)), history.rows["expired"])
    rows = rows.assign(end=ends)[(rows["asked_epoch"] <= last) & (ends >= first)]
    clients, files = _numbers(recording.client_names), history.files
    ordered = rows.sort_values("asked_epoch", kind="stable")
    for client, file, asked, sent, _, attempts, _, end in ordered.itertuples(index=False):
        yield _Open(clients[client], files[file], asked, asked, end, sent, attempts)
