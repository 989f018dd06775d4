"""From a completed store to Results, with the manifest that says how they were made."""

import platform
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from simulator.network.measures import COLUMNS
from simulator.network.recorder import SCHEMAS
from simulator.scenario import Scenario
from simulator.scenario.writing import relative_to
from simulator.study import files, identity, tables
from simulator.study.execution import Account
from simulator.study.plan import Series
from simulator.study.results import FORMAT_VERSION, Results
from simulator.study.store import Store
from simulator.version import VERSION


def assemble(
    scenario: Scenario, planned: Sequence[Series], store: Store, account: Account, seconds: float, folder: Path | None
) -> Results:
    """Also writes the results, if there is a folder."""
    samples, swept = {series: series.sample(store) for series in planned}, scenario.swept
    frames = {
        "epochs": tables.epochs_table(samples, swept),
        "summary": tables.summary_table(samples, swept),
        "differences": tables.differences_table(samples, swept),
    }
    write_path = relative_to(folder or Path())
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "description": scenario.settings.description,
        "version": VERSION,
        "build": identity.build(),
        "packages": {"python": platform.python_version()}
        | {name: identity.package_version(name) for name in identity.PACKAGES},
        "inputs": {write_path(path): checksum for path, checksum in scenario.points[0].checksums.items()},
        "notes": list(scenario.notes),
        "warnings": list(_warnings(samples)),
        "timings": {
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            "seconds": seconds,
            "runs_executed": account.executed,
        },
        "rows": {name: len(frame) for name, frame in frames.items()},
        "points": [dict(point.values) for point in scenario.points],
        "series": [
            {
                "point": series.index,
                "scheduler": series.scheduler.label,
                "replications": series.replications,
                "warmup": sample.warmup,
                "seconds": sample.seconds,
            }
            for series, sample in samples.items()
        ],
        "failures": [
            {
                "point": series.index,
                "scheduler": series.scheduler.label,
                "seed": series.point.settings.seed,
                "replication": replication,
                "cause": cause,
            }
            for series in planned
            for replication, cause in sorted(account.failures.get(series.key, {}).items())
            if replication < series.replications
        ],
    }
    scenario_yaml = scenario.to_yaml(folder or Path())
    readers = {name: tables.recorded_table(name, samples, swept, store) for name in SCHEMAS}
    if folder:
        files.write_results(folder, frames, readers, scenario_yaml, manifest)
    recorded = files.recorded_paths(folder) if folder else {name: reader.read_all() for name, reader in readers.items()}
    epochs, summary, differences = (frame.infer_objects() for frame in frames.values())
    return Results(epochs, summary, differences, manifest, scenario_yaml, folder, recorded)


def _warnings(samples: tables.Samples) -> Iterator[str]:
    """What a reader of the summary must know, once for each kind of trouble."""

    def column(series: Series, name: str) -> Any:
        return samples[series].rows[:, list(COLUMNS).index(name)]

    def cut_short(series: Series) -> bool:
        last = column(series, "epoch") == series.point.settings.epochs - 1
        return bool(column(series, "queued")[last].any())

    for applies, trouble in (
        (lambda series: not series.is_precise(samples[series]), "the precision was not reached"),
        (
            lambda series: (column(series, "proven") == 0).any(),
            "some epochs were not proven (see the column proven), so their answers can depend on the machine's speed",
        ),
        (
            lambda series: len(samples[series].runs) < (column(series, "epoch") == 0).sum(),
            "some runs ended within the warm-up, and are not in the summary",
        ),
        (
            cut_short,
            "the last epoch came before the trace's end (see the column queued); raise epochs to replay it all",
        ),
    ):
        if affected := [series for series in samples if applies(series)]:
            others = f" and {len(affected) - 1} more" if len(affected) > 1 else ""
            yield f"{affected[0].describe()}{others}: {trouble}"

    lengths = {
        series: len(sample.rows) / runs for series, sample in samples.items() if (runs := len(set(sample.replications)))
    }
    if any(length < series.point.settings.epochs for series, length in lengths.items()):
        shortest, longest = min(lengths.values()), max(lengths.values())
        if longest > 1.01 * shortest:
            yield (
                f"runs last from {shortest:.0f} to {longest:.0f} epochs, ending when nobody asks any more, so means "
                "per epoch do not compare; use channels_per_file, or fewer epochs"
            )
