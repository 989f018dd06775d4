"""The paper's formulas at a scenario's sweep points, as rows beside the simulated means."""

import numpy as np
import pandas as pd

from simulator import theory
from simulator.reproduce.draws import channels, with_series
from simulator.scenario import Point, Scenario

THEORY, BROADCAST, CAPPED = "random-graph theory", "F - C (formula)", "min(gvs-ggc, F - C)"
ALONE = "GVS and GGC alone, without the paper's last step, the comparison with broadcast."
"""What a claim's note says of `gvs-ggc` where the paper means its whole heuristic."""


def network_of(point: Point) -> theory.Network:
    settings = point.settings
    return theory.Network(
        files=settings.library.files,
        clients=settings.clients.count,
        femtocaches=settings.femtocaches.count,
        cached_files=settings.femtocaches.cache,
        held_files=settings.clients.initial_files,
    )


def predicted_channels(point: Point) -> float:
    """The corrected Eq. (10) under full coverage, and the corrected Eq. (8) otherwise."""
    if (radius := point.settings.femtocaches.radius) is None:
        return theory.full_coverage_channels(network_of(point))
    coverage = theory.coverage_probability(radius, point.settings.macrocell.radius)
    return theory.limited_coverage_channels(network_of(point), coverage).mean


def with_capped(draws: pd.DataFrame, network: theory.Network) -> pd.DataFrame:
    """The draws with the heuristic as the paper counts it. That is a formula too: no schedule need reach it."""
    capped = np.minimum(channels(draws, "gvs-ggc"), theory.broadcast_channels(network))
    return with_series(draws, "gvs-ggc", {CAPPED: capped})


def with_formulas(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """A table of means, followed by F - C and the theory. Where the theory does not apply, `note` says why."""
    rows = []
    for point in scenario.points:
        rows.append({**point.values, "series": BROADCAST, "mbs_channels": theory.broadcast_channels(network_of(point))})
        try:
            rows.append({**point.values, "series": THEORY, "mbs_channels": predicted_channels(point)})
        except theory.DomainError as error:
            rows.append({**point.values, "series": THEORY, "note": f"does not apply: {error}"})
    table = pd.concat([table, pd.DataFrame(rows)], ignore_index=True)
    return table.assign(note=table["note"].fillna("") if "note" in table else "")
