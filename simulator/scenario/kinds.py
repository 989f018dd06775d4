"""The kinds of model that a scenario chooses among, and how each may be typed."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from simulator import models
from simulator.choices.choice import OneOf
from simulator.choices.options import Option
from simulator.choices.scheduling import SCHEDULER
from simulator.documents.validation import Or
from simulator.limits import MAX_EPOCHS
from simulator.quantities import OR_TIME, TIME, WHOLE, Count, Dimension, PositiveCount, PositiveSeconds, Probability
from simulator.registry import Registry
from simulator.tables import read_positions, read_trace, read_tracks

models.LAYOUTS.register("file")(read_positions)
models.REQUESTS.register("trace")(read_trace)
models.MOBILITIES.register("file")(read_tracks)

LOAD = Dimension(
    "load",
    "requests/s",
    {f"{noun}/{unit}": 1 / Decimal(TIME.units[unit]) for noun in ("", "requests") for unit in ("s", "min", "h")},
    "the requests a second as a plain number, or as in 30/min",
)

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
        "The most requests that a client has pending. `unlimited` gives all schedulers one load, while files last.",
    ),
    "patience": (
        Annotated[int, Field(ge=0, le=MAX_EPOCHS), WHOLE, OR_TIME],
        0,
        "The epochs that a request may wait without being late. It can be a time.",
    ),
    "expire": (bool, False, "Whether a request is dropped once it is late."),
    "initial": (
        Annotated[Count | None, Or("all")],
        0,
        "The requests that each client has pending at the start. With `probability: 0`, the run ends with them. "
        "`all` is every file that it lacks, as such a batch, whatever the `queue`.",
    ),
    "interval": (
        Annotated[PositiveSeconds | None, Or("none")],
        None,
        "With `lockstep: false`, the mean time between one client's requests, in place of `probability`.",
    ),
    "load": (
        Annotated[Annotated[float, Field(gt=0), LOAD] | None, Or("none")],
        None,
        "In place of `interval`, the requests a second of all clients together. A class's own is for its clients.",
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
SIZES = OneOf(models.SIZES, usual="log-normal")
CACHING = OneOf(models.CACHINGS, usual="one")
HAS_SETS = OneOf(models.HAS_SETS)
MEASURE = OneOf(Registry("measure", "epoch"), shared=SCHEDULER.shared)
EVICTION = OneOf(models.EVICTIONS)
MOBILITY = OneOf(models.MOBILITIES, usual="random-waypoint")
OVERHEARING = OneOf(models.OVERHEARINGS, usual="decodable")
LOSS = OneOf(models.LOSSES, usual="independent", shorthand="probability")
DELAY = OneOf(models.DELAYS, usual="exponential", shorthand="mean")
PATH_LOSS = OneOf(models.PATH_LOSSES)
SHADOWING = OneOf(models.SHADOWINGS, usual="log-normal", shorthand="spread")
FADING = OneOf(models.FADINGS, usual="rayleigh")
LINK = OneOf(models.LINKS, usual="shannon")
KINDS = (
    SCHEDULER,
    REQUESTS,
    SIZES,
    LAYOUT,
    PLACEMENT,
    CACHING,
    HAS_SETS,
    MOBILITY,
    EVICTION,
    OVERHEARING,
    LOSS,
    DELAY,
    PATH_LOSS,
    SHADOWING,
    FADING,
    LINK,
)
