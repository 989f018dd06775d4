"""Every key of a scenario, with its type, default and meaning. The reference and the JSON Schema are made from this."""

from collections import Counter
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter

from simulator import models
from simulator.choices.choice import Choice, OneOf
from simulator.choices.options import Name, Option, lower_case
from simulator.choices.scheduling import SCHEDULER
from simulator.documents.text import Text
from simulator.documents.validation import Or, Section
from simulator.limits import MAX_CLIENTS, MAX_EPOCHS, MAX_FEMTOCACHES, MAX_FILES, MAX_REPLICATIONS
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.own import OTHER_COLUMNS, column_of
from simulator.quantities import (
    LENGTH,
    WHOLE,
    BitsPerSecond,
    Bytes,
    Count,
    Metres,
    NonNegative,
    Number,
    PositiveCount,
    PositiveSeconds,
    Probability,
    Seconds,
)
from simulator.registry import Registry
from simulator.tables import read_positions, read_trace

CONTROL = " (control)"
"""What follows a scheduler's label in its control runs."""

AUTO: Any = None
"""The default of a key whose value follows from the others. In a Point's settings each has been filled in."""

models.LAYOUTS.register("file")(read_positions)
models.REQUESTS.register("trace")(read_trace)

Replications = Annotated[int, Field(ge=1, le=MAX_REPLICATIONS), WHOLE]

REQUEST_KEYS: dict[str, tuple[Any, Any, str]] = {
    "probability": (
        Probability,
        1.0,
        "The chance that a client with room in its queue asks in an epoch. Not for a trace.",
    ),
    "repeats": (bool, False, "Whether a client may ask for a file that it holds. Not for a trace."),
    "queue": (
        Annotated[PositiveCount | None, Or("unlimited")],
        1,
        "The most requests that a client has pending. With `unlimited`, the load does not depend on the scheduler.",
    ),
    "patience": (
        Annotated[int, Field(ge=0, le=MAX_EPOCHS), WHOLE],
        0,
        "The epochs that a request may wait without being late.",
    ),
    "expire": (bool, False, "Whether a request is dropped once it is late."),
    "initial": (
        Count,
        0,
        "The requests that each client has pending at the start. With `probability: 0`, the run ends with them.",
    ),
}
"""The keys that every request model takes, each with its type, default and meaning."""

LAYOUT = OneOf(models.LAYOUTS)
PLACEMENT = OneOf(models.PLACEMENTS)
REQUESTS = OneOf(
    models.REQUESTS,
    usual="uniform",
    name_key="model",
    # A user's model that has a parameter such as `patience` keeps it, as it did before there was such a key.
    shared={
        name: Option(TypeAdapter(kind), default, reserved=name in ("probability", "repeats"))
        for name, (kind, default, _) in REQUEST_KEYS.items()
    },
)
HAS_SETS = OneOf(models.HAS_SETS)
MEASURE = OneOf(Registry("measure", "epoch"), shared=SCHEDULER.shared)
EVICTION = OneOf(models.EVICTIONS)
MOBILITY = OneOf(models.MOBILITIES, usual="random-waypoint")
OVERHEARING = OneOf(models.OVERHEARINGS, usual="decodable")
LOSS = OneOf(models.LOSSES, usual="independent", shorthand="probability")
DELAY = OneOf(models.DELAYS, usual="exponential", shorthand="mean")
KINDS = (SCHEDULER, REQUESTS, LAYOUT, PLACEMENT, HAS_SETS, MOBILITY, EVICTION, OVERHEARING, LOSS, DELAY)


def _typed(default: Any) -> Any:
    """A default that is written as users would type it."""
    return Field(default, validate_default=True)


class Library(Section):
    files: Annotated[int, Field(ge=1, le=MAX_FILES), WHOLE, Or("auto")] = AUTO
    """How many files there are. Auto: 100, or all that a trace requests. A smaller number keeps a trace's most
    requested files."""
    file_size: Bytes = 30e6
    """The size of every file."""

    @property
    def file_bits(self) -> float:
        return 8 * self.file_size


