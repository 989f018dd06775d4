"""Caching on demand: its time against a static placement, and its hit ratios against an independent simulation."""

import logging
import sys
from collections.abc import Iterator
from functools import partial

import simulator
from benchmarks.measure import Row, print_table, side_by_side

CELL = {
    "record": "none",
    "femtocaches": {"layout": "random", "cache": 10},
    "clients": {"storage": 0},
    "requests": {"model": "zipf", "exponent": 0.8},
    "schedulers": ["broadcast"],
}
REFERENCE = (
    ("all", "all", 40, 30.8),
    ("one", "one", 40, 38.4),
    ("lazy, q = 0.1", {"name": "lazy", "q": 0.1}, 400, 43.2),
    ("lazy, q = 0.01", {"name": "lazy", "q": 0.01}, 2000, 45.5),
)
"""Each policy, the epochs that it needs to settle, and its hit ratio in a plain simulation of the caches alone."""


def run(caching: object, changes: dict) -> simulator.Results:
    return simulator.run(simulator.load_scenario(CELL, {"femtocaches.caching": caching} | changes))


def speed() -> Iterator[Row]:
    large = {"femtocaches": {"layout": "grid", "cache": 50}, "clients.storage": 30, "schedulers": "onc-broadcast"}
    for cell, changes in (("10 files a cache", {}), ("The large network", large)):
        policies = "none", "lazy", "one", "all"
        static, *others = side_by_side([partial(run, each) for each in policies], [changes | {"epochs": 150}], rounds=5)
        ratios = ", ".join(f"`{name}` {each / static:.2f}" for name, each in zip(policies[1:], others, strict=True))
        yield Row(f"{cell}: time against no caching", ratios)


def hit_ratios() -> Iterator[Row]:
    for label, caching, warmup, reference in REFERENCE:
        changes = {"warmup": warmup, "epochs": warmup + 40, "replications": 30, "schedulers": "unicast"}
        row = run(caching, changes | {"femtocaches.placement": "random"}).summary.iloc[0]
        spread = 100 * (row.hit_ratio_ci_high - row.hit_ratio)
        yield Row(f"Hit ratio of `{label}`", f"{100 * row.hit_ratio:.1f} ± {spread:.1f}%, against {reference}%")


def main(*parts: str) -> None:
    logging.getLogger("femtosim").setLevel(logging.ERROR)
    chosen = [part for part in (speed, hit_ratios) if not parts or part.__name__ in parts]
    print_table("Caching on demand", (row for part in chosen for row in part()))


if __name__ == "__main__":
    main(*sys.argv[1:])
