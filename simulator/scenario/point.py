"""One sweep point, ready to run anywhere: its settings, and the content of every file that they name."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from simulator.choices.choice import Choice
from simulator.coding.instance import numbered
from simulator.coding.pieces import piece_counts
from simulator.limits import MAX_FILES
from simulator.measures.by_class import Classes
from simulator.models.demand import Rules
from simulator.models.has_sets import centralised
from simulator.models.paths import Paths
from simulator.models.replay import Recorded
from simulator.models.sizes import equal
from simulator.scenario.members import Members
from simulator.scenario.schema import Settings
from simulator.scenario.timing import rules_of
from simulator.tables import Trace

SweptValue = str | int | float | bool
"""A swept value as it stands in a table."""


@dataclass(frozen=True, eq=False)
class Sites:
    """Positions read from a file, in metres from the MBS, and each one's values for further keys."""

    positions: np.ndarray
    names: Sequence[str] | None
    columns: Mapping[str, Sequence[Any]]

    def take(self, rows: Sequence[int], names: Sequence[str]) -> "Sites":
        columns = {key: [values[row] for row in rows] for key, values in self.columns.items()}
        return Sites(self.positions[list(rows)], names, columns)


@dataclass(frozen=True, eq=False)
class Replay:
    """A trace cut to the library. Of its `rows`, those for other files are left out of `requests`.

    `due` counts the requests of each epoch in `due_epochs`, if every request is served at once. `sizes` are the files'
    bytes, if the trace gives them.
    """

    requests: Recorded
    client_names: Sequence[str]
    file_names: Sequence[str]
    rows: int
    due_epochs: np.ndarray
    due: np.ndarray
    sizes: np.ndarray | None = None

    @classmethod
    def of(cls, trace: Trace, files: int) -> "Replay":
        """The trace's requests for its `files` most requested files."""
        kept = trace.files < files
        starts = np.searchsorted(trace.clients[kept], np.arange(len(trace.client_names) + 1))
        requests = Recorded(starts, trace.files[kept], trace.epochs[kept], timed=trace.start_time is not None)
        due = np.unique(requests.epochs(), return_counts=True)
        sizes = None if trace.sizes is None else trace.sizes[:files]
        return cls(requests, trace.client_names, trace.file_names[:files], len(kept), *due, sizes)

    @property
    def epochs(self) -> int:
        return int(self.due_epochs[-1]) + 1


