"""The recorded run that a timeline or a cell map shows."""

from typing import Any, NamedTuple

from simulator.registry import matching
from simulator.report.legends import legend_title
from simulator.report.selection import recorded_schedulers
from simulator.report.style import Labels, Style, literal, study_names, study_styles
from simulator.results.recording import Recording
from simulator.results.results import Results

TALL = (5.6, 5.4)
MOST_VECTOR_SHAPES = 5000
"""More shapes than this go into a PDF as one image."""


class RecordedRun(NamedTuple):
    recording: Recording
    style: Style
    name: str
    values: dict[str, Any]

    def title(self, epochs: str) -> str:
        return legend_title(self.values, f"{self.name}, {epochs}")


def open_run(results: Results, scheduler: str | None, point: int, replication: int, labels: Labels) -> RecordedRun:
    scheduler = scheduler or next(iter(recorded_schedulers(results, point, replication)), "")
    scheduler = matching(scheduler, results.schedulers)
    return RecordedRun(
        results.recording(scheduler, point, replication),
        study_styles(results)[scheduler],
        f"{literal(study_names(results, labels)[scheduler], 30)}, replication {replication}",
        results.points[point],
    )
