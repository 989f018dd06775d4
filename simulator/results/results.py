"""A study's results, whether just made or loaded from a folder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as datasets

from simulator.errors import FemtosimError, InputError
from simulator.registry import matching
from simulator.results.overview import Overview, check_point
from simulator.results.recording import Recording
from simulator.results.tables import Table, found_table, notebook_html, summary_table
from simulator.results.wording import check_known

FORMAT_VERSION = 4


@dataclass(frozen=True, eq=False, repr=False)
class Results(Overview):
    """The tables of a study, as pandas DataFrames, and how they were made.

    Attributes:
        epochs: a row for each sweep point, scheduler, replication and epoch.
        summary: a row for each sweep point and scheduler, with 95% intervals.
        differences: a row for each sweep point and pair of schedulers, or of models: `scheduler` less `versus`, paired.
        manifest: the content of `manifest.json`.
        scenario_yaml: the scenario with its defaults filled in.
        folder: where the results are stored, if they are.
    """

    scenario_yaml: str
    folder: Path | None
    _recorded: Mapping[str, pa.Table | Path]

    @cached_property
    def transmissions(self) -> pd.DataFrame:
        """Who sent which XOR on which channel, when and to whom, in the recorded replications."""
        return self._read("transmissions").to_pandas()

    @cached_property
    def requests(self) -> pd.DataFrame:
        """What became of each request, in the recorded replications."""
        return self._read("requests").to_pandas()

    def requests_of(self, scheduler: str, point: int, columns: list[str]) -> pd.DataFrame:
        """Some columns of `requests`, for one scheduler at one point, without loading the rest."""
        chosen = (datasets.field("point") == point) & (datasets.field("scheduler") == scheduler)
        return self._read("requests", filter=chosen, columns=columns).to_pandas(strings_to_categorical=True)

    @cached_property
    def timings(self) -> pd.DataFrame:
        """The scheduler's CPU seconds in each epoch of every run."""
        return self._read("timings").to_pandas()

    def table(self, measures: Sequence[str] | None = None, **options: Any) -> pd.DataFrame:
        """Some measures of the summary as text, each with its 95% interval, as in `4.20 [3.91, 4.49]`.

        By default the `measures` are those that the report shows. Among the `options`, `schedulers` and `point` choose
        rows, and `digits` sets the decimals. `labels` maps schedulers to other names, in which $...$ is mathematics.
        `differences=True` gives the paired differences. With `find` and no arguments, it gives what was found.
        """
        return self._table(measures, options).frame()

    def to_latex(self, measures: Sequence[str] | None = None, **options: Any) -> str:
        """`table` as a LaTeX tabular, which needs the booktabs package."""
        return self._table(measures, options).latex()

    def to_markdown(self, measures: Sequence[str] | None = None, **options: Any) -> str:
        """`table` as Markdown."""
        return self._table(measures, options).markdown()

    def _table(self, measures: Sequence[str] | None, options: dict[str, Any]) -> Table:
        is_plain = not (measures or any(options.values())) and options.get("point") is None
        return found_table(self) if self.searched and is_plain else summary_table(self, measures, **options)

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def has_table(self, table: str) -> bool:
        """Whether these results have this Parquet table. Those of an earlier format lack some."""
        return self.manifest["format_version"] >= 2 or table in ("transmissions", "instances")

    @cached_property
    def recorded(self) -> list[tuple[int, str, int]]:
        """The point, scheduler and replication of each recorded run."""
        runs = self._read(
            "instances", columns=["point", "scheduler", "replication"], filter=datasets.field("epoch") == 0
        )
        return list(zip(*runs.to_pydict().values(), strict=True))

    def recording(self, scheduler: str | None = None, point: int = 0, replication: int = 0) -> Recording:
        """A recorded run, by default the first scheduler's. `recording().epoch(3).instance` is one epoch's problem."""
        check_point(self, point)
        known = [series["scheduler"] for series in self.manifest["series"] if series["point"] == point]
        check_known("scheduler", scheduler := matching(scheduler or known[0], known), known)
        if (point, scheduler, replication) not in self.recorded:
            raise InputError(
                f"replication {replication} of {scheduler} was not recorded; set record: all and run again"
            )
        field = datasets.field
        run = (field("point") == point) & (field("scheduler") == scheduler) & (field("replication") == replication)
        return Recording(self._read, run)

    def _read(self, table: str, **selection: Any) -> pa.Table:
        if not self.has_table(table):
            raise InputError(f"these results are in format 1, which has no table of {table}; run the scenario again")
        try:
            if not isinstance(source := self._recorded[table], Path):
                return datasets.dataset(source).to_table(**selection)
            with pa.OSFile(os.fsencode(source)) as file:
                return datasets.ParquetFileFormat().make_fragment(file).to_table(**selection)
        except (OSError, pa.ArrowInvalid):
            raise InputError(f"{self._recorded[table]} is missing or damaged; run the scenario again") from None

    def __repr__(self) -> str:
        return f"<Results {self.name!r}: {len(self.epochs)} epochs of {', '.join(self.schedulers)}>"


class RunsFailed(FemtosimError):
    """Some runs failed. The others finished, and are in `results`."""

    def __init__(self, results: Results, shown: int = 10) -> None:
        self.results = results
        lines = [f"{len(results.failures)} of the runs failed, and are left out of the tables:"]
        for failure in results.failures[:shown]:
            where = [f"{key}={value}" for key, value in results.points[failure["point"]].items()]
            where += [f"{key} {failure[key]}" for key in ("scheduler", "seed", "replication")]
            lines.append(f"  {', '.join(where)}: {failure['cause']}")
        if len(results.failures) > shown:
            lines.append(f"  and {len(results.failures) - shown} more, which the manifest lists")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type, tuple[Results]]:
        return type(self), (self.results,)
