"""Who sends a packet. A sender has a kind, and a number among those of its kind."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.results.recording import Recording


class Sender(NamedTuple):
    kind: str
    number: int


def sender_names(recording: Recording) -> dict[str, Sequence[str]]:
    """By kind, in the order of the timeline from the top. explorer-senders.js has an entry for each kind too."""
    names: dict[str, Sequence[str]] = {MBS: [MBS], FEMTOCACHE: recording.femtocache_names}
    return names | {CLIENT: recording.client_names} if recording.d2d_channel else names


def senders_of(recording: Recording, sent: pd.DataFrame) -> list[Sender]:
    """Of each transmission. A client may have a femtocache's name; results that have no `kind` have no helpers."""
    known = {
        (kind, name): Sender(kind, number)
        for kind, names in sender_names(recording).items()
        for number, name in enumerate(names)
    }
    kinds = sent["kind"] if recording.d2d_channel else [MBS if name == MBS else FEMTOCACHE for name in sent["sender"]]
    return [known[key] for key in zip(kinds, sent["sender"], strict=True)]


def sender_positions(recording: Recording, clients: np.ndarray) -> dict[str, np.ndarray]:
    return {MBS: np.zeros((1, 2)), FEMTOCACHE: recording.femtocache_positions, CLIENT: clients}