class Macrocell(Section):
    radius: Annotated[float, Field(ge=1, le=1e8), LENGTH, Or("auto")] = AUTO
    """The cell's radius. Auto: 350 m, or just enough to hold the positions read from files."""
    position: Annotated[list[Number], Field(min_length=2, max_length=2), Or("auto")] = AUTO
    """Where the MBS stands among positions read from files: [x, y] or [latitude, longitude]. Auto: their middle, but
    [0, 0] if they are in metres and `radius` is given."""
    rate: BitsPerSecond = 100e6
    """The rate of each MBS channel."""
    scheduling_time: Seconds = 0.0
    """The simulated time that the scheduler takes."""
    deadline: Annotated[PositiveSeconds | None, Or("none")] = None
    """How long after the epoch's start the MBS stops waiting for reports."""
    max_channels: Annotated[Count | None, Or("none")] = None
    """A cap on MBS channels. Those with the oldest requests go first, then the fullest; the rest carry over."""
    popularity: Annotated[Literal["known", "seen"], BeforeValidator(lower_case)] = "known"
    """What placements and schedulers are told of the files' popularity: `known`, the truth, which for a trace includes
    the future; or `seen`, the requests reported so far."""


class Femtocaches(Section):
    count: Annotated[int, Field(ge=0, le=MAX_FEMTOCACHES), WHOLE, Or("auto")] = AUTO
    """How many femtocaches there are. Auto: 32, or as many as a positions file or an explicit placement lists."""
    radius: Annotated[Metres | None, Or("full")] = 100.0
    """The coverage radius, or `full` to cover every client."""
    cache: Annotated[Count, Or("auto")] = AUTO
    """How many files each caches. Auto: half the library, rounded up, or the longest list of an explicit placement."""
    layout: Annotated[Choice, LAYOUT] = _typed("grid")
    """Where they stand: a layout."""
    placement: Annotated[Choice, PLACEMENT] = _typed("systematic")
    """What they cache: a placement."""
    refresh: Annotated[PositiveCount | None, Or("none")] = None
    """Run the placement again every so many epochs, and count the new files as backhaul bits."""
    rate: BitsPerSecond = 100e6
    """The rate of each femtocache's channel."""


class Clients(Section):
    count: Annotated[int, Field(ge=1, le=MAX_CLIENTS), WHOLE, Or("auto")] = AUTO
    """How many clients there are. Auto: 150, or as many as a trace, a positions file or an explicit placement lists."""
    initial_files: Annotated[Count, Or("auto")] = AUTO
    """How many files each holds at the start. Auto: a tenth of the library, rounded down and within `storage`;
    0 with a trace."""
    placement: Annotated[Choice, HAS_SETS] = _typed("popular")
    """Which files each holds at the start: a client placement."""
    layout: Annotated[Choice, LAYOUT] = _typed("random")
    """Where they start: a layout."""
    mobility: Annotated[Choice | None, MOBILITY, Or("none")] = None
    """How they move: a mobility model."""
    storage: Annotated[Count | None, Or("none")] = None
    """The most files that each can hold."""
    eviction: Annotated[Choice, EVICTION] = _typed("lru")
    """Which file a full client drops: an eviction policy."""
    overhearing: Annotated[Choice | None, OVERHEARING, Or("none")] = None
    """Which channel a client with no request listens to: an overhearing policy, or `true` for `decodable`."""


class Backhaul(Section):
    latency: Seconds = 0.01
    """The one-way delay of each femtocache's link to the MBS."""
    rate: BitsPerSecond = 1e6
    """The rate of each link, in each direction."""


class Faults(Section):
    erasure: Annotated[Choice | None, LOSS, Or("none")] = None
    """Packets lost on each link from a sender to a client: a loss model, or a probability."""
    report_loss: Annotated[Choice | None, LOSS, Or("none")] = None
    """Reports that never reach the MBS: a loss model, or a probability."""
    report_delay: Annotated[Choice | None, DELAY, Or("none")] = None
    """How long reports are held up: a delay model, or a mean time. Needs `macrocell.deadline`."""
    outage: Annotated[Choice | None, LOSS, Or("none")] = None
    """Femtocaches that are down for an epoch: a loss model, or a probability."""


class Precision(Section):
    measure: Annotated[Literal[tuple(BUILT_IN.estimated)], BeforeValidator(lower_case)] = "mbs_channels"  # type: ignore[valid-type]
    """Whose interval must become narrow: any built-in measure of `summary.csv` but `femtocache_gain`."""
    relative: Annotated[NonNegative | None, Or("none")] = None
    """Stop once the interval's half-width is at most this share of the estimate, such as `2%`."""
    absolute: Annotated[NonNegative | None, Or("none")] = None
    """Stop once the interval's half-width is at most this, in the measure's unit."""
    max_replications: Replications = 200
    """Stop here in any case."""


