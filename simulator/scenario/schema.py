"""A scenario's keys, with their types, defaults and meanings. The reference and the JSON Schema are made from these.

The keys of clients and femtocaches are in `node_keys`, and the radio's in `radio_keys`.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from simulator.choices.choice import Choice
from simulator.choices.options import Name, lower_case
from simulator.choices.scheduling import SCHEDULER
from simulator.documents.text import Text, is_word
from simulator.documents.validation import Or, Section, typed_default
from simulator.errors import suggestion
from simulator.limits import MAX_EPOCHS, MAX_FILES
from simulator.measures.by_class import Classes
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import Catalogue
from simulator.measures.meter import catalogue_with
from simulator.measures.own import OTHER_COLUMNS, column_of
from simulator.quantities import (
    LENGTH,
    OR_TIME,
    WHOLE,
    BitsPerSecond,
    Bytes,
    Count,
    Metres,
    Number,
    PositiveSeconds,
    Seconds,
)
from simulator.registry import matching
from simulator.scenario.kinds import DELAY, LOSS, MEASURE, REQUESTS, SIZES
from simulator.scenario.node_keys import AUTO, Clients, Femtocaches
from simulator.scenario.questions import Find, Precision, Replications, with_numbers
from simulator.scenario.radio_keys import Radio

CONTROL = " (control)"
"""What follows a scheduler's label in its control runs."""


class Library(Section):
    files: Annotated[int, Field(ge=1, le=MAX_FILES), WHOLE, Or("auto")] = AUTO
    """How many files there are. Auto: 100, or all that a trace requests. A smaller number keeps a trace's most
    requested files."""
    file_size: Bytes = 30e6
    """The size of every file, or their mean. With a trace that gives the sizes, it is by default their mean."""
    pieces: Annotated[int, Field(ge=1, le=MAX_FILES), WHOLE] = 1
    """How many pieces a file of `file_size` has. Each packet is as long as one piece."""
    sizes: Annotated[Choice, SIZES] = typed_default("equal")
    """How the files' sizes differ: a size model. Each file is padded to a whole number of pieces."""

    @property
    def piece_size(self) -> float:
        return self.file_size / self.pieces

    @property
    def piece_bits(self) -> float:
        return 8 * self.piece_size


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
    """A cap on the MBS channels that are on the air at once. Those with the oldest requests go first, then the
    fullest; the rest carry over."""
    popularity: Annotated[Literal["known", "seen"], BeforeValidator(lower_case)] = "known"
    """What placements and schedulers are told of the files' popularity: `known`, the truth, which for a trace includes
    the future; or `seen`, the requests reported so far."""
    half_life: Annotated[Annotated[Number, Field(gt=0), OR_TIME] | None, Or("none")] = None
    """With `popularity: seen`, the epochs or the time after which a request counts half as much."""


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


class D2D(Section):
    range: Metres = 50.0
    """How far a client can send."""
    channel: Annotated[Literal["shared", "own"], BeforeValidator(lower_case)] = "shared"
    """With `shared`, a listener must have no other sending client in range. With `own`, nothing collides."""
    rate: BitsPerSecond = 100e6
    """The rate at which a client sends."""


_EMPTY_AS_TEXT = BeforeValidator(lambda text: text or "")
_TRUE_FOR_DEFAULTS = BeforeValidator(lambda value: {} if is_word(value, "true") else value)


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


_LATER_KEYS = {"lockstep", "d2d", "headline", "find"}
"""A user's measure may have had one of these names before the key did."""


def _distinct_columns(measures: list[Choice]) -> list[Choice]:
    taken = {*(name for name in BUILT_IN if BUILT_IN[name].since <= 2), *OTHER_COLUMNS, *Settings.model_fields}
    taken -= _LATER_KEYS
    for name in map(column_of, measures):
        if name in taken or name.endswith(("_ci_low", "_ci_high")) or not name.isidentifier():
            reason = "is taken" if name.isidentifier() else "is not a word of letters, digits and _"
            raise ValueError(f"the column name {name} {reason}; give the measure another label")
        taken.add(name)
    return measures


def _measures(given: dict[str, Any]) -> Catalogue | None:
    """The scenario's measures; None if the keys that add some have problems of their own."""
    if not given.keys() >= {"measures", "clients", "femtocaches", "control"}:
        return None
    classes = Classes(*(tuple(each.name for each in given[section].classes) for section in Classes._fields))
    return catalogue_with(tuple(map(column_of, given["measures"])), classes)


def _with_known_targets(find: Find, info: ValidationInfo) -> Find:
    return with_numbers(find, _measures(info.data) or BUILT_IN)


def _in_the_summary(name: str, info: ValidationInfo) -> str:
    if not (measures := _measures(given := info.data)):
        return name
    if (name := matching(name, known := measures.summarised)) not in known:
        raise ValueError(f"summary.csv has no such measure; {suggestion(name, known)}")
    if name == "femtocache_gain" and not given["control"]:
        raise ValueError("that measure needs control: true")
    return str(name)


