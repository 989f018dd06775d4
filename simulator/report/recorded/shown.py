"""The recorded run that a timeline or a cell map shows."""

from typing import Any, NamedTuple

from simulator.registry import matching
from simulator.report.drawing.legends import legend_title
from simulator.report.drawing.selection import recorded_schedulers
from simulator.report.drawing.style import Labels, Style, literal, study_names, study_styles
from simulator.report.recorded.history import History
from simulator.results.results import Results
from simulator.results.wording import Units

TALL = (5.6, 5.4)
MOST_VECTOR_SHAPES = 5000
"""More shapes than this go into a PDF as one image."""


class RecordedRun(NamedTuple):
    history: History
    style: Style
    name: str
    values: dict[str, Any]
    units: Units

    def title(self, epochs: str) -> str:
        return legend_title(self.values, self.units, f"{self.name}, {epochs}")


def open_run(results: Results, scheduler: str | None, point: int, replication: int, labels: Labels) -> RecordedRun:
    scheduler = scheduler or next(iter(recorded_schedulers(results, point, replication)), "")
    scheduler = matching(scheduler, results.schedulers)
    return RecordedRun(
        History(results, scheduler, point, replication),
        study_styles(results)[scheduler],
        f"{literal(study_names(results, labels)[scheduler], 30)}, replication {replication}",
        results.points[point],
        results.units,
    )