def as_list(value: Any) -> Any:
    """Schedulers or measures as a list, also if they were typed as `a` or `a, b`."""
    if isinstance(value, Text):
        return [Text.at(value.place, name.strip()) for name in value.split(",")]
    return value if isinstance(value, list) else [value]


def _labelled(schedulers: list[Choice]) -> list[Choice]:
    """Tell apart schedulers that share a name by the options that they were given."""
    uses = Counter(scheduler.label for scheduler in schedulers)
    labelled = []
    for scheduler in schedulers:
        if uses[scheduler.label] > 1 and scheduler.given and not scheduler.shared["label"]:
            options = ", ".join(f"{key}={scheduler.options[key]}" for key in scheduler.given)
            scheduler = replace(scheduler, shared={"label": f"{scheduler.name}({options})"})
        labelled.append(scheduler)
    label, count = Counter(scheduler.label for scheduler in labelled).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{label} is in it {count} times; remove the repeats, or give each its own label")
    return labelled


def _distinct_columns(measures: list[Choice]) -> list[Choice]:
    taken = {*BUILT_IN, *OTHER_COLUMNS, *Settings.model_fields}
    for name in map(column_of, measures):
        if name in taken or name.endswith(("_ci_low", "_ci_high")) or not name.isidentifier():
            reason = "is taken" if name.isidentifier() else "is not a word of letters, digits and _"
            raise ValueError(f"the column name {name} {reason}; give the measure another label")
        taken.add(name)
    return measures


class Settings(Section):
    """The settings of one sweep point."""

    name: Name = "scenario"
    """The study's name, and its folder under `results/`. By default, the file's name."""
    description: Annotated[str, Field(max_length=5000), BeforeValidator(lambda text: text or "")] = ""
    """A few words for the top of the report."""
    seed: Count = 1
    """The seed of every random stream."""
    epochs: Annotated[int, Field(ge=1, le=MAX_EPOCHS), WHOLE, Or("auto")] = AUTO
    """The most epochs in a run; it ends sooner once nobody will ask again. Auto: 20, or what a trace or
    the `initial` requests need."""
    epoch_length: Seconds = 0.0
    """The least time from one epoch's start to the next. An epoch always lasts until its last transmission ends."""
    warmup: Count = 0
    """How many first epochs the summary leaves out. They stay in `epochs.csv`."""
    replications: Replications = 1
    """How many independent runs each scheduler makes at each sweep point."""
    precision: Annotated[Precision | None, Or("none")] = None
    """Add replications until an interval is narrow enough."""
    record: Annotated[Literal["first", "all", "none"], BeforeValidator(lower_case)] = "first"
    """Which replications keep their transmissions and instances: `first`, `all` or `none`."""
    library: Library = _typed({})
    macrocell: Macrocell = _typed({})
    femtocaches: Femtocaches = _typed({})
    clients: Clients = _typed({})
    requests: Annotated[Choice, REQUESTS] = _typed("uniform")
    """What clients ask for: a request model, named by `model`. Every model also takes the keys below."""
    backhaul: Backhaul = _typed({})
    faults: Faults = _typed({})
    schedulers: Annotated[
        list[Annotated[Choice, SCHEDULER]],
        Field(min_length=1, max_length=100),
        BeforeValidator(as_list),
        AfterValidator(_labelled),
    ] = _typed(["onc-broadcast"])
    """The schedulers to compare. Each takes a `label` for tables and figures."""
    control: bool = False
    """Also run every scheduler in the same cell with the femtocaches and their backhaul off, for `femtocache_gain`."""
    measures: Annotated[
        list[Annotated[Choice, MEASURE]],
        Field(max_length=100),
        BeforeValidator(as_list),
        AfterValidator(_distinct_columns),
    ] = _typed([])
    """Measures of your own, such as `mine.py:energy`. Each becomes a column, named by its `label` or its function."""

    @property
    def series(self) -> int:
        """How many runs each replication makes."""
        return len(self.schedulers) * (2 if self.control else 1)

    @property
    def mobility_step(self) -> float:
        """The seconds that clients move between two epochs."""
        return max(self.epoch_length, self.library.file_bits / min(self.macrocell.rate, self.femtocaches.rate))


@cache
def sections() -> dict[str, type[Section]]:
    """The keys that only group other keys."""
    types = {name: field.annotation for name, field in Settings.model_fields.items()}
    return {name: kind for name, kind in types.items() if isinstance(kind, type) and issubclass(kind, Section)}
