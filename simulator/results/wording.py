"""Words and units for swept keys and schedulers, in figures and in tables for a paper."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from simulator.errors import InputError, suggestion
from simulator.measures.measure import Measure
from simulator.quantities import FREQUENCY, RATE, SIZE
from simulator.scenario.schema import CONTROL

Units = Mapping[str, str]
"""By swept key, as `Results.units` has them."""

_KEYS_BY_UNIT = {
    "m": ("macrocell.radius", "femtocaches.radius", "clients.layout.spread", "femtocaches.layout.spread", "d2d.range"),
    "s": (
        *("epoch_length", "macrocell.scheduling_time", "macrocell.deadline", "backhaul.latency"),
        *("clients.mobility.pause", "faults.report_delay", "faults.report_delay.mean", "requests.interval"),
    ),
    "bit/s": ("macrocell.rate", "femtocaches.rate", "backhaul.rate", "femtocaches.fetch_rate", "d2d.rate"),
    "requests/s": ("requests.load",),
    "Hz": ("radio.bandwidth",),
    "dBm": ("radio.macrocell.power", "radio.femtocaches.power", "radio.d2d.power"),
    "dB": (
        *("radio.noise_figure", "radio.penetration", "radio.link.min_snr"),
        *(
            f"radio.{sender}.{key}"
            for sender in ("macrocell", "femtocaches", "d2d")
            for key in ("gain", "shadowing", "shadowing.spread")
        ),
    ),
    "B": ("library.file_size",),
    "m/s": ("clients.mobility.speed",),
    "files": ("femtocaches.cache", "clients.initial_files", "clients.storage"),
    "epochs": ("warmup", "femtocaches.refresh", "macrocell.half_life", "requests.patience"),
}
UNITS = {key: unit for unit, keys in _KEYS_BY_UNIT.items() for key in keys}
_WITH_PREFIXES = {kind.base: kind for kind in (RATE, SIZE, FREQUENCY)}
TARGET = re.compile(r"find\.(at_most|at_least)\.(.+)")
"""The key of a search's target, with its side and its measure."""

_TITLES = {
    "requests.load": "Load",
    "epochs": "Number of epochs",
    "warmup": "Warm-up",
    "library.files": "Number of files",
    "library.file_size": "File size",
    "library.pieces": "Pieces per file",
    "library.sizes": "File sizes",
    "library.sizes.sigma": "Sigma of the log-normal file sizes",
    "macrocell.radius": "Cell radius",
    "macrocell.max_channels": "Cap on MBS channels",
    "femtocaches.count": "Number of femtocaches",
    "femtocaches.cache": "Femtocache storage",
    "femtocaches.refresh": "Time between refreshes",
    "femtocaches.caching": "Caching policy",
    "femtocaches.caching.q": "Probability of fetching",
    "macrocell.half_life": "Half-life of a request's count",
    "clients.helps": "Clients help",
    "clients.count": "Number of clients",
    "clients.initial_files": "Initial side information",
    "clients.mobility.speed": "Client speed",
    "requests.exponent": "Zipf exponent",
    "requests.patience": "Patience",
    "requests.interval": "Mean time between a client's requests",
    "requests.queue": "Most pending requests of a client",
    "requests.initial": "Initial requests of a client",
    "faults.report_delay.mean": "Mean report delay",
}
_WORDS = {
    "clients": "client",
    "femtocaches": "femtocache",
    "requests": "request",
    "macrocell": "MBS",
    "d2d": "D2D",
    "lockstep": "lock-step",
    "min_snr": "least SNR",
    "faults": "",
    "radio": "",
    "name": "",
}


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def units_of(keys: Sequence[str]) -> dict[str, str]:
    """A class's own `requests` have the units of everyone's."""
    general = {key: re.sub(r"^clients\.classes\..*\.(?=requests\.)", "", key) for key in keys}
    return {key: UNITS[general[key]] for key in keys if general[key] in UNITS}


