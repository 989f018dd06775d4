"""The recorded run that a figure shows."""

from simulator.registry import matching
from simulator.report.drawing.legends import legend_title
from simulator.report.drawing.selection import recorded_schedulers
from simulator.report.drawing.style import Labels, literal, study_names, study_styles
from simulator.report.recorded.history import History
from simulator.results.results import Results

TALL = (5.6, 5.4)
MOST_VECTOR_SHAPES = 5000
"""More shapes than this go into a PDF as one image."""


class ShownRun(History):
    """With its scheduler's `style`. By default, that scheduler is the one whose run shows most."""

    def __init__(self, results: Results, scheduler: str | None, point: int, replication: int, labels: Labels) -> None:
        scheduler = scheduler or next(iter(recorded_schedulers(results, point, replication)), "")
        super().__init__(results, scheduler := matching(scheduler, results.schedulers), point, replication)
        self.style, self._values, self._units = study_styles(results)[scheduler], results.points[point], results.units
        self._name = f"{literal(study_names(results, labels)[scheduler], 30)}, replication {replication}"

    def title(self, epochs: str) -> str:
        return legend_title(self._values, self._units, f"{self._name}, {epochs}")
