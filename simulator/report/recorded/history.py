"""A recorded run in time: when each epoch started, what was on the air, and where everyone was."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simulator.results.recording import Recording
from simulator.results.results import Results


class Scene(NamedTuple):
    """`snr` is None unless the radio was on."""

    positions: np.ndarray
    snr: np.ndarray | None


def queue_length(rows: Any) -> Any:
    """The requests that are neither served nor on the air, for rows of `epochs.csv` in any format."""
    return rows["pending"] - rows.get("on_air", 0) + rows.get("backlog", 0)


class History:
    """`rows` are the run's in `epochs.csv`. Epoch n lasts from `bounds[n]` to `bounds[n + 1]`, in seconds."""

    def __init__(self, results: Results, scheduler: str, point: int, replication: int = 0) -> None:
        self.recording: Recording = results.recording(scheduler, point, replication)
        self.real_time, self.warmup = results.in_real_time(point), results.warmup(point, scheduler)
        rows = results.at_point(results.epochs, point)
        rows = rows[(rows["scheduler"] == scheduler) & (rows["replication"] == replication)]
        own, self.has_requests = results.manifest.get("measures", []), results.has_table("requests")
        self.rows = rows.drop(columns=own).rename(columns={results.built_in(name): name for name in own})
        self.bounds = np.append(self.rows["start_time"], self.rows["end_time"].iloc[-1])
        # Files of unlike sizes may each fit one piece, which then has its file's name.
        self.in_pieces = results.in_pieces(point) and not set(self.recording.file_names).issuperset(
            self.recording.read("requests", ["file"])["file"].unique().to_pylist()
        )

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def files(self) -> dict[str, int]:
        """Each whole file's number by its name: that of its first piece, which for f7 is called f7.1."""
        names = list(enumerate(self.recording.file_names))
        if not self.in_pieces:
            return {name: number for number, name in names}
        return {name.removesuffix(".1"): number for number, name in names if name.endswith(".1")}

    @cached_property
    def file_of(self) -> np.ndarray:
        """For each piece, its number among the `files`."""
        firsts = np.array(list(self.files.values()))
        return firsts.repeat(np.diff(firsts, append=len(self.recording.file_names)))

    @cached_property
    def airings(self) -> pd.DataFrame:
        """Each packet's channel and times. It is on the air from `epoch` to `last_epoch`, perhaps after the run."""
        sent = self.recording.read("transmissions", ["epoch", "channel", "start_time", "end_time"]).to_pandas()
        return self._with_last_epoch(sent)

    @property
    def typical_seconds(self) -> float:
        """The median packet's length, or an epoch's if nothing was sent."""
        lengths = self.airings["end_time"] - self.airings["start_time"]
        return float(np.median(lengths if len(lengths) else np.diff(self.bounds)))

    def on_air(self, epochs: range) -> pd.DataFrame:
        """The transmissions that are on the air in any of these epochs, however long before them they began."""

        def within(sent: pd.DataFrame) -> pd.DataFrame:
            return sent[np.searchsorted(epochs, sent["epoch"]) < np.searchsorted(epochs, sent["last_epoch"], "right")]

        began = within(self.airings)["epoch"].unique().tolist()
        return within(self._with_last_epoch(self.recording.transmissions_in(began)))

    def _with_last_epoch(self, sent: pd.DataFrame) -> pd.DataFrame:
        ending = np.searchsorted(self.bounds, sent["end_time"]) - 1 if self.real_time else 0
        return sent.assign(last_epoch=np.maximum(sent["epoch"], ending))

    def epochs_holding(self, packets: int, first: int = 0) -> int:
        """How many epochs from the `first` start at most so many packets; at least one."""
        counts = self.recording.packet_counts[first:].cumsum()
        return max(1, int(np.searchsorted(counts, packets, "right")))

    def down(self, epochs: Sequence[int]) -> list[list[int]]:
        """The femtocaches that are down in each epoch."""
        return self.recording.read("instances", ["down"])["down"].take(np.asarray(epochs)).to_pylist()

    def absent(self, epochs: Sequence[int]) -> Iterable[list[int]]:
        """The clients that their tracks have taken out of the cell in each epoch. They wait just beyond its edge."""
        if not np.any(self.rows.get("present", np.inf) < len(self.recording.client_names)):
            return [[]] * len(epochs)
        places = self._latest("client_positions", epochs, (-1, 2))
        return (np.flatnonzero(np.hypot(*each.T) > 1.01 * self.recording.cell_radius).tolist() for each in places)

    def scenes(self, epochs: Sequence[int]) -> list[Scene]:
        """Scenes share an array for as long as it does not change."""
        positions = self._latest("client_positions", epochs, (-1, 2))
        signals = self._latest("snr", epochs, (-1,)) if self.recording.file_size else [None] * len(epochs)
        return list(map(Scene, positions, signals))

    def _latest(self, name: str, epochs: Sequence[int], shape: tuple[int, ...]) -> Iterator[np.ndarray]:
        """A column of `instances` that is stored only in the epochs in which it changes."""
        column = self.recording.read("instances", [name])[name]
        changes = np.flatnonzero(column.is_valid())
        for change, alike in groupby(changes[np.searchsorted(changes, epochs, "right") - 1].tolist()):
            yield from [column[change].values.to_numpy().astype(float).reshape(shape)] * len(list(alike))
