"""From a completed store to Results, with the manifest that says how they were made."""

import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simulator.measures.own import column_of
from simulator.measures.sample import Sample
from simulator.network.recording.tables import SCHEMAS
from simulator.results.findings import warnings
from simulator.results.headline import headline
from simulator.results.highlights import shown_measures
from simulator.results.loading import recorded_paths
from simulator.results.overview import Overview
from simulator.results.results import FORMAT_VERSION, Results
from simulator.results.rivals import model_pairs
from simulator.results.saving import write_results
from simulator.scenario import Scenario
from simulator.scenario.point import warnings_of
from simulator.scenario.writing import relative_to
from simulator.study import identity
from simulator.study.completion import Account
from simulator.study.finished_runs import Store
from simulator.study.outputs import tables
from simulator.study.outputs.checks import findings_of
from simulator.study.plan import Series, by_point, headline_of
from simulator.study.search import Search
from simulator.study.steadiness import State
from simulator.version import VERSION


def assemble(
    scenario: Scenario,
    planned: Sequence[Series],
    searches: Sequence[Search],
    store: Store,
    account: Account,
    seconds: float,
    folder: Path | None,
) -> Results:
    """Also writes the results, if there is a folder. The values that `searches` tried become sweep points."""
    planned = _trials(searches) or planned
    samples, swept = {series: series.sample(store) for series in planned}, list(planned[0].point.values)
    states, listed = {series: series.state(sample) for series, sample in samples.items()}, tables.listed_runs(samples)
    write_path = relative_to(folder or Path())
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "description": scenario.settings.description,
        "version": VERSION,
        "build": identity.software_in(planned[0].description)["femtosim"],
        "packages": {"python": platform.python_version()}
        | {name: identity.package_version(name) for name in identity.PACKAGES},
        "inputs": {write_path(path): checksum for path, checksum in scenario.points[0].checksums.items()},
        "notes": list(scenario.notes),
        "warnings": [],
        "timings": {
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            "seconds": seconds,
            "runs_executed": account.executed,
        },
        "measures": [column_of(measure) for measure in scenario.settings.measures],
        "headline": headline_of(scenario, planned),
        "classes": {
            section: list(dict.fromkeys(name for point in scenario.points for name in getattr(point, section).classes))
            for section in ("clients", "femtocaches")
        },
        "points": [dict(group[0].point.values) for group in by_point(planned)],
        "units": scenario.swept_units,
        "series": [_account_of(series, sample, states[series]) for series, sample in samples.items()],
        "failures": [
            {
                "point": series.index,
                "scheduler": series.label,
                "seed": series.point.settings.seed,
                "replication": replication,
                "cause": cause,
            }
            for series in planned
            for replication, cause in sorted(account.failures.get(series.key, {}).items())
            if replication < series.replications
        ],
    }
    frames = {
        "epochs": tables.epochs_table(listed, swept),
        "summary": tables.summary_table(samples, swept, [state.word if state else "" for state in states.values()]),
    }
    epochs, summary = (frame.infer_objects() for frame in frames.values())
    manifest["find"] = _account_of_searches(searches, planned, manifest["series"])
    overview = Overview(epochs, summary, pd.DataFrame(), manifest)
    manifest["model_pairs"] = model_pairs(overview)
    frames["differences"] = tables.differences_table(samples, overview)
    frames |= {"found": overview.found} if searches else {}
    manifest["rows"] = {name: len(frame) for name, frame in frames.items()}
    findings = findings_of(samples, headline(overview), shown_measures(overview))
    for series, entry in zip(planned, manifest["series"], strict=True):
        entry["findings"] |= {
            name: [text, float(size), *rest] for name, (text, size, *rest) in findings[series].items()
        }
    overview = Overview(epochs, summary, differences := frames["differences"].infer_objects(), manifest)
    manifest["caveats"] = list(warnings(overview, minor=True))
    manifest["warnings"] = [*warnings_of(scenario.points), *warnings(overview, minor=False), *manifest["caveats"]]
    scenario_yaml = scenario.to_yaml(folder or Path())
    readers = {name: tables.recorded_table(name, samples, swept, store) for name in SCHEMAS}
    readers["timings"] = tables.timings_table(listed, swept)
    if folder:
        write_results(folder, frames, readers, scenario_yaml, manifest)
    recorded = recorded_paths(folder) if folder else {name: reader.read_all() for name, reader in readers.items()}
    return Results(epochs, summary, differences, manifest, scenario_yaml, folder, recorded)


def _trials(searches: Sequence[Search]) -> list[Series]:
    """The series that the searches tried, numbered as the points of a sweep over the key's values."""
    tried = {
        (search.base.index, search.values[rung], search.base.place): trial.series
        for search in searches
        for rung, trial in search.trials.items()
    }
    points = {point: index for index, point in enumerate(sorted({key[:2] for key in tried}))}
    for key, series in tried.items():
        series.index = points[key[:2]]
    return [tried[key] for key in sorted(tried)]


def _account_of(series: Series, sample: Sample, state: State | None) -> dict[str, Any]:
    return {
        "point": series.index,
        "scheduler": series.label,
        "replications": series.replications,
        "warmup": sample.warmup,
        "seconds": sample.seconds,
        "cpu_seconds_per_epoch": _median(sample.cpu_seconds),
        **series.traits,
        "steady": state is State.STEADY,
        "cause": state.cause if state else "",
        "completed": int(sample.totals("completion_time")[1].sum()),
        "findings": {},
    }


def _account_of_searches(
    searches: Sequence[Search], planned: Sequence[Series], entries: Sequence[dict[str, Any]]
) -> dict[str, Any] | None:
    """Also says in the `entries` of the series which of them stand for an answer, and what is the matter with it."""
    answering = {search.trials[search.answering].series: search for search in searches}
    for series, entry in zip(planned, entries, strict=True) if searches else ():
        entry["answers"] = series in answering
        if series in answering and (doubt := answering[series].doubt()):
            entry["findings"][doubt] = [doubt]
    answers = [{**each.searched.values, "scheduler": each.base.label, **each.answer()} for each in searches]
    answers = [{key: None if pd.isna(value) else value for key, value in each.items()} for each in answers]
    return (
        searches[0].find.model_dump() | {"most": bool(searches[0].find.most), "answers": answers} if searches else None
    )


def _median(seconds: np.ndarray) -> float | None:
    return float(np.median(known)) if len(known := seconds[~np.isnan(seconds)]) else None
