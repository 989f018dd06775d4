"""From a completed store to Results, with the manifest that says how they were made."""

import math
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from simulator.measures.own import column_of
from simulator.network.recording.tables import SCHEMAS
from simulator.results.headline import headline
from simulator.results.highlights import shown_measures
from simulator.results.loading import recorded_paths
from simulator.results.overview import Overview
from simulator.results.results import FORMAT_VERSION, Results
from simulator.results.saving import write_results
from simulator.scenario import Point, Scenario
from simulator.scenario.writing import relative_to
from simulator.study import identity
from simulator.study.completion import Account
from simulator.study.finished_runs import Store
from simulator.study.outputs import tables
from simulator.study.outputs.intervals import caveats
from simulator.study.outputs.waiting import is_steady
from simulator.study.outputs.warnings import warnings
from simulator.study.plan import Series
from simulator.version import VERSION


def assemble(
    scenario: Scenario, planned: Sequence[Series], store: Store, account: Account, seconds: float, folder: Path | None
) -> Results:
    """Also writes the results, if there is a folder."""
    samples, swept = {series: series.sample(store) for series in planned}, scenario.swept
    frames = {
        "epochs": tables.epochs_table(samples, swept),
        "summary": tables.summary_table(samples, swept),
        "differences": tables.differences_table(samples, swept, scenario.settings.headline),
    }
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
        "rows": {name: len(frame) for name, frame in frames.items()},
        "measures": [column_of(measure) for measure in scenario.settings.measures],
        "headline": scenario.settings.headline,
        "classes": {
            section: list(dict.fromkeys(name for point in scenario.points for name in getattr(point, section).classes))
            for section in ("clients", "femtocaches")
        },
        "points": [dict(point.values) for point in scenario.points],
        "units": scenario.swept_units,
        "series": [
            {
                "point": series.index,
                "scheduler": series.label,
                "replications": series.replications,
                "warmup": sample.warmup,
                "seconds": sample.seconds,
                "cpu_seconds_per_epoch": _median(sample.cpu_seconds),
                "control": series.point.is_control,
                "patience": series.point.longest_patience,
                "capped": series.point.settings.macrocell.max_channels is not None,
                "radio": series.point.settings.radio is not None,
                "d2d": series.point.settings.d2d is not None,
                "pieces": series.point.is_in_pieces,
                "lockstep": series.point.settings.lockstep,
                "epoch_length": series.point.settings.epoch_length,
                "name": series.scheduler.name,
                "completion": series.point.measures_completion,
                "load": _load(series.point),
                "steady": is_steady(series, sample),
            }
            for series, sample in samples.items()
        ],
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
    epochs, summary, differences = (frame.infer_objects() for frame in frames.values())
    overview = Overview(epochs, summary, differences, manifest)
    manifest["headline"] = headline(overview).name
    leading = list(warnings(samples, headline(overview)))
    found = caveats(samples, manifest["headline"], shown_measures(overview))
    manifest["caveats"] = [caveat for caveat in found if caveat not in leading]
    manifest["warnings"] = leading + manifest["caveats"]
    scenario_yaml = scenario.to_yaml(folder or Path())
    readers = {name: tables.recorded_table(name, samples, swept, store) for name in SCHEMAS}
    readers["timings"] = tables.timings_table(samples, swept)
    if folder:
        write_results(folder, frames, readers, scenario_yaml, manifest)
    recorded = recorded_paths(folder) if folder else {name: reader.read_all() for name, reader in readers.items()}
    return Results(epochs, summary, differences, manifest, scenario_yaml, folder, recorded)


def _load(point: Point) -> float | None:
    """The requests a second that clients are set to make, if chance decides and epochs keep their length."""
    if point.replay or point.settings.lockstep:
        return None
    return math.fsum(rules.probability for rules in point.rules) / point.settings.epoch_length


def _median(seconds: np.ndarray) -> float | None:
    return float(np.median(known)) if len(known := seconds[~np.isnan(seconds)]) else None
