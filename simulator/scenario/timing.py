"""Keys that are given in seconds and used in epochs. That needs epochs of a fixed length."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from simulator.choices.choice import Choice
from simulator.documents.validation import Invalid, KeyPath, KeyProblem
from simulator.limits import MAX_EPOCHS
from simulator.models.demand import ALL, UNLIMITED, Rules
from simulator.quantities import Span
from simulator.scenario.members import Members
from simulator.scenario.schema import Settings

_RADIO_SLOWNESS = 20
"""With the radio on, the slowest packets take about this many times as long as at the nominal rate."""


def with_counts(settings: Settings) -> Settings:
    """The settings with `epochs` and `warmup` as counts, rounded up. Raises Invalid."""
    if problems := list(_problems(settings)):
        raise Invalid(problems)
    spans = {key: value for key in ("epochs", "warmup") if isinstance(value := getattr(settings, key), Span)}
    return settings.model_copy(update={key: math.ceil(in_epochs(span, settings)) for key, span in spans.items()})


def most_epochs(settings: Settings) -> int:
    """How long `warmup: auto` may make a run."""
    most = settings.limits.max_epochs
    return min(math.ceil(in_epochs(most, settings)), MAX_EPOCHS) if isinstance(most, Span) else most


def rules_of(requests: Choice, settings: Settings) -> Rules:
    """How a request model's requests queue. A patience in seconds is rounded down, so that it is never exceeded."""
    keys = {key: value for key, value in requests.shared.items() if key != "load"}  # see `with_intervals`
    if interval := keys.pop("interval"):
        keys["probability"] = settings.epoch_length / interval
    if isinstance(keys["patience"], Span):
        keys["patience"] = math.floor(in_epochs(keys["patience"], settings))
    keys["queue"] = keys["queue"] or UNLIMITED
    if keys["initial"] is None:
        keys |= {"initial": ALL, "queue": UNLIMITED, "probability": 0}
    return Rules(**keys)


def with_intervals(clients: Members, settings: Settings) -> Members:
    """The clients with each `load` shared out as an `interval`. Raises Invalid.

    The scenario's load is that of the clients whose class sets no pace of its own.
    """
    given, sizes = dict(clients.classes), Counter(clients.class_of)
    paced = {name for name, values in given.items() if "requests" in values and _sets_pace(values["requests"])}

    def shared_out(requests: Choice, load: float | None, among: int, *path: str | int) -> Choice:
        if not load or not among:
            return requests
        if among / load < settings.epoch_length:
            most = f"{among:,} clients make at most {among / settings.epoch_length:g} requests a second, one an epoch"
            raise Invalid([KeyProblem((*path, "requests", "load"), f"is {load:g}, but {most} each")])
        return replace(requests, shared={**requests.shared, "interval": among / load})

    common = settings.requests.shared["load"], clients.count - sum(sizes[name] for name in paced)
    for number, (name, values) in enumerate(given.items()):
        if requests := values.get("requests"):
            own = requests.shared["load"], sizes[name], "clients", "classes", number
            given[name] = {**values, "requests": shared_out(requests, *(own if name in paced else common))}
    return replace(clients, usual={**clients.usual, "requests": shared_out(settings.requests, *common)}, classes=given)


def _sets_pace(requests: Choice) -> bool:
    keys = requests.shared
    return bool(keys["load"] or keys["interval"] or keys["probability"] != 1 or keys["initial"] is None)


def epochs_a_packet(settings: Settings, packet_seconds: float) -> int:
    """About how many epochs one round of packets takes."""
    if settings.lockstep:
        return 1
    return 1 + math.ceil(packet_seconds * (_RADIO_SLOWNESS if settings.radio else 1) / settings.epoch_length)


def in_epochs(value: float, settings: Settings) -> float:
    """A key's value, if it is a count; or the epochs that its time stands for."""
    # Without rounding, 0.3 s would be a little less than three epochs of 0.1 s.
    return round(value / (_seconds_an_epoch(settings) or math.nan), 6) if isinstance(value, Span) else value


def _seconds_an_epoch(settings: Settings) -> float | None:
    """The fixed length of an epoch, if it has one. In lock-step only a timed trace gives it."""
    if settings.lockstep:
        return settings.requests.options["window"] if settings.requests.name == "trace" else None
    return settings.epoch_length


def _problems(settings: Settings) -> Iterator[KeyProblem]:
    length = settings.epoch_length
    if not settings.lockstep and length < 1e-9:
        advice = (
            "the time between two epochs. A tenth of a packet's time suits most studies, as in epoch_length: 0.25 s"
        )
        yield KeyProblem(("lockstep",), f"is false, which needs epoch_length: {advice}")
        return
    times: dict[KeyPath, object] = {("epochs",): settings.epochs, ("warmup",): settings.warmup}
    times["precision", "max_epochs"] = settings.limits.max_epochs
    for path, requests in _request_models(settings):
        times[*path, "patience"] = requests.shared["patience"]
        for key in ("interval", "load"):
            if requests.shared[key] and (trouble := _with_pace(key, requests, settings)):
                yield KeyProblem((*path, key), trouble)
    times["macrocell", "half_life"] = settings.macrocell.half_life
    times["femtocaches", "refresh"] = settings.femtocaches.refresh
    for number, each in enumerate(settings.femtocaches.classes):
        times["femtocaches", "classes", number, "refresh"] = each.refresh
    for path, value in times.items():
        if isinstance(value, Span) and not _seconds_an_epoch(settings):
            fixed = "only with lockstep: false, or with a trace's window"
            yield KeyProblem(path, f"is a time, but epochs have a fixed length {fixed}; give a count")
        elif (
            isinstance(value, Span)
            and path[-1] in ("epochs", "refresh", "half_life")
            and not in_epochs(value, settings)
        ):
            yield KeyProblem(path, f"is {value:g} s, but must be above 0")


def _with_pace(key: str, requests: Choice, settings: Settings) -> str | None:
    if settings.lockstep:
        return "needs epochs of a fixed length: set lockstep: false, or give probability in its place"
    if requests.name == "trace":
        return "does not apply to a trace, which says when each client asks"
    if requests.shared["probability"] != 1:
        return f"and probability both say how often a client asks; keep one, or set {key}: none"
    if key == "load":
        return requests.shared["interval"] and "and interval both say how often a client asks; set interval: none"
    if (interval := requests.shared["interval"]) < settings.epoch_length:
        return f"is {interval:g} s, but a client asks at most once in an epoch_length of {settings.epoch_length:g} s"
    return None


def _request_models(settings: Settings) -> Iterator[tuple[KeyPath, Choice]]:
    yield ("requests",), settings.requests
    for number, each in enumerate(settings.clients.classes):
        if "requests" in each.overrides:
            yield ("clients", "classes", number, "requests"), each.requests