def key_title(key: str, units: Units) -> str:
    """A key in words, as in `Number of clients` or `Backhaul latency`."""
    if key == "epochs" and key in units:  # it was given as a time
        return "Length of the run"
    if key in _TITLES:
        return _TITLES[key]
    if target := TARGET.fullmatch(key):
        return f"Target for {target[2]}"
    if key.startswith("schedulers."):  # an option, which its scheduler's author named
        return key.removeprefix("schedulers.").replace(".", " ")
    words = " ".join(filter(None, (_WORDS.get(part, part.replace("_", " ")) for part in key.split(".")))) or key
    return words[0].upper() + words[1:]


def key_label(key: str, units: Units) -> str:
    return key_title(key, units) + (f" ({units[key]})" if key in units else "")


def value_in_words(key: str, value: object) -> str:
    """As in `range 80 m` for the tables' `range=80`. They write `none` for no limit, which would read as no room."""
    if key.endswith(("storage", "max_channels", "queue", "deadline")) and value == "none":
        return "unlimited"

    def option(match: re.Match[str]) -> str:
        name, number = match[1], match[2]
        return f"{name} {with_unit(f'{key}.{name}', float(number), UNITS) if number else ''}"

    return re.sub(
        r"(\w+)=(-?\d[\d.]*(?:e[-+]?\d+)?(?=[,)]|$))?", option, re.sub(r"(?<=\w)\((?=\w+=)", " (", str(value))
    )


def with_unit(key: str, value: Any, units: Units) -> str:
    """A swept value within a sentence, as in `1 Gbit/s`."""
    if not is_number(value):
        return shortened(value_in_words(key, value), 60)
    if (unit := units.get(key, "")) in _WITH_PREFIXES:
        return str(_WITH_PREFIXES[unit].format(value))
    return f"{value:.12g} {unit.removesuffix('s') if value == 1 and unit in ('files', 'epochs') else unit}".strip()


def amount(measure: Measure, value: float) -> str:
    """A measure's value within a sentence."""
    if measure.is_share:
        return f"{measure.shown(value):z.1f}%"
    form = "z,.0f" if value % 1 == 0 else "z,.1f" if abs(value) >= 100 else "z.2f" if abs(value) >= 1 else "#.3g"
    return f"{value:{form}} {measure.unit}".strip()


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def values_in_words(values: Mapping[str, Any], units: Units) -> list[str]:
    """Each as in `Femtocache radius: 50 m`."""
    return [f"{key_title(key, units)}: {with_unit(key, value, units)}" for key, value in values.items()]


def describe_values(values: Mapping[str, Any], units: Units) -> str:
    """Swept keys with their values, as in `femtocaches.radius = 50 m, clients.count = 5`."""
    return ", ".join(f"{key} = {with_unit(key, value, units)}" for key, value in values.items())


def shortened(text: object, most: int) -> str:
    """Cut in the middle, since labels of one study tend to differ at their ends."""
    whole = str(text)
    return whole if len(whole) <= most else f"{whole[: most // 2]}\N{HORIZONTAL ELLIPSIS}{whole[-(most // 2 - 1) :]}"


def rounded(number: float, figures: int = 3) -> str:
    """To so many significant figures, and never with an exponent for a large number."""
    return f"{float(f'{number:.{figures}g}'):,.12g}"


def check_known(kind: str, word: str, known: Collection[str]) -> None:
    if word not in known:
        raise InputError(f"these results have no {kind} {word}; {suggestion(str(word), known)}")


def check_labels(labels: Mapping[str, str] | None, schedulers: Sequence[str]) -> None:
    for label in labels or ():
        if label not in schedulers:
            raise InputError(f"there is no scheduler {label} to relabel; {suggestion(label, schedulers)}")


def relabelled(scheduler: str, labels: Mapping[str, str] | None) -> str | None:
    """The label that the user asked for in its place, if any. A control run follows its scheduler."""
    labels, controlled = labels or {}, scheduler.removesuffix(CONTROL)
    return labels.get(scheduler) or (labels[controlled] + CONTROL if labels.get(controlled) else None)
