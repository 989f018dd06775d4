"""Words and units for measures, swept keys and sweep points."""

from collections.abc import Mapping
from typing import Any

XOR = " \N{CIRCLED PLUS} "

_KEYS_BY_UNIT = {
    "m": ("macrocell.radius", "femtocaches.radius", "clients.layout.spread", "femtocaches.layout.spread"),
    "s": (
        *("epoch_length", "macrocell.scheduling_time", "macrocell.deadline", "backhaul.latency"),
        *("clients.mobility.pause", "faults.report_delay", "faults.report_delay.mean"),
    ),
    "bit/s": ("macrocell.rate", "femtocaches.rate", "backhaul.rate"),
    "Hz": ("radio.bandwidth",),
    "dBm": ("radio.macrocell.power", "radio.femtocaches.power"),
    "dB": (
        *("radio.noise_figure", "radio.penetration", "radio.link.min_snr"),
        *(
            f"radio.{sender}.{key}"
            for sender in ("macrocell", "femtocaches")
            for key in ("gain", "shadowing", "shadowing.spread")
        ),
    ),
    "B": ("library.file_size",),
    "m/s": ("clients.mobility.speed",),
    "files": ("femtocaches.cache", "clients.initial_files", "clients.storage"),
    "epochs": ("warmup", "femtocaches.refresh", "requests.patience"),
}
UNITS = {key: unit for unit, keys in _KEYS_BY_UNIT.items() for key in keys}


def key_label(key: str) -> str:
    return f"{key} ({UNITS[key]})" if key in UNITS else key


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def describe_values(values: Mapping[str, Any]) -> str:
    """Swept keys with their values, as in `femtocaches.radius = 50 m, clients.count = 5`."""
    return ", ".join(
        f"{key} = {shortened(value, 60)}" + (f" {UNITS[key]}" if key in UNITS and is_number(value) else "")
        for key, value in values.items()
    )


def shortened(text: object, most: int) -> str:
    """Cut in the middle, since labels of one study tend to differ at their ends."""
    whole = str(text)
    return whole if len(whole) <= most else f"{whole[: most // 2]}\N{HORIZONTAL ELLIPSIS}{whole[-(most // 2 - 1) :]}"