@dataclass(frozen=True, eq=False)
class Point:
    """All that a run needs.

    Attributes:
        settings: with every `auto` filled in.
        values: each swept key's value, as it stands in the result tables.
        femtocaches, clients: each one's settings. In an explicit placement, files have numbers in place of names.
        checksums: the SHA-256 of each file that the settings name.
        is_control: whether the femtocaches and their backhaul are off.
        warnings: what in the files could make the results mislead.
        paths: the tracks that the clients follow, if a file gives them.
    """

    settings: Settings
    values: dict[str, SweptValue]
    femtocaches: Members
    clients: Members
    replay: Replay | None
    femtocache_sites: Sites | None
    client_sites: Sites | None
    checksums: Mapping[Path, str]
    is_control: bool = False
    warnings: tuple[str, ...] = ()
    paths: Paths | None = None

    @property
    def rules(self) -> Sequence[Rules]:
        """How each client's requests queue."""
        rules = {id(requests): rules_of(requests, self.settings) for requests in self.clients.values("requests")}
        return [rules[id(requests)] for requests in self.clients.each("requests")]

    @property
    def classes(self) -> Classes:
        return Classes(tuple(self.clients.classes), tuple(self.femtocaches.classes))

    @property
    def distinct_rules(self) -> list[Rules]:
        return [rules_of(requests, self.settings) for requests in self.clients.values("requests")]

    @property
    def longest_patience(self) -> int:
        return max(rules.patience for rules in self.distinct_rules)

    @property
    def trace_window(self) -> float | None:
        """The seconds of a timed trace that one epoch stands for."""
        return self.settings.requests.options["window"] if self.replay else None

    @property
    def mobility_step(self) -> float:
        """The seconds that clients move between two epochs. Tracks keep to a timed trace's clock."""
        if self.paths and (window := self.trace_window):
            return window
        settings = self.settings
        slowest = min(
            [settings.macrocell.rate, *self.femtocaches.values("rate"), *([settings.d2d.rate] if settings.d2d else [])]
        )
        return max(settings.epoch_length, settings.library.piece_bits / slowest if settings.lockstep else 0)

    @property
    def least_signalling(self) -> float:
        """The seconds that an epoch's reports and instructions take, even if they are empty."""
        macrocell = self.settings.macrocell
        one_way = self.settings.backhaul.latency if self.femtocaches.count else 0.0
        deadline = macrocell.deadline or math.inf
        reports = deadline if self.settings.faults.report_delay else min(one_way, deadline)
        return reports + macrocell.scheduling_time + one_way

    @property
    def shortest_epoch(self) -> float:
        """The shortest `epoch_length` to advise in real time. It leaves as long again for the messages' bits."""
        return 2 * self.least_signalling

    def cure_for_idling(self, packet_seconds: float) -> str:
        """What to change if channels idle in real time, because packets are short beside the epochs."""
        advised = max(packet_seconds / 10, self.shortest_epoch)
        if advised < self.settings.epoch_length / 1.5:
            return f"set epoch_length to about {advised:.2g} s"
        return "signalling leaves no room for shorter epochs, so use larger pieces or files, or speed up the signalling"

    @property
    def measures_completion(self) -> bool:
        """Whether all requests are there at the start."""
        return all(rules.is_batch for rules in self.distinct_rules)

    @property
    def has_lasting_load(self) -> bool:
        """Whether a run could go on for ever as it began."""
        return not (self.replay or self.paths or self.measures_completion)

    def lasting(self, epochs: int) -> "Point":
        """For `warmup: auto`: this point with runs of that length, whose first quarter is left out."""
        return replace(self, settings=self.settings.model_copy(update={"epochs": epochs, "warmup": epochs // 4}))

    @property
    def given_sizes(self) -> np.ndarray | None:
        """The sizes that a trace gives, in files of `file_size`."""
        sizes = self.replay.sizes if self.replay else None
        return None if sizes is None else sizes / self.settings.library.file_size

    @property
    def has_unlike_sizes(self) -> bool:
        return self.given_sizes is not None or self.settings.library.sizes.target is not equal

    @property
    def is_in_pieces(self) -> bool:
        return self.settings.library.pieces > 1 or self.has_unlike_sizes

    @property
    def most_pieces(self) -> int:
        """The most pieces that the library has. Where sizes are drawn, padding adds less than one to each file."""
        library = self.settings.library
        if (sizes := self.given_sizes) is not None:
            return int(piece_counts(np.minimum(sizes, MAX_FILES + 1), library.pieces).sum())
        return library.files * (library.pieces + self.has_unlike_sizes)

    @property
    def first_holders(self) -> list[tuple[Choice, int, np.ndarray]]:
        """Each client placement, the files' worth that it gives, and the clients that it is run for together.

        A client whose storage is smaller than its `initial_files` starts full. A centralised placement fits its
        clients to each other, so it takes them all at once, whatever they ask for.
        """
        found: dict[object, tuple[Choice, int, np.ndarray]] = {}
        keys = "placement", "initial_files", "requests", "storage"
        for number, ((choice, held, _, room), group) in enumerate(self.clients.groups(*keys)):
            held = held if room is None else min(held, room)
            key = (centralised, held) if choice.target is centralised else number
            found[key] = choice, held, np.union1d(found[key][2], group) if key in found else group
        return list(found.values())

    @property
    def file_names(self) -> Sequence[str]:
        return self.replay.file_names if self.replay else numbered("f", self.settings.library.files)

    @property
    def client_names(self) -> Sequence[str]:
        return self.replay.client_names if self.replay else _names(self.client_sites, "u", self.settings.clients.count)

    @property
    def femtocache_names(self) -> Sequence[str]:
        return _names(self.femtocache_sites, "c", self.settings.femtocaches.count)

    def describe(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in self.values.items())


def _names(sites: Sites | None, prefix: str, count: int) -> Sequence[str]:
    return sites.names if sites and sites.names else numbered(prefix, count)


def warnings_of(points: Iterable[Point]) -> list[str]:
    """The points' warnings, each once, though many points share their inputs."""
    return list(dict.fromkeys(warning for point in points for warning in point.warnings))
