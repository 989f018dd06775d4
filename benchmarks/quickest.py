"""`quickest` against a plain rule for choosing senders, and against every other scheduler on random cells.

Every latency here counts a request that still waits with its time so far. Name parts to run only those, as in
`python -m benchmarks.quickest yardstick speed`.
"""

import logging
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import t as student

import simulator
from benchmarks.measure import Row, duration, print_table, side_by_side
from benchmarks.sender_choice import SenderChoice
from simulator.schedulers import SCHEDULERS

SEED, FIRST_RANDOM_CELL = 77, 100  # It was tuned on seed 5, and on random cells below 100.
LATENCY_LOAD = Path(__file__).parent.parent / "scenarios" / "latency-load.yaml"
ON_AIRTIME = {"name": "max-weight", "objective": "airtime", "label": "max-weight on airtime"}
UNCODED = {"name": "quickest", "coding": False, "label": "quickest, uncoded"}
EVERYTHING_ON = {
    "lockstep": False,
    "epoch_length": "0.5 s",
    "epochs": "5 min",
    "warmup": "1 min",
    "replications": 10,
    "radio": {"fading": "rayleigh"},
    "d2d": True,
    "library": {"files": 100, "file_size": "10 MB", "pieces": 4},
    "macrocell": {"radius": "300 m", "max_channels": 2},
    "femtocaches": {"count": 8, "radius": "100 m", "cache": 20, "placement": "greedy"},
    "clients": {"count": 60, "initial_files": 20, "storage": 20, "mobility": {"speed": "1.4 m/s"}},
    "requests": {"model": "zipf", "exponent": 0.8, "queue": "unlimited"},
}
RIVALS = [
    *("unicast", "no-fc", "broadcast", "separate", "gvs-ggc", "onc-broadcast", "rate-greedy", "max-weight", "idnc"),
    ON_AIRTIME,
    {"name": "tabu", "objective": "airtime", "moves": 300},
    {"name": "patient", "moves": 300},
]
"""The exact schedulers would take hours. They minimise what `tabu` does."""


def latencies(scenario: Any, scheduler: Any, changes: Mapping[str, Any] | None = None) -> pd.Series:
    """Of each request that was made after the warm-up, by its replication."""
    loaded = simulator.load_scenario(scenario, {"schedulers": [scheduler], "record": "all", **(changes or {})})
    settings, asked = loaded.points[0].settings, simulator.run(loaded, report=False).requests
    asked = asked[asked.asked_epoch >= settings.warmup].set_index("replication")
    return asked.served_time.fillna(settings.epochs * settings.epoch_length) - asked.asked_time


def at_load(load: float) -> dict[str, Any]:
    """The changes to latency-load.yaml for so many requests a second."""
    cell = {"seed": SEED, "epochs": 2400, "warmup": 600, "replications": 8}
    return cell | {"sweep": {"requests.interval": [150 / load]}}


def yardstick() -> Iterator[Row]:
    for load in (0.2, 1, 2, 3):
        own, other = (latencies(LATENCY_LOAD, each, at_load(load)) for each in ("quickest", SenderChoice))
        said = [f"{each.mean():.1f}, {each.quantile(0.95):.0f}, {each.quantile(0.99):.0f} s" for each in (own, other)]
        measured = f"{said[0]}, against {said[1]}: {own.mean() / other.mean():.2f} of the mean"
        yield Row(f"{load} requests a second: the mean, 95th and 99th percentile, against the yardstick", measured)


def capacity() -> Iterator[Row]:
    """The load at which the 95th percentile is 2 minutes, interpolated between two loads on either side of it."""
    carried = {}
    for name, scheduler, loads in (
        ("unicast", "unicast", (0.28, 0.32)),
        ("quickest, uncoded", UNCODED, (1.5, 1.8)),
        ("quickest", "quickest", (2.4, 2.8)),
    ):
        slowest = [latencies(LATENCY_LOAD, scheduler, at_load(load)).quantile(0.95) for load in loads]
        carried[name] = np.interp(120, slowest, loads, left=np.nan, right=np.nan)
        between = ", ".join(f"{time:.0f} s at {load}" for time, load in zip(slowest, loads, strict=True))
        measured = f"{carried[name]:.2f} a second ({between}), {carried[name] / carried['unicast']:.1f} times unicast"
        yield Row(f"Load with 95% served in 2 min: {name}", measured)


def light_load() -> Iterator[Row]:
    for scheduler in ("quickest", UNCODED, "unicast", "onc-broadcast", ON_AIRTIME):
        name = scheduler if isinstance(scheduler, str) else scheduler["label"]
        yield Row(f"0.2 requests a second: {name}", duration(latencies(LATENCY_LOAD, scheduler, at_load(0.2)).mean()))


