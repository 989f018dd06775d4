"""The part of a study's results that its CSV files and manifest hold: all that it takes to show them in a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from simulator.errors import InputError
from simulator.measures.by_class import CLIENT_COLUMNS, CLIENT_RATIOS, FEMTOCACHE_COLUMNS, Classes
from simulator.measures.measure import Catalogue
from simulator.measures.meter import built_in_column, catalogue_with
from simulator.measures.sample import interval_columns
from simulator.results.wording import TARGET, units_of

STATE_COLUMNS = "state", "run_epochs", "warmup_epochs"
FOUND_COLUMNS = "scheduler", *interval_columns(["value"]), "outcome", "state"


@dataclass(frozen=True, eq=False, repr=False)
class Overview:
    epochs: pd.DataFrame
    summary: pd.DataFrame
    differences: pd.DataFrame
    manifest: Mapping[str, Any]

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self.manifest["name"]

    @property
    def swept(self) -> list[str]:
        """The swept keys, which are the first columns of every table."""
        return list(self.points[0])

    @property
    def points(self) -> list[dict[str, Any]]:
        """The swept values at each sweep point; `[{}]` without a sweep."""
        return self.manifest["points"]

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each swept key that has one."""
        targets = {key: self.measures.get(target[2]) for key in self.swept if (target := TARGET.fullmatch(key))}
        of_targets = {key: each.unit for key, each in targets.items() if each and each.unit and not each.is_share}
        return units_of(self.swept) | of_targets | self.manifest.get("units", {})

    @property
    def schedulers(self) -> list[str]:
        """The schedulers' labels, as in the tables' column `scheduler`."""
        return list(dict.fromkeys(series["scheduler"] for series in self.manifest["series"]))

    @property
    def failures(self) -> list[dict[str, Any]]:
        """Each failed run, which is in none of the tables."""
        return self.manifest["failures"]

    @property
    def searched(self) -> str:
        """The key that `find` varied, which is the last of the swept keys; empty without `find`."""
        return self.swept[-1] if self.manifest.get("find") else ""

    @cached_property
    def found(self) -> pd.DataFrame:
        """What `find` found: a row for each sweep point and scheduler. It is empty without `find`."""
        answers = self.manifest["find"]["answers"] if self.searched else []
        table = pd.DataFrame(answers, columns=[*self.swept[: -1 if self.searched else None], *FOUND_COLUMNS])
        return table.astype(dict.fromkeys(interval_columns(["value"]), float))

    def warmup(self, point: int = 0, scheduler: str | None = None) -> int:
        """How many first epochs the summary leaves out at a sweep point. Only in a search can schedulers differ."""
        here = (each for each in self.manifest["series"] if each["point"] == point)
        return max(each["warmup"] for each in here if scheduler in (None, each["scheduler"]))

    def in_real_time(self, point: int | None = None) -> bool:
        """Whether a sweep point, or by default any, ran with `lockstep: false`."""
        return any(not each.get("lockstep", True) for each in self.manifest["series"] if point in (None, each["point"]))

    def has_d2d(self, point: int | None = None) -> bool:
        """Whether clients could send to each other at a sweep point, or by default at any."""
        return any(each.get("d2d") for each in self.manifest["series"] if point in (None, each["point"]))

    def in_pieces(self, point: int) -> bool:
        """Whether a sweep point's files were cut into pieces, or of unlike sizes."""
        return any(each.get("pieces") for each in self.manifest["series"] if each["point"] == point)

    def at_point(self, table: pd.DataFrame, point: int) -> pd.DataFrame:
        """The rows of one of the tables that belong to a sweep point, numbered from 0."""
        return rows_with(table, self.points[point])

    @cached_property
    def measures(self) -> Catalogue:
        """The definition of each measure, by name. Results of an earlier format lack the later measures' columns."""
        return catalogue_with(tuple(self.manifest.get("measures", ())), self.classes)

    def built_in(self, name: str) -> str:
        """The column of a built-in measure, which gives way to a user's measure of its name."""
        return built_in_column(name, self.manifest.get("measures", ()))

    @property
    def classes(self) -> Classes:
        """The names of the classes of `clients`, and of `femtocaches`."""
        return Classes(*map(tuple, self.manifest.get("classes", {}).values()))

    @cached_property
    def by_class(self) -> pd.DataFrame:
        """The summary split by class: a row for each sweep point, scheduler and `class`."""
        keys = [*self.swept, "scheduler"]
        columns = interval_columns(dict.fromkeys([*CLIENT_COLUMNS[:-1], *CLIENT_RATIOS, *FEMTOCACHE_COLUMNS]))
        parts = []
        for name in (*self.classes.clients, *self.classes.femtocaches):
            of_class = interval_columns(f"{measure}.{name}" for measure in columns[::3])
            values = self.summary.reindex(columns=of_class).set_axis(columns, axis=1)
            parts.append(
                pd.concat([self.summary[keys].assign(**{"class": name}), values], axis=1)[values.notna().any(axis=1)]
            )
        if not parts:
            return pd.DataFrame(columns=[*keys, "class", *columns])
        return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def rows_with(table: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that have these values, which are by column."""
    for key, value in values.items():
        table = table[table[key] == value]
    return table


def check_point(results: Overview, point: int) -> None:
    if point not in range(len(results.points)):
        raise InputError(f"there is no sweep point {point}: they are numbered 0 to {len(results.points) - 1}")
