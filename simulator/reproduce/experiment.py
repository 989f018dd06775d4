"""What an experiment is: a shipped scenario, and what to make of its results."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from simulator.reproduce.verdicts import Claim
from simulator.results.results import Results
from simulator.scenario import Scenario, load_scenario
from simulator.scenario.shipped import shipped_file


class Findings(NamedTuple):
    table: pd.DataFrame
    figure: Figure
    claims: list[Claim]


class Experiment(NamedTuple):
    """`name` is that of its scenario in `scenarios/paper/`; `quick` has the keys that `--quick` overrides there."""

    name: str
    quick: Mapping[str, Any]
    findings: Callable[[Scenario, Results], Findings]

    def scenario(self, quick: bool) -> Scenario:
        return load_scenario(shipped_file(f"paper/{self.name}"), self.quick if quick else ())
