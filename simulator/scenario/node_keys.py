"""The keys of the femtocaches and of the clients. A class of either can override all but the count."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer

from simulator.choices.choice import Choice
from simulator.choices.options import Name
from simulator.documents.text import is_word
from simulator.documents.validation import Or, Section, typed_default
from simulator.limits import MAX_CLIENTS, MAX_FEMTOCACHES
from simulator.quantities import OR_TIME, WHOLE, BitsPerSecond, Count, Metres, PositiveCount, Probability
from simulator.scenario.kinds import (
    CACHING,
    EVICTION,
    HAS_SETS,
    LAYOUT,
    LOSS,
    MOBILITY,
    OVERHEARING,
    PLACEMENT,
    REQUESTS,
)

AUTO: Any = None
"""The default of a key whose value follows from the others. In a Point's settings each has been filled in."""

MOST_CLASSES = 20


class NodeClass(Section):
    name: Name
    """The class's name in the results."""
    share: Probability | None = None
    """Its share of the section's count."""
    count: Annotated[int, Field(ge=0, le=MAX_CLIENTS), WHOLE] | None = None
    """How many it has, in place of a share."""

    @property
    def overrides(self) -> dict[str, Any]:
        """The keys of its section that it sets."""
        given = self.model_fields_set - NodeClass.model_fields.keys()
        return {key: value for key, value in self if key in given and (value is not None or key not in _TAKE_AUTO)}

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, write: SerializerFunctionWrapHandler) -> Any:
        return {key: value for key, value in write(self).items() if key in self.model_fields_set}


_TAKE_AUTO = ("cache", "initial_files")


def _consistent(classes: list[NodeClass]) -> list[NodeClass]:
    names = [each.name for each in classes]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two classes are called {twice[0]}")
    sized = {(each.share is not None, each.count is not None) for each in classes}
    if len(sized) > 1 or (True, True) in sized:
        raise ValueError("either every class has a share, or every class has a count")
    if (True, False) in sized and abs((total := sum(each.share or 0 for each in classes)) - 1) > 0.0011:
        raise ValueError(f"the shares add up to {total:.6g}, and not to 1")
    return classes


_OR_NONE = BeforeValidator(lambda value: [] if is_word(value, "none") else value)


class _FemtocacheCount(Section):
    count: Annotated[int, Field(ge=0, le=MAX_FEMTOCACHES), WHOLE, Or("auto")] = AUTO
    """How many femtocaches there are. Auto: 32,
    or as many as a positions file, classes or an explicit placement list."""


class _FemtocacheTraits(Section):
    radius: Annotated[Metres | None, Or("full")] = 100.0
    """The coverage radius, or `full` to cover every client."""
    cache: Annotated[Count, Or("auto")] = AUTO
    """How many files each caches. Auto: half the library, rounded up, or the longest list of an explicit placement."""
    layout: Annotated[Choice, LAYOUT] = typed_default("grid")
    """Where they stand: a layout."""
    placement: Annotated[Choice, PLACEMENT] = typed_default("systematic")
    """What they cache: a placement."""
    refresh: Annotated[Annotated[PositiveCount, OR_TIME] | None, Or("none")] = None
    """Run the placement again every so many epochs, or after this time, and count the new files as backhaul bits."""
    rate: BitsPerSecond = 100e6
    """The rate of each femtocache's channel."""
    caching: Annotated[Choice | None, CACHING, Or("none")] = None
    """Whether they cache on demand, starting from the placement: a caching policy."""
    eviction: Annotated[Choice, EVICTION] = typed_default("lru")
    """With `caching`, which file a full femtocache drops: an eviction policy."""
    fetch_rate: Annotated[BitsPerSecond | None, Or("none")] = None
    """With `caching`, the rate at which each fetches files. With `none`, a file is there for the next epoch."""


class FemtocacheClass(_FemtocacheTraits, NodeClass):
    """Femtocaches that differ from the others."""


class Femtocaches(_FemtocacheTraits, _FemtocacheCount):
    classes: Annotated[list[FemtocacheClass], Field(max_length=MOST_CLASSES), _OR_NONE, AfterValidator(_consistent)] = (
        typed_default([])
    )
    """Kinds of femtocache. Each has a `name`, a `share` or a `count`, and its own values for any of the keys above."""


class _ClientCount(Section):
    count: Annotated[int, Field(ge=1, le=MAX_CLIENTS), WHOLE, Or("auto")] = AUTO
    """How many clients there are. Auto: 150, or as many as a trace, tracks, a positions file, classes or an explicit
    placement list."""


class _ClientTraits(Section):
    initial_files: Annotated[Count, Or("auto")] = AUTO
    """How many files each holds at the start. Auto: a tenth of the library, rounded down and within `storage`;
    0 with a trace."""
    placement: Annotated[Choice, HAS_SETS] = typed_default("popular")
    """Which files each holds at the start: a client placement."""
    layout: Annotated[Choice, LAYOUT] = typed_default("random")
    """Where they start: a layout."""
    mobility: Annotated[Choice | None, MOBILITY, Or("none")] = None
    """How they move: a mobility model. With `file` they follow tracks, and come and go."""
    storage: Annotated[Count | None, Or("none")] = None
    """The most files that each can hold."""
    eviction: Annotated[Choice, EVICTION] = typed_default("lru")
    """Which file a full client drops: an eviction policy."""
    overhearing: Annotated[Choice | None, OVERHEARING, Or("none")] = None
    """Which packet a client listens to if it is given none: an overhearing policy, or `true` for `decodable`."""
    erasure: Annotated[Choice | None, LOSS, Or("none")] = None
    """Packets lost on the way to them, in place of `faults.erasure`: a loss model, or a probability."""
    helps: bool = True
    """With `d2d`, whether they may send to their neighbours."""


class ClientClass(_ClientTraits, NodeClass):
    """Clients that differ from the others."""

    requests: Annotated[Choice, REQUESTS] = typed_default("uniform")


class Clients(_ClientTraits, _ClientCount):
    classes: Annotated[list[ClientClass], Field(max_length=MOST_CLASSES), _OR_NONE, AfterValidator(_consistent)] = (
        typed_default([])
    )
    """Kinds of client. Each has a `name`, a `share` or a `count`, and its own values for any of the keys above and for
    `requests`."""
