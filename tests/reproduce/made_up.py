"""Made-up draws for each experiment. As they stand every claim holds; `changes` replaces some of their means."""

import numpy as np
import pandas as pd

from simulator.reproduce import bounds, dual_vs_separate, growth, heuristic_vs_exact, running_time, worked_example
from simulator.reproduce.draws import CLIENTS, EXACT, LAYOUT, RADIUS
from simulator.reproduce.formulas import CAPPED

DRAWS = 6
ONC, GVS = "onc-broadcast", "gvs-ggc"


def noise(seed):
    values = np.random.default_rng(seed).normal(size=DRAWS)
    return (values - values.mean()) / values.std()


def made_up(points, spread=0.01):
    """Draws with exactly the given means, from pairs of a sweep point and each scheduler's mean."""
    series = [(point, name, mean) for point, means in points for name, mean in means.items()]
    rows = [
        point | {"scheduler": name, "mbs_channels": mean + spread * error, "baseline_channels": 100, "proven": None}
        for seed, (point, name, mean) in enumerate(series)
        for error in noise(seed)
    ]
    return pd.DataFrame(rows).astype({"proven": "boolean"})


def swept(keys, names, means, changes, spread):
    """`means` has those of `names` at each point. A key of `changes` is a point's values, then a name."""
    points = [
        (
            dict(zip(keys, point, strict=True)),
            {name: changes.get((*point, name), mean) for name, mean in zip(names, row, strict=True)},
        )
        for point, row in means.items()
    ]
    return made_up(points, spread)


def example(changes, spread):
    return worked_example.claims({"Solution 1": 2, "Solution 2": 1, "optimal": 1} | changes)


def bounds_draws(changes, spread):
    """F - C is 100, and GVS leaves every client."""
    means = {(60,): (40, 40, 40, 30, 50), (200,): (98, 98, 98, 97, 99), (400,): (99, 99, 99, 98, 99.5)}
    draws = swept([CLIENTS], [ONC, GVS, CAPPED, bounds.LOWER, bounds.UPPER], means, changes, spread)
    return draws.assign(served_mbs=draws[CLIENTS])


def bounded(changes, spread):
    return bounds.claims(bounds_draws(changes, spread), 100)


def small(changes, spread):
    means = {
        (radius, clients): (100, *[used] * 4) for radius, used in (("full", 79), (50.0, 83)) for clients in (10, 20)
    }
    draws = swept([RADIUS, CLIENTS], ["no-fc", ONC, GVS, CAPPED, EXACT], means, changes, spread)
    return heuristic_vs_exact.claims(draws.assign(**{LAYOUT: "grid"}))


def large(changes, spread):
    """The gains and the comparison of graphs would fail at 50 m, which the claims leave out."""
    by_radius = {50.0: (10, 20, 15), 100.0: (100, 57, 70), 200.0: (100, 50, 75), 300.0: (100, 45, 80)}
    means = {(clients, radius): row for clients in (50, 150) for radius, row in by_radius.items()}
    return dual_vs_separate.claims(swept([CLIENTS, RADIUS], ["no-fc", GVS, "separate"], means, changes, spread))


def timed(changes, spread):
    draws = swept([], [ONC, EXACT], {(): (50, 49)}, changes, spread)
    return running_time.claims(draws, {ONC: changes.get("time", 50) + spread * noise(0), EXACT: np.full(DRAWS, 51)})


def growing(changes, spread):
    """The library has 100 files, and with 3200 clients both schemes send them all."""
    means = {(50,): (40, 20), (800,): (93.6, 90), (3200,): (100, 100)}
    vertices = np.outer([1, 100, 200, 400], np.ones(DRAWS))
    times = vertices ** (changes.get("exponent", 1.9) + spread / 20 * noise(0))
    times[0] = 1e9  # the cost of a call, which the fit must leave out
    return growth.claims(swept([CLIENTS], [EXACT, "optimal"], means, changes, spread), 100, vertices, times)