class Settings(Section):
    """The settings of one sweep point."""

    name: Name = "scenario"
    """The study's name, and its folder under `results/`. By default, the file's name."""
    description: Annotated[str, Field(max_length=5000), _EMPTY_AS_TEXT] = ""
    """A few words for the top of the report."""
    seed: Count = 1
    """The seed of every random stream."""
    epochs: Annotated[int, Field(ge=1, le=MAX_EPOCHS), WHOLE, OR_TIME, Or("auto")] = AUTO
    """The most epochs in a run; it ends sooner once nobody will ask again. Auto: 20, or what a trace or
    the `initial` requests need. It can be a time. In real time, auto allows for packets' length."""
    epoch_length: Seconds = 0.0
    """The least time from one epoch's start to the next."""
    lockstep: bool = True
    """Whether each epoch waits for its last transmission. If false, epochs start every `epoch_length`, whatever is on
    the air."""
    warmup: Annotated[Count | None, OR_TIME, Or("auto")] = 0
    """How many first epochs the summary leaves out. They stay in `epochs.csv`. It can be a
    time. Auto: lengthen the runs, from `epochs`, until they are steady."""
    replications: Replications = 1
    """How many independent runs each scheduler makes at each sweep point."""
    precision: Annotated[Precision | None, Or("none")] = None
    """Add replications until an interval is narrow enough."""
    record: Annotated[Literal["first", "all", "none"], BeforeValidator(lower_case)] = "first"
    """Which replications keep their transmissions and instances: `first`, `all` or `none`."""
    library: Library = typed_default({})
    macrocell: Macrocell = typed_default({})
    femtocaches: Femtocaches = typed_default({})
    clients: Clients = typed_default({})
    requests: Annotated[Choice, REQUESTS] = typed_default("uniform")
    """What clients ask for: a request model, named by `model`. Every model also takes the keys below."""
    backhaul: Backhaul = typed_default({})
    faults: Faults = typed_default({})
    radio: Annotated[Radio | None, _TRUE_FOR_DEFAULTS, Or("none")] = None
    """Give each link the rate that its signal allows, in place of the senders' `rate`. `true` takes the defaults
    below."""
    d2d: Annotated[D2D | None, _TRUE_FOR_DEFAULTS, Or("none")] = None
    """Device-to-device delivery: let clients send what they hold to their neighbours. `true` takes the defaults
    below."""
    schedulers: Annotated[
        list[Annotated[Choice, SCHEDULER]],
        Field(min_length=1, max_length=100),
        BeforeValidator(as_list),
        AfterValidator(_labelled),
    ] = typed_default(["onc-broadcast"])
    """The schedulers to compare. Each takes a `label` for tables and figures."""
    control: bool = False
    """Also run every scheduler in the same cell with the femtocaches and their backhaul off, for `femtocache_gain`."""
    measures: Annotated[
        list[Annotated[Choice, MEASURE]],
        Field(max_length=100),
        BeforeValidator(as_list),
        AfterValidator(_distinct_columns),
    ] = typed_default([])
    """Measures of your own, such as `mine.py:energy`. Each becomes a column, named by its `label` or its function."""
    headline: Annotated[Annotated[str, AfterValidator(_in_the_summary)] | None, Or("auto"), _EMPTY_AS_TEXT] = AUTO
    """The measure of `summary.csv` that the printed table and the page lead with, and rank the schedulers by. Auto
    follows the scenario. Changing it reruns nothing."""
    find: Annotated[Annotated[Find, AfterValidator(_with_known_targets)] | None, Or("none")] = None
    """Search for the most, or the least, of a key at which each scheduler meets a target."""

    @property
    def limits(self) -> Precision:
        """How far `precision`, `find` and `warmup: auto` may go."""
        return self.precision or Precision.model_construct()

    @property
    def first_replications(self) -> int:
        """How many replications a study starts with."""
        if self.find:
            least = 5  # enough for a percentile's interval; the search adds more where they matter
        elif self.warmup is None:
            least = 20  # a queue's runs are skewed, so the interval of fewer is too narrow
        else:
            least = 10 if self.limits.has_target else 1  # or a spread is too often small by chance to stop on
        return max(self.replications, min(least, self.limits.max_replications))

    @property
    def series(self) -> int:
        """How many runs each replication makes."""
        return len(self.schedulers) * (2 if self.control else 1)


@cache
def sections() -> dict[str, type[Section]]:
    """The keys that only group other keys."""
    types = {name: field.annotation for name, field in Settings.model_fields.items()}
    return {name: kind for name, kind in types.items() if isinstance(kind, type) and issubclass(kind, Section)}


def groups_of_keys(section: type[Section] = Settings, prefix: str = "") -> Iterator[tuple[str, type[Section]]]:
    """Every group of keys at any depth, those that can be off included, with the prefix of its dotted keys."""
    yield prefix, section
    for name, field in section.model_fields.items():
        for kind in () if get_origin(field.annotation) is list else (field.annotation, *get_args(field.annotation)):
            kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from groups_of_keys(kind, f"{prefix}{name}.")
