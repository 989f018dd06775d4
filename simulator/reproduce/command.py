"""Running every experiment, and writing what they found."""

from pathlib import Path

import pandas as pd

from simulator import api
from simulator.report import figure_bytes
from simulator.report.drawing.sheets import default_settings
from simulator.reproduce import (
    as_printed,
    bounds,
    dual_vs_separate,
    growth,
    heuristic_vs_exact,
    running_time,
    worked_example,
)
from simulator.reproduce.experiment import Findings
from simulator.results.folder import locked, refuse_foreign, write_bytes
from simulator.results.saving import write_csv
from simulator.study.progress import Progress

EXPERIMENTS = tuple(
    module.EXPERIMENT for module in (bounds, heuristic_vs_exact, dual_vs_separate, running_time, growth, as_printed)
)
MARK, CLAIMS = ".reproduce", "claims.csv"


def reproduce_paper(
    out: Path, *, quick: bool, jobs: int | None, force: bool, progress: Progress, redo: bool = False
) -> pd.DataFrame:
    """Write a table and a figure for each experiment, and return the claims, which are also in `claims.csv`.

    The runs are kept in `out/full/` or `out/quick/`, so each size resumes without disturbing the other.
    """
    scenarios = [experiment.scenario(quick) for experiment in EXPERIMENTS]
    total, before = sum(scenario.runs for scenario in scenarios), 0
    refuse_foreign(out, MARK, force)
    with locked(out), default_settings():
        write_bytes(out / MARK, b"")
        found = {worked_example.NAME: worked_example.findings()}
        for experiment, scenario in zip(EXPERIMENTS, scenarios, strict=True):
            results = api.run(
                scenario,
                out / ("quick" if quick else "full") / experiment.name,
                jobs=jobs,
                force=force,
                redo=redo,
                report=False,
                progress=_share_of(progress, before := before + scenario.runs, total),
            )
            found[experiment.name] = experiment.findings(scenario, results)
        return _write(out, found)


def _share_of(progress: Progress, end: int, total: int) -> Progress:
    """The progress of a scenario whose runs end at number `end` of `total`. Its stored runs count as done."""
    return lambda done, missing: progress(end - missing + done, total)


def _write(out: Path, found: dict[str, Findings]) -> pd.DataFrame:
    """The claims go first and come back last, so a folder that has them holds one reproduction, whole."""
    (out / CLAIMS).unlink(missing_ok=True)
    for name, findings in found.items():
        write_csv(findings.table.round(4), out / f"{name}.csv")
        for suffix, content in figure_bytes(findings.figure).items():
            write_bytes(out / f"{name}.{suffix}", content)
    claims = pd.DataFrame([claim for findings in found.values() for claim in findings.claims])
    write_csv(claims, out / CLAIMS)
    return claims
