"""The keys that ask a study for more than a fixed set of runs: `precision` and `find`."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from simulator.choices.options import lower_case
from simulator.documents.validation import Invalid, KeyProblem, Or, Section
from simulator.errors import suggestion
from simulator.limits import MAX_EPOCHS, MAX_REPLICATIONS
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import Catalogue, Measure
from simulator.quantities import OR_TIME, PLAIN, TIME, WHOLE, NonNegative
from simulator.registry import matching

Replications = Annotated[int, Field(ge=1, le=MAX_REPLICATIONS), WHOLE]


class Precision(Section):
    measure: Annotated[Literal[tuple(BUILT_IN.estimated)], BeforeValidator(lower_case)] = "mbs_channels"  # type: ignore[valid-type]
    """The measure to make precise: any built-in one of `summary.csv` but `femtocache_gain`."""
    relative: Annotated[NonNegative | None, Or("none")] = None
    """Stop once the interval's half-width is at most this share of the estimate, such as `2%`."""
    absolute: Annotated[NonNegative | None, Or("none")] = None
    """Stop once the interval's half-width is at most this, in the measure's unit."""
    max_replications: Replications = 200
    """Stop here in any case. It also bounds `find`."""
    max_epochs: Annotated[int, Field(ge=1, le=MAX_EPOCHS), WHOLE, OR_TIME] = 50_000
    """With `warmup: auto`, lengthen no run beyond this. It can be a time."""

    @property
    def has_target(self) -> bool:
        """Whether a half-width is asked for. If not, these keys only set the limits of `warmup: auto` and `find`."""
        return self.relative is not None or self.absolute is not None


class Target(NamedTuple):
    """One target of `find`. `side` is 1 if the measure must be at most the `limit`, and -1 if at least."""

    measure: str
    limit: float
    side: int


_Key = Annotated[Annotated[str, AfterValidator(str.casefold)] | None, Or("none")]
_Limits = dict[str, float | str]


class Find(Section):
    most: _Key = None
    """The key whose greatest value is sought, such as `requests.load`. Any key that takes a number will do."""
    least: _Key = None
    """In place of `most`, the key whose smallest value is sought, such as `femtocaches.count`."""
    between: Annotated[list[float | str], Field(min_length=2, max_length=2)]
    """The two ends of the range to search."""
    at_most: _Limits = Field({})
    """Measures of `summary.csv`, each with the value that it must not exceed, as in `{latency_p95: 2 min}`."""
    at_least: _Limits = Field({})
    """Measures that must reach a value, as in `{hit_ratio: 50%}`. All targets must hold."""
    within: Annotated[float, Field(ge=0.001, le=0.5), PLAIN] = 0.1
    """Stop once the interval's half-width is at most this share of the value."""

    @property
    def key(self) -> str:
        return self.most or self.least or ""

    @property
    def targets(self) -> list[Target]:
        sides = (self.at_most, 1), (self.at_least, -1)
        return [Target(name, float(limit), side) for limits, side in sides for name, limit in limits.items()]


def with_numbers(find: Find, measures: Catalogue) -> Find:
    """`find` with each target under its measure's own spelling, as a number in the measure's unit. Raises Invalid."""
    problems = []
    if (find.most is None) == (find.least is None):
        problems.append(KeyProblem((), "takes one of most and least, as in most: requests.load"))
    if not (find.at_most or find.at_least):
        problems.append(KeyProblem((), "needs a target, as in at_most: {latency_p95: 2 min}"))
    read: dict[str, dict[str, float]] = {"at_most": {}, "at_least": {}}
    for side, limits in read.items():
        for typed, value in getattr(find, side).items():
            if (name := matching(typed, measures.estimated)) not in measures.estimated:
                hint = f"is not a measure of summary.csv that can be a target; {suggestion(typed, measures.estimated)}"
                problems.append(KeyProblem((side, typed), hint))
                continue
            try:
                limits[str(name)] = _limit(measures[name], value)
            except ValueError as error:
                problems.append(KeyProblem((side, typed), f"is {value}, but {error}"))
    if problems:
        raise Invalid(problems)
    return find.model_copy(update=read)


def _limit(measure: Measure, value: Any) -> float:
    limit, (least, most) = (TIME if measure.unit == "s" else PLAIN).parse(value), measure.range
    if limit > most:
        raise ValueError(f"{measure.name} is a share, and so at most 1; write a percentage with its sign, as in 50%")
    if limit < least:
        raise ValueError(f"{measure.name} is never below {least:g}")
    return limit