def everything_on() -> Iterator[Row]:
    for interval in (300, 60):
        changes = {"requests.interval": interval}
        own, other = (latencies(EVERYTHING_ON, each, changes).mean() for each in ("quickest", ON_AIRTIME))
        measured = f"{duration(own)}, {own / other:.2f} of max-weight's on airtime"
        yield Row(f"Fading, D2D, pieces and movement; a request a client in {interval} s", measured)


def random_cell(number: int) -> dict[str, Any]:
    """The MBS alone would be from a third to four times full, if it sent at 40 Mbit/s with the radio on."""
    rng = np.random.default_rng(number)

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    clients, cap, held, pieces = pick(15, 30, 60), pick(1, 1, 2, 4, None), pick(0, 8, 16, 24), pick(1, 1, 3)
    radio = pick(False, True, True, {"fading": "rayleigh"})
    load = min(0.3 * 12 ** rng.random() * (cap or 2) / (240 / (40 if radio else 100)), 2)
    femtocaches = {
        "count": pick(0, 4, 9, 16),
        "radius": pick(70, 120),
        "cache": pick(8, 20),
        "rate": pick(2e7, 1e8, 2e8),
    }
    return {
        "seed": number,
        "lockstep": False,
        "epoch_length": 1,
        "epochs": 300,
        "warmup": 50,
        "replications": 3,
        "radio": radio,
        "d2d": pick(False, False, {"range": 60}, {"range": 60, "channel": "own"}),
        "faults": {"erasure": pick(None, None, 0.15)},
        "library": {"files": 40, "pieces": pieces},
        "macrocell": {"radius": pick(150, 300), "max_channels": cap},
        "femtocaches": femtocaches,
        "clients": {"count": clients, "initial_files": held, "storage": held, "mobility": pick(None, {"speed": 2})},
        "requests": {"model": pick("uniform", "zipf"), "interval": clients / load, "queue": "unlimited"},
    }


def is_clearly_above(own: pd.Series, other: pd.Series) -> bool:
    """Whether the 95% interval of the replications' paired differences lies above 0."""
    differences = own - other
    return bool(differences.mean() > student.ppf(0.975, len(own) - 1) * differences.sem())


def random_cells(count: int = 30) -> Iterator[Row]:
    means, tails, clearly_worse = [], [], 0
    for number in range(FIRST_RANDOM_CELL, FIRST_RANDOM_CELL + count):
        own = latencies(cell := random_cell(number), "quickest")
        others = [latencies(cell, rival) for rival in RIVALS]
        best, usual = min(others, key=pd.Series.mean), others[RIVALS.index("max-weight")]
        means.append(own.mean() / best.mean())
        tails.append(own.quantile(0.99) / usual.quantile(0.99))
        clearly_worse += any(is_clearly_above(*(x.groupby(level=0).mean() for x in (own, each))) for each in others)
        yield Row(
            f"Random cell {number}", f"mean {means[-1]:.2f} of the best rival's; p99 {tails[-1]:.2f} of max-weight's"
        )
    for what, ratios in (("mean over the best rival's", means), ("99th percentile over max-weight's", tails)):
        measured = f"median {np.median(ratios):.2f}, at most {max(ratios):.2f}, above 1 in {sum(np.array(ratios) > 1)}"
        yield Row(f"{count} random cells: {what}", measured)
    yield Row(f"{count} random cells: those with a mean clearly above some rival's", str(clearly_worse))


def speed() -> Iterator[Row]:
    """Both decide on the same views, each time on fresh copies, as a view keeps what it has worked out."""
    cells = {f"{load} a second": (LATENCY_LOAD, at_load(load)) for load in (0.2, 1, 3)}
    cells["everything on"] = EVERYTHING_ON, {"requests.interval": 60}
    cells["the large network in lock-step"] = {"radio": True}, {"epochs": 20}
    for name, (scenario, changes) in cells.items():
        episode = simulator.start(simulator.load_scenario(scenario, changes | {"schedulers": ["quickest"]}))
        views = []
        while not episode.done:
            views += [episode.view] if len(episode.view) else []
            episode.step()

        def deciding(scheduler: Any) -> Any:
            return lambda view: scheduler((fresh := replace(view, _made={})).oldest, fresh)

        own, other = side_by_side([deciding(SCHEDULERS["quickest"]()), deciding(SCHEDULERS["max-weight"])], views)
        yield Row(f"A decision, {name}", f"{duration(own)}, {own / other:.1f} times max-weight's")


PARTS = yardstick, capacity, light_load, everything_on, random_cells, speed


def main(*names: str) -> None:
    logging.getLogger("femtosim").setLevel(logging.ERROR)
    print_table("The least latency", (row for part in PARTS if part.__name__ in names or not names for row in part()))


if __name__ == "__main__":
    main(*sys.argv[1:])
